/* A factorization in any precision, with its scaling and its storage. */
#ifndef N3P_FACTORS_H
#define N3P_FACTORS_H

#include "factorization.h"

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
