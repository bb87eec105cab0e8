/* The matrix that is factored: S = diag(row) A diag(column) + shift I. Algorithms 7.4 to 7.6 of
 * Higham and Mary, "Mixed Precision Algorithms in Numerical Linear Algebra". */
#ifndef N3P_BASE_SCALING_H
#define N3P_BASE_SCALING_H

#include <stddef.h>

/* ||A|| = value / scale. The scale is 1 unless the norm of finite entries overflows. */
typedef struct {
    double value;
    double scale;
} n3p_norm;

/* The exponent of ||A||, which may lie outside the range of double. */
int n3p_norm_exponent(n3p_norm norm);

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

/* To be called when every column has been loaded. */
void n3p_finish_scaling(n3p_scaling *scaling, size_t n);

#endif
