/* Our own factorizations against their plain twins, on every kernel and thread count. */
#include "matrices.h"
#include "plain_lu.h"
#include "support/check.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

static const size_t THREADS[] = {1, 2, 5};
static const n3p_precision FORMATS[] = {N3P_HALF, N3P_BFLOAT16};

typedef struct {
    double *entries;
    double *scaled; /* the matrix that was factored */
    size_t *rows;
} factors;

/* The padding between columns is NaN, so reading it would show. */
static factors factor(size_t n, const double *A, const n3p_linear_options *options)
{
    const size_t lda = n + 3;
    double *padded = zeros(lda * n);
    for (size_t i = 0; i < lda * n; i++) {
        padded[i] = i % lda < n ? A[i % lda + i / lda * n] : NAN;
    }
    n3p_mplu *lu = NULL;
    assert_int_equal(n3p_mplu_f64(&lu, n, padded, lda, options), N3P_OK);
    const factors result = {zeros(n * n), zeros(n * n), calloc(n, sizeof(size_t))};
    double *scales = zeros(2 * n);
    assert_int_equal(n3p_mplu_get_factors(lu, result.entries, n, result.rows, scales, scales + n),
                     N3P_OK);
    for (size_t i = 0; i < n * n; i++) {
        result.scaled[i] = scales[i % n] * A[i] * scales[n + i / n];
    }
    n3p_mplu_free(lu);
    free(scales);
    free(padded);
    return result;
}

static void release(factors f)
{
    free(f.entries);
    free(f.scaled);
    free(f.rows);
}

static void assert_every_path_gives(size_t n, const double *A, n3p_linear_options options,
                                    const double *entries, const size_t *rows)
{
    for (size_t k = 0; (options.kernel = n3p_kernel_name(k)) != NULL; k++) {
        for (size_t t = 0; t < COUNT_OF(THREADS); t++) {
            options.threads = THREADS[t];
            const factors f = factor(n, A, &options);
            assert_at_most(max_difference(n * n, f.entries, entries), 0);
            assert_true(rows == NULL || memcmp(f.rows, rows, n * sizeof *rows) == 0);
            release(f);
        }
    }
}

static void strict_lu_has_the_bits_of_the_textbook_loop(void **state)
{
    (void)state;
    const size_t sizes[] = {1, 2, 15, 16, 17, 63, 65, 130, 277};
    for (size_t c = 0; c < COUNT_OF(sizes) * COUNT_OF(FORMATS); c++) {
        const size_t n = sizes[c / 2];
        const n3p_linear_options options = {.factor_precision = FORMATS[c % 2],
                                            .arithmetic = N3P_ARITHMETIC_STRICT};
        double *A = uniform_matrix(n, n, c);
        double *expected = uniform_matrix(n, n, c);
        size_t *rows = calloc(n, sizeof *rows);
        plain_strict_lu(options.factor_precision, n, expected, rows);
        assert_every_path_gives(n, A, options, expected, rows);
        free(rows);
        free(expected);
        free(A);
    }
}

static void strict_cholesky_has_the_bits_of_the_textbook_loop(void **state)
{
    (void)state;
    const size_t sizes[] = {1, 17, 65, 277};
    for (size_t c = 0; c < COUNT_OF(sizes) * COUNT_OF(FORMATS); c++) {
        const size_t n = sizes[c / 2];
        const n3p_linear_options options = {.factor_precision = FORMATS[c % 2],
                                            .arithmetic = N3P_ARITHMETIC_STRICT,
                                            .structure = N3P_POSITIVE_DEFINITE,
                                            .equilibrate = N3P_OFF};
        double *A = generated_matrix(n, 4, 3, true, 1);
        double *expected = memcpy(zeros(n * n), A, n * n * sizeof *A);
        plain_strict_cholesky(options.factor_precision, n, expected);
        assert_every_path_gives(n, A, options, expected, NULL);
        free(expected);
        free(A);
    }
}

