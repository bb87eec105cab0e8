/* A fault on one rank ends a nonlinear solve on all of them. */
#include "mixture.h"
#include "ranks.h"
#include "support/allocations.h"

#include <string.h>

enum { N = MIXTURE_ORDER };

typedef enum {
    NO_MISCHIEF,
    F_IS_NAN,
    F_REFUSES,
    F_REFUSES_ONCE,
    F_STOPS_LATE,
    F_IS_NOISY,
    J_IS_NAN,
    J_REFUSES,
    J_STOPS
} mischief;

typedef struct {
    mixture system;
    mischief what;
    size_t calls;
    n3p_mpi_problem problem;
    const n3p_mpi_problem *given;
    n3p_options options;
    double values[N], bounds[N], *x;
} call;

static int residual(size_t n, const double *x, double *f, void *user)
{
    call *c = user;
    mixture_in_blocks(NULL).residual(n, x, f, &c->system);
    c->calls++;
    f[3] = c->what == F_IS_NAN ? NAN : f[3] + (c->what == F_IS_NOISY ? 1e-9 : 0);
    if (c->what == F_STOPS_LATE && c->calls == 3) {
        return -7;
    }
    return c->what == F_REFUSES || (c->what == F_REFUSES_ONCE && c->calls == 2);
}

static int jacobian(size_t n, const double *x, const double *f, const n3p_mpi_block *block,
                    float *J, size_t ldj, void *user)
{
    call *c = user;
    mixture_in_blocks(NULL).jacobian(n, x, f, block, J, ldj, &c->system);
    J[0] = c->what == J_IS_NAN ? NAN : J[0];
    return c->what == J_STOPS ? -9 : c->what == J_REFUSES;
}

static int stop_after_a_step(const n3p_progress *progress, void *user)
{
    (void)user;
    return progress->iteration == 1;
}

static void prepare(call *c)
{
    *c = (call){.problem = mixture_in_blocks(NULL), .options = n3p_default_options()};
    c->problem.residual = residual;
    c->problem.jacobian = jacobian;
    c->problem.user = c;
    c->given = &c->problem;
    c->x = c->values;
    for (size_t j = 0; j < N; j++) {
        c->values[j] = 1.5;
    }
}

/* Spoils the call in the k-th way, and gives the status that is due. False past the last way. */
static bool spoil(call *c, int k, n3p_status *due, const char **words)
{
#define FAULT(change, status, text)                                                                \
    if (k-- == 0) {                                                                                \
        *due = (status);                                                                           \
        *words = (text);                                                                           \
        return (change), true;                                                                     \
    }
    static const n3p_jacobian_form form = {.kind = N3P_JACOBIAN_MATRIX_FREE};
    FAULT(c->what = F_IS_NAN, N3P_RESIDUAL_NOT_FINITE, "F[3]")
    FAULT(c->what = F_REFUSES, N3P_OUTSIDE_DOMAIN, "residual")
    FAULT(c->what = F_REFUSES_ONCE, N3P_OK, "")
    FAULT(c->what = F_STOPS_LATE, N3P_STOPPED_BY_CALLBACK, "-7")
    FAULT(c->what = F_IS_NOISY, N3P_OK, "")
    FAULT(c->what = J_IS_NAN, N3P_JACOBIAN_NOT_FINITE, "nan")
    FAULT(c->what = J_REFUSES, N3P_OUTSIDE_DOMAIN, "Jacobian")
    FAULT(c->what = J_STOPS, N3P_STOPPED_BY_CALLBACK, "-9")
    FAULT(c->options.monitor = stop_after_a_step, N3P_STOPPED_BY_MONITOR, "iteration 1")
    FAULT(c->given = NULL, N3P_NULL_ARGUMENT, "problem")
    FAULT(c->problem.residual = NULL, N3P_NULL_ARGUMENT, "residual")
    FAULT(c->x = NULL, N3P_NULL_ARGUMENT, "x is NULL")
    FAULT(c->problem.n = 0, N3P_INVALID_SIZE, "n is 0")
    FAULT(c->values[5] = NAN, N3P_INPUT_NOT_FINITE, "x[5]")
    FAULT((c->problem.upper = c->bounds, c->bounds[2] = NAN), N3P_INVALID_BOUNDS, "x[2]")
    FAULT(c->problem.grid_rows = 5, N3P_INVALID_DISTRIBUTION, "grid_rows is 5")
    FAULT(c->problem.grid_columns = SIZE_MAX, N3P_INVALID_DISTRIBUTION, "grid_columns")
    FAULT(c->problem.reserved[1] = 1, N3P_INVALID_OPTION, "reserved")
    FAULT(c->options.eta = 2, N3P_INVALID_OPTION, "eta")
    FAULT(c->options.linear.kernel = "none", N3P_KERNEL_UNAVAILABLE, "none")
    FAULT(c->options.jacobian_form = &form, N3P_UNSUPPORTED, "jacobian_form")
    if (size_of(MPI_COMM_WORLD) > 1) {
        FAULT(c->problem.n = N - 1, N3P_RANKS_DISAGREE, "in n")
        FAULT(c->problem.block_size = 5, N3P_RANKS_DISAGREE, "block_size")
        FAULT(c->problem.jacobian = NULL, N3P_RANKS_DISAGREE, "callbacks")
        FAULT(c->options.max_iterations = 1, N3P_RANKS_DISAGREE, "options")
        FAULT(c->values[N - 1] = nextafter(1.5, 2), N3P_RANKS_DISAGREE, "in x")
        FAULT(c->problem.lower = c->bounds, N3P_RANKS_DISAGREE, "lower")
    }
#undef FAULT
    return false;
}

