/* A factorization in any precision, with its scaling and its storage. */
#ifndef N3P_FACTORS_H
#define N3P_FACTORS_H

#include "factorization.h"

/* mu of Algorithm 7.5. It leaves binary16 room for growth by 1000, and keeps entries down to 1e-6
 * of a column's largest at full precision. */
enum { N3P_LU_SIZE = 64 };

/* How far from 1, in binades, a norm may lie before the factorization would feel the range. */
static inline int n3p_safe_reach(n3p_precision precision)
{
    return precision == N3P_DOUBLE ? 900 : 10;
}

typedef struct {
    size_t n;
    n3p_recipe recipe;
    n3p_matrix matrix;
    n3p_scaling scaling;
    size_t *rows; /* row i of L U is row rows[i] of the scaled matrix */
    n3p_pivots pivots;
    void *storage;
    size_t capacity;
} n3p_factors;

/* The user's matrix and what one pass over it found. */
typedef struct {
    n3p_matrix matrix;
    double *row_sums;
    n3p_norm norm;
} n3p_measured;

/* Grows the storage to hold factors of that precision. On failure the old ones are intact. */
n3p_status n3p_reserve_factors(n3p_factors *factors, n3p_precision precision);

/* Factors A in storage that has been reserved. */
n3p_outcome n3p_compute_factors(n3p_factors *factors, const n3p_measured *A,
                                n3p_precision precision, n3p_fit fit);

#endif
