/* Distributed solves, against residuals in long double, the serial library and pdgesv. */
#include "linear/matrices.h"
#include "mpi/scalapack.h"
#include "ranks.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t n, nrhs;
    blocking how;
    n3p_transpose transpose;
    n3p_linear_options options;
} trial;

/* Solves with a random B, and checks all that every solve promises. */
static n3p_linear_report solve(const grid *g, const trial *t, const double *whole)
{
    const size_t n = t->n;
    double *rhs = uniform_matrix(n, t->nrhs, 5);
    const blocking other = {t->how.column_block + 1, 3, t->how.skipped_columns, 1, false};
    const dealt A = deal(g, t->how, n, n, whole);
    const dealt B = deal(g, other, n, t->nrhs, rhs);
    dealt X = deal(g, other, n, t->nrhs, rhs);
    n3p_linear_report report;
    const n3p_status status = solve_dealt(&A, t->transpose, &B, &X, &t->options, &report);

    double *after[] = {collect(&A), collect(&B), collect(&X)};
    assert_memory_equal(after[0], whole, n * n * sizeof *whole);
    assert_memory_equal(after[1], rhs, n * t->nrhs * sizeof *rhs);
    for (size_t k = 0; k < t->nrhs && status == N3P_OK; k++) {
        assert_at_most(backward_error(t->transpose, n, whole, rhs + k * n, after[2] + k * n),
                       default_bound(n));
    }
    void *arrays[] = {rhs, A.local, B.local, X.local, after[0], after[1], after[2]};
    for (size_t k = 0; k < COUNT_OF(arrays); k++) {
        free(arrays[k]);
    }
    return report;
}

static n3p_linear_report solve_serially(const trial *t, const double *whole)
{
    double *B = uniform_matrix(t->n, t->nrhs, 5);
    double *X = zeros(t->n * t->nrhs);
    n3p_linear_report report;
    n3p_solve_f64(t->transpose, t->n, t->nrhs, whole, t->n, B, t->n, X, t->n, &t->options, &report);
    free(B);
    free(X);
    return report;
}

/* Refinement would hide a flaw in the factors, but for the steps that it takes. */
static void expect_as_quick_as_serial(const grid *g, const trial *t, uint64_t seed)
{
    double *whole = uniform_matrix(t->n, t->n, seed);
    const n3p_linear_report report = solve(g, t, whole);
    const n3p_linear_report serial = solve_serially(t, whole);
    assert_int_equal(report.status, N3P_OK);
    assert_int_equal(report.factor_precision, t->options.factor_precision);
    assert_at_most(report.steps, 1.3 * (double)serial.steps + 2 * (double)t->nrhs);
    free(whole);
}

static void every_grid_and_blocking_solves(void **state)
{
    (void)state;
    static const trial trials[] = {
        {150, 1, {32, 32, 0, 0, false}, N3P_NO_TRANSPOSE, {.factor_precision = N3P_HALF}},
        {101, 2, {7, 5, 9, 3, true}, N3P_TRANSPOSE, {.factor_precision = N3P_HALF}},
        {70, 9, {48, 48, 0, 0, true}, N3P_NO_TRANSPOSE, {.factor_precision = N3P_HALF}},
        {5, 1, {64, 64, 0, 0, false}, N3P_NO_TRANSPOSE, {.factor_precision = N3P_HALF}},
        {75, 8, {10, 10, 4, 0, true}, N3P_TRANSPOSE, {.factor_precision = N3P_SINGLE}},
        {41, 1, {1, 300, 0, 2, false}, N3P_NO_TRANSPOSE, {.factor_precision = N3P_DOUBLE}},
        {1, 1, {2, 2, 3, 3, true}, N3P_NO_TRANSPOSE, {.factor_precision = N3P_DOUBLE}},
    };
    for (int rows = 1; rows <= size_of(MPI_COMM_WORLD); rows++) {
        if (size_of(MPI_COMM_WORLD) % rows == 0) {
            grid g = make_grid(MPI_COMM_WORLD, rows);
            for (size_t k = 0; k < COUNT_OF(trials); k++) {
                expect_as_quick_as_serial(&g, &trials[k], 10 * k + (size_t)rows);
            }
            free_grid(&g);
        }
    }
}

