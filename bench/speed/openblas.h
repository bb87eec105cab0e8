/* The builds of OpenBLAS that LAPACK's contenders run on. */
#ifndef N3P_BENCH_OPENBLAS_H
#define N3P_BENCH_OPENBLAS_H

#include <lapacke.h>

#include <stddef.h>

enum { MAX_BUILDS = 2 };

/* The _work calls, which skip LAPACKE's scan for NaN. */
typedef struct {
    char version[32];
    char *(*config)(void);
    char *(*kernel)(void);
    int (*threads)(void);
    lapack_int (*dgetrf)(int, lapack_int, lapack_int, double *, lapack_int, lapack_int *);
    lapack_int (*sgetrf)(int, lapack_int, lapack_int, float *, lapack_int, lapack_int *);
    lapack_int (*dgetrs)(int, char, lapack_int, lapack_int, const double *, lapack_int,
                         const lapack_int *, double *, lapack_int);
    lapack_int (*dgesv)(int, lapack_int, lapack_int, double *, lapack_int, lapack_int *, double *,
                        lapack_int);
    lapack_int (*dsgesv)(int, lapack_int, lapack_int, double *, lapack_int, lapack_int *, double *,
                         lapack_int, double *, lapack_int, double *, float *, lapack_int *);
} openblas_build;

/* Build 0 is the one that newton3p links. Build 1 is the library of PyPI's scipy-openblas32, if the
 * environment variable N3P_BENCH_OPENBLAS gives its path. NULL past the last. */
const openblas_build *openblas_at(size_t index);

#endif