static void strict_solves_have_the_bits_of_column_oriented_substitution(void **state)
{
    (void)state;
    enum { N = 150 };
    double *A = dominant_matrix(N, 1);
    double *b = uniform_matrix(N, 1, 2);
    for (size_t c = 0; c < COUNT_OF(FORMATS); c++) {
        const n3p_linear_options options = {.factor_precision = FORMATS[c],
                                            .arithmetic = N3P_ARITHMETIC_STRICT,
                                            .solve_precision = FORMATS[c]};
        const factors f = factor(N, A, &options);
        const double norm = max_norm(N, b);
        double expected[N];
        double x[N];
        for (size_t i = 0; i < N; i++) {
            expected[i] = round_to(FORMATS[c], b[f.rows[i]] / norm);
        }
        plain_strict_solve(FORMATS[c], N, f.entries, expected);
        cblas_dscal(N, norm, expected, 1);
        n3p_mplu *lu = NULL;
        assert_int_equal(n3p_mplu_f64(&lu, N, A, N, &options), N3P_OK);
        assert_int_equal(n3p_mplu_apply_f64(lu, N3P_NO_TRANSPOSE, b, x), N3P_OK);
        assert_at_most(max_difference(N, x, expected), 0);
        n3p_mplu_free(lu);
        release(f);
    }
    free(b);
    free(A);
}

/* Returns the largest ratio of its backward error to the plain twin's. */
static double check_fast_lu(size_t n, const double *A, n3p_precision format)
{
    n3p_linear_options options = {.factor_precision = format};
    const factors plain = factor(n, A, &options);
    memcpy(plain.entries, plain.scaled, n * n * sizeof *A);
    plain_blocked_lu(format, n, plain.entries, plain.rows);
    const double plain_error = factorization_error(n, plain.scaled, plain.entries, plain.rows);
    release(plain);

    double worst = 0;
    for (size_t k = 0; (options.kernel = n3p_kernel_name(k)) != NULL; k++) {
        options.threads = THREADS[0];
        const factors f = factor(n, A, &options);
        const double error = factorization_error(n, f.scaled, f.entries, f.rows);
        assert_at_most(error, 1.5 * plain_error);
        worst = fmax(worst, error / plain_error);
        for (size_t i = 0; i < n * n; i += 7) {
            assert_true(f.entries[i] == round_to(format, f.entries[i]));
        }
        for (size_t t = 1; t < COUNT_OF(THREADS); t++) {
            options.threads = THREADS[t];
            const factors threaded = factor(n, A, &options);
            assert_at_most(max_difference(n * n, threaded.entries, f.entries), 0);
            release(threaded);
        }
        release(f);
    }
    return worst;
}

static double *sample(size_t kind, size_t n)
{
    if (kind == 0) {
        return uniform_matrix(n, n, n);
    }
    if (kind == 1) {
        return gmat_matrix(n, 800);
    }
    double *A = kind == 2 ? dominant_matrix(n, n) : generated_matrix(n, 3, 1e3, false, 1);
    for (size_t i = 0; i < n * n && kind == 2; i++) {
        A[i] = ldexp(A[i], (int)(i % n % 7) * 50 - (int)(i / n % 5) * 3);
    }
    return A;
}

static void fast_lu_is_as_accurate_as_a_plain_blocked_one(void **state)
{
    (void)state;
#ifdef LARGE_SIZES
    const size_t sizes[] = {1099, 1553};
#else
    const size_t sizes[] = {1, 7, 16, 33, 64, 65, 127, 200, 337};
#endif
    double worst = 0;
    for (size_t c = 0; c < 4 * COUNT_OF(sizes); c++) {
        const size_t n = sizes[c / 4];
        if (n > 1000 && c % 4 != c / 4) {
            continue;
        }
        double *A = sample(c % 4, n);
        worst = fmax(worst, check_fast_lu(n, A, N3P_HALF));
        if (n < 300) {
            worst = fmax(worst, check_fast_lu(n, A, N3P_BFLOAT16));
        }
        free(A);
    }
    print_message("largest ratio of backward errors: %.3f\n", worst);
}

