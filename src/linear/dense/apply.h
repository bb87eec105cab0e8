/* "Apply the factors", one of the two operations behind which precision lives. */
#ifndef N3P_APPLY_H
#define N3P_APPLY_H

#include "factors.h"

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

#endif