static int up_to(int most, uint64_t *seed)
{
    return (int)((next_uniform(seed) + 1) / 2 * (most + 1));
}

static void random_layouts_solve(void **state)
{
    (void)state;
    const int ranks = size_of(MPI_COMM_WORLD);
    uint64_t seed = (uint64_t)ranks;
    for (int k = 0; k < 15; k++) {
        int rows = 1 + up_to(ranks - 1, &seed);
        while (ranks % rows != 0) {
            rows--;
        }
        trial t = {.transpose = (n3p_transpose)(k % 2),
                   .options.factor_precision = (n3p_precision)(N3P_HALF + k % 3)};
        t.n = 1 + (size_t)up_to(160, &seed);
        t.nrhs = 1 + (size_t)up_to(k % 4 == 0 ? 40 : 1, &seed);
        t.how.row_block = 1 + up_to(40, &seed);
        t.how.column_block = k % 5 == 0 ? 16 + 16 * up_to(3, &seed) : 1 + up_to(40, &seed);
        t.how.skipped_rows = up_to(50, &seed);
        t.how.skipped_columns = up_to(50, &seed);
        t.how.starts_last = up_to(1, &seed);
        grid g = make_grid(MPI_COMM_WORLD, rows);
        double *whole = dominant_matrix(t.n, seed);
        const n3p_linear_report report = solve(&g, &t, whole);
        assert_int_equal(report.status, N3P_OK);
        assert_at_most(report.iterations, solve_serially(&t, whole).iterations + 2);
        free(whole);
        free_grid(&g);
    }
}

static void every_kernel_and_format_solves(void **state)
{
    trial t = {72, 1, {16, 16, 0, 0, false}, N3P_NO_TRANSPOSE, {.factor_precision = N3P_HALF}};
    for (size_t k = 0; n3p_kernel_name(k) != NULL; k++) {
        t.options.kernel = n3p_kernel_name(k);
        expect_as_quick_as_serial(*state, &t, k + 1);
    }
    t.options =
        (n3p_linear_options){.factor_precision = N3P_BFLOAT16, .method = N3P_METHOD_GMRES_IR};
    t.options.basis_size = 40;
    t.options.threads = 1 + (size_t)is_last_rank();
    expect_as_quick_as_serial(*state, &t, 3);
}

static void escalation_ends_where_the_serial_one_does(void **state)
{
    const struct {
        double condition;
        n3p_precision needed;
    } cases[] = {{10, N3P_HALF}, {1e6, N3P_SINGLE}, {1e13, N3P_DOUBLE}};
    const trial t = {130, 1, {32, 32, 0, 0, false}, N3P_NO_TRANSPOSE, starting_in_half()};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        double *whole = generated_matrix(t.n, 3, cases[k].condition, false, 7);
        const n3p_linear_report report = solve(*state, &t, whole);
        assert_int_equal(report.status, N3P_OK);
        assert_int_equal(report.stages[0].factor_precision, N3P_HALF);
        assert_int_equal(report.factor_precision, cases[k].needed);
        assert_int_equal(solve_serially(&t, whole).factor_precision, cases[k].needed);
        free(whole);
    }
}

static void half_factors_are_given_up_early(void **state)
{
    const trial t = {520, 1, {64, 64, 0, 0, false}, N3P_NO_TRANSPOSE, {0}};
    double *whole = malloc(t.n * t.n * sizeof *whole);
    for (size_t k = 0; k < t.n * t.n; k++) {
        const size_t i = k % t.n;
        const size_t j = k / t.n;
        const double distance = sin((double)i) - sin((double)j);
        whole[k] = exp(-4 * distance * distance) + (i == j ? 1e-9 : 0);
    }
    const n3p_linear_report report = solve(*state, &t, whole);
    assert_int_equal(report.status, N3P_OK);
    assert_int_equal(report.factor_precision, N3P_DOUBLE);
    if (report.stages[0].factor_precision == N3P_HALF) {
        assert_int_equal(report.stages[0].end, N3P_STAGE_TOO_SLOW);
        assert_int_equal(report.stages[0].steps, 0);
    }
    free(whole);
}

