/* Kinds of system on which a normwise test, or coarse factors, would mislead. */
#include "families.h"
#include "reference.h"
#include "support/check.h"
#include "system.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 9 };

/* A way to ask for the same solve. */
typedef struct {
    n3p_linear_options options;
    n3p_precision working;
    n3p_transpose transpose;
    size_t nrhs;
} variant;

/* Those of LU come first. */
enum { LU_VARIANTS = 8, VARIANTS = 16 };

static variant variant_at(size_t k)
{
    return (variant){.options = {.structure = (n3p_structure)(k / LU_VARIANTS)},
                     .working = k % 2 == 0 ? N3P_DOUBLE : N3P_SINGLE,
                     .transpose = (n3p_transpose)(k / 2 % 2),
                     .nrhs = k / 4 % 2 == 0 ? 1 : BLOCK};
}

/* Every column is b. Leaves the last one's answer in s->x. */
static n3p_status solve_as(const variant *v, test_system *s)
{
    const size_t n = s->n;
    double *A = v->transpose == N3P_TRANSPOSE ? transposed_matrix(n, s->A) : NULL;
    double *B = zeros(2 * n * v->nrhs);
    double *X = B + n * v->nrhs;
    for (size_t k = 0; k < v->nrhs; k++) {
        memcpy(B + k * n, s->b, n * sizeof *B);
    }
    const n3p_status status = solve_columns_in(v->working, v->transpose, n, v->nrhs,
                                               A != NULL ? A : s->A, B, X, &v->options, &s->report);
    memcpy(s->x, X + (v->nrhs - 1) * n, n * sizeof *X);
    free(B);
    free(A);
    return status;
}

static test_system penalized_ends(size_t n, double penalty)
{
    test_system s = {n, second_difference_matrix(n), zeros(n), zeros(n), {0}};
    s.A[0] = s.A[n * n - 1] = s.b[0] = s.b[n - 1] = penalty;
    return s;
}

static void a_few_huge_rows_do_not_decide_the_test(void **state)
{
    (void)state;
    static const struct {
        size_t n;
        double penalty;
        size_t first, last; /* variants */
    } cases[] = {{100, 1e20, 0, VARIANTS},
                 {192, 1e30, 0, VARIANTS},
                 {300, 1e12, 0, VARIANTS},
                 {1000, 1e20, LU_VARIANTS, LU_VARIANTS + 1},
                 {260, 1e250, LU_VARIANTS, LU_VARIANTS + 1}};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        test_system s = penalized_ends(cases[c].n, cases[c].penalty);
        for (size_t k = cases[c].first; k < cases[c].last; k++) {
            const variant v = variant_at(k);
            assert_int_equal(solve_as(&v, &s), N3P_OK);
            /* The solution is 1 + 1 / penalty. */
            const double bound = v.working == N3P_DOUBLE ? 1e-13 + 1 / cases[c].penalty : 1e-4;
            /* So many columns get a direct solver's answer. */
            const double allowance = v.nrhs == 1 ? 1 : 10;
            assert_at_most(distance_from_ones(s.n, s.x), allowance * bound);
        }
        release_system(&s);
    }
}

static void they_do_not_decide_a_looser_test_either(void **state)
{
    (void)state;
    test_system s = penalized_ends(300, 1e20);
    const n3p_linear_options options = {.structure = N3P_POSITIVE_DEFINITE, .tolerance = 1e-10};
    assert_int_equal(solve_in(N3P_DOUBLE, &s, &options), N3P_OK);
    assert_at_most(componentwise_error(s.n, s.A, s.b, s.x), 1e-10);
    release_system(&s);
}

static void chosen_factors_that_cannot_solve_the_small_rows_fail(void **state)
{
    (void)state;
    test_system s = penalized_ends(400, 1e30);
    n3p_linear_options options = {
        .structure = N3P_POSITIVE_DEFINITE, .factor_precision = N3P_BFLOAT16, .basis_size = 2};
    assert_int_not_equal(solve_in(N3P_DOUBLE, &s, &options), N3P_OK);
    assert_non_null(strstr(s.report.message, "componentwise"));
    options.factor_precision = N3P_SINGLE;
    assert_int_equal(solve_in(N3P_DOUBLE, &s, &options), N3P_OK);
    assert_at_most(distance_from_ones(s.n, s.x), 1e-11);
    release_system(&s);
}

/* Like the matrices of chemical plants: sparse, with entries over many decades that no scaling
 * evens out, and a solution whose entries differ as much. */
