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
    /* A solver holds fewer vectors than this. */
    const size_t vectors = 1 << 12;
    const bool is_dense = problem->jacobian || problem->jacobian_f64;
    if (problem->n > PTRDIFF_MAX / sizeof(double) / (is_dense ? problem->n : vectors)) {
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

static bool are_zero(const uint64_t *words, size_t bytes)
{
    uint64_t bits = 0;
    for (size_t k = 0; k < bytes / sizeof *words; k++) {
        bits |= words[k];
    }
    return bits == 0;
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
    if ((unsigned)options->globalization > N3P_GLOBALIZATION_PSEUDO_TRANSIENT) {
        return "globalization is not an n3p_globalization";
    }
    if (!is_storage(options->jacobian_precision) || !is_storage(options->step_precision)) {
        return "jacobian_precision and step_precision must be N3P_SINGLE, N3P_DOUBLE or 0";
    }
    if ((unsigned)options->forcing > N3P_FORCING_EISENSTAT_WALKER) {
        return "forcing is not an n3p_forcing";
    }
    if ((unsigned)options->reuse_factors > N3P_ON || (unsigned)options->keep_factors > N3P_ON ||
        (unsigned)options->restarts > N3P_ON) {
        return "reuse_factors, keep_factors and restarts must be N3P_ON, N3P_OFF or 0";
    }
    if ((unsigned)options->jacobian_reuse > N3P_REUSE_AS_PRECONDITIONER) {
        return "jacobian_reuse is not an n3p_jacobian_reuse";
    }
    if (!is_size(options->pseudo_time_step)) {
        return "pseudo_time_step must be finite and not negative";
    }
    if ((options->linear.residual_precision == N3P_SINGLE ||
         options->linear.product_precision == N3P_SINGLE) &&
        (options->step_precision != N3P_SINGLE || options->jacobian_precision == N3P_DOUBLE)) {
        return "a linear residual_precision or product_precision of N3P_SINGLE needs "
               "step_precision N3P_SINGLE and a Jacobian in single";
    }
    return are_zero(options->reserved, sizeof options->reserved)
               ? NULL
               : "reserved must be zero; start from n3p_default_options()";
}

n3p_status n3p_validate_options(const n3p_options *options, char *message)
{
    const char *complaint = first_complaint(options);
    return complaint ? n3p_explain(message, N3P_INVALID_OPTION, "Invalid options: %s.", complaint)
                     : N3P_OK;
}

/* ---- The Jacobian's form ---- */

static bool has_pattern(const n3p_jacobian_form *form)
{
    return form->pattern.starts || form->pattern.indices;
}

static n3p_jacobian_kind implied_kind(const n3p_jacobian_form *form)
{
    if (form->product || form->preconditioner || form->preconditioner_setup) {
        return N3P_JACOBIAN_MATRIX_FREE;
    }
    if (has_pattern(form)) {
        return N3P_JACOBIAN_SPARSE;
    }
    return form->lower_bandwidth || form->upper_bandwidth || form->values ? N3P_JACOBIAN_BANDED
                                                                          : N3P_JACOBIAN_AUTO;
}

static n3p_status validate_structure(size_t n, const n3p_jacobian_form *form, char *message)
{
    if (form->lower_bandwidth >= n || form->upper_bandwidth >= n) {
        return n3p_explain(message, N3P_INVALID_PATTERN,
                           "The bandwidths are %zu and %zu, and must be below n = %zu.",
                           form->lower_bandwidth, form->upper_bandwidth, n);
    }
    if (form->kind != N3P_JACOBIAN_SPARSE || (!has_pattern(form) && !form->values)) {
        return N3P_OK;
    }
    const n3p_status status = n3p_check_pattern(n, &form->pattern);
    return status == N3P_OK ? status : n3p_explain(message, status, "%s", n3p_linear_last_error());
}

n3p_status n3p_resolve_form(n3p_problem *problem, const n3p_options *options,
                            n3p_jacobian_form *form, char *message)
{
    const n3p_jacobian_form *given = options ? options->jacobian_form : NULL;
    *form = (n3p_jacobian_form){.kind = N3P_JACOBIAN_AUTO};
    if (!given) {
        return N3P_OK;
    }
    if ((unsigned)given->kind > N3P_JACOBIAN_MATRIX_FREE ||
        !are_zero(given->reserved, sizeof given->reserved)) {
        return n3p_explain(message, N3P_INVALID_OPTION,
                           "Invalid jacobian_form: kind must be an n3p_jacobian_kind, and reserved "
                           "must be zero.");
    }
    form->kind = given->kind != N3P_JACOBIAN_AUTO ? given->kind : implied_kind(given);
    switch (form->kind) {
    case N3P_JACOBIAN_BANDED:
        form->lower_bandwidth = given->lower_bandwidth;
        form->upper_bandwidth = given->upper_bandwidth;
        form->values = given->values;
        break;
    case N3P_JACOBIAN_SPARSE:
        form->pattern = given->pattern;
        form->values = given->values;
        break;
    case N3P_JACOBIAN_MATRIX_FREE:
        form->product = given->product;
        form->preconditioner_setup = given->preconditioner_setup;
        form->preconditioner = given->preconditioner;
        break;
    default:
        return N3P_OK;
    }
    problem->jacobian = NULL;
    problem->jacobian_f64 = NULL;
    return validate_structure(problem->n, form, message);
}

/* ---- Arrays ---- */

n3p_status n3p_validate_mass(size_t n, const double *mass, char *message)
{
    const size_t bad = mass ? n3p_vector_find_not_finite(n, mass) : n;
    return bad < n ? n3p_explain(message, N3P_INVALID_OPTION,
                                 "mass[%zu] is %g, and must be finite.", bad, mass[bad])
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
