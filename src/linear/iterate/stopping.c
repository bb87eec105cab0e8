#include "stopping.h"

#include "accuracy.h"
#include "base/precision.h"
#include "base/vector.h"
#include "linear/options.h"

static n3p_demand demand_of(const n3p_system *system, n3p_stopping kind)
{
    const n3p_linear_options *options = system->options;
    if (kind == N3P_STOP_RELATIVE_RESIDUAL || system->op->methods->opaque ||
        (options->stopping != N3P_STOP_AUTO && options->tolerance > 0)) {
        return N3P_ASKS_NOTHING_MORE;
    }
    const bool escalates = n3p_may_escalate(options);
    const bool library_method = options->method == N3P_METHOD_AUTO;
    if (kind == N3P_STOP_CORRECTION || options->tolerance > 0 || !(escalates || library_method)) {
        return N3P_ASKS_NO_ROW_UNSOLVED;
    }
    return escalates && library_method && options->residual_precision == N3P_PRECISION_AUTO
               ? N3P_ASKS_ACCURACY
               : N3P_ASKS_EVERY_EQUATION;
}

n3p_test n3p_test_for(const n3p_system *system, size_t columns)
{
    const n3p_linear_options *options = system->options;
    const double epsilon = n3p_epsilon(system->working);
    n3p_test test = {.kind = options->stopping,
                     .tolerance = options->tolerance,
                     .backward_tolerance = sqrt((double)system->n) * epsilon};
    if (test.kind == N3P_STOP_AUTO) {
        test.kind = options->residual_precision > system->working ? N3P_STOP_CORRECTION
                                                                  : N3P_STOP_BACKWARD_ERROR;
    }
    test.demand = demand_of(system, test.kind);
    const bool direct_block = system->direct && columns >= N3P_BLAS_COLUMNS;
    const bool even_pivots = system->traits.spread > 0 && system->traits.spread < 256;
    test.checks_equations =
        test.demand >= N3P_ASKS_EVERY_EQUATION && !(direct_block && even_pivots);
    test.follows_error = test.demand == N3P_ASKS_ACCURACY && test.checks_equations &&
                         !(direct_block && system->n >= N3P_EXACT_RESIDUALS_BELOW);
    if (test.tolerance > 0) {
        return test;
    }
    if (test.kind != N3P_STOP_BACKWARD_ERROR) {
        test.tolerance = test.kind == N3P_STOP_CORRECTION ? epsilon : 10 * epsilon;
        return test;
    }
    /* dsgesv's bound is within the reach of rounding errors unless the residual can be exact. */
    const bool can_meet_half = test.demand == N3P_ASKS_ACCURACY &&
                               system->op->methods->finest_arithmetic > system->working;
    test.tolerance = test.backward_tolerance / (can_meet_half ? 2 : 1);
    return test;
}

/* The backward error of the equilibrated system. In a badly scaled one the plain backward error
 * sees only the largest rows, and the first coarse solve could pass. */
static double scaled_backward_error(const n3p_system *system, const n3p_grade *grade,
                                    const double *x)
{
    const n3p_scaling *scaling = system->op->scaling;
    if (scaling->kind == N3P_SCALING_UNIFORM) {
        return grade->backward_error;
    }
    const double *scales = n3p_unknown_scales(system);
    double largest = 0;
    for (size_t i = 0; i < system->n; i++) {
        largest = larger(largest, fabs(x[i]) / scales[i]);
    }
    return ratio(grade->scaled_residual / scaling->norm, largest);
}

/* Coarse factors can miss that A is singular, and pass a backward error test with a huge x that
 * leaves b nearly whole. */
static double excess_over_b(const n3p_system *system, const n3p_grade *grade, double b_norm)
{
    const bool coarse = system->op->precision < system->working || system->op->methods->opaque;
    return coarse ? ratio(grade->residual, b_norm / 100) : 0;
}

static void judge_as_told(const n3p_test *test, double b_norm, n3p_grade *grade)
{
    /* An excess is an error over its tolerance. */
    double excess = grade->backward_error / test->tolerance;
    if (test->kind == N3P_STOP_RELATIVE_RESIDUAL) {
        excess = ratio(grade->residual, b_norm) / test->tolerance;
    } else if (test->kind == N3P_STOP_CORRECTION && grade->residual > 0) {
        excess = larger(grade->correction / grade->solution / test->tolerance,
                        grade->backward_error / test->backward_tolerance);
    }
    grade->still_to_cut = 1 / excess;
    grade->verdict = excess <= 1 ? N3P_PASSES_WELL : N3P_FAILS;
}

n3p_grade n3p_grade_iterate(const n3p_system *system, const n3p_test *test, const n3p_iterate *it,
                            const n3p_grade *before)
{
    const size_t n = system->n;
    n3p_grade grade = {
        .residual = n3p_vector_max_norm(n, it->r, NULL),
        .solution = n3p_vector_max_norm(n, it->x, NULL),
        .correction = it->correction,
        .componentwise = it->terms != NULL ? n3p_componentwise_error(n, it) : NAN,
        .exact = it->exact,
    };
    grade.scaled_residual = n3p_vector_max_norm(n, it->r, n3p_equation_scales(system));
    if (!isfinite(grade.solution) || !isfinite(grade.residual)) {
        grade.residual = grade.backward_error = INFINITY;
        return grade;
    }
    /* Dividing in this order keeps ||A|| ||x|| from overflowing. A quotient that underflows must
     * not pass for an exact answer. */
    const double residual_over_A = grade.residual / system->norm.value * system->norm.scale;
    grade.backward_error =
        grade.residual == 0 ? 0 : larger(residual_over_A, 0x1p-1074) / grade.solution;
    const double scaled = scaled_backward_error(system, &grade, it->x);
    const double unsolved = excess_over_b(system, &grade, it->b_norm);
    if (test->demand >= N3P_ASKS_EVERY_EQUATION) {
        const double normwise = n3p_may_escalate(system->options)
                                    ? larger(scaled / test->backward_tolerance, unsolved)
                                    : 0;
        n3p_judge_by_default(system, test, it, before, normwise, &grade);
    } else {
        judge_as_told(test, it->b_norm, &grade);
    }
    /* A preconditioner has no pivots to show that A is singular. */
    if (system->op->methods->opaque && system->options->tolerance == 0 && unsolved > 1) {
        grade.verdict = N3P_FAILS;
        grade.still_to_cut = smaller(grade.still_to_cut, 1 / unsolved);
    }
    const bool may_do_better =
        test->kind == N3P_STOP_CORRECTION || grade.verdict != N3P_FAILS ||
        (test->demand >= N3P_ASKS_EVERY_EQUATION && n3p_may_escalate(system->options));
    grade.at_floor = !may_do_better && unsolved <= 1 &&
                     larger(grade.backward_error, scaled) <= 2 * n3p_epsilon(system->working);
    return grade;
}
