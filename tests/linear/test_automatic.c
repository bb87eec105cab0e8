/* The automatic mode: where it starts, when it moves on, and what it remembers. */
#include "support/check.h"
#include "system.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { N = 300 }; /* large enough for half factors to pay on the vector kernels */

static n3p_mplu_info info_of(const n3p_mplu *lu)
{
    n3p_mplu_info info;
    assert_int_equal(n3p_mplu_get_info(lu, &info), N3P_OK);
    return info;
}

static void assert_solved(test_system *s, const n3p_linear_options *options)
{
    assert_int_equal(solve_in(N3P_DOUBLE, s, options), N3P_OK);
    assert_at_most(system_backward_error(s), default_bound(s->n));
}

static void it_starts_with_the_factors_that_pay(void **state)
{
    (void)state;
    for (size_t k = 0; n3p_kernel_name(k) != NULL; k++) {
        const n3p_linear_options options = {.kernel = n3p_kernel_name(k)};
        const bool portable = strcmp(options.kernel, "portable") == 0;
        const size_t sizes[] = {10, 128, 1000};
        const n3p_precision expected[] = {N3P_DOUBLE, N3P_SINGLE, portable ? N3P_SINGLE : N3P_HALF};
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            test_system s = system_solved_by_ones(sizes[i], gmat_matrix(sizes[i], 1));
            assert_solved(&s, &options);
            assert_int_equal(s.report.stage_count, 1);
            assert_int_equal(s.report.factor_precision, expected[i]);
            release_system(&s);
        }
    }
}

static void it_goes_as_far_as_it_must_and_says_why(void **state)
{
    (void)state;
    static const struct {
        double condition;
        n3p_precision needed;
    } cases[] = {{2, N3P_HALF}, {1e5, N3P_SINGLE}, {1e12, N3P_DOUBLE}};
    const n3p_linear_options options = starting_in_half();
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        test_system s =
            system_with_random_b(N, generated_matrix(N, 3, cases[k].condition, false, 1));
        assert_solved(&s, &options);
        const n3p_stage *stages = s.report.stages;
        const size_t last = s.report.stage_count - 1;
        assert_int_equal(stages[0].factor_precision, N3P_HALF);
        assert_int_equal(stages[last].factor_precision, cases[k].needed);
        assert_int_equal(stages[last].end, N3P_STAGE_CONVERGED);
        for (size_t i = 0; i < last; i++) {
            assert_int_not_equal(stages[i].end, N3P_STAGE_CONVERGED);
            assert_true(stages[i].factor_precision <= stages[i + 1].factor_precision);
            /* Hopeless factors are given up early. */
            assert_true(stages[i].factor_precision == cases[k].needed || stages[i].steps <= 8);
        }
        release_system(&s);
    }
}

/* One small singular value spoils IR, and costs GMRES one more iteration. */
static void it_tries_gmres_before_finer_factors(void **state)
{
    (void)state;
    test_system s = system_with_random_b(1000, gmat_matrix(1000, 9.8695));
    const n3p_linear_options options = starting_in_half();
    assert_solved(&s, &options);
    assert_int_equal(s.report.stage_count, 2);
    assert_int_equal(s.report.stages[0].method, N3P_METHOD_IR);
    assert_int_equal(s.report.stages[1].method, N3P_METHOD_GMRES_IR);
    assert_int_equal(s.report.factor_precision, N3P_HALF);
    release_system(&s);
}

static void an_explicit_choice_escalates_only_when_asked(void **state)
{
    (void)state;
    test_system s = system_with_random_b(100, generated_matrix(100, 3, 1e12, false, 2));
    n3p_linear_options options = {.factor_precision = N3P_SINGLE};
    assert_int_not_equal(solve_in(N3P_DOUBLE, &s, &options), N3P_OK);
    assert_int_equal(s.report.factor_precision, N3P_SINGLE);
    options.escalate = N3P_ON;
    assert_solved(&s, &options);

    options = (n3p_linear_options){.method = N3P_METHOD_IR};
    assert_int_equal(solve_in(N3P_DOUBLE, &s, &options), N3P_STAGNATED);
    options.escalate = N3P_ON;
    assert_solved(&s, &options);
    for (size_t i = 0; i < s.report.stage_count; i++) {
        assert_int_equal(s.report.stages[i].method, N3P_METHOD_IR);
    }
    release_system(&s);
}

static void a_refactor_remembers_and_a_reset_forgets(void **state)
{
    (void)state;
    test_system hard = system_with_random_b(N, generated_matrix(N, 3, 1e12, false, 3));
    test_system easy = system_with_random_b(N, dominant_matrix(N, 3));
    const n3p_linear_options options = starting_in_half();
    n3p_mplu *lu = NULL;
    assert_int_equal(n3p_mplu_f64(&lu, N, hard.A, N, &options), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, hard.b, hard.x, NULL), N3P_OK);
    const size_t factorizations = info_of(lu).factorizations;

    assert_int_equal(n3p_mplu_refactor_f64(lu, hard.A, N), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, hard.b, hard.x, &hard.report), N3P_OK);
    assert_int_equal(info_of(lu).factorizations, factorizations + 1);
    assert_int_equal(hard.report.stages[0].factor_precision, N3P_DOUBLE);

    n3p_mplu_reset(lu);
    assert_int_equal(n3p_mplu_solve_f64(lu, easy.b, hard.x, NULL), N3P_NOT_FACTORED);
    assert_int_equal(n3p_mplu_refactor_f64(lu, easy.A, N), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, easy.b, hard.x, NULL), N3P_OK);
    assert_solved(&easy, &options);
    assert_memory_equal(hard.x, easy.x, N * sizeof *easy.x);
    n3p_mplu_free(lu);
    release_system(&easy);
    release_system(&hard);
}