static double *wild_sparse_matrix(size_t n, uint64_t seed)
{
    double *A = zeros(n * n);
    for (size_t k = 0; k < 4 * n; k++) {
        const size_t i = k % n;
        const size_t j = k < n ? (i + 7) % n : (size_t)((next_uniform(&seed) + 1) / 2 * (double)n);
        A[i + j * n] = copysign(pow(10, 3 * next_uniform(&seed)), next_uniform(&seed));
    }
    return A;
}

static void each_equation_is_solved_and_the_report_says_how_well(void **state)
{
    (void)state;
    for (size_t k = 0; k < 2 * LU_VARIANTS; k += 2) {
        const size_t n = 60 + 30 * k;
        test_system s = system_with_random_b(n, wild_sparse_matrix(n, k));
        const variant v = variant_at(k % LU_VARIANTS);
        assert_int_equal(solve_as(&v, &s), N3P_OK);
        const double error = componentwise_error(n, s.A, s.b, s.x);
        assert_at_most(error, default_bound(n));
        assert_near(s.report.componentwise_error, error, (v.nrhs == 1 ? 1 : 4) * DBL_EPSILON);
        release_system(&s);
    }
}

/* Where x and b are both zero, rounding errors are all the terms that an equation has. */
static void equations_whose_terms_vanish_need_no_finer_factors(void **state)
{
    (void)state;
    const size_t n = 300;
    const n3p_linear_options options = starting_in_half();
    test_system s = {n, dominant_matrix(n, 1), zeros(n), zeros(n), {0}};
    for (size_t k = 0; k < n * n; k++) {
        s.A[k] = k % n % 2 == 1 && k / n == 0 ? 0 : s.A[k];
    }
    memcpy(s.b, s.A, n * sizeof *s.b);
    assert_int_equal(solve_in(N3P_DOUBLE, &s, &options), N3P_OK);
    assert_int_equal(s.report.factor_precision, N3P_HALF);
    s.x[0] -= 1;
    assert_at_most(max_norm(n, s.x), 4 * DBL_EPSILON);
    release_system(&s);
}

static void assert_refused_as_singular(test_system *s, size_t first, size_t last)
{
    s->b[0] = 1;
    s->b[s->n - 1] = -1;
    for (size_t k = first; k < last; k++) {
        const variant v = variant_at(k);
        assert_int_equal(solve_as(&v, s),
                         k < LU_VARIANTS ? N3P_SINGULAR : N3P_NOT_POSITIVE_DEFINITE);
    }
    release_system(s);
}

/* A b in the range of A never shows that A is singular. */
static void a_singular_matrix_is_refused_as_lapack_refuses_it(void **state)
{
    (void)state;
    const size_t sizes[] = {7, 50, 150, 300};
    for (size_t c = 0; c < COUNT_OF(sizes); c++) {
        const size_t n = sizes[c];
        test_system path = {n, second_difference_matrix(n), zeros(n), zeros(n), {0}};
        path.A[0] = path.A[n * n - 1] = 1;
        assert_refused_as_singular(&path, 0, VARIANTS);

        /* Apart from its null vector this one is well conditioned, so refinement is quick. */
        test_system star = {n, zeros(n * n), zeros(n), zeros(n), {0}};
        for (size_t i = 0; i + 1 < n; i++) {
            const double weight = (double)((i % 3 + 1) * (i % 3 + 1));
            star.A[i + i * n] = weight;
            star.A[i + (n - 1) * n] = star.A[n - 1 + i * n] = -weight;
            star.A[n * n - 1] += weight;
        }
        assert_refused_as_singular(&star, LU_VARIANTS, VARIANTS);
    }
}

/* Networks with no ground, whose Cholesky pivots are rounded. */
static void no_singular_matrix_passes_that_dpotrf_refuses(void **state)
{
    (void)state;
    size_t refused = 0;
    for (uint64_t k = 0; k < 24; k++) {
        const size_t n = 110 + 50 * (k % 6);
        uint64_t seed = k;
        test_system s = {n, zeros(n * n), zeros(n), zeros(n), {0}};
        for (size_t link = 1; link < (1 + k % 4) * n; link++) {
            const size_t i = link % n;
            const size_t j = (size_t)((next_uniform(&seed) + 1) / 2 * (double)(link < n ? i : n));
            const double weight = ceil(4 * (next_uniform(&seed) + 1));
            s.A[i + i * n] += weight;
            s.A[j + j * n] += weight;
            s.A[i + j * n] -= weight;
            s.A[j + i * n] -= weight;
        }
        s.b[0] = 1;
        s.b[n - 1] = -1;
        n3p_linear_options options = {.structure = N3P_POSITIVE_DEFINITE,
                                      .factor_precision = N3P_DOUBLE};
        const n3p_status in_double = solve_in(N3P_DOUBLE, &s, &options);
        options.factor_precision = N3P_PRECISION_AUTO;
        assert_int_equal(solve_in(N3P_DOUBLE, &s, &options), in_double);
        refused += in_double == N3P_NOT_POSITIVE_DEFINITE;
        release_system(&s);
    }
    assert_true(refused >= 4);
}

