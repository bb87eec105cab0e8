/* Level-3 BLAS on tiles of any precision, for blocks of right-hand sides. */
#ifndef N3P_BLAS_H
#define N3P_BLAS_H

#include "matrix.h"

/* Column-major floats or doubles. */
typedef struct {
    void *data;
    n3p_precision type;
    size_t stride;
    size_t count;
} n3p_columns;

static inline n3p_columns n3p_columns_from(n3p_columns X, size_t row)
{
    X.data = (char *)X.data + row * n3p_entry_size(X.type);
    return X;
}

/* Y -= M X, in the type of X and Y. */
void n3p_blas_subtract_product(const n3p_engine *engine, n3p_tile M, size_t rows, size_t columns,
                               n3p_columns X, n3p_columns Y);

/* Y -= |M| X in double, for a square M. */
void n3p_blas_subtract_magnitudes(const n3p_engine *engine, n3p_tile M, size_t order, n3p_columns X,
                                  n3p_columns Y);

/* X = inverse(T) X, for an order of at most N3P_BLAS_TILE. */
void n3p_blas_substitute(const n3p_engine *engine, n3p_tile T, n3p_triangle triangle, size_t order,
                         n3p_columns X);

#endif
