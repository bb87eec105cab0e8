/* One pass over the user's matrix, which measures its rows and finds any NaN or infinity. */
#ifndef N3P_NORMS_H
#define N3P_NORMS_H

#include "matrix.h"

/* The infinity norm, and row_sums[i] = scale * sum of |A(i, j)|. */
n3p_status n3p_measure_rows(const n3p_engine *engine, const n3p_matrix *A, double *row_sums,
                            n3p_norm *norm);

/* Refuses a matrix whose columns plainly differ in size from its rows, as when only one triangle
 * was filled. */
n3p_status n3p_check_symmetry(const n3p_engine *engine, const n3p_matrix *A, const double *row_sums,
                              n3p_norm norm);

#endif