/* With b in its range, refinement on coarse factors would pass. */
static void a_singular_matrix_is_left_to_double_factors(void **state)
{
    enum { N = 120 };
    double *whole = dominant_matrix(N, 3);
    for (size_t j = 0; j < N; j++) {
        whole[90 + j * N] = whole[7 + j * N];
    }
    const blocking how = {16, 16, 0, 0, false};
    const dealt A = deal(*state, how, N, N, whole);
    dealt B = deal(*state, how, N, 1, whole);
    n3p_linear_report report;
    solve_dealt(&A, N3P_NO_TRANSPOSE, &B, &B, NULL, &report);
    assert_int_equal(report.factor_precision, N3P_DOUBLE);
    free(B.local), free(A.local), free(whole);
}

static void growth_that_overflows_the_factors_escalates(void **state)
{
    const trial t = {160, 1, {32, 32, 0, 0, false}, N3P_NO_TRANSPOSE, starting_in_half()};
    /* Without ties, so that every grid picks the diagonal. */
    double *whole = wilkinson_matrix(t.n);
    for (size_t k = 0; k < t.n * t.n; k++) {
        whole[k] *= whole[k] < 0 ? 0.99 : 1;
    }
    const n3p_linear_report report = solve(*state, &t, whole);
    for (size_t k = 0; k < 2; k++) {
        assert_int_equal(report.stages[k].factor_precision, N3P_HALF + k);
        assert_int_equal(report.stages[k].end, N3P_STAGE_OVERFLOW);
    }
    assert_int_equal(report.factor_precision, N3P_DOUBLE);
    free(whole);
}

static void entries_beyond_unscaled_factors_overflow(void **state)
{
    trial t = {70, 1, {8, 8, 0, 0, false}, N3P_NO_TRANSPOSE, {.equilibrate = N3P_OFF}};
    for (size_t k = 0; k < 6; k++) {
        double *whole = uniform_matrix(t.n, t.n, k + 1);
        for (size_t at = 31 * k; at < t.n * t.n; at += k < 2 ? 1 : 97 * k) {
            whole[at] *= 1e200;
        }
        t.options.factor_precision = k % 2 == 0 ? N3P_SINGLE : N3P_HALF;
        assert_int_equal(solve(*state, &t, whole).status, N3P_OVERFLOW);
        free(whole);
    }
}

static void a_zero_column_is_named(void **state)
{
    const trial t = {50, 1, {3, 7, 1, 1, true}, N3P_NO_TRANSPOSE, starting_in_half()};
    double *whole = uniform_matrix(t.n, t.n, 2);
    memset(whole + 37 * t.n, 0, t.n * sizeof *whole);
    const n3p_linear_report report = solve(*state, &t, whole);
    assert_int_equal(report.status, N3P_SINGULAR);
    assert_mentions(report.message, "pivot 37 ");
    assert_int_equal(report.stage_count, solve_serially(&t, whole).stage_count);
    free(whole);
}

static void half_factors_serve_a_badly_scaled_matrix(void **state)
{
    const trial t = {90, 1, {8, 8, 0, 0, false}, N3P_NO_TRANSPOSE, {.factor_precision = N3P_HALF}};
    double *whole = dominant_matrix(t.n, 4);
    for (size_t k = 0; k < t.n * t.n; k++) {
        whole[k] = ldexp(whole[k], 300 + 20 * (int)(k % t.n % 7) + (int)(k / t.n % 5));
    }
    assert_int_equal(solve(*state, &t, whole).status, N3P_OK);
    free(whole);
}

static void many_columns_go_straight_to_double_factors(void **state)
{
    const trial t = {110, 70, {16, 16, 0, 0, false}, N3P_NO_TRANSPOSE, {0}};
    double *whole = uniform_matrix(t.n, t.n, 6);
    const n3p_linear_report report = solve(*state, &t, whole);
    assert_int_equal(report.status, N3P_OK);
    assert_int_equal(report.stages[0].factor_precision, N3P_DOUBLE);
    assert_at_most(t.nrhs, report.steps);
    assert_int_equal(solve(*state, &(trial){.n = t.n, .how = t.how}, whole).status, N3P_OK);
    free(whole);
}

