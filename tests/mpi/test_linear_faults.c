/* A fault on one rank ends a linear call on all of them. */
#include "linear/matrices.h"
#include "mpi/scalapack.h"
#include "ranks.h"
#include "support/allocations.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { N = 36, NRHS = 6 };

/* Blocks of one give every rank a part of both matrices. */
static const blocking scattered = {1, 1, 0, 0, false};

typedef struct {
    dealt A, B;
    n3p_transpose transpose;
    size_t n, nrhs;
    const int *desca, *descb;
    const double *a, *b;
    double *x;
    n3p_linear_options options;
} arguments;

/* Spoils the arguments in the k-th way. Returns the status that is due, and N3P_OK past the last.
 */
static n3p_status spoil(arguments *c, int k, const char **words)
{
#define FAULT(change, status, text)                                                                \
    if (k-- == 0) {                                                                                \
        *words = (text);                                                                           \
        return (change), (status);                                                                 \
    }
    int *desca = c->A.descriptor;
    FAULT(c->a = NULL, N3P_NULL_ARGUMENT, "A is NULL")
    FAULT(c->b = NULL, N3P_NULL_ARGUMENT, "B is NULL")
    FAULT(c->x = NULL, N3P_NULL_ARGUMENT, "X is NULL")
    FAULT(c->desca = NULL, N3P_NULL_ARGUMENT, "desca is NULL")
    FAULT(c->descb = NULL, N3P_NULL_ARGUMENT, "descb is NULL")
    FAULT(c->A.local[0] = NAN, N3P_INPUT_NOT_FINITE, ") is NaN")
    FAULT(c->A.local[1] = -INFINITY, N3P_INPUT_NOT_FINITE, ") is infinite")
    FAULT(c->B.local[0] = NAN, N3P_INPUT_NOT_FINITE, "B(")
    FAULT(c->n = 0, N3P_INVALID_SIZE, "n is 0")
    FAULT(c->n = N + 1, N3P_INVALID_SIZE, "too few")
    FAULT(c->n = SIZE_MAX, N3P_SIZE_OVERFLOW, "n is")
    FAULT(c->nrhs = SIZE_MAX, N3P_INVALID_SIZE, "descb")
    FAULT(c->A.first_row = 0, N3P_INVALID_DISTRIBUTION, "ia is 0")
    FAULT(desca[DESC_TYPE] = 501, N3P_INVALID_DISTRIBUTION, "type 501")
    FAULT(desca[DESC_CONTEXT] = -1, N3P_INVALID_DISTRIBUTION, "context")
    FAULT(desca[DESC_CONTEXT] = 12345, N3P_INVALID_DISTRIBUTION, "context")
    FAULT(desca[DESC_COLUMN_BLOCK] = 0, N3P_INVALID_DISTRIBUTION, "blocks of 0")
    FAULT(desca[DESC_ROW_SOURCE] = 6, N3P_INVALID_DISTRIBUTION, "process row 6")
    FAULT(desca[DESC_STRIDE] -= 2, N3P_INVALID_LEADING_DIMENSION, "desca")
    FAULT(c->transpose = 2, N3P_INVALID_OPTION, "transpose")
    FAULT(c->options.tolerance = -1, N3P_INVALID_OPTION, "tolerance")
    FAULT(c->options.kernel = "none", N3P_KERNEL_UNAVAILABLE, "none")
    FAULT(c->options.structure = N3P_POSITIVE_DEFINITE, N3P_UNSUPPORTED, "Cholesky")
    FAULT(c->options.arithmetic = N3P_ARITHMETIC_STRICT, N3P_UNSUPPORTED, "strict")
    FAULT(c->options.solve_precision = N3P_HALF, N3P_UNSUPPORTED, "solve_precision")
    if (size_of(MPI_COMM_WORLD) == 1) {
        return N3P_OK;
    }
    FAULT(c->n = N - 1, N3P_RANKS_DISAGREE, "in n")
    FAULT(c->nrhs = 1, N3P_RANKS_DISAGREE, "nrhs")
    FAULT(c->transpose = N3P_TRANSPOSE, N3P_RANKS_DISAGREE, "transpose")
    FAULT(desca[DESC_COLUMN_BLOCK] = 2, N3P_RANKS_DISAGREE, "desca")
    FAULT(c->options.tolerance = 1e-3, N3P_RANKS_DISAGREE, "options")
    if (n3p_kernel_name(1) != NULL) {
        FAULT(c->options.kernel = n3p_kernel_name(1), N3P_RANKS_DISAGREE, "kernels")
    }
#undef FAULT
    return N3P_OK;
}

