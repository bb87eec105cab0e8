/* "Multiply by A", one of the two operations behind which precision lives. */
#ifndef N3P_MULTIPLY_H
#define N3P_MULTIPLY_H

#include "matrix.h"

/* Y -= A X for `count` columns of n entries, in single, double or double-double arithmetic. */
void n3p_subtract_product(const n3p_engine *engine, const n3p_matrix *A, n3p_precision arithmetic,
                          size_t count, double *X, double *Y);

/* y -= A x in double-double, where `low` takes what y cannot hold. */
void n3p_subtract_compensated(const n3p_engine *engine, const n3p_matrix *A, const double *x,
                              double *y, double *low);

/* y -= |A| x */
void n3p_subtract_magnitudes(const n3p_engine *engine, const n3p_matrix *A, const double *x,
                             double *y);

#endif