/* Integers make b exact, so the solution is all ones however ill-conditioned A is. */
static void double_double_residuals_give_full_accuracy(void **state)
{
    enum { N = 40 };
    double *whole = generated_matrix(N, 3, 1e10, false, 3);
    for (size_t k = 0; k < N * N; k++) {
        whole[k] = round(ldexp(whole[k], 44));
    }
    double *rhs = times_ones(N, whole);
    const blocking how = {4, 4, 0, 0, false};
    const dealt A = deal(*state, how, N, N, whole);
    dealt B = deal(*state, how, N, 1, rhs);
    n3p_linear_report report;
    const n3p_linear_options options = {.residual_precision = N3P_DOUBLE_DOUBLE};
    assert_int_equal(solve_dealt(&A, N3P_NO_TRANSPOSE, &B, &B, &options, &report), N3P_OK);
    double *x = collect(&B);
    assert_at_most(distance_from_ones(N, x), 1e-15);
    free(x), free(B.local), free(A.local), free(rhs), free(whole);
}

static void the_default_replaces_pdgesv(void **state)
{
    const int n = 300;
    const int one = 1;
    double *whole = uniform_matrix(300, 300, 8);
    const blocking how = {64, 64, 0, 0, false};
    const dealt A = deal(*state, how, 300, 300, whole);
    dealt ours = deal(*state, how, 300, 1, whole + 5);
    const dealt theirs = deal(*state, how, 300, 1, whole + 5);
    n3p_linear_report report;
    assert_int_equal(solve_dealt(&A, N3P_NO_TRANSPOSE, &ours, &ours, NULL, &report), N3P_OK);
    assert_true(report.stages[0].factor_precision < N3P_DOUBLE);
    int pivots[300 + 64];
    int info = 0;
    double unused = 0;
    pdgesv_(&n, &one, A.local ? A.local : &unused, &one, &one, A.descriptor, pivots,
            theirs.local ? theirs.local : &unused, &one, &one, theirs.descriptor, &info);
    assert_int_equal(info, 0);
    double *x = collect(&ours);
    double *y = collect(&theirs);
    assert_at_most(max_difference(300, x, y), 1e-10 * max_norm(300, y));
    free(x), free(y), free(theirs.local), free(ours.local), free(A.local), free(whole);
}

static void expect_handle_solves(n3p_mpi_lu *lu, const grid *g, size_t n, const double *whole,
                                 size_t factorizations)
{
    dealt B = deal(g, (blocking){9, 1, 0, 0, false}, n, 1, whole);
    assert_int_equal(
        n3p_mpi_lu_solve_f64(lu, N3P_NO_TRANSPOSE, 1, B.local, B.local, 1, 1, B.descriptor, NULL),
        N3P_OK);
    double *x = collect(&B);
    assert_at_most(backward_error(N3P_NO_TRANSPOSE, n, whole, whole, x), default_bound(n));
    n3p_mplu_info info;
    assert_int_equal(n3p_mpi_lu_get_info(lu, &info), N3P_OK);
    assert_int_equal(info.factorizations, factorizations);
    free(x), free(B.local);
}

static void a_handle_refactors_updates_and_estimates(void **state)
{
    enum { N = 140 };
    const blocking how = {32, 32, 2, 2, false};
    double *first = dominant_matrix(N, 1);
    double *second = dominant_matrix(N, 2);
    const dealt A = deal(*state, how, N, N, first);
    const dealt next = deal(*state, how, N, N, second);
    n3p_mpi_lu *lu = NULL;
    assert_int_equal(n3p_mpi_lu_f64(&lu, MPI_COMM_WORLD, N, A.local, 3, 3, A.descriptor, NULL),
                     N3P_OK);
    expect_handle_solves(lu, *state, N, first, 1);
    assert_int_equal(n3p_mpi_lu_refactor_f64(lu, next.local), N3P_OK);
    expect_handle_solves(lu, *state, N, second, 2);

    second[7] *= 1.0001;
    if (entry_of(&next, 7, 0) != NULL) {
        *entry_of(&next, 7, 0) = second[7];
    }
    assert_int_equal(n3p_mpi_lu_update_f64(lu, next.local), N3P_OK);
    expect_handle_solves(lu, *state, N, second, 2);

    double condition = 0;
    double expected = 0;
    n3p_mplu *serial = NULL;
    assert_int_equal(n3p_mplu_f64(&serial, N, second, N, NULL), N3P_OK);
    assert_int_equal(n3p_mplu_condition(serial, N3P_TRANSPOSE, &expected), N3P_OK);
    assert_int_equal(n3p_mpi_lu_condition(lu, N3P_TRANSPOSE, &condition), N3P_OK);
    assert_near(condition, expected, 1e-6 * expected);
    n3p_mplu_free(serial);
    n3p_mpi_lu_free(lu);
    free(next.local), free(A.local), free(second), free(first);
}