static void a_bad_argument_on_one_rank_is_refused_on_all(void **state)
{
    double *whole = dominant_matrix(N, 1);
    const size_t live = allocations_live();
    for (int k = 0, due = 1; due != N3P_OK; k++) {
        arguments c = {.A = deal(*state, scattered, N, N, whole),
                       .B = deal(*state, scattered, N, NRHS, whole),
                       .n = N,
                       .nrhs = NRHS,
                       .options.kernel = n3p_kernel_name(0)};
        const dealt X = deal(*state, scattered, N, NRHS, whole);
        c.desca = c.A.descriptor, c.descb = c.B.descriptor;
        c.a = c.A.local, c.b = c.B.local, c.x = X.local;
        double spare[2] = {0};
        const char *words = "";
        due = (int)spoil(is_last_rank() ? &c : &(arguments){.A.local = spare, .B.local = spare}, k,
                         &words);

        n3p_linear_report report;
        assert_int_equal(n3p_mpi_solve_f64(MPI_COMM_WORLD, c.transpose, c.n, c.nrhs, c.a,
                                           c.A.first_row, 1, c.desca, c.b, c.x, 1, 1, c.descb,
                                           &c.options, &report),
                         due);
        assert_same_linear_report(MPI_COMM_WORLD, &report);
        assert_mentions(report.message, words);
        double *after = collect(&X);
        if (due != N3P_OK) {
            assert_string_equal(report.message, n3p_linear_last_error());
            assert_memory_equal(after, whole, N * NRHS * sizeof *whole);
        }
        free(after), free(X.local), free(c.B.local), free(c.A.local);
    }
    assert_int_equal(allocations_live(), live);
    free(whole);
}

