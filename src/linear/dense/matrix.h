/* One view of every square matrix here: the user's, LAPACK's factors and the 16-bit factors. */
#ifndef N3P_MATRIX_H
#define N3P_MATRIX_H

#include "linear/kernels/kernels.h"
#include "linear/operator.h"

typedef struct {
    const void *data;
    n3p_precision precision;
    size_t order;
    /* A single or double matrix is column-major, with this leading dimension. A 16-bit one is a
     * sequence of row-major block columns of this width. */
    size_t stride;
    bool transposed;
} n3p_matrix;

/* What the O(n^2) operations run on. */
typedef struct {
    const n3p_kernels *kernels;
    size_t threads;
    double *columns;    /* scratch: a padded vector for each column of a block, and at least 3 */
    double *tile;       /* scratch: the square of N3P_BLAS_TILE or of the padded order, if less */
    double *panel_sums; /* scratch: two padded vectors for each panel; one thread has one panel */
} n3p_engine;

/* A product with A is summed over at most this many panels of columns. */
enum { N3P_MOST_PANELS = 32 };

/* Entries that BLAS cannot read are unpacked for it in squares of this order. */
enum { N3P_BLAS_TILE = 256 };

static inline n3p_matrix n3p_transposed_if(bool transpose, n3p_matrix A)
{
    A.transposed = A.transposed != transpose;
    return A;
}

/* The order of the aligned squares within which one tile is valid. */
static inline size_t n3p_tile_extent(const n3p_matrix *A)
{
    return A->precision < N3P_SINGLE ? A->stride : A->order;
}

/* The tile whose first entry is (row, column). */
static inline n3p_tile n3p_tile_at(const n3p_matrix *A, size_t row, size_t column)
{
    const size_t i = A->transposed ? column : row;
    const size_t j = A->transposed ? row : column;
    const bool blocked = A->precision < N3P_SINGLE;
    const size_t offset =
        blocked ? (j / A->stride * A->order + i) * A->stride + j % A->stride : i + j * A->stride;
    return (n3p_tile){(const char *)A->data + offset * n3p_entry_size(A->precision), A->stride,
                      A->precision, blocked != A->transposed};
}

static inline const n3p_real_kernels *n3p_kernels_in(const n3p_kernels *kernels, n3p_precision type)
{
    return type == N3P_SINGLE ? &kernels->f32 : &kernels->f64;
}

#endif
