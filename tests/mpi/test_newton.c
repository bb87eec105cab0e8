/* Newton's method on many ranks takes the serial solver's path. */
#include "linear/matrices.h"
#include "mixture.h"
#include "mpi/heq_blocks.h"
#include "ranks.h"

enum { N = MIXTURE_ORDER, LARGEST = 300 };

/* Solves both ways from `start` in every unknown, and returns the distributed solve's report. */
static n3p_report compare(const n3p_mpi_problem *problem, const n3p_problem *whole, double start,
                          const n3p_options *options, double tolerance)
{
    const size_t n = problem->n;
    double x[LARGEST];
    double expected[LARGEST];
    for (size_t j = 0; j < n; j++) {
        x[j] = expected[j] = start;
    }
    n3p_options dense = options != NULL ? *options : n3p_default_options();
    const n3p_jacobian_form form = {.kind = N3P_JACOBIAN_DENSE};
    dense.jacobian_form = &form;
    n3p_report report;
    n3p_report serial;
    const n3p_status status = n3p_mpi_newton(MPI_COMM_WORLD, problem, x, options, &report);
    assert_same_report(MPI_COMM_WORLD, &report);
    assert_same_on_all(MPI_COMM_WORLD, x, n * sizeof *x);
    assert_int_equal(status, newton3p(whole, expected, &dense, &serial));
    assert_at_most(max_difference(n, x, expected), tolerance);
    assert_int_equal(report.jacobian_precision, serial.jacobian_precision);
    if (status == N3P_OK && report.escalations == 0) {
        assert_int_equal(report.iterations, serial.iterations);
        assert_int_equal(report.jacobian_evaluations, serial.jacobian_evaluations);
        assert_int_equal(report.factorizations, serial.factorizations);
    }
    return report;
}

static n3p_report compare_h_equation(size_t n, double c, size_t grid_rows, size_t block_size,
                                     const n3p_options *options)
{
    heq_in_blocks equation = {.c = c};
    assert_int_equal(n3p_heq_create(&equation.heq, n, c), N3P_OK);
    n3p_mpi_problem problem = heq_blocks_problem(&equation);
    problem.grid_rows = grid_rows;
    problem.block_size = block_size;
    const n3p_problem whole = n3p_heq_problem(equation.heq);
    const n3p_report report = compare(&problem, &whole, 1, options, 1e-10);
    assert_int_equal(report.status, N3P_OK);
    n3p_heq_free(equation.heq);
    return report;
}

static void the_h_equation_takes_the_serial_iterations(void **state)
{
    (void)state;
    const size_t ranks = (size_t)size_of(MPI_COMM_WORLD);
    const n3p_report report = compare_h_equation(LARGEST, 0.99, 0, 0, NULL);
    assert_int_equal(report.jacobian_precision, N3P_SINGLE);
    assert_true(report.factorizations < report.iterations);
    n3p_options options = n3p_default_options();
    options.linear.factor_precision = N3P_HALF;
    compare_h_equation(101, 0.9999, ranks, 7, &options);
    compare_h_equation(3, 0.5, 1, 0, NULL);
    options = n3p_paper_options(N3P_PAPER_F64);
    assert_int_equal(compare_h_equation(50, 0.99, 0, 1000, &options).jacobian_precision,
                     N3P_DOUBLE);
}

static n3p_report compare_mixture(mixture m, double start, const n3p_options *options)
{
    const n3p_mpi_problem problem = mixture_in_blocks(&m);
    const n3p_problem whole = whole_mixture(&m);
    const n3p_report report = compare(&problem, &whole, start, options, 1e-8);
    assert_int_equal(report.status, N3P_OK);
    return report;
}

static void each_globalization_works(void **state)
{
    (void)state;
    n3p_options options = n3p_default_options();
    options.globalization = N3P_GLOBALIZATION_LINE_SEARCH;
    const n3p_report searched = compare_mixture((mixture){0}, 4, &options);
    assert_true(searched.residual_evaluations > searched.iterations + 1);
    options.globalization = N3P_GLOBALIZATION_TRUST_REGION;
    assert_true(compare_mixture((mixture){0}, 4, &options).trust_region_steps > 0);
    options.globalization = N3P_GLOBALIZATION_PSEUDO_TRANSIENT;
    compare_mixture((mixture){0}, 0, &options);
}

static void equations_in_other_units_are_scaled(void **state)
{
    (void)state;
    compare_mixture((mixture){.row_spread = 90}, 1.5, NULL);
}

