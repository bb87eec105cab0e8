/* Newton-Krylov steps, the reuse of a Jacobian, and the choice among them. */
#include "bratu.h"
#include "small.h"
#include "spy.h"
#include "support/allocations.h"

#include <newton3p/problems.h>

#include <stdlib.h>
#include <string.h>

enum { N = 80 };

/* ---- A chain of cubic springs, with every callback ---- */

typedef struct {
    size_t calls, spoiled_call; /* of the three callbacks of the form */
    bool lasts;
    fault fault;
    double diagonal[N];
    size_t setups;
} chain;

static double root_of_chain(size_t i)
{
    return 1 + sin((double)i) / 2;
}

static double tension(const double *v, size_t i)
{
    return 2.2 * v[i] - 1.2 * (i > 0 ? v[i - 1] : 0) - 0.8 * (i + 1 < N ? v[i + 1] : 0);
}

static int chain_residual(size_t n, const double *x, double *f, void *user)
{
    (void)user;
    double offset[N] = {0};
    for (size_t i = 0; i < n; i++) {
        offset[i] = x[i] - root_of_chain(i);
    }
    for (size_t i = 0; i < n; i++) {
        f[i] = tension(offset, i) + pow(x[i], 3) - pow(root_of_chain(i), 3);
    }
    return 0;
}

static int finish(chain *c, double *out)
{
    c->calls++;
    if (c->spoiled_call == 0 || c->calls < c->spoiled_call ||
        (c->calls > c->spoiled_call && !c->lasts)) {
        return 0;
    }
    out[N / 2] = c->fault == FAULT_INFINITY ? INFINITY : NAN;
    return c->fault == FAULT_STOP ? -1 : c->fault == FAULT_REFUSAL;
}

static int chain_product(size_t n, const double *x, const double *f, const double *v, double *Jv,
                         void *user)
{
    (void)f;
    for (size_t i = 0; i < n; i++) {
        Jv[i] = tension(v, i) + 3 * x[i] * x[i] * v[i];
    }
    return finish(user, Jv);
}

static int chain_setup(size_t n, const double *x, const double *f, const double *shift, void *user)
{
    (void)f;
    chain *c = user;
    c->setups++;
    for (size_t i = 0; i < n; i++) {
        c->diagonal[i] = 2.2 + 3 * x[i] * x[i] + (shift ? shift[i] : 0);
    }
    return finish(c, c->diagonal);
}

static int chain_preconditioner(size_t n, const double *r, double *z, void *user)
{
    chain *c = user;
    for (size_t i = 0; i < n; i++) {
        z[i] = r[i] / c->diagonal[i];
    }
    return finish(c, z);
}

static const n3p_jacobian_form every_callback = {.product = chain_product,
                                                 .preconditioner_setup = chain_setup,
                                                 .preconditioner = chain_preconditioner};
static const n3p_jacobian_form no_callback = {.kind = N3P_JACOBIAN_MATRIX_FREE};

/* Checks x if it claims success. */
static n3p_report solve_chain(chain *c, const n3p_options *options, const double *upper)
{
    const n3p_problem problem = {.n = N, .residual = chain_residual, .user = c, .upper = upper};
    double x[N] = {0};
    n3p_report report;
    newton3p(&problem, x, options, &report);
    for (size_t i = 0; report.status == N3P_OK && i < N; i++) {
        assert_near(x[i], root_of_chain(i), 1e-10);
    }
    return report;
}

static void every_method_and_strategy_finds_the_root(void **state)
{
    (void)state;
    for (int k = 0; k < 4 * (N3P_GLOBALIZATION_PSEUDO_TRANSIENT + 1); k++) {
        chain c = {0};
        const n3p_options options = {.jacobian_form = k & 1 ? &every_callback : &no_callback,
                                     .linear.method =
                                         k & 2 ? N3P_METHOD_BICGSTAB : N3P_METHOD_GMRES,
                                     .linear.basis_size = 8,
                                     .globalization = (n3p_globalization)(k / 4)};
        const n3p_report report = solve_chain(&c, &options, NULL);
        assert_int_equal(report.status, N3P_OK);
        assert_int_equal(report.jacobian_kind, N3P_JACOBIAN_MATRIX_FREE);
        assert_int_equal(report.jacobian_evaluations + report.factorizations, 0);
        assert_true(k & 1 ? c.setups >= report.iterations &&
                                report.residual_evaluations < report.products
                          : report.residual_evaluations > report.products);
    }
}

