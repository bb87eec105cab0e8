/* One linear system as the iterations see it: an operator, and the precisions it works in. */
#ifndef N3P_SYSTEM_H
#define N3P_SYSTEM_H

#include "linear/operator.h"

typedef struct {
    size_t n;
    const n3p_linear_options *options;
    n3p_operator *op;
    bool transposed;
    n3p_norm norm; /* of the transpose, if the system is transposed */
    n3p_precision working, residual, product;
    n3p_precision substitution; /* the arithmetic of the triangular solves */
    n3p_traits traits;
    bool direct; /* The factors are this matrix's, and as fine as the working precision. */
    double *krylov_space;
    double *low; /* scratch: the rest of a double-double product */
} n3p_system;

/* R -= A X and, unless `terms` is NULL, terms = |A| |X|. */
n3p_status n3p_subtract_from_residuals(const n3p_system *system, n3p_precision arithmetic,
                                       size_t count, double *X, double *R, double *terms);

/* y = A x. For double-double arithmetic, `low` takes what y cannot hold; otherwise it is NULL. */
n3p_status n3p_multiply(const n3p_system *system, double *x, double *y, double *low);

/* Overwrites V with the factors' approximation to inverse(A) V. */
n3p_status n3p_apply_factors(const n3p_system *system, size_t count, double *V, const double *low);

/* The scales of the equations and of the unknowns. */
static inline const double *n3p_equation_scales(const n3p_system *system)
{
    return system->transposed ? system->op->scaling->column : system->op->scaling->row;
}

static inline const double *n3p_unknown_scales(const n3p_system *system)
{
    return system->transposed ? system->op->scaling->row : system->op->scaling->column;
}

#endif
