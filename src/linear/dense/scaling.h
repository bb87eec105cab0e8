/* Scaling a dense matrix as it is loaded for factoring. */
#ifndef N3P_SCALING_H
#define N3P_SCALING_H

#include "norms.h"

/* Returns the index of the first diagonal entry that is not positive, or n. */
size_t n3p_scale_symmetrically(n3p_scaling *scaling, const n3p_matrix *A, double size);

/* Writes rows [first, n) of column j of S to `out`, as floats or doubles rounded to `precision`.
 * Threads may load different columns at once. */
void n3p_load_column(n3p_scaling *scaling, const n3p_kernels *kernels, const n3p_matrix *A,
                     size_t j, size_t first, n3p_precision precision, void *out);

#endif
