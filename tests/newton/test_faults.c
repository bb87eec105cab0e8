/* A fault at each allocation and at each callback in turn. */
#include "bratu.h"
#include "spy.h"
#include "support/allocations.h"
#include "support/check.h"

#include <newton3p/problems.h>

#include <stdlib.h>
#include <string.h>

enum { SMALL = 5, MEDIUM = 60, SOURCES = 3 };
static double lambda = 3;

static n3p_problem with_source(n3p_problem problem, int source)
{
    problem.jacobian = source == 0 ? problem.jacobian : NULL;
    problem.jacobian_f64 = source == 1 ? problem.jacobian_f64 : NULL;
    return problem;
}

static n3p_options from_half(void)
{
    n3p_options options = n3p_default_options();
    options.linear.factor_precision = N3P_HALF;
    options.linear.escalate = N3P_ON;
    return options;
}

static void expect_best_point(const n3p_problem *problem, const double *x, const n3p_report *report)
{
    const double norm = residual_norm_at(problem, x);
    assert_true(report->message[0] != '\0');
    for (size_t k = 0; k < report->history_length; k++) {
        assert_at_most(norm, report->residual_history[k] * (1 + 1e-12));
        assert_near(report->residual_norm, norm, 1e-12 * norm);
    }
    for (size_t j = 0; report->history_length == 0 && j < problem->n; j++) {
        assert_near(x[j], 0, 0);
    }
}

/* ---- Allocations ---- */

/* Returns how many of the failures came after the iteration had begun. */
static size_t fail_each_allocation(const n3p_problem *problem, const n3p_options *options)
{
    double *x = filled(problem->n, 0);
    const size_t live = allocations_live();
    const size_t before = allocations_made();
    assert_int_equal(newton3p(problem, x, options, NULL), N3P_OK);
    const size_t count = allocations_made() - before;
    assert_true(count > 0);
    size_t late = 0;
    for (size_t k = 1; k <= count; k++) {
        n3p_report report;
        memset(x, 0, problem->n * sizeof *x);
        allocations_fail_at(k);
        const n3p_status status = newton3p(problem, x, options, &report);
        allocations_fail_at(0);
        assert_int_equal(allocations_live(), live);
        if (status == N3P_OK && !options && !problem->jacobian && !problem->jacobian_f64) {
            /* The choice was the solver's, and it held the Jacobian in another way. */
            assert_at_most(residual_norm_at(problem, x), 1e-12 * report.initial_residual_norm);
            continue;
        }
        assert_int_equal(status, N3P_OUT_OF_MEMORY);
        assert_non_null(strstr(report.message, "memory"));
        expect_best_point(problem, x, &report);
        late += report.history_length > 0;
    }
    free(x);
    return late;
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    n3p_options half = from_half();
    half.jacobian_precision = N3P_SINGLE;
    for (int source = 0; source < SOURCES; source++) {
        const n3p_problem small = with_source(bratu_problem(SMALL, &lambda), source);
        const n3p_problem medium = with_source(bratu_problem(MEDIUM, &lambda), source);
        fail_each_allocation(&small, NULL);
        fail_each_allocation(&medium, NULL);
        fail_each_allocation(&medium, &half);
    }
}

/* Bratu's equations, but for a second that differs from the first only beyond single precision. */
static int nearly_repeated(size_t n, const double *x, double *f, void *user)
{
    bratu_problem(n, user).residual(n, x, f, user);
    f[1] = f[0] + 1e-9 * f[1];
    return 0;
}

static int nearly_repeated_f64(size_t n, const double *x, const double *f, double *J, size_t ldj,
                               void *user)
{
    J[1 + 2 * ldj] = 0;
    bratu_problem(n, user).jacobian_f64(n, x, f, J, ldj, user);
    for (size_t j = 0; j < 3; j++) {
        J[1 + j * ldj] = J[j * ldj] + 1e-9 * J[1 + j * ldj];
    }
    return 0;
}

static int nearly_repeated_f32(size_t n, const double *x, const double *f, float *J, size_t ldj,
                               void *user)
{
    bratu_problem(n, user).jacobian(n, x, f, J, ldj, user);
    for (size_t j = 0; j < 3; j++) {
        J[1 + j * ldj] = J[j * ldj] + 1e-9F * J[1 + j * ldj];
    }
    return 0;
}

static void an_allocation_may_fail_during_escalation(void **state)
{
    (void)state;
    const n3p_problem problem = {.n = MEDIUM,
                                 .residual = nearly_repeated,
                                 .jacobian = nearly_repeated_f32,
                                 .jacobian_f64 = nearly_repeated_f64,
                                 .user = &lambda};
    const n3p_options options = from_half();
    assert_true(fail_each_allocation(&problem, &options) > 0);
}

static void the_checker_survives_a_failed_allocation(void **state)
{
    (void)state;
    const n3p_problem problem = bratu_problem(SMALL, &lambda);
    const double x[SMALL] = {0.1, 0.4, 0.2, 0.5, 0.3};
    const size_t live = allocations_live();
    const size_t before = allocations_made();
    assert_int_equal(n3p_check_jacobian(&problem, x, NULL, NULL), N3P_OK);
    for (size_t k = allocations_made() - before; k > 0; k--) {
        allocations_fail_at(k);
        assert_int_equal(n3p_check_jacobian(&problem, x, NULL, NULL), N3P_OUT_OF_MEMORY);
        assert_int_equal(allocations_live(), live);
    }
}

