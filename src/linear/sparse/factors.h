/* Sparse LU factors, and solves with them. */
#ifndef N3P_SPARSE_FACTORS_H
#define N3P_SPARSE_FACTORS_H

#include "fill.h"
#include "linear/entries.h"

typedef struct {
    void *data;
    size_t bytes;
} n3p_buffer;

/* Consecutive rows of a column of U. */
typedef struct {
    int first, count;
} n3p_row_run;

/* A supernode is a range of columns of L with the same rows, stored as a dense column-major block.
 * Its first rows are its own, and hold its part of U too. Rows and columns are counted in the order
 * of elimination. */
typedef struct {
    size_t n;
    bool single;
    const int *order; /* the column of A at each step */
    int *pivot_step;  /* the step at which each row of A was the pivot */

    int supernodes;
    int *first_column; /* of each supernode */
    int *row_start;    /* for a first column, in `rows` */
    int *block_start;  /* for each column, in `blocks` */
    n3p_buffer rows, blocks;

    /* The rest of U, column by column. */
    size_t *run_start;
    size_t upper_count;
    n3p_buffer runs, upper;
} n3p_sparse_factors;

void n3p_lay_out_sparse_factors(n3p_sparse_factors *factors, size_t n, n3p_arena *arena);
void n3p_release_sparse_factors(n3p_sparse_factors *factors);

/* Makes a buffer hold `needed` bytes, and keeps the first `used`. On failure it is unchanged. */
n3p_status n3p_grow_buffer(n3p_buffer *buffer, size_t used, size_t needed);

/* Makes room for factors with that fill. On failure the old ones are intact. */
n3p_status n3p_reserve_sparse_factors(n3p_sparse_factors *factors, n3p_fill fill, bool single);

/* The largest pivot over the smallest. */
double n3p_pivot_spread(const n3p_sparse_factors *factors);

/* Overwrites v with the solution for the unscaled matrix or its transpose. `scratch` has 2 n. */
void n3p_solve_with_sparse_factors(const n3p_sparse_factors *factors, const n3p_scaling *scaling,
                                   bool transposed, double *v, double *scratch);

#endif
