/* Products with the Jacobian at the current point, by the user's callback or by a difference. */
#ifndef N3P_NEWTON_PRODUCTS_H
#define N3P_NEWTON_PRODUCTS_H

#include "differences.h"

typedef struct {
    const n3p_walk *walk;
    const n3p_differences *differences; /* whose steps and order the products follow */
    const double *shift;                /* added to the diagonal, or NULL */
    n3p_point probe;
    double *per_reach; /* 1 over the furthest that a difference moves each unknown */
    /* If positive, each unknown is at least this many times the size of its own equation. */
    double least_size_per_term;
    double *ahead;
} n3p_products;

void n3p_products_lay_out(n3p_products *p, n3p_arena *arena, const n3p_walk *walk,
                          const n3p_differences *differences);

/* To be called before the products at a point, and after the sizes change. */
void n3p_products_begin(n3p_products *p, const double *shift);

/* The largest |v[j]| over the size that products take x[j] to have. */
double n3p_products_length(const n3p_products *p, const double *v);

/* Jv = (J + diag(shift)) v, in another array than v; or why not. */
n3p_status n3p_product(n3p_products *p, const double *v, double *Jv);

#endif