static void a_solver_solves_without_allocating(void **state)
{
    (void)state;
    enum { N = 130 };
    n3p_heq *heq = NULL;
    assert_int_equal(n3p_heq_create(&heq, N, 0.99), N3P_OK);
    const n3p_options settings[] = {n3p_default_options(), from_half(),
                                    n3p_paper_options(N3P_PAPER_F64),
                                    n3p_paper_options(N3P_PAPER_GMRES_IR)};
    for (size_t k = 0; k < COUNT_OF(settings) * SOURCES; k++) {
        const n3p_problem problem = with_source(n3p_heq_problem(heq), (int)(k % SOURCES));
        n3p_solver *solver = NULL;
        assert_int_equal(n3p_solver_create(&solver, &problem, &settings[k / SOURCES], NULL),
                         N3P_OK);
        for (int solve = 0; solve < 2; solve++) {
            double *x = filled(N, 1);
            const size_t before = allocations_made();
            assert_int_equal(n3p_solver_solve(solver, x, NULL), N3P_OK);
            const bool chooses = k == SOURCES - 1 && solve == 0;
            assert_int_equal(allocations_made(), before + chooses);
            free(x);
        }
        n3p_solver_free(solver);
    }
    n3p_heq_free(heq);
}

/* ---- Callbacks ---- */

static n3p_report solve_spoiled(spy *watcher, const n3p_options *options)
{
    const n3p_problem problem = spy_problem(watcher);
    const size_t live = allocations_live();
    double x[SMALL] = {0};
    n3p_report report;
    newton3p(&problem, x, options, &report);
    assert_int_equal(allocations_live(), live);
    assert_int_equal(report.residual_evaluations, watcher->residuals);
    if (report.status == N3P_OK) {
        assert_at_most(residual_norm_at(&watcher->inner, x), 1e-8);
    } else {
        expect_best_point(&watcher->inner, x, &report);
    }
    return report;
}

static n3p_status status_for(fault kind, bool from_jacobian)
{
    if (kind == FAULT_STOP) {
        return N3P_STOPPED_BY_CALLBACK;
    }
    if (kind == FAULT_REFUSAL) {
        return N3P_OUTSIDE_DOMAIN;
    }
    return from_jacobian ? N3P_JACOBIAN_NOT_FINITE : N3P_RESIDUAL_NOT_FINITE;
}

/* Calls `check` with a spy for every source of Jacobian, fault and call of an unspoiled solve. */
static void for_each_call(void (*check)(spy watcher, const n3p_options *options))
{
    const n3p_options settings[] = {n3p_default_options(), from_half()};
    for (size_t k = 0; k < COUNT_OF(settings) * SOURCES; k++) {
        const n3p_options *options = &settings[k / SOURCES];
        spy clean = {.inner = with_source(bratu_problem(SMALL, &lambda), (int)(k % SOURCES))};
        assert_int_equal(solve_spoiled(&clean, options).status, N3P_OK);
        for (size_t call = 1; call <= clean.residuals + clean.jacobians; call++) {
            for (int kind = 0; kind < FAULTS; kind++) {
                check((spy){.inner = clean.inner, .fault = (fault)kind, .first_spoiled = call},
                      options);
            }
        }
    }
}

static void check_passing_fault(spy watcher, const n3p_options *options)
{
    const size_t call = watcher.last_spoiled = watcher.first_spoiled;
    const n3p_report report = solve_spoiled(&watcher, options);
    /* At the start there is no step to shorten. */
    if (watcher.fault == FAULT_STOP || call == 1 ||
        (call == 2 && watcher.jacobians > 0 && report.status != N3P_OK)) {
        assert_int_equal(report.status, status_for(watcher.fault, call == 2));
    } else {
        assert_int_equal(report.status, N3P_OK);
    }
    if (watcher.fault == FAULT_STOP) {
        assert_int_equal(watcher.residuals + watcher.jacobians, call);
        assert_non_null(strstr(report.message, "-7"));
    }
}

static void one_fault_is_stepped_around_unless_it_says_stop(void **state)
{
    (void)state;
    for_each_call(check_passing_fault);
}

static void check_lasting_fault(spy watcher, const n3p_options *options)
{
    watcher.last_spoiled = SIZE_MAX;
    const n3p_report report = solve_spoiled(&watcher, options);
    /* The last calls only confirm a root that is already there. */
    if (report.status != N3P_OK && report.status != status_for(watcher.fault, true)) {
        assert_int_equal(report.status, status_for(watcher.fault, false));
    }
}

static void a_lasting_fault_ends_the_solve_at_the_best_point(void **state)
{
    (void)state;
    for_each_call(check_lasting_fault);
}

static void a_bad_value_is_located(void **state)
{
    (void)state;
    for (int source = 0; source < 2; source++) {
        for (int kind = FAULT_NAN; kind <= FAULT_INFINITY; kind++) {
            const spy spoiled = {.inner = with_source(bratu_problem(SMALL, &lambda), source),
                                 .fault = (fault)kind,
                                 .first_spoiled = 1,
                                 .last_spoiled = SIZE_MAX};
            spy watcher = spoiled;
            n3p_report report = solve_spoiled(&watcher, NULL);
            assert_int_equal(report.status, N3P_RESIDUAL_NOT_FINITE);
            assert_non_null(strstr(report.message, "F[4]"));

            watcher = spoiled;
            watcher.spares_residuals = true;
            report = solve_spoiled(&watcher, NULL);
            assert_int_equal(report.status, N3P_JACOBIAN_NOT_FINITE);
            assert_non_null(strstr(report.message, "(1, 0)"));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(an_allocation_may_fail_during_escalation),
        cmocka_unit_test(the_checker_survives_a_failed_allocation),
        cmocka_unit_test(a_solver_solves_without_allocating),
        cmocka_unit_test(one_fault_is_stepped_around_unless_it_says_stop),
        cmocka_unit_test(a_lasting_fault_ends_the_solve_at_the_best_point),
        cmocka_unit_test(a_bad_value_is_located),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
