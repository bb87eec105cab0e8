#include "arguments.h"

#include "base/vector.h"

#include <math.h>
#include <stdbool.h>

n3p_status n3p_validate_problem(const n3p_problem *problem, char *message)
{
    if (!problem) {
        return n3p_explain(message, N3P_NULL_ARGUMENT, "The problem is NULL.");
    }
    if (!problem->residual) {
        return n3p_explain(message, N3P_NULL_ARGUMENT, "The problem's residual callback is NULL.");
    }
    if (problem->n == 0) {
        return n3p_explain(message, N3P_INVALID_SIZE, "The problem's n is 0.");
    }
    if (problem->n > PTRDIFF_MAX / sizeof(double) / problem->n) {
        return n3p_explain(message, N3P_SIZE_OVERFLOW,
                           "A Jacobian of order n = %zu is too large to address.", problem->n);
    }
    return N3P_OK;
}

static bool is_fraction(double value)
{
    return value >= 0 && value < 1;
}

static bool is_size(double value)
{
    return value >= 0 && isfinite(value);
}

static bool is_storage(n3p_precision precision)
{
    return precision == N3P_PRECISION_AUTO || precision == N3P_SINGLE || precision == N3P_DOUBLE;
}

static const char *first_complaint(const n3p_options *options)
{
    if (!is_fraction(options->tolerance)) {
        return "tolerance must be in [0, 1)";
    }
    if (!is_size(options->rtol) || !is_size(options->atol)) {
        return "rtol and atol must be finite and not negative";
    }
    if (!is_fraction(options->eta)) {
        return "eta must be in [0, 1)";
    }
    if ((unsigned)options->globalization > N3P_GLOBALIZATION_TRUST_REGION) {
        return "globalization is not an n3p_globalization";
    }
    if (!is_storage(options->jacobian_precision) || !is_storage(options->step_precision)) {
        return "jacobian_precision and step_precision must be N3P_SINGLE, N3P_DOUBLE or 0";
    }
    if ((unsigned)options->forcing > N3P_FORCING_EISENSTAT_WALKER) {
        return "forcing is not an n3p_forcing";
    }
    if ((unsigned)options->reuse_factors > N3P_ON || (unsigned)options->keep_factors > N3P_ON) {
        return "reuse_factors and keep_factors must be N3P_ON, N3P_OFF or 0";
    }
    uint64_t reserved = 0;
    for (size_t k = 0; k < sizeof options->reserved / sizeof *options->reserved; k++) {
        reserved |= options->reserved[k];
    }
    return reserved ? "reserved must be zero; start from n3p_default_options()" : NULL;
}

n3p_status n3p_validate_options(const n3p_options *options, char *message)
{
    const char *complaint = first_complaint(options);
    return complaint ? n3p_explain(message, N3P_INVALID_OPTION, "Invalid options: %s.", complaint)
                     : N3P_OK;
}

static n3p_status validate_typical(size_t n, const double *typical, const char *name, char *message)
{
    for (size_t i = 0; typical && i < n; i++) {
        if (!(typical[i] > 0 && isnormal(typical[i]))) {
            return n3p_explain(message, N3P_INVALID_OPTION,
                               "%s[%zu] is %g, and must be positive and finite.", name, i,
                               typical[i]);
        }
    }
    return N3P_OK;
}

n3p_status n3p_validate_arrays(const n3p_problem *problem, const double *x, const double *typical_x,
                               const double *typical_f, char *message)
{
    const size_t n = problem->n;
    if (!x) {
        return n3p_explain(message, N3P_NULL_ARGUMENT, "x is NULL.");
    }
    const size_t bad = n3p_vector_find_not_finite(n, x);
    if (bad < n) {
        return n3p_explain(message, N3P_INPUT_NOT_FINITE, "The given x[%zu] is %g.", bad, x[bad]);
    }
    for (size_t j = 0; (problem->lower || problem->upper) && j < n; j++) {
        const double lower = problem->lower ? problem->lower[j] : -INFINITY;
        const double upper = problem->upper ? problem->upper[j] : INFINITY;
        if (!(lower <= upper && lower < INFINITY && upper > -INFINITY)) {
            return n3p_explain(message, N3P_INVALID_BOUNDS,
                               "No x[%zu] lies between the bounds %g and %g.", j, lower, upper);
        }
    }
    const n3p_status status = validate_typical(n, typical_x, "typical_x", message);
    return status == N3P_OK ? validate_typical(n, typical_f, "typical_f", message) : status;
}
