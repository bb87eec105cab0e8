/* The matrix that is factored: S = diag(row) A diag(column) + shift I. Algorithms 7.4 to 7.6 of
 * Higham and Mary, "Mixed Precision Algorithms in Numerical Linear Algebra". */
#ifndef N3P_SCALING_H
#define N3P_SCALING_H

#include "norms.h"

typedef enum {
    N3P_SCALING_UNIFORM,   /* one power of two, usually 1 */
    N3P_SCALING_TWO_SIDED, /* powers of two that even out the rows, then the columns */
    N3P_SCALING_SYMMETRIC  /* a constant diagonal, for Cholesky */
} n3p_scaling_kind;

typedef struct {
    n3p_scaling_kind kind;
    double *row, *column;
    double *column_sums; /* of |S|, unless the scaling is uniform */
    double size;         /* mu: roughly the largest entry of each column of S */
    double shift;
    double norm; /* stands for ||S|| once n3p_finish_scaling() has run */
} n3p_scaling;

/* Scales no further than is needed to bring ||A|| within 2^-reach and 2^reach. */
void n3p_scale_uniformly(n3p_scaling *scaling, size_t n, n3p_norm norm, int reach);

/* Chooses the row scales. Each column's scale is chosen as it is loaded, which saves a pass. */
void n3p_scale_two_sided(n3p_scaling *scaling, size_t n, const double *row_sums, n3p_norm norm,
                         double size);

/* Returns the index of the first diagonal entry that is not positive, or n. */
size_t n3p_scale_symmetrically(n3p_scaling *scaling, const n3p_matrix *A, double size);

/* Writes rows [first, n) of column j of S to `out`, as floats or doubles rounded to `precision`.
 * Threads may load different columns at once. */
void n3p_load_column(n3p_scaling *scaling, const n3p_kernels *kernels, const n3p_matrix *A,
                     size_t j, size_t first, n3p_precision precision, void *out);

/* To be called when every column has been loaded. */
void n3p_finish_scaling(n3p_scaling *scaling, size_t n);

#endif