static void old_factors_serve_until_new_ones_are_cheaper(void **state)
{
    (void)state;
    const size_t n = 900;
    double *first = gmat_matrix(n, 1);
    test_system near = system_with_random_b(n, gmat_matrix(n, 1.01));
    test_system far = system_with_random_b(n, dominant_matrix(n, 4));
    n3p_mplu *lu = NULL;
    assert_int_equal(n3p_mplu_f64(&lu, n, first, n, NULL), N3P_OK);
    free(first);

    assert_int_equal(n3p_mplu_update_f64(lu, near.A, n), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, near.b, near.x, NULL), N3P_OK);
    assert_at_most(system_backward_error(&near), default_bound(n));
    assert_int_equal(info_of(lu).factorizations, 1);

    const n3p_precision precision = info_of(lu).factor_precision;
    assert_int_equal(n3p_mplu_update_f64(lu, far.A, n), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, far.b, far.x, &far.report), N3P_OK);
    assert_at_most(system_backward_error(&far), default_bound(n));
    assert_int_equal(far.report.stages[0].end, N3P_STAGE_STALE);
    assert_int_equal(info_of(lu).factorizations, 2);
    assert_int_equal(info_of(lu).factor_precision, precision);
    n3p_mplu_free(lu);
    release_system(&far);
    release_system(&near);
}

/* The old factors leave six distinct eigenvalues, so each solve takes a few steps too many. */
static void small_losses_to_old_factors_add_up(void **state)
{
    (void)state;
    const size_t n = 2000;
    double *first = gmat_matrix(n, 1);
    test_system s = system_with_random_b(n, gmat_matrix(n, 1));
    for (size_t i = 0; i < n * n; i++) {
        s.A[i] *= 1 + 0.02 * (double)(i / n % 6);
    }
    n3p_mplu *lu = NULL;
    assert_int_equal(n3p_mplu_f64(&lu, n, first, n, NULL), N3P_OK);
    free(first);
    assert_int_equal(n3p_mplu_set_tolerance(lu, 1e-12), N3P_OK);
    assert_int_equal(n3p_mplu_update_f64(lu, s.A, n), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, s.b, s.x, NULL), N3P_OK);
    assert_int_equal(info_of(lu).factorizations, 1);
    for (int k = 0; k < 12; k++) {
        assert_int_equal(n3p_mplu_solve_f64(lu, s.b, s.x, NULL), N3P_OK);
    }
    assert_int_equal(info_of(lu).factorizations, 2);
    assert_at_most(system_backward_error(&s), 1e-12);
    n3p_mplu_free(lu);
    release_system(&s);
}

static void pivot_growth_is_met_by_escalation(void **state)
{
    (void)state;
    const n3p_linear_options half = starting_in_half();
    test_system s = system_with_random_b(40, wilkinson_matrix(40));
    assert_solved(&s, NULL);
    assert_solved(&s, &half);
    assert_int_equal(s.report.stages[0].end, N3P_STAGE_OVERFLOW);
    assert_at_most(system_forward_error(&s), 1e-13);
    release_system(&s);

    /* Here dgesv's answer has no correct digit. */
    s = system_with_random_b(70, wilkinson_matrix(70));
    assert_solved(&s, NULL);
    release_system(&s);
}

static void a_huge_solution_does_not_overflow_the_low_precision(void **state)
{
    (void)state;
    const n3p_linear_options half = starting_in_half();
    const size_t sizes[] = {1, 5, N};
    for (size_t k = 0; k < 2 * COUNT_OF(sizes); k++) {
        const size_t n = sizes[k / 2];
        test_system s = system_with_random_b(n, zeros(n * n));
        for (size_t i = 0; i < n; i++) {
            s.A[i + i * n] = 1e-30;
            s.b[i] = 1e30;
        }
        assert_solved(&s, k % 2 == 0 ? NULL : &half);
        assert_near(s.x[n - 1], 1e60, 1e60 * default_bound(n));
        release_system(&s);
    }
}

/* The plain backward error sees only the large rows, which one coarse solve would satisfy. */
static void bad_scaling_does_not_cost_forward_accuracy(void **state)
{
    (void)state;
    double *A = dominant_matrix(N, 5);
    for (size_t i = 0; i < N * N; i++) {
        A[i] *= i % N < 3 ? 1e20 : 1;
    }
    test_system s = system_solved_by_ones(N, A);
    assert_solved(&s, NULL);
    assert_at_most(distance_from_ones(N, s.x), 1e-13);
    release_system(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_starts_with_the_factors_that_pay),
        cmocka_unit_test(it_goes_as_far_as_it_must_and_says_why),
        cmocka_unit_test(it_tries_gmres_before_finer_factors),
        cmocka_unit_test(an_explicit_choice_escalates_only_when_asked),
        cmocka_unit_test(a_refactor_remembers_and_a_reset_forgets),
        cmocka_unit_test(old_factors_serve_until_new_ones_are_cheaper),
        cmocka_unit_test(small_losses_to_old_factors_add_up),
        cmocka_unit_test(pivot_growth_is_met_by_escalation),
        cmocka_unit_test(a_huge_solution_does_not_overflow_the_low_precision),
        cmocka_unit_test(bad_scaling_does_not_cost_forward_accuracy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
