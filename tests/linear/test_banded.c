/* Banded handles, against dense solves. */
#include "host.h"
#include "support/allocations.h"
#include "support/check.h"
#include "twin.h"

#include <newton3p/sparse.h>

#include <float.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t n, lower, upper, ld;
    double *values, *dense;
} band;

static void set(const band *A, size_t i, size_t j, double value)
{
    A->values[A->upper + i - j + j * A->ld] = A->dense[i + j * A->n] = value;
}

/* The entries are floats, and whatever must not be read is NaN. */
static band random_band(size_t n, size_t lower, size_t upper, double diagonal, uint64_t seed)
{
    const size_t ld = lower + upper + 1 + seed % 3;
    const band A = {n, lower, upper, ld, zeros(n * ld), zeros(n * n)};
    for (size_t k = 0; k < n * ld; k++) {
        A.values[k] = NAN;
    }
    for (size_t j = 0; j < n; j++) {
        for (size_t i = j > upper ? j - upper : 0; i < n && i <= j + lower; i++) {
            set(&A, i, j, (float)(next_uniform(&seed) + (i == j ? diagonal : 0)));
        }
    }
    return A;
}

static void release(band A)
{
    free(A.values);
    free(A.dense);
}

static n3p_mplu *handle_for(band A, n3p_precision factors)
{
    n3p_mplu *lu = NULL;
    const n3p_linear_options options = {.factor_precision = factors, .escalate = N3P_ON};
    assert_int_equal(n3p_mplu_create_banded(&lu, A.n, A.lower, A.upper, &options), N3P_OK);
    return lu;
}

static n3p_status solve_once(band A, const double *b, double *x, n3p_linear_report *report)
{
    return n3p_solve_banded_f64(N3P_NO_TRANSPOSE, A.n, A.lower, A.upper, 1, A.values, A.ld, b, A.n,
                                x, A.n, NULL, report);
}

static void every_shape_agrees_with_lapack(void **state)
{
    (void)state;
    static const size_t shapes[][3] = {{1, 0, 0},   {2, 1, 1},    {9, 8, 8},   {30, 0, 2},
                                       {30, 3, 0},  {300, 1, 1},  {258, 2, 3}, {90, 8, 7},
                                       {90, 9, 12}, {200, 70, 66}};
    for (size_t k = 0; k < 8 * COUNT_OF(shapes); k++) {
        const size_t *shape = shapes[k / 8];
        /* Without a heavy diagonal it must pivot; a random triangle would be singular. */
        const bool pivots = k % 2 == 0 && shape[1] > 0 && shape[2] > 0;
        const band A = random_band(shape[0], shape[1], shape[2], pivots ? 0 : 12, k + 1);
        float *singles = to_single(A.n * A.ld, A.values);
        const n3p_precision factors = k / 2 % 2 ? N3P_SINGLE : N3P_DOUBLE;
        n3p_mplu *lu = handle_for(A, factors);
        assert_int_equal(k / 4 % 2 ? n3p_mplu_refactor_f32(lu, singles, A.ld)
                                   : n3p_mplu_refactor_f64(lu, A.values, A.ld),
                         N3P_OK);
        const n3p_linear_report report = expect_same_as_dense(lu, A.n, A.dense);
        assert_true(pivots || report.factor_precision == factors);
        n3p_mplu_free(lu);
        free(singles);
        release(A);
    }
}

static void single_is_chosen_only_where_it_pays(void **state)
{
    (void)state;
    for (size_t width = 1; width < 1000; width *= 500) {
        n3p_mplu *lu =
            handle_for((band){.n = 2000, .lower = width, .upper = width}, N3P_PRECISION_AUTO);
        n3p_mplu_info info;
        assert_int_equal(n3p_mplu_get_info(lu, &info), N3P_OK);
        assert_int_equal(info.factor_precision, width == 1 ? N3P_DOUBLE : N3P_SINGLE);
        assert_near(info.factor_entries, 2000 * (3 * width + 1), 0);
        n3p_mplu_free(lu);
    }
}

static void single_factors_escalate_and_updates_are_solved(void **state)
{
    (void)state;
    const band A = random_band(80, 12, 12, 20, 1);
    n3p_mplu *lu = handle_for(A, N3P_SINGLE);
    assert_int_equal(n3p_mplu_refactor_f64(lu, A.values, A.ld), N3P_OK);
    /* In single, the first two rows are the same. */
    for (size_t j = 0; j <= 13; j++) {
        set(&A, 1, j, A.dense[j * A.n] + (j == 1 ? 1e-11 : 0));
    }
    assert_int_equal(n3p_mplu_update_f64(lu, A.values, A.ld), N3P_OK);
    assert_int_equal(expect_same_as_dense(lu, A.n, A.dense).factor_precision, N3P_DOUBLE);
    n3p_mplu_free(lu);
    release(A);
}

static void one_call_solves_at_any_scale_in_a_fussy_host(void **state)
{
    (void)state;
    const double sizes[] = {1, 0x1p-1000, 0x1p1020};
    for (size_t k = 0; k < COUNT_OF(sizes); k++) {
        const band A = random_band(70, 20, 20, 9, 2);
        double *b = uniform_matrix(A.n, 1, 3);
        double *x = zeros(2 * A.n);
        assert_int_equal(solve_once(A, b, x, NULL), N3P_OK);
        expect_solved(N3P_NO_TRANSPOSE, A.n, 1, A.dense, b, x);
        for (size_t i = 0; i < A.n * A.ld; i++) {
            A.values[i] *= sizes[k];
            b[i % A.n] *= i < A.n ? sizes[k] : 1;
        }
        become_fussy();
        const n3p_status status = solve_once(A, b, x + A.n, NULL);
        assert_true(relax());
        assert_int_equal(status, N3P_OK);
        assert_at_most(max_difference(A.n, x, x + A.n), 1e-14);
        free(x);
        free(b);
        release(A);
    }
}

