/* Krylov solvers on an operator that hides the precisions and the side of the preconditioner. */
#ifndef N3P_KRYLOV_H
#define N3P_KRYLOV_H

#include "linear/kernels/kernels.h"

typedef struct {
    size_t n;
    /* Sets z to the change in the solution that v stands for, and w to the operator times v. */
    void (*apply)(const void *context, const double *v, double *z, double *w);
    const void *context;
    const n3p_kernels *kernels;
    n3p_precision precision; /* of the vectors */
    size_t limit;            /* of iterations */
    double reduction;        /* of the residual's 2-norm, at which to stop */
    double budget;           /* GMRES gives up once it expects to need more iterations than this */
    double *space;
} n3p_krylov;

typedef struct {
    size_t iterations;
    size_t products;
    n3p_stage_end end; /* N3P_STAGE_TOO_SLOW, N3P_STAGE_OVERFLOW, or else N3P_STAGE_CONVERGED */
} n3p_krylov_result;

/* Each overwrites a right-hand side of moderate, nonzero size with the solution. */
n3p_krylov_result n3p_gmres(const n3p_krylov *krylov, double *vector);
n3p_krylov_result n3p_bicgstab(const n3p_krylov *krylov, double *vector);

/* The doubles of space that serve either, with a GMRES basis of that size. */
static inline size_t n3p_krylov_space(size_t n, size_t basis)
{
    return (2 * basis + 4) * n + (basis + 1) * (basis + 5);
}

#endif
