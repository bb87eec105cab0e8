/* A square matrix of which each rank holds a part, and its products with whole vectors. */
#ifndef N3P_MPI_MATRIX_H
#define N3P_MPI_MATRIX_H

#include "grid.h"
#include "linear/dense/matrix.h"

typedef struct {
    const n3p_grid *grid;
    const n3p_engine *engine;
    size_t n;
    size_t counts[N3P_SIDES];
    size_t *indices[N3P_SIDES]; /* of this rank's rows and columns, rising */
    n3p_tile part;
    double *whole, *inputs, *sums, *piece; /* scratch */
} n3p_spread_matrix;

/* For products with up to `width` columns. */
void n3p_spread_lay_out(n3p_spread_matrix *A, n3p_arena *arena, size_t width);

/* The part from this rank's row and column on. */
static inline n3p_tile n3p_part_at(n3p_tile part, size_t row, size_t column)
{
    const size_t offset = row + column * part.stride;
    part.data = (const char *)part.data + offset * n3p_entry_size(part.precision);
    return part;
}

void n3p_spread_multiply(const n3p_spread_matrix *A, const n3p_product *product);

/* sums = |A| |v|, or the same of its transpose. `v` may be `sums`. */
void n3p_spread_terms(const n3p_spread_matrix *A, bool transposed, const double *v, double *sums);

/* The row sums and the infinity norm. Refuses an entry that is not finite. */
n3p_status n3p_spread_measure(const n3p_spread_matrix *A, bool transposed, double *sums,
                              n3p_norm *norm);

/* Finds the first NaN or infinity, by columns. Returns 0 if there is none. */
double n3p_spread_find_not_finite(const n3p_spread_matrix *A, size_t *row, size_t *column);

#endif
