/* One pass over the user's matrix, which measures its rows and finds any NaN or infinity. */
#ifndef N3P_NORMS_H
#define N3P_NORMS_H

#include "matrix.h"

/* ||A|| = value / scale. The scale is 1 unless the norm of finite entries overflows. */
typedef struct {
    double value;
    double scale;
} n3p_norm;

/* The infinity norm, and row_sums[i] = scale * sum of |A(i, j)|. */
n3p_status n3p_measure_rows(const n3p_engine *engine, const n3p_matrix *A, double *row_sums,
                            n3p_norm *norm);

/* Refuses a matrix whose columns plainly differ in size from its rows, as when only one triangle
 * was filled. */
n3p_status n3p_check_symmetry(const n3p_engine *engine, const n3p_matrix *A, const double *row_sums,
                              n3p_norm norm);

/* The exponent of ||A||, which may lie outside the range of double. */
int n3p_norm_exponent(n3p_norm norm);

#endif
