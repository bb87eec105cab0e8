/* "Multiply by A", one of the two operations behind which precision lives. */
#ifndef N3P_MULTIPLY_H
#define N3P_MULTIPLY_H

#include "matrix.h"

/* For an A that is already transposed, if the product is. */
void n3p_subtract_product(const n3p_engine *engine, const n3p_matrix *A, const n3p_product *p);

/* y -= |A| x */
void n3p_subtract_magnitudes(const n3p_engine *engine, const n3p_matrix *A, const double *x,
                             double *y);

#endif