static void fast_cholesky_reproduces_the_scaled_matrix(void **state)
{
    (void)state;
    enum { N = 333 };
    double *A = generated_matrix(N, 3, 100, true, 2);
    n3p_linear_options options = {.factor_precision = N3P_HALF, .structure = N3P_POSITIVE_DEFINITE};
    for (size_t c = 0; (options.kernel = n3p_kernel_name(c / 3)) != NULL; c++) {
        options.threads = THREADS[c % 3];
        const factors f = factor(N, A, &options);
        const double diagonal = f.scaled[0];
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, N, N, N, -1, f.entries, N, f.entries,
                    N, 1, f.scaled, N);
        /* The shift is two roundoffs, and rounding L twice in L L' can add two more. */
        assert_at_most(max_norm((size_t)N * N, f.scaled), 4 * 0x1p-11 * diagonal);
        release(f);
    }
    free(A);
}

static void the_smallest_double_factors_are_lapacks(void **state)
{
    (void)state;
    enum { LARGEST = 18 };
    for (size_t n = 1; n <= LARGEST; n++) {
        double *A = uniform_matrix(n, n, n);
        const factors ours = factor(n, A, NULL);
        const lapack_int order = (lapack_int)n;
        lapack_int pivots[LARGEST];
        assert_int_equal(LAPACKE_dgetrf(LAPACK_COL_MAJOR, order, order, ours.scaled, order, pivots),
                         0);
        assert_at_most(max_difference(n * n, ours.entries, ours.scaled), 1e-13);
        release(ours);
        memset(A + n / 2 * n, 0, n * sizeof *A);
        n3p_mplu *lu = NULL;
        assert_int_equal(n3p_mplu_f64(&lu, n, A, n, NULL), N3P_SINGULAR);
        free(A);
    }
}

static void assert_every_path_fails(size_t n, const double *A, n3p_status expected,
                                    const char *text)
{
    n3p_linear_options options = {.factor_precision = N3P_HALF};
    for (size_t c = 0; (options.kernel = n3p_kernel_name(c / 6)) != NULL; c++) {
        options.threads = THREADS[c % 3];
        options.arithmetic = c % 2 == 0 ? N3P_ARITHMETIC_FAST : N3P_ARITHMETIC_STRICT;
        n3p_mplu *lu = NULL;
        assert_int_equal(n3p_mplu_f64(&lu, n, A, n, &options), expected);
        assert_null(lu);
        assert_non_null(strstr(n3p_linear_last_error(), text));
    }
}

static void zero_pivots_and_overflow_are_reported(void **state)
{
    (void)state;
    enum { N = 340 };
    double *A = uniform_matrix(N, N, 3);
    memset(A + (size_t)201 * N, 0, N * sizeof *A);
    assert_every_path_fails(N, A, N3P_SINGULAR, "pivot 201 is zero");
    free(A);
    const size_t sizes[] = {40, N};
    for (size_t s = 0; s < COUNT_OF(sizes); s++) {
        A = wilkinson_matrix(sizes[s]);
        assert_every_path_fails(sizes[s], A, N3P_OVERFLOW, "half factors overflowed");
        free(A);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fast_lu_is_as_accurate_as_a_plain_blocked_one),
        cmocka_unit_test(strict_lu_has_the_bits_of_the_textbook_loop),
        cmocka_unit_test(strict_cholesky_has_the_bits_of_the_textbook_loop),
        cmocka_unit_test(strict_solves_have_the_bits_of_column_oriented_substitution),
        cmocka_unit_test(fast_cholesky_reproduces_the_scaled_matrix),
        cmocka_unit_test(the_smallest_double_factors_are_lapacks),
        cmocka_unit_test(zero_pivots_and_overflow_are_reported),
    };
#ifdef LARGE_SIZES
    cmocka_set_test_filter("fast_lu_*");
#endif
    return cmocka_run_group_tests(tests, NULL, NULL);
}
