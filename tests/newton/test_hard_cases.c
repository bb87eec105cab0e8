/* Kinds of system from real models, each with every source of Jacobian. */
#include "spy.h"
#include "systems.h"

#include <newton3p/problems.h>

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define FOR_EACH_SOURCE(source)                                                                    \
    for (jacobian_source source = BY_DOUBLE; (source) < SOURCES; (source)++)

static void expect_ok(const n3p_report *report, jacobian_source source)
{
    if (report->status != N3P_OK) {
        fail_msg("source %d: %s", source, report->message);
    }
}

/* ---- Weak directions ---- */

/* Two buses, joined by a link of conductance G. */
static void stiff_link(size_t n, const double *x, double *f, double *J, double G)
{
    (void)n;
    const double u = x[0];
    const double v = x[1];
    f[0] = u * (10 * (u - 1) + G * (u - v));
    f[1] = G * v * (v - u) + 1;
    if (J) {
        memcpy(J, (double[]){20 * u - 10 + G * (2 * u - v), -G * v, -G * u, G * (2 * v - u)},
               4 * sizeof *J);
    }
}

static void a_stiff_link_does_not_hide_the_weak_direction(void **state)
{
    (void)state;
    static const double links[] = {1e8, 1e9, 1e10};
    FOR_EACH_SOURCE(source)
    {
        for (size_t k = 0; k < COUNT_OF(links); k++) {
            double x[] = {1, 1};
            const n3p_report report =
                solve_system((test_system){stiff_link, 2, links[k]}, source, x, NULL);
            expect_ok(&report, source);
            assert_near(x[0], 0.88729833, 3e-8);
            assert_near(x[1], 0.88729833, 3e-8);
            assert_at_most(report.residual_evaluations, 59);
        }
    }
}

static void a_jacobian_that_must_stay_coarse_is_blamed(void **state)
{
    (void)state;
    const n3p_options options = {.jacobian_precision = N3P_SINGLE};
    double x[] = {1, 1};
    const n3p_report report =
        solve_system((test_system){stiff_link, 2, 1e10}, BY_SINGLE, x, &options);
    assert_int_not_equal(report.status, N3P_OK);
    assert_non_null(strstr(report.message, "jacobian_f64"));
}

static void bratu(size_t n, const double *x, double *f, double *J, double lambda)
{
    const double source = lambda / ((double)(n + 1) * (double)(n + 1));
    for (size_t i = 0; i < n; i++) {
        f[i] = 2 * x[i] - (i > 0 ? x[i - 1] : 0) - (i + 1 < n ? x[i + 1] : 0) - source * exp(x[i]);
        if (J) {
            J[i + i * n] = 2 - source * exp(x[i]);
        }
        if (J && i > 0) {
            J[i + (i - 1) * n] = J[i - 1 + i * n] = -1;
        }
    }
}

static void a_good_step_is_not_taken_for_rounding_error(void **state)
{
    (void)state;
    enum { N = 4096 };
    FOR_EACH_SOURCE(source)
    {
        double *x = filled(N, 0);
        const n3p_report report = solve_system((test_system){bratu, N, 3}, source, x, NULL);
        expect_ok(&report, source);
        assert_near(x[N / 2], 0.6401467, 1e-7);
        assert_at_most(report.iterations, 7);
        free(x);
    }
}

static void clamped_beam(size_t n, const double *x, double *f, double *J, double load)
{
    static const double stencil[] = {1, -4, 6, -4, 1};
    const double factor = load * pow((double)(n + 1), -4);
    for (size_t i = 0; i < n; i++) {
        f[i] = factor * (x[i] * x[i] * x[i] - 1);
        for (size_t j = i < 2 ? 0 : i - 2; j < n && j <= i + 2; j++) {
            const double entry = stencil[j + 2 - i] + (j == i && (i == 0 || i == n - 1));
            f[i] += entry * x[j];
            if (J) {
                J[i + j * n] = entry + (j == i ? 3 * factor * x[i] * x[i] : 0);
            }
        }
    }
}

static void a_fourth_derivative_is_solved_and_known_to_be(void **state)
{
    (void)state;
    static const struct {
        size_t n;
        double middle;
    } beams[] = {{301, 0.999693}, {501, 0.999688}};
    FOR_EACH_SOURCE(source)
    {
        for (size_t k = 0; k < COUNT_OF(beams); k++) {
            double *x = filled(beams[k].n, 0);
            const n3p_report report =
                solve_system((test_system){clamped_beam, beams[k].n, 1000}, source, x, NULL);
            expect_ok(&report, source);
            assert_near(x[beams[k].n / 2], beams[k].middle, 1e-6);
            assert_at_most(report.iterations, 10);
            free(x);
        }
    }
}

/* ---- Full steps ---- */

/* A backward Euler step of Robertson's kinetics from (1, 0, 0), in a row of cells whose rates
 * differ, coupled by diffusion. */
