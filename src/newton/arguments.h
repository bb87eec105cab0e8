/* Checks on what the caller passes. A failure is explained in `message`, of N3P_MESSAGE_SIZE. */
#ifndef N3P_NEWTON_ARGUMENTS_H
#define N3P_NEWTON_ARGUMENTS_H

#include "base/message.h"

#include <newton3p/newton.h>

n3p_status n3p_validate_problem(const n3p_problem *problem, char *message);
n3p_status n3p_validate_options(const n3p_options *options, char *message);

/* Copies out what applies of the options' jacobian_form, with its kind filled in where the rest
 * implies one. A kind that is not dense takes the dense callbacks out of the problem. */
n3p_status n3p_resolve_form(n3p_problem *problem, const n3p_options *options,
                            n3p_jacobian_form *form, char *message);

n3p_status n3p_validate_mass(size_t n, const double *mass, char *message);

/* The arrays, whose values may change between solves: x, the bounds and the typical sizes. */
n3p_status n3p_validate_arrays(const n3p_problem *problem, const double *x, const double *typical_x,
                               const double *typical_f, char *message);

/* The value nearest to `value` that x[j] may take. */
static inline double n3p_within_bounds(const n3p_problem *problem, size_t j, double value)
{
    if (problem->lower && value < problem->lower[j]) {
        return problem->lower[j];
    }
    return problem->upper && value > problem->upper[j] ? problem->upper[j] : value;
}

#endif
