/* The LU factors of a spread matrix.
 *
 * They are block-cyclic in blocks that suit the kernels, whatever the caller's are, and yet no
 * entry moves between ranks. Each rank's part, padded at its ends, is read as its part of a matrix
 * in the new blocks. That matrix is diag(A, I) with its rows and its columns in some order, which
 * is as good to solve with. If the blocks are the caller's, it is diag(A, I) itself. */
#ifndef N3P_MPI_FACTORS_H
#define N3P_MPI_FACTORS_H

#include "linear/dense/pivots.h"
#include "matrix.h"

typedef struct {
    const n3p_spread_matrix *A;
    size_t order, width; /* multiples of N3P_STRIP */
    n3p_cycle cycles[N3P_SIDES];
    size_t counts[N3P_SIDES];
    size_t *origins[N3P_SIDES]; /* the row or column of diag(A, I) at each position */
    size_t *padding_rows;       /* the position of each row of I */

    n3p_scaling scaling;
    double *row_scales; /* of this rank's rows of A */

    n3p_precision precision;
    /* Single and double entries are a ScaLAPACK array. 16-bit ones are a sequence of row-major
     * block columns. */
    void *storage;
    size_t capacity;
    int *pivots;      /* Position i was swapped with position pivots[i]. */
    size_t *rows;     /* the row of diag(A, I) at each position, after those swaps */
    n3p_pivots watch; /* with the sizes of the pivots in the columns of A, in their order */
    size_t recorded;
    double *scratch; /* `order` values */
} n3p_spread_factors;

/* The columns in a block of the factors, unless the caller's blocks are nearly as good. */
size_t n3p_best_block(size_t n, size_t ranks_on_a_side);

/* Chooses the order and the blocks, for a matrix that is dealt in these cycles. */
void n3p_plan_factors(n3p_spread_factors *f, size_t n, const n3p_cycle given[N3P_SIDES]);
void n3p_spread_factors_lay_out(n3p_spread_factors *f, n3p_arena *arena);
void n3p_arrange_factors(n3p_spread_factors *f, const n3p_cycle given[N3P_SIDES]);

/* Sets the scales, given the row sums and the norm of A. */
void n3p_scale_spread(n3p_spread_factors *f, n3p_fit fit, const double *row_sums, n3p_norm norm);

/* Writes one of this rank's columns, scaled and padded, in single or double. */
void n3p_load_spread_column(const n3p_spread_factors *f, size_t j, n3p_precision type, void *out);

/* The block of finished factors at this rank's row and column. */
n3p_tile n3p_factor_block(const n3p_spread_factors *f, size_t row, size_t column);

/* The entry at two positions, which this rank holds. */
double n3p_factor_entry(const n3p_spread_factors *f, size_t i, size_t j);

/* A way of factoring. It fills the storage, the pivots and their sizes, and an outcome's column is
 * a position. Every rank gets the same outcome. */
typedef struct {
    size_t (*storage)(const n3p_spread_factors *f, n3p_precision precision);
    n3p_outcome (*factor)(n3p_spread_factors *f);
} n3p_spread_factorization;

extern const n3p_spread_factorization n3p_scalapack_factorization, n3p_spread_16_bit_factorization;

/* The leading dimension of single and double factors. */
size_t n3p_scalapack_stride(const n3p_spread_factors *f);

/* To be called for each position in turn. */
void n3p_record_pivot(n3p_spread_factors *f, size_t position, double size);

/* The leftmost failure on any rank. */
n3p_outcome n3p_first_failure(const n3p_spread_factors *f, n3p_outcome mine);

/* Factors the scaled matrix, in storage that is large enough. */
n3p_outcome n3p_factor_spread(n3p_spread_factors *f);

n3p_traits n3p_spread_traits(const n3p_spread_factors *f);

const n3p_spread_factorization *n3p_spread_factorization_in(n3p_precision precision);

#endif
