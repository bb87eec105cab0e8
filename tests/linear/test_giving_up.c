/* Factorizations that their own pivots stop, and the ones that they must leave alone. */
#include "families.h"
#include "support/check.h"
#include "system.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

enum { N = 576 };

/* As dlatms would make it, but blocked. */
static double *geometric(double condition, bool definite)
{
    const lapack_int n = N;
    double *A = zeros((size_t)N * N);
    double *tau = zeros(N);
    for (size_t i = 0; i < N; i++) {
        A[i + i * N] = pow(condition, -(double)i / (N - 1));
    }
    for (uint64_t side = 0; side < 2; side++) {
        double *Q = uniform_matrix(N, N, definite ? 0 : side);
        assert_int_equal(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, n, n, Q, n, tau), 0);
        assert_int_equal(
            LAPACKE_dormqr(LAPACK_COL_MAJOR, "LR"[side], "NT"[side], n, n, n, Q, n, tau, A, n), 0);
        free(Q);
    }
    free(tau);
    return A;
}

/* Takes over A. Only the factors that serve may take a step. */
static void assert_served_by(n3p_precision serves, size_t given_up, double *A,
                             const n3p_linear_options *options)
{
    test_system s = system_with_random_b(N, A);
    assert_int_equal(solve_in(N3P_DOUBLE, &s, options), N3P_OK);
    assert_at_most(system_backward_error(&s), default_bound(N) / 2);
    assert_true(s.report.stage_count > given_up);
    for (size_t k = 0; k < s.report.stage_count; k++) {
        const n3p_stage *stage = &s.report.stages[k];
        if (k < given_up) {
            assert_int_equal(stage->end, N3P_STAGE_TOO_SLOW);
            assert_int_equal(stage->steps, 0);
        } else {
            assert_int_equal(stage->factor_precision, serves);
        }
    }
    release_system(&s);
}

static bool starts_in_half(void)
{
    n3p_mplu *lu = NULL;
    n3p_mplu_info info;
    assert_int_equal(n3p_mplu_create(&lu, N, NULL), N3P_OK);
    assert_int_equal(n3p_mplu_get_info(lu, &info), N3P_OK);
    n3p_mplu_free(lu);
    return strcmp(info.kernel, "portable") != 0;
}

static void half_factors_go_straight_to_the_precision_that_serves(void **state)
{
    (void)state;
    if (!starts_in_half()) {
        skip();
    }
    const n3p_linear_options options = {0};
    assert_served_by(N3P_HALF, 0, geometric(1e3, false), &options);
    assert_served_by(N3P_HALF, 0, uniform_matrix(N, N, 1), &options);
    assert_served_by(N3P_HALF, 0, interpolation_matrix(N, 0, 0, 1), &options);
    assert_served_by(N3P_SINGLE, 1, geometric(1e6, false), &options);
    assert_served_by(N3P_SINGLE, 1, interpolation_matrix(N, 4, 1e-3, 2), &options);
    assert_served_by(N3P_DOUBLE, 1, geometric(1e10, false), &options);
    assert_served_by(N3P_DOUBLE, 1, interpolation_matrix(N, 2, 1e-8, 3), &options);

    const n3p_linear_options definite = {.structure = N3P_POSITIVE_DEFINITE};
    assert_served_by(N3P_HALF, 0, geometric(1e2, true), &definite);
    assert_served_by(N3P_SINGLE, 1, geometric(1e6, true), &definite);
}

static void single_factors_are_watched_too(void **state)
{
    (void)state;
    const n3p_linear_options options = {.kernel = "portable"};
    assert_served_by(N3P_SINGLE, 0, geometric(1e5, false), &options);
    assert_served_by(N3P_DOUBLE, 1, geometric(1e12, false), &options);
}

static void one_step_down_is_no_trend(void **state)
{
    (void)state;
    /* An arrow of ones keeps equilibration from evening out the diagonal. */
    for (size_t step = N / 16; step < N / 2; step += N / 12) {
        double *A = zeros((size_t)N * N);
        for (size_t j = 0; j < N; j++) {
            A[j + j * N] = j < step ? 1 : 0.1;
            A[j * N] = 1;
        }
        for (size_t i = 1; i < N; i++) {
            A[i + (N - 1) * N] = 1;
        }
        assert_served_by(starts_in_half() ? N3P_HALF : N3P_SINGLE, 0, A, NULL);
    }
}

static void a_loose_test_or_chosen_factors_get_the_whole_factorization(void **state)
{
    (void)state;
    double *A = geometric(1e12, false);
    const n3p_linear_options cases[] = {
        {.tolerance = 1e-3}, {.stopping = N3P_STOP_RELATIVE_RESIDUAL}, starting_in_half()};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        n3p_mplu *lu = NULL;
        n3p_mplu_info info;
        assert_int_equal(n3p_mplu_f64(&lu, N, A, N, &cases[k]), N3P_OK);
        assert_int_equal(n3p_mplu_get_info(lu, &info), N3P_OK);
        assert_int_equal(info.factorizations, 1);
        n3p_mplu_free(lu);
    }
    free(A);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(half_factors_go_straight_to_the_precision_that_serves),
        cmocka_unit_test(single_factors_are_watched_too),
        cmocka_unit_test(one_step_down_is_no_trend),
        cmocka_unit_test(a_loose_test_or_chosen_factors_get_the_whole_factorization),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