static void single_data_is_solved_to_single_accuracy(void **state)
{
    enum { N = 80 };
    const blocking how = {12, 12, 0, 0, false};
    double *whole = dominant_matrix(N, 9);
    round_to_single(N * N, whole);
    const dealt A = deal(*state, how, N, N, whole);
    dealt B = deal(*state, how, N, 2, whole);
    float *A32 = to_single(A.length, A.local);
    float *B32 = to_single(B.length, B.local);
    const n3p_linear_options options = {.factor_precision = N3P_HALF};
    assert_int_equal(n3p_mpi_solve_f32(MPI_COMM_WORLD, N3P_NO_TRANSPOSE, N, 2, A32, 1, 1,
                                       A.descriptor, B32, B32, 1, 1, B.descriptor, &options, NULL),
                     N3P_OK);
    for (size_t k = 0; k < B.length; k++) {
        B.local[k] = B32[k];
    }
    double *X = collect(&B);
    for (size_t k = 0; k < 2 * N; k++) {
        assert_near(X[k], k % N == k / N, 1e-5);
    }
    free(X), free(B32), free(A32), free(B.local), free(A.local), free(whole);
}

/* The halves solve different systems at once, past a message of the caller's that is on its way. */
static void halves_of_the_world_work_apart(void **state)
{
    (void)state;
    const int rank = rank_in(MPI_COMM_WORLD);
    MPI_Comm half;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, -rank, &half);
    grid g = make_grid(half, rank % 2 == 0 ? size_of(half) : 1);
    int received = -1;
    MPI_Request request;
    MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, half, &request);
    const trial t = {
        60 + 9 * (size_t)(rank % 2), 1, {16, 16, 0, 0, false}, 0, {.factor_precision = N3P_HALF}};
    expect_as_quick_as_serial(&g, &t, 1);
    MPI_Send(&rank, 1, MPI_INT, rank_in(half), 0, half);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    assert_int_equal(received, rank);
    free_grid(&g);
    MPI_Comm_free(&half);
}

int run_linear_tests(void)
{
    grid g = make_grid(MPI_COMM_WORLD, squarest_rows());
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_grid_and_blocking_solves),
        cmocka_unit_test(random_layouts_solve),
        cmocka_unit_test_prestate(every_kernel_and_format_solves, &g),
        cmocka_unit_test_prestate(escalation_ends_where_the_serial_one_does, &g),
        cmocka_unit_test_prestate(half_factors_are_given_up_early, &g),
        cmocka_unit_test_prestate(a_singular_matrix_is_left_to_double_factors, &g),
        cmocka_unit_test_prestate(growth_that_overflows_the_factors_escalates, &g),
        cmocka_unit_test_prestate(entries_beyond_unscaled_factors_overflow, &g),
        cmocka_unit_test_prestate(a_zero_column_is_named, &g),
        cmocka_unit_test_prestate(half_factors_serve_a_badly_scaled_matrix, &g),
        cmocka_unit_test_prestate(many_columns_go_straight_to_double_factors, &g),
        cmocka_unit_test_prestate(double_double_residuals_give_full_accuracy, &g),
        cmocka_unit_test_prestate(the_default_replaces_pdgesv, &g),
        cmocka_unit_test_prestate(a_handle_refactors_updates_and_estimates, &g),
        cmocka_unit_test_prestate(single_data_is_solved_to_single_accuracy, &g),
        cmocka_unit_test(halves_of_the_world_work_apart),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    free_grid(&g);
    return failures;
}