static void bounds_hold_and_are_blamed(void **state)
{
    (void)state;
    double upper[N];
    for (size_t i = 0; i < N; i++) {
        upper[i] = root_of_chain(i) + (i % 2 ? 0 : 0.1);
    }
    const n3p_options options = {.jacobian_form = &no_callback};
    assert_int_equal(solve_chain(&(chain){0}, &options, upper).status, N3P_OK);
    upper[7] -= 0.2;
    const n3p_report report = solve_chain(&(chain){0}, &options, upper);
    assert_int_equal(report.status, N3P_BLOCKED_BY_BOUND);
    assert_non_null(strstr(report.message, "x[7]"));
}

static void any_callback_may_fail(void **state)
{
    (void)state;
    const n3p_options options = {.jacobian_form = &every_callback};
    chain sound = {0};
    solve_chain(&sound, &options, NULL);
    const size_t live = allocations_live();
    for (size_t call = 1; call <= sound.calls; call++) {
        for (int k = 0; k < 8; k++) {
            static const fault faults[] = {FAULT_STOP, FAULT_REFUSAL, FAULT_NAN, FAULT_INFINITY};
            chain c = {.spoiled_call = call, .fault = faults[k / 2], .lasts = k % 2};
            const n3p_report report = solve_chain(&c, &options, NULL);
            assert_true(report.status == N3P_OK || report.status >= N3P_STAGNATED);
            assert_true(c.fault != FAULT_STOP ||
                        (report.status == N3P_STOPPED_BY_CALLBACK && c.calls == call));
            assert_true(!c.lasts || call > 4 || strstr(report.message, "callback"));
            assert_int_equal(allocations_live(), live);
        }
    }
}

static void a_stalled_krylov_method_says_what_to_supply(void **state)
{
    (void)state;
    double lambda = 3;
    const n3p_problem problem = bratu_problem(400, &lambda);
    const n3p_options options = {
        .jacobian_form = &no_callback, .linear.basis_size = 3, .linear.max_iterations = 2};
    double *x = filled(problem.n, 0);
    n3p_report report;
    assert_int_equal(newton3p(&problem, x, &options, &report), N3P_STAGNATED);
    assert_non_null(strstr(report.message, "preconditioner"));
    free(x);
}

static void a_method_that_needs_factors_is_refused(void **state)
{
    (void)state;
    const n3p_options options = {.jacobian_form = &no_callback, .linear.method = N3P_METHOD_IR};
    assert_int_equal(solve_chain(&(chain){0}, &options, NULL).status, N3P_INVALID_OPTION);
}

/* ---- The choice ---- */

static int note_kind(const n3p_progress *progress, void *kind)
{
    *(n3p_jacobian_kind *)kind = n3p_progress_report(progress)->jacobian_kind;
    return 0;
}

/* Solves twice on one solver, from F alone, and expects the same bits. */
static n3p_report solve_from_f_alone(n3p_problem problem, double start, n3p_options options)
{
    n3p_jacobian_kind seen = N3P_JACOBIAN_AUTO;
    problem.jacobian = NULL;
    problem.jacobian_f64 = NULL;
    options.monitor = note_kind;
    options.monitor_user = &seen;
    double *x = filled(problem.n, start);
    double *again = filled(problem.n, start);
    n3p_solver *solver = NULL;
    n3p_report report;
    assert_int_equal(n3p_solver_create(&solver, &problem, &options, NULL), N3P_OK);
    assert_int_equal(n3p_solver_solve(solver, x, NULL), N3P_OK);
    assert_int_equal(n3p_solver_solve(solver, again, &report), N3P_OK);
    assert_memory_equal(x, again, problem.n * sizeof *x);
    assert_int_equal(seen, report.jacobian_kind);
    assert_at_most(residual_norm_at(&problem, x), 1e-9 * report.initial_residual_norm);
    n3p_solver_free(solver);
    free(again);
    free(x);
    return report;
}

