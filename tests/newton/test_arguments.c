/* Calls that are refused: each with its own status and message, and with x untouched. */
#include "bratu.h"
#include "spy.h"
#include "support/check.h"

#include <string.h>

enum { N = 3 };
static double lambda = 1;

static void expect_refusal(n3p_problem problem, n3p_options options, n3p_status status,
                           const char *words)
{
    spy watcher = {.inner = problem};
    const n3p_problem watched = problem.residual ? spy_problem(&watcher) : problem;
    const double start[N] = {0.25, 0.5, 0.75};
    double x[N];
    memcpy(x, start, sizeof x);
    n3p_report report;
    memset(&report, 0xFF, sizeof report);
    assert_int_equal(newton3p(&watched, x, &options, &report), status);
    assert_int_equal(newton3p(&watched, x, &options, NULL), status);
    assert_int_equal(report.status, status);
    if (!strstr(report.message, words)) {
        fail_msg("\"%s\" lacks \"%s\"", report.message, words);
    }
    assert_true(isnan(report.residual_norm));
    assert_int_equal(report.iterations, 0);
    assert_int_equal(watcher.residuals + watcher.jacobians, 0);
    assert_memory_equal(x, start, sizeof x);
}

static void null_pointers_are_named(void **state)
{
    (void)state;
    const n3p_problem problem = bratu_problem(N, &lambda);
    double x[N] = {0};
    n3p_report report;
    expect_refusal((n3p_problem){.n = N}, n3p_default_options(), N3P_NULL_ARGUMENT, "residual");
    assert_int_equal(newton3p(NULL, x, NULL, &report), N3P_NULL_ARGUMENT);
    assert_non_null(strstr(report.message, "problem is NULL"));
    assert_int_equal(newton3p(&problem, NULL, NULL, &report), N3P_NULL_ARGUMENT);
    assert_non_null(strstr(report.message, "x is NULL"));
    assert_int_equal(n3p_solver_create(NULL, &problem, NULL, &report), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_solver_solve(NULL, x, &report), N3P_NULL_ARGUMENT);
    assert_non_null(strstr(report.message, "solver is NULL"));
    assert_int_equal(n3p_solver_solve(NULL, x, NULL), N3P_NULL_ARGUMENT);

    n3p_solver *solver = (n3p_solver *)&report;
    assert_int_equal(n3p_solver_create(&solver, NULL, NULL, NULL), N3P_NULL_ARGUMENT);
    assert_null(solver);
    n3p_solver_reset(NULL);
    n3p_solver_free(NULL);
    n3p_print_report(NULL, stdout);
    n3p_print_report(&report, NULL);
}

static void impossible_sizes_are_told_apart(void **state)
{
    (void)state;
    const n3p_options options = n3p_default_options();
    expect_refusal(bratu_problem(0, &lambda), options, N3P_INVALID_SIZE, "n is 0");
    expect_refusal(bratu_problem(SIZE_MAX, &lambda), options, N3P_SIZE_OVERFLOW, "too large");
    expect_refusal(bratu_problem((size_t)1 << (4 * sizeof(size_t)), &lambda), options,
                   N3P_SIZE_OVERFLOW, "too large");
}

#define EXPECT_INVALID(field, value)                                                               \
    do {                                                                                           \
        n3p_options options = n3p_default_options();                                               \
        options.field = (value);                                                                   \
        expect_refusal(bratu_problem(N, &lambda), options, N3P_INVALID_OPTION, #field);            \
    } while (0)

static void each_bad_option_is_named(void **state)
{
    (void)state;
    static const double with_zero[N] = {1, 0, 1};
    static const double with_nan[N] = {1, 1, NAN};
    EXPECT_INVALID(tolerance, -1);
    EXPECT_INVALID(tolerance, 1);
    EXPECT_INVALID(tolerance, NAN);
    EXPECT_INVALID(rtol, -1e-8);
    EXPECT_INVALID(atol, INFINITY);
    EXPECT_INVALID(eta, 1);
    EXPECT_INVALID(globalization, (n3p_globalization)5);
    EXPECT_INVALID(restarts, (n3p_switch)3);
    EXPECT_INVALID(jacobian_reuse, (n3p_jacobian_reuse)4);
    EXPECT_INVALID(pseudo_time_step, -1);
    EXPECT_INVALID(mass, with_nan);
    EXPECT_INVALID(jacobian_precision, N3P_HALF);
    EXPECT_INVALID(step_precision, N3P_DOUBLE_DOUBLE);
    EXPECT_INVALID(forcing, (n3p_forcing)3);
    EXPECT_INVALID(reuse_factors, (n3p_switch)3);
    EXPECT_INVALID(keep_factors, (n3p_switch)3);
    EXPECT_INVALID(typical_x, with_zero);
    EXPECT_INVALID(typical_f, with_nan);
}

static void other_bad_options_are_refused(void **state)
{
    (void)state;
    const n3p_problem problem = bratu_problem(N, &lambda);
    n3p_options options = n3p_default_options();
    options.reserved[COUNT_OF(options.reserved) - 1] = 1;
    expect_refusal(problem, options, N3P_INVALID_OPTION, "reserved");
    options = n3p_default_options();
    options.linear.stagnation_ratio = 2;
    expect_refusal(problem, options, N3P_INVALID_OPTION, "linear");
    options = n3p_default_options();
    options.linear.kernel = "abacus";
    expect_refusal(problem, options, N3P_KERNEL_UNAVAILABLE, "abacus");
    expect_refusal(problem, n3p_paper_options((n3p_paper_variant)5), N3P_INVALID_OPTION, "options");
}

static void empty_bounds_are_named(void **state)
{
    (void)state;
    n3p_problem problem = bratu_problem(N, &lambda);
    problem.lower = (const double[N]){0, 2, 0};
    problem.upper = (const double[N]){1, 1, 1};
    expect_refusal(problem, n3p_default_options(), N3P_INVALID_BOUNDS, "x[1]");
    problem.upper = NULL;
    problem.lower = (const double[N]){0, 0, NAN};
    expect_refusal(problem, n3p_default_options(), N3P_INVALID_BOUNDS, "x[2]");
    problem.lower = (const double[N]){INFINITY, 0, 0};
    expect_refusal(problem, n3p_default_options(), N3P_INVALID_BOUNDS, "x[0]");
}

static void a_bad_start_is_named_and_the_solver_survives_it(void **state)
{
    (void)state;
    const n3p_problem problem = bratu_problem(N, &lambda);
    n3p_solver *solver = NULL;
    n3p_report report;
    double x[N] = {0, 0, INFINITY};
    assert_int_equal(n3p_solver_create(&solver, &problem, &(n3p_options){0}, NULL), N3P_OK);
    assert_int_equal(n3p_solver_solve(solver, x, &report), N3P_INPUT_NOT_FINITE);
    assert_non_null(strstr(report.message, "x[2]"));
    x[2] = 0;
    assert_int_equal(n3p_solver_solve(solver, x, &report), N3P_OK);
    assert_at_most(residual_norm_at(&problem, x), 1e-9);
    n3p_solver_free(solver);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(null_pointers_are_named),
        cmocka_unit_test(impossible_sizes_are_told_apart),
        cmocka_unit_test(each_bad_option_is_named),
        cmocka_unit_test(other_bad_options_are_refused),
        cmocka_unit_test(empty_bounds_are_named),
        cmocka_unit_test(a_bad_start_is_named_and_the_solver_survives_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
