#include "stopping.h"

#include "base/precision.h"
#include "base/vector.h"
#include "linear/options.h"

n3p_test n3p_test_for(const n3p_linear_options *options, size_t n, n3p_precision working)
{
    const double epsilon = n3p_epsilon(working);
    n3p_test test = {options->stopping, options->tolerance, sqrt((double)n) * epsilon, false};
    if (test.kind == N3P_STOP_AUTO) {
        test.kind =
            options->residual_precision > working ? N3P_STOP_CORRECTION : N3P_STOP_BACKWARD_ERROR;
    }
    if (test.tolerance > 0) {
        return test;
    }
    if (test.kind == N3P_STOP_BACKWARD_ERROR) {
        test.tolerance = test.backward_tolerance;
        test.cautious = n3p_may_escalate(options);
    } else {
        test.tolerance = test.kind == N3P_STOP_CORRECTION ? epsilon : 10 * epsilon;
    }
    return test;
}

/* a / b, where an exact answer counts as no error whatever it is compared with. */
static double ratio(double a, double b)
{
    return a == 0 ? 0 : a / b;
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
    const bool coarse = system->op->precision < system->working;
    return coarse ? ratio(grade->residual, b_norm / 100) : 0;
}

n3p_grade n3p_grade_iterate(const n3p_system *system, const n3p_test *test, double b_norm,
                            const double *x, const double *r, double correction)
{
    const size_t n = system->n;
    n3p_grade grade = {
        .residual = n3p_vector_max_norm(n, r, NULL),
        .solution = n3p_vector_max_norm(n, x, NULL),
        .correction = correction,
        .scaled_residual = n3p_vector_max_norm(n, r, n3p_equation_scales(system)),
    };
    if (!isfinite(grade.solution) || !isfinite(grade.residual)) {
        grade.residual = grade.backward_error = INFINITY;
        return grade;
    }
    /* Dividing in this order keeps ||A|| ||x|| from overflowing. A quotient that underflows must
     * not pass for an exact answer. */
    const double residual_over_A = grade.residual / system->norm.value * system->norm.scale;
    grade.backward_error =
        grade.residual == 0 ? 0 : larger(residual_over_A, 0x1p-1074) / grade.solution;
    const double worst_backward_error =
        larger(grade.backward_error, scaled_backward_error(system, &grade, x));
    const double unsolved = excess_over_b(system, &grade, b_norm);
    grade.at_floor = test->kind != N3P_STOP_CORRECTION && !test->cautious && unsolved <= 1 &&
                     worst_backward_error <= 2 * n3p_epsilon(system->working);

    /* Each excess is an error over its tolerance. */
    double excess = grade.backward_error / test->tolerance;
    if (test->kind == N3P_STOP_RELATIVE_RESIDUAL) {
        excess = ratio(grade.residual, b_norm) / test->tolerance;
    } else if (test->kind == N3P_STOP_CORRECTION && grade.residual > 0) {
        excess = larger(correction / grade.solution / test->tolerance,
                        grade.backward_error / test->backward_tolerance);
    }
    double cautious_excess = excess;
    double aim = 1;
    if (test->cautious) {
        cautious_excess = larger(worst_backward_error / test->tolerance, unsolved);
        aim = system->residual > system->working ? 0.5 : 0.4;
    }
    grade.still_to_cut = aim / cautious_excess;
    if (cautious_excess <= 1) {
        grade.verdict = cautious_excess <= aim ? N3P_PASSES_WELL : N3P_PASSES;
    } else {
        grade.verdict = excess <= 1 ? N3P_DOUBTFUL : N3P_FAILS;
    }
    return grade;
}