static void the_choice_fits_the_system(void **state)
{
    (void)state;
    enum { ORDER = 300 };
    n3p_heq *heq = NULL;
    n3p_skew_cubic *stalling = NULL;
    double lambda = 3;
    assert_int_equal(n3p_heq_create(&heq, ORDER, 0.99), N3P_OK);
    assert_int_equal(n3p_skew_cubic_create(&stalling, ORDER, 1000, 1), N3P_OK);

    n3p_report report = solve_from_f_alone(n3p_heq_problem(heq), 1, (n3p_options){0});
    assert_int_equal(report.jacobian_kind, N3P_JACOBIAN_MATRIX_FREE);
    assert_at_most(report.residual_evaluations, 30);

    report = solve_from_f_alone(n3p_skew_cubic_problem(stalling), 0, (n3p_options){0});
    assert_int_equal(report.jacobian_kind, N3P_JACOBIAN_DENSE);
    assert_at_most(report.residual_evaluations, 1.5 * ORDER);

    report = solve_from_f_alone(bratu_problem(ORDER, &lambda), 0, (n3p_options){0});
    assert_int_equal(report.jacobian_kind, N3P_JACOBIAN_BANDED);
    assert_at_most(report.residual_evaluations, 70);

    report = solve_from_f_alone(n3p_heq_problem(heq), 1,
                                (n3p_options){.linear.factor_precision = N3P_HALF});
    assert_int_equal(report.first_jacobian_kind, N3P_JACOBIAN_DENSE);
    assert_int_equal(report.factor_precision, N3P_HALF);
    assert_int_equal(report.jacobian_reuse, N3P_REUSE_NEVER);
    n3p_skew_cubic_free(stalling);
    n3p_heq_free(heq);
}

static void a_symmetric_mesh_in_three_dimensions_is_not_factored(void **state)
{
    (void)state;
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_bratu_create(&pde, 3, 20, 6, 0), N3P_OK);
    const n3p_report report = solve_from_f_alone(n3p_pde_problem(pde), 0, (n3p_options){0});
    assert_int_equal(report.jacobian_kind, N3P_JACOBIAN_MATRIX_FREE);
    assert_at_most(report.residual_evaluations, 160);
    n3p_pde_free(pde);
}

static void a_costly_callback_can_be_spared(void **state)
{
    (void)state;
    enum { ORDER = 150 };
    n3p_heq *heq = NULL;
    assert_int_equal(n3p_heq_create(&heq, ORDER, 0.99), N3P_OK);
    const n3p_problem problem = n3p_heq_problem(heq);
    for (n3p_jacobian_reuse reuse = N3P_REUSE_BROYDEN; reuse <= N3P_REUSE_AS_PRECONDITIONER;
         reuse++) {
        double *x = filled(ORDER, 1);
        n3p_report report;
        assert_int_equal(newton3p(&problem, x, &(n3p_options){.jacobian_reuse = reuse}, &report),
                         N3P_OK);
        assert_at_most(heq_mean_error(ORDER, 0.99, x), 1e-10);
        assert_int_equal(report.jacobian_evaluations, 1);
        assert_int_equal(report.jacobian_reuse, reuse);
        assert_true((report.products < report.iterations) == (reuse == N3P_REUSE_BROYDEN));
        free(x);
    }
    n3p_heq_free(heq);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_and_strategy_finds_the_root),
        cmocka_unit_test(bounds_hold_and_are_blamed),
        cmocka_unit_test(any_callback_may_fail),
        cmocka_unit_test(a_stalled_krylov_method_says_what_to_supply),
        cmocka_unit_test(a_method_that_needs_factors_is_refused),
        cmocka_unit_test(the_choice_fits_the_system),
        cmocka_unit_test(a_symmetric_mesh_in_three_dimensions_is_not_factored),
        cmocka_unit_test(a_costly_callback_can_be_spared),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
