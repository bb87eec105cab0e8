/* Between vectors, which are held in double whatever their working precision, and arrays of float
 * or double. */
#ifndef N3P_BASE_TYPED_VECTOR_H
#define N3P_BASE_TYPED_VECTOR_H

#include "base/vector.h"

#include <newton3p/linear.h>

void n3p_vector_round(size_t n, n3p_precision precision, double *v);

/* Copy n entries from or to an array of float or double, starting at an offset into it. */
void n3p_vector_read(size_t n, n3p_precision type, const void *from, size_t offset, double *to);
void n3p_vector_write(size_t n, const double *from, n3p_precision type, void *to, size_t offset);

/* The index of the first NaN or infinity among n entries from the offset, or n. */
size_t n3p_find_non_finite(size_t n, n3p_precision type, const void *array, size_t offset);

#endif
