/* What the two factorization routines, LAPACK's and the 16-bit one, have in common. */
#ifndef N3P_FACTORIZATION_H
#define N3P_FACTORIZATION_H

#include "pivots.h"
#include "scaling.h"

typedef struct {
    const n3p_kernels *kernels;
    size_t threads;
    n3p_precision precision;
    bool strict;
    bool cholesky;
} n3p_recipe;

typedef struct {
    /* The bytes of storage that `factor` needs. */
    size_t (*storage)(const n3p_recipe *recipe, size_t n);
    /* Factors the scaled A, and describes the result in *factors. */
    n3p_outcome (*factor)(const n3p_recipe *recipe, const n3p_matrix *A, n3p_scaling *scaling,
                          void *storage, n3p_pivots *pivots, n3p_matrix *factors);
} n3p_factorization;

extern const n3p_factorization n3p_lapack_factorization, n3p_16_bit_factorization;

#endif
