/* Systems whose unknowns differ so much that no single step length suits them all. */
#include "spy.h"
#include "support/check.h"

#include <stdlib.h>

static double *solve(n3p_problem problem, double start, size_t most_iterations)
{
    double *x = filled(problem.n, start);
    n3p_report report;
    if (newton3p(&problem, x, NULL, &report) != N3P_OK) {
        fail_msg("%s", report.message);
    }
    assert_at_most(report.iterations, most_iterations);
    assert_at_most(residual_norm_at(&problem, x), 1e-9);
    return x;
}

/* Concentrations from 1e-18 to about 1, with no value at the bound 0. */
static int equilibrium(size_t n, const double *x, double *f, void *user)
{
    (void)user;
    double mean = 0;
    for (size_t i = 0; i < n; i++) {
        mean += x[i] / (double)n;
    }
    for (size_t i = 0; i < n; i++) {
        f[i] = log(x[i]) + x[i] * (double)(1 + i % 7) + mean + 40 - (double)(i % 50);
    }
    return 0;
}

static void unknowns_approach_a_bound_where_f_has_no_value(void **state)
{
    (void)state;
    for (size_t n = 36; n < 300; n *= 3) {
        double *lower = filled(n, 0);
        free(solve((n3p_problem){.n = n, .residual = equilibrium, .lower = lower}, 1, 25));
        free(lower);
    }
}

/* Diffusion against a fast reaction: u falls by a factor of 70 from each node to the next. */
static int boundary_layer(size_t n, const double *u, double *f, void *user)
{
    (void)user;
    const double stiffness = (double)((n + 1) * (n + 1));
    for (size_t i = 0; i < n; i++) {
        const double left = i > 0 ? u[i - 1] : 1;
        const double right = i + 1 < n ? u[i + 1] : 0;
        f[i] = stiffness * (2 * u[i] - left - right) + 1e5 * u[i] / (1 + u[i]);
    }
    return 0;
}

static void a_tail_beside_a_bound_is_not_a_false_zero(void **state)
{
    (void)state;
    for (size_t n = 30; n < 40; n++) {
        double *lower = filled(n, 0);
        free(solve((n3p_problem){.n = n, .residual = boundary_layer, .lower = lower}, 0, 8));
        free(lower);
    }
}

/* A step that suits the near roots throws the far unknowns out to where F is flat. */
static int arctangents(size_t n, const double *x, double *f, void *user)
{
    (void)user;
    double mean = 0;
    for (size_t i = 0; i < n; i++) {
        mean += x[i] / (double)n;
    }
    for (size_t i = 0; i < n; i++) {
        f[i] = atan(x[i] - (double)i) + 1e-3 * sin(mean);
    }
    return 0;
}

static void the_newton_path_leads_where_descent_goes_astray(void **state)
{
    (void)state;
    double *x = solve((n3p_problem){.n = 36, .residual = arctangents}, 0, 300);
    assert_near(x[35], 35, 2e-3);
    free(x);
}

/* A midpoint step of Smoluchowski's coagulation equation from the concentrations in `user`. They
 * fall by a factor of 40 from each unknown to the next. */
static int coagulation(size_t n, const double *y, double *f, void *user)
{
    const double *c = user;
    double total = 0;
    for (size_t k = 0; k < n; k++) {
        total += y[k];
    }
    for (size_t k = 0; k < n; k++) {
        double rate = -y[k] * total;
        for (size_t i = 0; i < k; i++) {
            rate += y[i] * y[k - 1 - i] / 2;
        }
        f[k] = y[k] - c[k] - 0.025 * rate;
    }
    return 0;
}

static void a_tail_of_tiny_unknowns_does_not_hold_newton_back(void **state)
{
    (void)state;
    enum { N = 100 };
    for (int residual_test = 0; residual_test < 2; residual_test++) {
        double c[N] = {1};
        double y[N] = {1};
        const n3p_problem problem = {.n = N, .residual = coagulation, .user = c};
        const n3p_options options = {.atol = residual_test * 1e-10};
        for (int step = 0; step < 4; step++) {
            n3p_report report;
            assert_int_equal(newton3p(&problem, y, &options, &report), N3P_OK);
            assert_at_most(report.residual_norm, 1e-10);
            assert_at_most(report.iterations, residual_test ? 5 : 10);
            assert_at_most(report.residual_evaluations, residual_test ? 2 * N : 8 * N);
            for (size_t k = 0; k < N; k++) {
                c[k] = 2 * y[k] - c[k];
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unknowns_approach_a_bound_where_f_has_no_value),
        cmocka_unit_test(a_tail_beside_a_bound_is_not_a_false_zero),
        cmocka_unit_test(the_newton_path_leads_where_descent_goes_astray),
        cmocka_unit_test(a_tail_of_tiny_unknowns_does_not_hold_newton_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
