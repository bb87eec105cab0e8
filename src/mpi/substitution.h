/* Applying spread factors to whole vectors. */
#ifndef N3P_MPI_SUBSTITUTION_H
#define N3P_MPI_SUBSTITUTION_H

#include "factors.h"

/* The doubles of work space for up to `width` columns. */
size_t n3p_spread_sweep_space(const n3p_spread_factors *f, size_t width);

/* The sweeps run in single or, if anything finer is asked for, in double. */
void n3p_spread_apply(const n3p_spread_factors *f, const n3p_application *application,
                      double *space);

#endif