static void robertson(size_t n, const double *x, double *f, double *J, double h)
{
    for (size_t k = 0; k < n; k += 3) {
        const double rate = 0.04 * (1 + (double)k / 30);
        const double a = x[k];
        const double b = x[k + 1];
        const double c = x[k + 2];
        const double s = rate * a - 1e4 * b * c;
        const double q = 3e7 * b * b;
        const double block[3][3] = {
            {rate, -1e4 * c, -1e4 * b}, {-rate, 1e4 * c + 6e7 * b, 1e4 * b}, {0, -6e7 * b, 0}};
        memcpy(f + k, (double[]){a - 1 + h * s, b - h * (s - q), c - h * q}, 3 * sizeof *f);
        for (size_t m = 0; J && m < 9; m++) {
            J[k + m / 3 + (k + m % 3) * n] = (m / 3 == m % 3) + h * block[m / 3][m % 3];
        }
    }
    for (size_t i = 3; i < n; i++) {
        f[i] += h * (x[i] - x[i - 3]);
        f[i - 3] -= h * (x[i] - x[i - 3]);
        if (J) {
            J[i + i * n] += h;
            J[(i - 3) * (n + 1)] += h;
            J[i + (i - 3) * n] = J[i - 3 + i * n] = -h;
        }
    }
}

static void start_kinetics(size_t n, double *x)
{
    for (size_t j = 0; j < n; j++) {
        x[j] = j % 3 == 0;
    }
}

static void damping_does_not_lose_newtons_root(void **state)
{
    (void)state;
    const test_system systems[] = {{robertson, 3, 1e5},
                                   {robertson, 3, 1e2},
                                   {robertson, 3, 1e7},
                                   {robertson, 30, 10},
                                   {robertson, 90, 10}};
    for (size_t k = 0; k < COUNT_OF(systems); k++) {
        double root[90];
        start_kinetics(systems[k].n, root);
        const size_t steps = plain_newton(systems[k], root);
        assert_true(k > 0 || fabs(root[0] - 0.119479) + 1e5 * fabs(root[1] - 5.4176e-7) < 2e-6);
        FOR_EACH_SOURCE(source)
        {
            double x[90];
            start_kinetics(systems[k].n, x);
            const n3p_report report = solve_system(systems[k], source, x, NULL);
            expect_ok(&report, source);
            for (size_t j = 0; j < systems[k].n; j++) {
                assert_near(x[j], root[j], 1e-8 * root[j]);
            }
            assert_at_most(report.iterations, steps + 2);
            assert_int_equal(report.restarts, 0);
        }
    }
}

PAIR(linkage, 3.9 * cos(u) + 2.59 * cos(v) - 4 + 0.8 * cos(M_PI / 6),
     3.9 * sin(u) + 2.59 * sin(v) + 0.4, -3.9 * sin(u), -2.59 * sin(v), 3.9 * cos(u), 2.59 * cos(v))

static void a_singular_start_leads_to_a_root_nearby(void **state)
{
    (void)state;
    static const double starts[][2] = {{0, 0}, {0.5, 0.5}, {2, 2}, {1e-3, 0}};
    FOR_EACH_SOURCE(source)
    {
        for (size_t k = 0; k < COUNT_OF(starts); k++) {
            const small_result result = solve_small(
                &(small_system){.function = linkage, .n = 2, .start = {starts[k][0], starts[k][1]}},
                source);
            expect_ok(&result.report, source);
            assert_at_most(fabs(result.x[0] - starts[k][0]), 2 * M_PI);
            assert_at_most(fabs(result.x[1] - starts[k][1]), 2 * M_PI);
        }
    }
}

/* ---- Verdicts ---- */

static void trace_unknowns_are_accurate(void **state)
{
    (void)state;
    size_t solved = 0;
    for (uint64_t seed = 500; seed < 560; seed++) {
        n3p_model *model = NULL;
        assert_int_equal(n3p_model_create(&model, N3P_MODEL_EQUILIBRIUM, seed), N3P_OK);
        n3p_problem problem = n3p_model_problem(model);
        enum { MOST = 40 };
        double x[MOST];
        double again[MOST];
        problem.jacobian = seed % 3 == 0 ? problem.jacobian : NULL;
        problem.jacobian_f64 = seed % 3 == 1 ? problem.jacobian_f64 : NULL;
        if (problem.n <= MOST &&
            newton3p(&problem, memcpy(x, n3p_model_start(model), problem.n * sizeof *x), NULL,
                     NULL) == N3P_OK) {
            problem = n3p_model_problem(model);
            assert_int_equal(newton3p(&problem, memcpy(again, x, sizeof x), NULL, NULL), N3P_OK);
            for (size_t j = 0; j < problem.n; j++) {
                assert_near(again[j], x[j], 1e-7 * fabs(x[j]));
            }
            solved++;
        }
        n3p_model_free(model);
    }
    assert_true(solved >= 50);
}

PAIR(flattening, u + 0.01 * u * u - 1.01, v > 1.5 ? v - 1.5 + 0.5e-11 : 1e-11 * (v - 1),
     1 + 0.02 * u, 0, 0, v > 1.5 ? 1 : 1e-11)

