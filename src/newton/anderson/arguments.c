#include "newton/anderson/arguments.h"

#include "base/message.h"

#include <math.h>
#include <stdbool.h>

n3p_anderson_options n3p_default_anderson_options(void)
{
    return (n3p_anderson_options){0};
}

static bool are_zero(const uint64_t *words, size_t bytes)
{
    size_t k = 0;
    while (k < bytes / sizeof *words && words[k] == 0) {
        k++;
    }
    return k == bytes / sizeof *words;
}

static const char *first_complaint(const n3p_fixed_point_problem *problem,
                                   const n3p_anderson_options *o)
{
    if (!(o->tolerance >= 0 && o->tolerance < 1)) {
        return "tolerance must be in [0, 1)";
    }
    if (!(o->rtol >= 0 && o->atol >= 0 && isfinite(o->rtol) && isfinite(o->atol))) {
        return "rtol and atol must be finite and not negative";
    }
    if (!(o->damping >= 0 && o->damping <= 1)) {
        return "damping must be in [0, 1]";
    }
    if (!(o->max_condition == 0 || o->max_condition >= 1)) {
        return "max_condition must be 0, or at least 1";
    }
    return are_zero(o->reserved, sizeof o->reserved) &&
                   are_zero(problem->reserved, sizeof problem->reserved)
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

static n3p_status check_unknown(const n3p_fixed_point_problem *problem, const double *x,
                                const double *typical, size_t j, char *message)
{
    const double lower = problem->lower ? problem->lower[j] : -INFINITY;
    const double upper = problem->upper ? problem->upper[j] : INFINITY;
    if (!isfinite(x[j])) {
        return n3p_explain(message, N3P_INPUT_NOT_FINITE, "The given x[%zu] is %g.", j, x[j]);
    }
    if (!(lower <= upper) || lower == INFINITY || upper == -INFINITY) {
        return n3p_explain(message, N3P_INVALID_BOUNDS,
                           "No x[%zu] lies between the bounds %g and %g.", j, lower, upper);
    }
    if (typical && !(typical[j] > 0 && isnormal(typical[j]))) {
        return n3p_explain(message, N3P_INVALID_OPTION,
                           "typical_x[%zu] is %g, and must be positive and finite.", j, typical[j]);
    }
    return N3P_OK;
}

n3p_status n3p_anderson_prepare(const n3p_fixed_point_problem *problem, const double *x,
                                n3p_anderson_options *options, char *message)
{
    if (!problem || !problem->map || !x) {
        return n3p_explain(message, N3P_NULL_ARGUMENT, "%s is NULL.",
                           !problem ? "The problem"
                           : !x     ? "x"
                                    : "The problem's map");
    }
    if (problem->n == 0) {
        return n3p_explain(message, N3P_INVALID_SIZE, "The problem's n is 0.");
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
    n3p_status status = N3P_OK;
    for (size_t j = 0; j < problem->n && status == N3P_OK; j++) {
        status = check_unknown(problem, x, options->typical_x, j, message);
    }
    return status;
}
