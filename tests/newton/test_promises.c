/* What the header says of limits, monitors, restarts and the floating-point environment. */
#include "bratu.h"
#include "linear/host.h"
#include "small.h"
#include "spy.h"

#include <fenv.h>
#include <stdlib.h>
#include <string.h>

enum { N = 6 };
static double lambda = 3;

static int count_call(const n3p_progress *progress, void *user)
{
    const spy *watcher = user;
    (void)progress;
    assert_true(watcher->residuals + watcher->jacobians < watcher->first_spoiled);
    return 0;
}

static void nothing_is_called_after_a_stop(void **state)
{
    (void)state;
    for (size_t call = 1; call < 16; call++) {
        for (int by_differences = 0; by_differences < 2; by_differences++) {
            spy watcher = {.inner = bratu_problem(N, &lambda),
                           .fault = FAULT_STOP,
                           .first_spoiled = call,
                           .last_spoiled = call};
            watcher.inner.jacobian = NULL;
            watcher.inner.jacobian_f64 = by_differences ? NULL : watcher.inner.jacobian_f64;
            const n3p_problem problem = spy_problem(&watcher);
            const n3p_options options = {.monitor = count_call, .monitor_user = &watcher};
            double x[N] = {0};
            if (newton3p(&problem, x, &options, NULL) != N3P_OK) {
                assert_int_equal(watcher.residuals + watcher.jacobians, call);
            }
        }
    }
}

static void a_retreat_counts_against_the_limit(void **state)
{
    (void)state;
    for (size_t limit = 1; limit <= 4; limit++) {
        for (size_t first = 2; first < 8; first++) {
            spy watcher = {.inner = bratu_problem(N, &lambda),
                           .fault = FAULT_REFUSAL,
                           .first_spoiled = first,
                           .last_spoiled = first + 3,
                           .spares_residuals = true};
            const n3p_problem problem = spy_problem(&watcher);
            double x[N] = {0};
            n3p_report report;
            newton3p(&problem, x, &(n3p_options){.max_iterations = limit}, &report);
            assert_at_most(report.iterations, limit);
        }
    }
}

static void a_single_residual_is_refused_at_once_or_never(void **state)
{
    (void)state;
    for (int settings = 0; settings < 16; settings++) {
        n3p_problem problem = bratu_problem(N, &lambda);
        problem.jacobian = settings & 1 ? problem.jacobian : NULL;
        problem.jacobian_f64 = settings & 2 ? problem.jacobian_f64 : NULL;
        const n3p_options options = {
            .jacobian_precision = settings & 4 ? N3P_SINGLE : N3P_PRECISION_AUTO,
            .step_precision = settings & 8 ? N3P_SINGLE : N3P_PRECISION_AUTO,
            .linear.residual_precision = N3P_SINGLE};
        n3p_solver *solver = NULL;
        const n3p_status status = n3p_solver_create(&solver, &problem, &options, NULL);
        double x[N] = {0};
        assert_int_equal(solver ? n3p_solver_solve(solver, x, NULL) : status,
                         solver ? N3P_OK : N3P_INVALID_OPTION);
        assert_true(solver || settings < 12);
        n3p_solver_free(solver);
    }
}

/* Its only root is beyond a local minimum of |F|, and Newton's steps from 0 cycle. */
SCALAR(cycling, x *x *x - 2 * x + 2, 3 * x * x - 2)
SCALAR(flat_start, x *x - 2 * x, 2 * x - 2)

static void restarts_are_counted_named_and_optional(void **state)
{
    (void)state;
    small_system system = {.function = flat_start, .n = 1, .start = {1}};
    small_result result = solve_small(&system, BY_DOUBLE);
    assert_int_equal(result.report.status, N3P_OK);
    assert_true(result.report.restarts > 0);
    assert_non_null(strstr(result.report.message, "restart"));

    system.options = &(n3p_options){.restarts = N3P_OFF};
    result = solve_small(&system, BY_DOUBLE);
    assert_int_not_equal(result.report.status, N3P_OK);
    assert_int_equal(result.report.restarts, 0);

    result = solve_small(&(small_system){.function = cycling, .n = 1, .start = {-3}}, BY_DOUBLE);
    assert_int_equal(result.report.restarts, 0);
    assert_null(strstr(result.report.message, "restart"));
}

/* ---- The floating-point environment ---- */

static size_t calls_in_another_mode;
static int hosts_rounding;

/* It raises no flag, and its values do not depend on the host. */
static int bratu_in_its_own_mode(size_t n, const double *x, double *f, void *user)
{
    (void)user;
    calls_in_another_mode += fegetround() != hosts_rounding;
    fenv_t host;
    feholdexcept(&host);
    fesetround(FE_TONEAREST);
    bratu_problem(n, &lambda).residual(n, x, f, &lambda);
    fesetenv(&host);
    return 0;
}

static int watch_mode(const n3p_progress *progress, void *user)
{
    (void)progress, (void)user;
    calls_in_another_mode += fegetround() != hosts_rounding;
    return 0;
}

static void answers_do_not_depend_on_the_host(void **state)
{
    (void)state;
    static const n3p_jacobian_kind kinds[] = {N3P_JACOBIAN_AUTO, N3P_JACOBIAN_DENSE,
                                              N3P_JACOBIAN_SPARSE, N3P_JACOBIAN_MATRIX_FREE};
    static const size_t orders[] = {1, 7, 55};
    for (size_t k = 0; k < COUNT_OF(kinds) * COUNT_OF(orders); k++) {
        const size_t n = orders[k % COUNT_OF(orders)];
        const n3p_jacobian_form form = {.kind = kinds[k / COUNT_OF(orders)]};
        const n3p_options options = {.jacobian_form = &form, .monitor = watch_mode};
        const n3p_problem problem = {.n = n, .residual = bratu_in_its_own_mode};
        double *fussy = filled(n, 0);
        double *plain = filled(n, 0);
        n3p_report report;
        become_fussy();
        hosts_rounding = fegetround();
        const n3p_status status = newton3p(&problem, fussy, &options, &report);
        assert_true(relax());
        hosts_rounding = fegetround();
        assert_int_equal(newton3p(&problem, plain, &options, &report), status);
        assert_int_equal(fetestexcept(FE_ALL_EXCEPT), 0);
        assert_int_equal(status == N3P_OK, n > 1); /* One point is too few for this lambda. */
        assert_memory_equal(plain, fussy, n * sizeof *plain);
        assert_int_equal(calls_in_another_mode, 0);
        free(plain);
        free(fussy);
    }
}

static int divide_by_zero_once(size_t n, const double *x, double *f, void *user)
{
    if (x[0] == 0) {
        feraiseexcept(FE_DIVBYZERO);
    }
    return bratu_in_its_own_mode(n, x, f, user);
}

static void a_callbacks_flags_reach_the_host(void **state)
{
    (void)state;
    double x[N] = {0};
    feclearexcept(FE_ALL_EXCEPT);
    const n3p_status status =
        newton3p(&(n3p_problem){.n = N, .residual = divide_by_zero_once}, x, NULL, NULL);
    assert_int_equal(fetestexcept(FE_ALL_EXCEPT), FE_DIVBYZERO);
    assert_int_equal(status, N3P_OK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_is_called_after_a_stop),
        cmocka_unit_test(a_retreat_counts_against_the_limit),
        cmocka_unit_test(a_single_residual_is_refused_at_once_or_never),
        cmocka_unit_test(restarts_are_counted_named_and_optional),
        cmocka_unit_test(answers_do_not_depend_on_the_host),
        cmocka_unit_test(a_callbacks_flags_reach_the_host),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
