/* The figures of Toth and Kelley, "Convergence Analysis for Anderson Acceleration", as Kelley's
 * SIAMFANLEquations.jl gives them. Their method has no control of conditioning. */
#include "support/check.h"

#include <newton3p/anderson.h>
#include <newton3p/problems.h>

#include <string.h>

/* Returns the error in the mean, which is known exactly. */
static double solve_heq(size_t n, double c, const n3p_anderson_options *options, n3p_report *report)
{
    n3p_heq *heq = NULL;
    assert_int_equal(n3p_heq_create(&heq, n, c), N3P_OK);
    const n3p_fixed_point_problem problem = {.n = n, .map = n3p_heq_map, .user = heq};
    double *x = test_malloc(n * sizeof *x);
    for (size_t i = 0; i < n; i++) {
        x[i] = 1;
    }
    assert_int_equal(n3p_anderson(&problem, x, options, report), N3P_OK);
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += x[i];
    }
    test_free(x);
    n3p_heq_free(heq);
    return fabs(sum / (double)n - 2 / c * (1 - sqrt(1 - c)));
}

static void assert_history(const n3p_report *report, double factor, const double *published,
                           size_t count)
{
    assert_true(report->history_length >= count);
    for (size_t k = 0; k < count; k++) {
        assert_near(factor * report->residual_history[k] / published[k], 1, 1e-4);
    }
}

static void evaluations_on_the_h_equation(void **state)
{
    (void)state;
    const size_t published[] = {11, 10, 10, 11, 12, 12};
    for (size_t depth = 1; depth <= COUNT_OF(published); depth++) {
        const n3p_anderson_options options = {
            .rtol = 1e-8, .atol = 1e-8, .depth = depth, .max_condition = INFINITY};
        n3p_report report;
        assert_at_most(solve_heq(512, 0.99, &options, &report), 1e-7);
        assert_int_equal(report.residual_evaluations, published[depth - 1]);
    }
}

static void history_on_the_h_equation(void **state)
{
    (void)state;
    const double published[] = {1.47613,    0.747800,   0.216609,   4.32017e-2, 2.66867e-2,
                                6.82965e-3, 2.70779e-4, 6.51027e-5, 7.35581e-7};
    const n3p_anderson_options options = {
        .rtol = 1e-10, .atol = 1e-10, .depth = 2, .max_condition = INFINITY};
    n3p_report report;
    solve_heq(16, 0.99, &options, &report);
    assert_history(&report, 1, published, COUNT_OF(published));
    assert_int_equal(report.history_length, 12);
}

static void history_on_convection_diffusion(void **state)
{
    (void)state;
    enum { SIDE = 63 };
    static double u[SIDE * SIDE];
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_convection_diffusion_create(&pde, SIDE), N3P_OK);
    memcpy(u, n3p_pde_start(pde), sizeof u);
    const n3p_fixed_point_problem problem = {.n = COUNT_OF(u), .map = n3p_pde_map, .user = pde};
    const n3p_anderson_options options = {.rtol = 1e-8, .atol = 1e-8, .max_condition = INFINITY};
    n3p_report report;
    assert_int_equal(n3p_anderson(&problem, u, &options, &report), N3P_OK);
    assert_int_equal(report.history_length, 21);
    for (size_t i = 0; i < COUNT_OF(u); i++) {
        assert_near(u[i], n3p_pde_exact(pde)[i], 1e-3);
    }
    n3p_pde_free(pde);
}

static int nearly_equal_rows(size_t n, const double *u, double *g, void *user)
{
    (void)n, (void)user;
    g[0] = cos((u[0] + u[1]) / 2);
    g[1] = g[0] + 1e-8 * sin(u[0] * u[0]);
    return 0;
}

static void histories_with_and_without_damping(void **state)
{
    (void)state;
    /* The later entries depend on rounding, since the condition number reaches 1e11. */
    const double plain[] = {0.650111, 0.448661, 2.61480e-2, 7.25389e-2, 1.53107e-4};
    const double damped[] = {0.325055, 3.70140e-2, 1.81111e-3, 9.55308e-4, 1.25936e-5};
    const n3p_fixed_point_problem problem = {.n = 2, .map = nearly_equal_rows};
    n3p_anderson_options options = {
        .rtol = 1e-10, .atol = 1e-10, .depth = 2, .max_condition = INFINITY};
    n3p_report report;
    assert_int_equal(n3p_anderson(&problem, (double[]){1, 1}, &options, &report), N3P_OK);
    assert_history(&report, 1, plain, COUNT_OF(plain));
    const size_t uncontrolled = report.iterations;

    options.damping = 0.5;
    assert_int_equal(n3p_anderson(&problem, (double[]){1, 1}, &options, &report), N3P_OK);
    /* The published history is of the damped residual. */
    assert_history(&report, 0.5, damped, COUNT_OF(damped));

    options = (n3p_anderson_options){.rtol = 1e-10, .atol = 1e-10, .depth = 2};
    assert_int_equal(n3p_anderson(&problem, (double[]){1, 1}, &options, &report), N3P_OK);
    assert_true(report.iterations < uncontrolled);
}

static void defaults_beat_the_plain_iteration(void **state)
{
    (void)state;
    n3p_report accelerated;
    n3p_report plain;
    const n3p_anderson_options off = {.depth = N3P_PLAIN_ITERATION, .max_iterations = 5000};
    assert_at_most(solve_heq(512, 0.9999, NULL, &accelerated), 2e-10);
    assert_at_most(solve_heq(512, 0.9999, &off, &plain), 2e-10);
    assert_at_most(20 * accelerated.residual_evaluations, plain.residual_evaluations);
}

/* The other branch's mean is only 4 sqrt(1 - c) away. */
static void defaults_keep_to_the_physical_branch_near_the_fold(void **state)
{
    (void)state;
    for (int k = 2; k <= 20; k++) {
        assert_at_most(solve_heq(30 * (size_t)k, 1 - ldexp(1, -k), NULL, NULL), 2e-10);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(evaluations_on_the_h_equation),
        cmocka_unit_test(history_on_the_h_equation),
        cmocka_unit_test(history_on_convection_diffusion),
        cmocka_unit_test(histories_with_and_without_damping),
        cmocka_unit_test(defaults_beat_the_plain_iteration),
        cmocka_unit_test(defaults_keep_to_the_physical_branch_near_the_fold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
