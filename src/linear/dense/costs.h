/* The cost model behind the automatic mode. It counts operations and reads no clock or thread
 * count, so runs repeat. */
#ifndef N3P_COSTS_H
#define N3P_COSTS_H

#include "factorization.h"

/* The factors that solve a well-conditioned system of this order soonest. */
n3p_precision n3p_cheapest_precision(const n3p_kernels *kernels, size_t n, n3p_precision data);

/* Whether factors in the precision of the data beat refining so many columns. */
bool n3p_too_many_columns(size_t n, size_t nrhs);

/* The cost of factoring in precision `next`, counted in steps with factors in precision `held`. A
 * step is one product with A and one application of the factors. */
double n3p_factor_cost(const n3p_recipe *recipe, size_t n, n3p_precision data, n3p_precision held,
                       n3p_precision next);

#endif
