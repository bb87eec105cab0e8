/* Our linear solvers and LAPACK's, as contenders. */
#ifndef N3P_BENCH_LINEAR_CONTENDERS_H
#define N3P_BENCH_LINEAR_CONTENDERS_H

#include "measure.h"
#include "openblas.h"
#include "systems.h"

#include <newton3p/linear.h>

/* The state of one of our contenders. Set system and options, and zero the rest. */
typedef struct {
    const linear_system *system;
    n3p_linear_options options;
    n3p_mplu *lu; /* made by our_refactor(), for the caller to free */
    n3p_status status;
    n3p_linear_report report;
} our_linear_run;

/* The half-precision LU on a handle that exists. The check refines its answer to double. */
contender our_refactor(our_linear_run *run);

/* A solve with the factors that run->lu holds. */
contender our_refinement(our_linear_run *run);

/* n3p_solve_f64(), allocation included. */
contender our_solve(our_linear_run *run);

typedef enum { LAPACK_DGETRF, LAPACK_SGETRF, LAPACK_DGESV, LAPACK_DSGESV } lapack_routine;

enum { LINEAR_RIVALS = 3 };

/* Times ours beside two routines, each on every build of OpenBLAS, and keeps the faster build's
 * time. They overwrite a copy of A, whose making is not timed. */
void measure_beside_lapack(contender ours, const linear_system *system, lapack_routine first,
                           lapack_routine second, timing timings[LINEAR_RIVALS]);

/* The version of the OpenBLAS that gave such a time. */
const char *build_of(const timing *t);

#endif