static void a_handle_outlives_refused_calls(void **state)
{
    double *whole = dominant_matrix(N, 1);
    const dealt A = deal(*state, scattered, N, N, whole);
    const dealt B = deal(*state, scattered, N, 1, whole);
    const bool spoils = is_last_rank();
    n3p_mpi_lu *lu = NULL;
    assert_int_equal(
        n3p_mpi_lu_f64(spoils ? NULL : &lu, MPI_COMM_WORLD, N, A.local, 1, 1, A.descriptor, NULL),
        N3P_NULL_ARGUMENT);
    assert_null(lu);
    char culprit[32];
    snprintf(culprit, sizeof culprit, "on rank %d: lu", size_of(MPI_COMM_WORLD) - 1);
    assert_mentions(n3p_linear_last_error(), size_of(MPI_COMM_WORLD) > 1 ? culprit : "lu");
    assert_int_equal(n3p_mpi_lu_f64(&lu, MPI_COMM_NULL, N, A.local, 1, 1, A.descriptor, NULL),
                     N3P_INVALID_DISTRIBUTION);
    if (size_of(MPI_COMM_WORLD) > 1) {
        assert_int_equal(n3p_mpi_lu_f64(&lu, MPI_COMM_SELF, N, A.local, 1, 1, A.descriptor, NULL),
                         N3P_INVALID_DISTRIBUTION);
    }

    assert_int_equal(n3p_mpi_lu_f64(&lu, MPI_COMM_WORLD, N, A.local, 1, 1, A.descriptor, NULL),
                     N3P_OK);
    double condition = 0;
    assert_int_equal(n3p_mpi_lu_condition(lu, N3P_NO_TRANSPOSE, spoils ? NULL : &condition),
                     N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_mpi_lu_refactor_f64(lu, spoils ? NULL : A.local), N3P_NULL_ARGUMENT);
    assert_int_equal(spoils ? n3p_mpi_lu_update_f64(lu, A.local)
                            : n3p_mpi_lu_condition(lu, 0, &condition),
                     size_of(MPI_COMM_WORLD) > 1 ? N3P_RANKS_DISAGREE : N3P_OK);
    const double kept = A.local[0];
    A.local[0] = spoils ? NAN : kept;
    assert_int_equal(n3p_mpi_lu_refactor_f64(lu, A.local), N3P_INPUT_NOT_FINITE);
    assert_int_equal(n3p_mpi_lu_solve_f64(lu, 0, 1, B.local, B.local, 1, 1, B.descriptor, NULL),
                     N3P_NOT_FACTORED);
    A.local[0] = kept;
    assert_int_equal(n3p_mpi_lu_refactor_f64(lu, A.local), N3P_OK);
    assert_int_equal(n3p_mpi_lu_solve_f64(lu, 0, 1, B.local, B.local, 1, 1, B.descriptor, NULL),
                     N3P_OK);
    double *x = collect(&B);
    assert_at_most(backward_error(N3P_NO_TRANSPOSE, N, whole, whole, x), default_bound(N));
    n3p_mpi_lu_free(lu);
    free(x), free(B.local), free(A.local), free(whole);
}

/* At this order double factors outgrow the storage of half ones, so escalation allocates too. Only
 * on the portable kernel does a call get over a failure there, by asking again later. */
static void each_failed_allocation_ends_the_call_on_all(void **state)
{
    const size_t n = 120 * (size_t)squarest_rows();
    double *whole = generated_matrix(n, 3, 1e13, false, 1);
    const blocking how = {32, 32, 0, 0, false};
    const dealt A = deal(*state, how, n, n, whole);
    dealt B = deal(*state, how, n, 1, whole + 1);
    const n3p_linear_options options = starting_in_half();
    const size_t live = allocations_live();
    n3p_linear_report report;
    size_t failures = 0;
    bool failed_to_escalate = false;
    int has_failed = 0;
    do {
        const size_t made = allocations_made();
        allocations_fail_at(rank_in(MPI_COMM_WORLD) == 0 ? ++failures : 0);
        n3p_mpi_solve_f64(MPI_COMM_WORLD, 0, n, 1, A.local, 1, 1, A.descriptor, B.local, B.local, 1,
                          1, B.descriptor, &options, &report);
        allocations_fail_at(0);
        has_failed = allocations_made() - made >= failures;
        MPI_Bcast(&has_failed, 1, MPI_INT, 0, MPI_COMM_WORLD);
        assert_same_linear_report(MPI_COMM_WORLD, &report);
        assert_int_equal(allocations_live(), live);
        assert_true(report.status == N3P_OUT_OF_MEMORY || report.factor_precision == N3P_DOUBLE);
        const bool got_over_it = has_failed && report.status == N3P_OK;
        assert_true(!got_over_it || strcmp(report.kernel, "portable") == 0);
        failed_to_escalate |= has_failed && report.stage_count > 0;
    } while (has_failed);
    assert_int_equal(report.status, N3P_OK);
    assert_true(failed_to_escalate);
    free(B.local), free(A.local), free(whole);
}

int run_linear_fault_tests(void)
{
    grid g = make_grid(MPI_COMM_WORLD, squarest_rows());
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(a_bad_argument_on_one_rank_is_refused_on_all, &g),
        cmocka_unit_test_prestate(a_handle_outlives_refused_calls, &g),
        cmocka_unit_test_prestate(each_failed_allocation_ends_the_call_on_all, &g),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    free_grid(&g);
    return failures;
}