static void a_jacobian_too_coarse_in_single_becomes_double(void **state)
{
    (void)state;
    const n3p_report report = compare_mixture((mixture){.weakness = 1e-9}, 1.5, NULL);
    assert_int_equal(report.first_jacobian_precision, N3P_SINGLE);
    assert_int_equal(report.jacobian_precision, N3P_DOUBLE);
}

static void differences_stand_in_for_a_callback(void **state)
{
    (void)state;
    mixture m = {0};
    n3p_mpi_problem problem = mixture_in_blocks(&m);
    n3p_problem whole = whole_mixture(&m);
    problem.jacobian = NULL;
    whole.jacobian = NULL;
    n3p_options options = n3p_default_options();
    assert_int_equal(compare(&problem, &whole, 1.5, &options, 1e-9).status, N3P_OK);
    options.globalization = N3P_GLOBALIZATION_TRUST_REGION;
    assert_int_equal(compare(&problem, &whole, 2.3, &options, 1e-9).status, N3P_OK);
}

static void bounds_hold(void **state)
{
    (void)state;
    mixture m = {0};
    n3p_mpi_problem problem = mixture_in_blocks(&m);
    n3p_problem whole = whole_mixture(&m);
    double lower[N] = {0};
    problem.lower = whole.lower = lower;
    n3p_options options = n3p_default_options();
    options.restarts = N3P_OFF;
    assert_int_equal(compare(&problem, &whole, 3, &options, 1e-9).status, N3P_OK);
    lower[20] = mixture_root(20) + 0.5;
    assert_int_equal(compare(&problem, &whole, 2, &options, 1e-3).status, N3P_BLOCKED_BY_BOUND);
}

static void each_rank_fills_only_its_share(void **state)
{
    (void)state;
    mixture m = {0};
    n3p_mpi_problem problem = mixture_in_blocks(&m);
    problem.block_size = 1;
    double x[N];
    for (size_t j = 0; j < N; j++) {
        x[j] = 1.5;
    }
    n3p_report report;
    assert_int_equal(n3p_mpi_newton(MPI_COMM_WORLD, &problem, x, NULL, &report), N3P_OK);
    const double all = N * N * (double)report.jacobian_evaluations;
    double written = (double)m.entries;
    assert_at_most(written, 1.15 * all / size_of(MPI_COMM_WORLD));
    MPI_Allreduce(MPI_IN_PLACE, &written, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    assert_near(written, all, 0);
}

static void a_solver_keeps_its_factors_on_a_part_of_the_world(void **state)
{
    (void)state;
    MPI_Comm half;
    MPI_Comm_split(MPI_COMM_WORLD, rank_in(MPI_COMM_WORLD) % 2, 0, &half);
    heq_in_blocks equation = {.c = 0.5 + 0.2 * (rank_in(MPI_COMM_WORLD) % 2)};
    assert_int_equal(n3p_heq_create(&equation.heq, 200, equation.c), N3P_OK);
    const n3p_mpi_problem problem = heq_blocks_problem(&equation);
    n3p_options options = n3p_default_options();
    options.keep_factors = options.reuse_factors = N3P_ON;
    n3p_mpi_solver *solver = NULL;
    assert_int_equal(n3p_mpi_solver_create(&solver, half, &problem, &options, NULL), N3P_OK);
    MPI_Comm_free(&half);
    double x[200];
    for (size_t j = 0; j < 200; j++) {
        x[j] = 1;
    }
    for (int pass = 0; pass < 3; pass++) {
        n3p_heq_set_c(equation.heq, equation.c += 0.001);
        if (pass == 2) {
            n3p_mpi_solver_reset(solver);
        }
        n3p_report report;
        assert_int_equal(n3p_mpi_solver_solve(solver, x, &report), N3P_OK);
        assert_int_equal(report.factorizations == 0, pass == 1);
        double mean = 0;
        for (size_t j = 0; j < 200; j++) {
            mean += x[j] / 200;
        }
        assert_near(mean, 2 / (1 + sqrt(1 - equation.c)), 1e-10);
    }
    n3p_mpi_solver_free(solver);
    n3p_heq_free(equation.heq);
}

int run_newton_tests(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_h_equation_takes_the_serial_iterations),
        cmocka_unit_test(each_globalization_works),
        cmocka_unit_test(equations_in_other_units_are_scaled),
        cmocka_unit_test(a_jacobian_too_coarse_in_single_becomes_double),
        cmocka_unit_test(differences_stand_in_for_a_callback),
        cmocka_unit_test(bounds_hold),
        cmocka_unit_test(each_rank_fills_only_its_share),
        cmocka_unit_test(a_solver_keeps_its_factors_on_a_part_of_the_world),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
