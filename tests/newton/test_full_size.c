/* Default options at the sizes where three precisions pay. */
#include "bratu.h"
#include "spy.h"
#include "support/check.h"

#include <newton3p/problems.h>

#include <stdlib.h>
#include <string.h>

enum { N = 4096 };

static n3p_report solve_heq(double c, const n3p_options *options, double tolerance)
{
    n3p_heq *heq = NULL;
    assert_int_equal(n3p_heq_create(&heq, N, c), N3P_OK);
    const n3p_problem problem = n3p_heq_problem(heq);
    double *x = filled(N, 1);
    n3p_report report;
    newton3p(&problem, x, options, &report);
    n3p_print_report(&report, stdout);
    assert_int_equal(report.status, N3P_OK);
    assert_at_most(heq_mean_error(N, c, x), tolerance);
    free(x);
    n3p_heq_free(heq);
    return report;
}

static void expect_newtons_pace(double c, size_t factorizations)
{
    n3p_options in_double = n3p_paper_options(N3P_PAPER_F64);
    in_double.rtol = in_double.atol = 0;
    in_double.max_iterations = 0;
    const n3p_report mixed = solve_heq(c, NULL, 2e-10);
    assert_at_most(mixed.factorizations, factorizations);
    assert_at_most(mixed.iterations, solve_heq(c, &in_double, 2e-10).iterations + 1);
    assert_int_equal(mixed.jacobian_precision, N3P_SINGLE);
    if (strcmp(mixed.kernel, "portable") != 0) {
        assert_int_equal(mixed.factor_precision, N3P_HALF);
    }
}

static void one_factorization_solves_the_h_equation(void **state)
{
    (void)state;
    expect_newtons_pace(0.99, 1);
}

static void two_solve_it_near_the_fold(void **state)
{
    (void)state;
    expect_newtons_pace(0.9999, 2);
}

static void it_converges_at_the_fold(void **state)
{
    (void)state;
    solve_heq(1, NULL, 1e-6); /* A double root has half the digits. */
}

static void skew_cubic_is_solved_from_zero(void **state)
{
    (void)state;
    n3p_skew_cubic *cubic = NULL;
    assert_int_equal(n3p_skew_cubic_create(&cubic, N, 25, 1), N3P_OK);
    const n3p_problem problem = n3p_skew_cubic_problem(cubic);
    double *x = filled(N, 0);
    n3p_report report;
    newton3p(&problem, x, NULL, &report);
    n3p_print_report(&report, stdout);
    assert_int_equal(report.status, N3P_OK);
    assert_true(report.factorizations < report.iterations);
    assert_int_equal(report.escalations, 0);
    for (size_t j = 0; j < N; j++) {
        assert_near(x[j], n3p_skew_cubic_root(cubic)[j], 1e-10);
    }
    free(x);
    n3p_skew_cubic_free(cubic);
}

/* Rounding the diagonal to single precision here changes lambda exp(u) by up to a half. */
static void a_second_derivative_escalates_to_a_double_jacobian(void **state)
{
    (void)state;
    enum { POINTS = 3000 };
    double lambda = 3.5;
    for (int callbacks = 1; callbacks < 3; callbacks++) {
        n3p_problem problem = bratu_problem(POINTS, &lambda);
        problem.jacobian_f64 = callbacks > 1 ? problem.jacobian_f64 : NULL;
        double *x = filled(POINTS, 0);
        n3p_report report;
        newton3p(&problem, x, NULL, &report);
        n3p_print_report(&report, stdout);
        assert_int_equal(report.status, N3P_OK);
        assert_at_most(bratu_error(POINTS, lambda, x), 20.0 / POINTS / POINTS);
        assert_int_equal(report.first_jacobian_precision, N3P_SINGLE);
        assert_int_equal(report.jacobian_precision, N3P_DOUBLE);
        assert_true(report.escalations > 0);
        assert_at_most(report.iterations, 8);
        free(x);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_factorization_solves_the_h_equation),
        cmocka_unit_test(two_solve_it_near_the_fold),
        cmocka_unit_test(it_converges_at_the_fold),
        cmocka_unit_test(skew_cubic_is_solved_from_zero),
        cmocka_unit_test(a_second_derivative_escalates_to_a_double_jacobian),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
