/* "Apply the factors", one of the two operations behind which precision lives. */
#ifndef N3P_APPLY_H
#define N3P_APPLY_H

#include "factors.h"

/* The most columns in one call. */
enum { N3P_MOST_COLUMNS = 128 };

/* The factors as an approximate inverse of A or of its transpose. */
typedef struct {
    const n3p_engine *engine;
    const n3p_factors *factors;
    bool transposed;
    n3p_precision arithmetic; /* of the triangular solves; no coarser than the factors */
} n3p_inverse;

/* Overwrites `count` columns of n entries. For one column in double-double arithmetic, `low` may
 * hold the rest of it; otherwise it is NULL. */
void n3p_apply_inverse(const n3p_inverse *inverse, size_t count, double *V, const double *low);

/* The scales of the equations and of the unknowns. */
static inline const double *n3p_equation_scales(const n3p_inverse *inverse)
{
    return inverse->transposed ? inverse->factors->scaling.column : inverse->factors->scaling.row;
}

static inline const double *n3p_unknown_scales(const n3p_inverse *inverse)
{
    return inverse->transposed ? inverse->factors->scaling.row : inverse->factors->scaling.column;
}

#endif