/* The fourth difference has a condition number of 1e11 here, and b is exact. */
static void exact_residuals_give_every_digit(void **state)
{
    (void)state;
    enum { N = 1000 };
    for (size_t k = 0; k < 4; k++) {
        const band A = random_band(N, k / 2 ? 9 : 2, k / 2 ? 9 : 2, 0, 1);
        for (size_t j = 0; j < N; j++) {
            for (size_t i = j > A.upper ? j - A.upper : 0; i < N && i <= j + A.lower; i++) {
                const size_t distance = i > j ? i - j : j - i;
                set(&A, i, j, distance > 2 ? 0 : (double[]){6, -4, 1}[distance]);
            }
        }
        double *x = times_ones(N, A.dense);
        const n3p_linear_options options = {.residual_precision = N3P_DOUBLE_DOUBLE};
        assert_int_equal(n3p_solve_banded_f64((n3p_transpose)(k % 2), N, A.lower, A.upper, 1,
                                              A.values, A.ld, x, N, x, N, &options, NULL),
                         N3P_OK);
        assert_at_most(distance_from_ones(N, x), 2 * DBL_EPSILON);
        free(x);
        release(A);
    }
}

static void floats_are_solved_to_single(void **state)
{
    (void)state;
    const float A[] = {NAN, 2, 1, -1, 3, 1, -1, 4, NAN};
    float x[] = {4, 8, 10};
    assert_int_equal(n3p_solve_banded_f32(N3P_TRANSPOSE, 3, 1, 1, 1, A, 3, x, 3, x, 3, NULL, NULL),
                     N3P_OK);
    for (size_t i = 0; i < 3; i++) {
        assert_near(x[i], i + 1, 4 * FLT_EPSILON);
    }
}

static void expect_refusal(band A, n3p_status status, const char *words)
{
    double x[40] = {7};
    n3p_linear_report report;
    assert_int_equal(solve_once(A, x, x, &report), status);
    assert_non_null(strstr(report.message, words));
    assert_true(x[0] == 7);
}

static void bad_input_is_named(void **state)
{
    (void)state;
    for (size_t lower = 2; lower < 20; lower += 10) {
        const band A = random_band(40, lower, 1, 5, 3);
        expect_refusal((band){0}, N3P_INVALID_SIZE, "n is 0");
        expect_refusal((band){40, 40, 1, 50, A.values, NULL}, N3P_INVALID_PATTERN,
                       "lower bandwidth is 40");
        expect_refusal((band){40, 1, SIZE_MAX, 50, A.values, NULL}, N3P_INVALID_PATTERN, "upper");
        expect_refusal((band){40, 2, 1, 3, A.values, NULL}, N3P_INVALID_LEADING_DIMENSION,
                       "upper + 1 = 4");
        expect_refusal((band){40, 2, 1, 4, NULL, NULL}, N3P_NULL_ARGUMENT, "A is NULL");
        set(&A, 8, 7, INFINITY);
        expect_refusal(A, N3P_INPUT_NOT_FINITE, "A(8, 7) is infinite");
        for (size_t i = 6; i <= 7 + lower; i++) {
            set(&A, i, 7, 0);
        }
        expect_refusal(A, N3P_SINGULAR, "pivot 7");
        release(A);
    }
    n3p_mplu *lu = NULL;
    assert_int_equal(
        n3p_mplu_create_banded(&lu, 1, 0, 0, &(n3p_linear_options){.factor_precision = N3P_HALF}),
        N3P_UNSUPPORTED);
    assert_int_equal(n3p_mplu_create_banded(
                         &lu, 1, 0, 0, &(n3p_linear_options){.solve_precision = N3P_DOUBLE_DOUBLE}),
                     N3P_UNSUPPORTED);
    assert_int_equal(n3p_mplu_create_banded(&lu, 1, 0, 0, NULL), N3P_OK);
    assert_int_equal(n3p_mplu_refactor_f64(lu, &(double){2}, 1), N3P_OK);
    assert_int_equal(n3p_mplu_get_factors(lu, NULL, 0, NULL, NULL, NULL), N3P_UNSUPPORTED);
    n3p_mplu_free(lu);
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    const band A = random_band(40, 3, 3, 5, 3);
    double x[40] = {1};
    const size_t live = allocations_live();
    size_t doomed = 0;
    for (n3p_status status = N3P_OUT_OF_MEMORY; status != N3P_OK;) {
        assert_int_equal(status, N3P_OUT_OF_MEMORY);
        allocations_fail_at(++doomed);
        status = solve_once(A, x, x, NULL);
        assert_int_equal(allocations_live(), live);
    }
    allocations_fail_at(0);
    assert_at_most(3, doomed);
    release(A);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_shape_agrees_with_lapack),
        cmocka_unit_test(single_is_chosen_only_where_it_pays),
        cmocka_unit_test(single_factors_escalate_and_updates_are_solved),
        cmocka_unit_test(one_call_solves_at_any_scale_in_a_fussy_host),
        cmocka_unit_test(exact_residuals_give_every_digit),
        cmocka_unit_test(floats_are_solved_to_single),
        cmocka_unit_test(bad_input_is_named),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
