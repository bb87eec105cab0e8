/* Checking the options, and what their defaults come to. */
#ifndef N3P_OPTIONS_H
#define N3P_OPTIONS_H

#include "kernels/kernels.h"
#include "operator.h"

/* Also finds the kernels that the options or the environment ask for. */
n3p_status n3p_check_options(const n3p_linear_options *options, const n3p_kernels **kernels);

/* Refuses precisions that this kind of operator does not have. */
n3p_status n3p_check_support(const n3p_linear_options *options, const n3p_operator_methods *kind);

n3p_status n3p_check_tolerance(double tolerance);

/* Refuses arithmetic that is coarser than the data, which is known only at the solve. */
n3p_status n3p_check_precisions(const n3p_linear_options *options, n3p_precision data);

bool n3p_may_escalate(const n3p_linear_options *options);

/* Whether the answer must be as good as the working precision allows. */
static inline bool n3p_has_default_test(const n3p_linear_options *options)
{
    return options->tolerance == 0 && options->stopping != N3P_STOP_RELATIVE_RESIDUAL;
}

n3p_fit n3p_fit_for(const n3p_linear_options *options, n3p_precision factors);

n3p_precision n3p_solve_arithmetic(const n3p_linear_options *options, n3p_precision factors,
                                   n3p_precision working);

/* Below this order the default test is within reach of a double residual's own rounding. */
enum { N3P_EXACT_RESIDUALS_BELOW = 64 };

/* For these two, `data` is the finer of the precisions of A and x. */
n3p_precision n3p_residual_arithmetic(const n3p_linear_options *options, size_t n,
                                      n3p_precision data);
n3p_precision n3p_product_arithmetic(const n3p_linear_options *options, n3p_precision data);

size_t n3p_basis_size(const n3p_linear_options *options, size_t n);

static inline bool n3p_is_left_preconditioned(n3p_method method)
{
    return method == N3P_METHOD_GMRES_IR || method == N3P_METHOD_BICGSTAB_IR;
}

static inline bool n3p_is_single_shot(n3p_method method)
{
    return method == N3P_METHOD_DIRECT || method == N3P_METHOD_GMRES ||
           method == N3P_METHOD_BICGSTAB;
}

#endif