static void one_rank_decides_for_all(void **state)
{
    (void)state;
    const size_t live = allocations_live();
    for (int k = 0;; k++) {
        call c;
        call unused;
        n3p_status due = N3P_OK;
        const char *words = "";
        prepare(&c);
        if (!spoil(is_last_rank() ? &c : &unused, k, &due, &words)) {
            break;
        }
        double before[N];
        memcpy(before, c.values, sizeof before);
        n3p_report report;
        assert_int_equal(n3p_mpi_newton(MPI_COMM_WORLD, c.given, c.x, &c.options, &report), due);
        assert_int_equal(report.status, due);
        assert_same_report(MPI_COMM_WORLD, &report);
        assert_mentions(report.message, words);
        if (due != N3P_OK && due < N3P_OUT_OF_MEMORY) {
            assert_memory_equal(c.values, before, sizeof before);
            assert_int_equal(c.calls, 0);
        } else {
            assert_same_on_all(MPI_COMM_WORLD, c.values, sizeof c.values);
        }
        for (size_t j = 0; j < N && due == N3P_OK; j++) {
            assert_near(c.values[j], mixture_root(j), 1e-8);
        }
    }
    assert_int_equal(allocations_live(), live);
}

static void a_solver_outlives_a_refused_solve(void **state)
{
    (void)state;
    call c;
    prepare(&c);
    c.options.keep_factors = N3P_ON;
    n3p_mpi_solver *solver = NULL;
    assert_int_equal(n3p_mpi_solver_create(is_last_rank() ? NULL : &solver, MPI_COMM_WORLD, c.given,
                                           &c.options, NULL),
                     N3P_NULL_ARGUMENT);
    assert_null(solver);
    assert_int_equal(n3p_mpi_solver_create(&solver, MPI_COMM_WORLD, c.given, &c.options, NULL),
                     N3P_OK);
    for (int pass = 0; pass < 2; pass++) {
        c.x[0] = 1.5;
        assert_int_equal(n3p_mpi_solver_solve(solver, is_last_rank() ? NULL : c.x, NULL),
                         N3P_NULL_ARGUMENT);
        assert_int_equal(n3p_mpi_solver_solve(solver, c.x, NULL), N3P_OK);
        assert_near(c.x[0], mixture_root(0), 1e-9);
    }
    n3p_mpi_solver_free(solver);
}

/* The weak equation makes the solver allocate a double Jacobian on its way. */
static void each_failed_allocation_ends_the_solve_on_all(void **state)
{
    (void)state;
    const size_t live = allocations_live();
    n3p_report report;
    size_t failures = 0;
    bool failed_on_the_way = false;
    do {
        call c;
        prepare(&c);
        c.system.weakness = 1e-9;
        allocations_fail_at(is_last_rank() ? ++failures : 0);
        n3p_mpi_newton(MPI_COMM_WORLD, c.given, c.x, NULL, &report);
        allocations_fail_at(0);
        assert_same_report(MPI_COMM_WORLD, &report);
        assert_same_on_all(MPI_COMM_WORLD, c.values, sizeof c.values);
        assert_int_equal(allocations_live(), live);
        failed_on_the_way |= report.status == N3P_OUT_OF_MEMORY && c.calls > 0;
    } while (report.status == N3P_OUT_OF_MEMORY);
    assert_int_equal(report.status, N3P_OK);
    assert_true(failed_on_the_way);
}

int run_newton_fault_tests(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_rank_decides_for_all),
        cmocka_unit_test(a_solver_outlives_a_refused_solve),
        cmocka_unit_test(each_failed_allocation_ends_the_solve_on_all),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