static void bad_scaling_raises_no_alarm_in_the_error_estimate(void **state)
{
    (void)state;
    for (int decade = 20; decade < 300; decade += 65) {
        const double size = pow(10, decade);
        const double A[] = {1, 0, 0, size};
        const double b[] = {1, 1};
        double x[2];
        double error = 1;
        n3p_mplu *lu = NULL;
        assert_int_equal(n3p_mplu_f64(&lu, 2, A, 2, NULL), N3P_OK);
        assert_int_equal(n3p_mplu_solve_f64(lu, b, x, NULL), N3P_OK);
        assert_int_equal(n3p_mplu_forward_error_f64(lu, N3P_NO_TRANSPOSE, b, x, &error), N3P_OK);
        assert_at_most(error, 4 * DBL_EPSILON);
        n3p_mplu_free(lu);
    }
}

static void the_error_bound_of_a_rough_answer_is_never_too_low(void **state)
{
    (void)state;
    const n3p_linear_options options = {.factor_precision = N3P_HALF, .tolerance = 1e-6};
    size_t bounds = 0;
    for (size_t k = 0; k < 1500; k++) {
        const size_t n = 2 + k % 13;
        const n3p_transpose transpose = (n3p_transpose)(k % 2);
        test_system s = system_with_random_b(n, uniform_matrix(n, n, 1000 * k));
        double *stored = transpose == N3P_TRANSPOSE ? transposed_matrix(n, s.A) : NULL;
        n3p_mplu *lu = NULL;
        double bound = 0;
        if (n3p_mplu_f64(&lu, n, stored != NULL ? stored : s.A, n, &options) == N3P_OK &&
            n3p_mplu_solve_many_f64(lu, transpose, 1, s.b, n, s.x, n, NULL) == N3P_OK &&
            n3p_mplu_forward_error_f64(lu, transpose, s.b, s.x, &bound) == N3P_OK) {
            assert_at_most(system_forward_error(&s), bound);
            bounds++;
        }
        n3p_mplu_free(lu);
        free(stored);
        release_system(&s);
    }
    assert_true(bounds > 1450);
}

static void a_reset_restores_the_tolerance(void **state)
{
    (void)state;
    const size_t n = 40;
    test_system s = system_with_random_b(n, dominant_matrix(n, 1));
    double *first = zeros(n);
    n3p_mplu *lu = NULL;
    const n3p_linear_options options = {.factor_precision = N3P_HALF, .tolerance = 1e-12};
    assert_int_equal(n3p_mplu_f64(&lu, n, s.A, n, &options), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, s.b, first, NULL), N3P_OK);
    assert_int_equal(n3p_mplu_set_tolerance(lu, 1e-2), N3P_OK);
    n3p_mplu_reset(lu);
    assert_int_equal(n3p_mplu_refactor_f64(lu, s.A, n), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, s.b, s.x, NULL), N3P_OK);
    assert_memory_equal(s.x, first, n * sizeof *first);
    n3p_mplu_free(lu);
    free(first);
    release_system(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_few_huge_rows_do_not_decide_the_test),
        cmocka_unit_test(they_do_not_decide_a_looser_test_either),
        cmocka_unit_test(chosen_factors_that_cannot_solve_the_small_rows_fail),
        cmocka_unit_test(each_equation_is_solved_and_the_report_says_how_well),
        cmocka_unit_test(equations_whose_terms_vanish_need_no_finer_factors),
        cmocka_unit_test(a_singular_matrix_is_refused_as_lapack_refuses_it),
        cmocka_unit_test(no_singular_matrix_passes_that_dpotrf_refuses),
        cmocka_unit_test(bad_scaling_raises_no_alarm_in_the_error_estimate),
        cmocka_unit_test(the_error_bound_of_a_rough_answer_is_never_too_low),
        cmocka_unit_test(a_reset_restores_the_tolerance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