static void success_does_not_rest_on_an_old_jacobian(void **state)
{
    (void)state;
    const n3p_options settings[] = {{.jacobian_interval = N3P_CHORD},
                                    {.jacobian_reuse = N3P_REUSE_BROYDEN},
                                    {.jacobian_reuse = N3P_REUSE_AS_PRECONDITIONER},
                                    n3p_default_options()};
    FOR_EACH_SOURCE(source)
    {
        for (size_t k = 0; k < COUNT_OF(settings); k++) {
            const small_result result = solve_small(
                &(small_system){
                    .function = flattening, .n = 2, .start = {2, 3}, .options = &settings[k]},
                source);
            assert_true(result.report.status != N3P_OK || fabs(result.x[1] - 1) < 1e-9);
        }
    }
}

static void penalized(size_t n, const double *x, double *f, double *J, double penalty)
{
    bratu(n, x, f, J, 0);
    for (size_t i = 0; i < n; i++) {
        f[i] += x[i] * x[i] * x[i] - 2 + (i == 0 ? penalty * (x[0] - 1) : 0);
        if (J) {
            J[i + i * n] += 3 * x[i] * x[i] + (i == 0 ? penalty : 0);
        }
    }
}

static void scaling_keeps_symmetry(void **state)
{
    (void)state;
    enum { N = 50 };
    const n3p_options options = {.linear.structure = N3P_POSITIVE_DEFINITE};
    FOR_EACH_SOURCE(source)
    {
        for (int start = 1; start <= 10; start += 9) {
            double *x = filled(N, start);
            const n3p_report report =
                solve_system((test_system){penalized, N, 1e5}, source, x, &options);
            expect_ok(&report, source);
            assert_near(x[N / 2], cbrt(2), 1e-10);
            free(x);
        }
    }
}

/* Symmetric at 0 alone. */
PAIR(turning, u + v * v - 2, v - 1, 1, 2 * v, 0, 1)

static void a_refusal_never_follows_a_change_to_x(void **state)
{
    (void)state;
    const n3p_options options = {.linear.structure = N3P_POSITIVE_DEFINITE};
    test_system cells = {robertson, 3, 1};
    double x[] = {0, 0, 0};
    const n3p_report report = solve_system(cells, BY_DOUBLE, x, &options);
    assert_int_equal(report.status, N3P_NOT_SYMMETRIC);
    assert_near(fabs(x[0]) + fabs(x[1]) + fabs(x[2]), 0, 0);
    const small_result late = solve_small(
        &(small_system){.function = turning, .n = 2, .start = {0, 0}, .options = &options},
        BY_DOUBLE);
    assert_int_equal(late.report.status, N3P_NOT_POSITIVE_DEFINITE);
    assert_non_null(strstr(late.report.message, "symmetric"));
}

static void *decay_in_place(void *value)
{
    *(double *)value = exp(-*(double *)value);
    return NULL;
}

/* The underflow flag is raised on another thread, where the solver cannot see it. */
static int decay_on_a_worker(const double *x, double *f, double *J)
{
    pthread_t worker;
    f[0] = x[0];
    assert_int_equal(pthread_create(&worker, NULL, decay_in_place, f), 0);
    pthread_join(worker, NULL);
    J[0] = -f[0];
    return 0;
}

static volatile double tiny = 1e-200;
SCALAR(ramp, fmax(x - 1, 0), x > 1)
SCALAR(ramp_beside_an_underflow, fmax(x - 1, 0) + tiny * tiny, x > 1)

static void the_verdict_does_not_rest_on_the_underflow_flag(void **state)
{
    (void)state;
    expect_failure(
        &(small_system){
            .function = decay_on_a_worker, .n = 1, .start = {800}, .needs_its_units = true},
        ANY_FAILURE);
    for (int start = 0; start <= 3; start += 3) {
        FOR_EACH_SOURCE(source)
        {
            small_system system = {.function = ramp, .n = 1, .start = {start}};
            const small_result plain = solve_small(&system, source);
            system.function = ramp_beside_an_underflow;
            const small_result result = solve_small(&system, source);
            expect_ok(&plain.report, source);
            expect_ok(&result.report, source);
            assert_near(result.x[0], plain.x[0], 0);
        }
    }
}

int main(int argc, char **argv)
{
    (void)argv;
    const struct CMUnitTest large[] = {
        cmocka_unit_test(a_good_step_is_not_taken_for_rounding_error)};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stiff_link_does_not_hide_the_weak_direction),
        cmocka_unit_test(a_jacobian_that_must_stay_coarse_is_blamed),
        cmocka_unit_test(a_fourth_derivative_is_solved_and_known_to_be),
        cmocka_unit_test(damping_does_not_lose_newtons_root),
        cmocka_unit_test(a_singular_start_leads_to_a_root_nearby),
        cmocka_unit_test(trace_unknowns_are_accurate),
        cmocka_unit_test(success_does_not_rest_on_an_old_jacobian),
        cmocka_unit_test(scaling_keeps_symmetry),
        cmocka_unit_test(a_refusal_never_follows_a_change_to_x),
        cmocka_unit_test(the_verdict_does_not_rest_on_the_underflow_flag),
    };
    return argc > 1 ? cmocka_run_group_tests(large, NULL, NULL)
                    : cmocka_run_group_tests(tests, NULL, NULL);
}
