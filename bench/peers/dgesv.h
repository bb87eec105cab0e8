/* dgesv at its best. */
#ifndef N3P_BENCH_DGESV_H
#define N3P_BENCH_DGESV_H

#include <lapacke.h>

/* OpenBLAS's own dgesv wakes its threads however small the matrix is. The two calls that the
 * reference dgesv makes do not, and are up to ten times faster there. */
enum { DGESV_PAYS_FROM = 100 };

static inline lapack_int peer_dgesv(lapack_int n, double *A, lapack_int *pivots, double *b)
{
    if (n >= DGESV_PAYS_FROM)
        return LAPACKE_dgesv_work(LAPACK_COL_MAJOR, n, 1, A, n, pivots, b, n);
    const lapack_int info = LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, A, n, pivots);
    return info != 0 ? info : LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, 1, A, n, pivots, b, n);
}

#endif
