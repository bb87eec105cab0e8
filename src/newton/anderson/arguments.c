#include "newton/anderson/arguments.h"

#include "newton/arguments.h"

#include <string.h>

n3p_anderson_options n3p_default_anderson_options(void)
{
    return (n3p_anderson_options){0};
}

/* Of the options that Newton's method lacks. */
static const char *first_complaint(const n3p_fixed_point_problem *problem,
                                   const n3p_anderson_options *o)
{
    static const uint64_t zeros[sizeof o->reserved / sizeof *o->reserved];
    if (!(o->damping >= 0 && o->damping <= 1)) {
        return "damping must be in [0, 1]";
    }
    if (!(o->max_condition == 0 || o->max_condition >= 1)) {
        return "max_condition must be 0, or at least 1";
    }
    return memcmp(o->reserved, zeros, sizeof o->reserved) == 0 &&
                   memcmp(problem->reserved, zeros, sizeof problem->reserved) == 0
               ? NULL
               : "reserved must be zero, in the problem too";
}

static void fill_defaults(size_t n, n3p_anderson_options *o)
{
    const size_t depth = o->depth == N3P_PLAIN_ITERATION ? 0 : o->depth > 0 ? o->depth : 10;
    o->depth = depth < n ? depth : n;
    o->tolerance = o->tolerance > 0 ? o->tolerance : 1e-10;
    o->max_iterations = o->max_iterations > 0 ? o->max_iterations : 500;
    o->damping = o->damping > 0 ? o->damping : 1;
}

n3p_status n3p_anderson_prepare(n3p_call *call, const n3p_fixed_point_problem *problem,
                                const double *x, n3p_anderson_options *options)
{
    char *message = call->report->message;
    if (!problem || !problem->map) {
        return n3p_explain(message, N3P_NULL_ARGUMENT, "The problem%s is NULL.",
                           problem ? "'s map" : "");
    }
    if (problem->n == 0) {
        return n3p_explain(message, N3P_INVALID_SIZE, "The problem's n is 0.");
    }
    call->n = problem->n;
    call->problem = (n3p_problem){.n = problem->n,
                                  .residual = problem->map,
                                  .user = problem->user,
                                  .lower = problem->lower,
                                  .upper = problem->upper};
    call->options = (n3p_options){.tolerance = options->tolerance,
                                  .rtol = options->rtol,
                                  .atol = options->atol,
                                  .monitor = options->monitor,
                                  .monitor_user = options->monitor_user};
    const n3p_status status = n3p_validate_options(&call->options, message);
    if (status != N3P_OK) {
        return status;
    }
    const char *complaint = first_complaint(problem, options);
    if (complaint) {
        return n3p_explain(message, N3P_INVALID_OPTION, "Invalid options: %s.", complaint);
    }
    fill_defaults(problem->n, options);
    if ((3 * (double)options->depth + 16) * (double)problem->n * sizeof(double) >
        (double)(PTRDIFF_MAX / 2)) {
        return n3p_explain(message, N3P_SIZE_OVERFLOW,
                           "A history of depth %zu for n = %zu is too large to address.",
                           options->depth, problem->n);
    }
    return n3p_validate_arrays(&call->problem, x, options->typical_x, NULL, message);
}
