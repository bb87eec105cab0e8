/* Sparse handles, against dense solves. */
#include "host.h"
#include "support/allocations.h"
#include "support/check.h"
#include "twin.h"

#include <newton3p/sparse.h>

#include <float.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t n;
    double *dense;
    size_t *starts, *indices;
    double *values;
    n3p_pattern pattern;
} sparse;

static size_t pick(size_t n, uint64_t *seed)
{
    return (size_t)((next_uniform(seed) + 1) / 2 * (double)n) % n;
}

/* Takes over a dense matrix. Each line starts anywhere, and gives its first entry in two halves. */
static sparse compress(size_t n, double *dense, n3p_compression compression)
{
    sparse A = {n, dense, (void *)zeros(n + 1), (void *)zeros(n * n + n), zeros(n * n + n), {0}};
    uint64_t seed = n;
    size_t used = 0;
    for (size_t j = 0; j < n; j++) {
        const size_t offset = pick(n, &seed);
        for (size_t k = 0; k < n; k++) {
            const size_t i = (offset + n - k) % n;
            A.indices[used] = i;
            A.values[used] = compression == N3P_BY_ROWS ? dense[j + i * n] : dense[i + j * n];
            used += A.values[used] != 0;
        }
        A.indices[used] = A.indices[A.starts[j]];
        A.values[used++] = A.values[A.starts[j]] /= 2;
        A.starts[j + 1] = used;
    }
    A.pattern = (n3p_pattern){compression, A.starts, A.indices};
    return A;
}

static void release(sparse A)
{
    free(A.dense);
    free(A.starts);
    free(A.indices);
    free(A.values);
}

/* Convection and diffusion on a grid of that side, in as many dimensions as n needs. */
static double *mesh(size_t n, size_t side, double diagonal)
{
    double *A = zeros(n * n);
    for (size_t j = 0; j < n; j++) {
        A[j + j * n] = diagonal;
        for (size_t step = 1; step < n; step *= side) {
            if (j / step % side + 1 < side && j + step < n) {
                A[j + step + j * n] = -1.25;
                A[j + (j + step) * n] = -0.75;
            }
        }
    }
    return A;
}

typedef enum { DOMINANT, WEAK_DIAGONAL, NO_DIAGONAL, ARROW, FULL, SADDLE, KINDS } kind;

static double *random_matrix(kind shape, size_t n, uint64_t seed)
{
    if (shape == FULL) {
        return uniform_matrix(n, n, seed);
    }
    double *A = zeros(n * n);
    for (size_t j = 0; j < n; j++) {
        for (size_t k = 0; k < 3; k++) {
            A[pick(n, &seed) + j * n] = next_uniform(&seed);
        }
    }
    for (size_t j = 0; j < n; j++) {
        if (shape == ARROW) {
            A[j] = next_uniform(&seed);
            A[j * n] = next_uniform(&seed);
        }
        if (shape == SADDLE && j < n / 4 * 2) {
            A[(j ^ 1U) + j * n] = 5;
        } else if (shape == WEAK_DIAGONAL || shape == NO_DIAGONAL) {
            A[j + j * n] = shape == WEAK_DIAGONAL ? 1e-3 : 0;
            A[(j + n / 3) % n + j * n] = 5;
        } else {
            A[j + j * n] = 5;
        }
    }
    return A;
}

static n3p_mplu *factored(sparse A, n3p_precision factors)
{
    n3p_mplu *lu = NULL;
    const n3p_linear_options options = {.factor_precision = factors, .escalate = N3P_ON};
    assert_int_equal(n3p_mplu_create_sparse(&lu, A.n, &A.pattern, &options), N3P_OK);
    assert_int_equal(n3p_mplu_refactor_f64(lu, A.values, 0), N3P_OK);
    return lu;
}

static n3p_status solve_once(sparse A, const double *b, double *x, n3p_linear_report *report)
{
    return n3p_solve_sparse_f64(N3P_NO_TRANSPOSE, A.n, 1, &A.pattern, A.values, b, A.n, x, A.n,
                                NULL, report);
}

/* Refinement would hide factors that are only nearly right. */
static void expect_good_factors(n3p_mplu *lu, sparse A, n3p_precision factors)
{
    double *b = uniform_matrix(A.n, 1, 5);
    double *x = zeros(A.n);
    for (n3p_transpose t = N3P_NO_TRANSPOSE; t <= N3P_TRANSPOSE; t++) {
        assert_int_equal(n3p_mplu_apply_f64(lu, t, b, x), N3P_OK);
        assert_at_most(backward_error(t, A.n, A.dense, b, x),
                       1e3 * (factors == N3P_SINGLE ? FLT_EPSILON : DBL_EPSILON));
    }
    free(x);
    free(b);
}

static void every_kind_agrees_with_lapack(void **state)
{
    (void)state;
    assert_int_equal(n3p_has_sparse_lu(), 1);
    const size_t sizes[] = {1, 2, 3, 9, 10, 57, 260};
    for (size_t k = 0; k < COUNT_OF(sizes) * KINDS * 2; k++) {
        const size_t n = sizes[k / 2 / KINDS];
        const sparse A = compress(n, random_matrix((kind)(k / 2 % KINDS), n, k + 1),
                                  k % 3 ? N3P_BY_COLUMNS : N3P_BY_ROWS);
        const n3p_precision factors = k % 2 ? N3P_SINGLE : N3P_DOUBLE;
        n3p_mplu *lu = factored(A, factors);
        expect_good_factors(lu, A, factors);
        assert_int_equal(expect_same_as_dense(lu, n, A.dense).factor_precision, factors);
        n3p_mplu_free(lu);
        release(A);
    }
}

static n3p_mplu_info info_of(const n3p_mplu *lu)
{
    n3p_mplu_info info;
    assert_int_equal(n3p_mplu_get_info(lu, &info), N3P_OK);
    return info;
}

static void a_refactor_of_a_mesh_allocates_nothing(void **state)
{
    (void)state;
    const sparse A = compress(2197, mesh(2197, 13, 6), N3P_BY_ROWS);
    n3p_mplu *lu = NULL;
    assert_int_equal(n3p_mplu_create_sparse(&lu, A.n, &A.pattern,
                                            &(n3p_linear_options){.factor_precision = N3P_SINGLE}),
                     N3P_OK);
    /* A band would take 7e5 entries and 1.2e8 flops. */
    assert_in_range((size_t)info_of(lu).factor_entries, 100000, 220000);
    assert_at_most(info_of(lu).factor_flops, 2.5e7);
    double *b = uniform_matrix(A.n, 2, 1);
    const size_t made = allocations_made();
    assert_int_equal(n3p_mplu_refactor_f64(lu, A.values, 0), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, b, b + A.n, NULL), N3P_OK);
    assert_int_equal(allocations_made(), made);
    expect_solved(N3P_NO_TRANSPOSE, A.n, 1, A.dense, b, b + A.n);
    expect_good_factors(lu, A, N3P_SINGLE);
    n3p_mplu_free(lu);
    free(b);
    release(A);
}

static void fill_is_counted_exactly(void **state)
{
    (void)state;
    /* A path and a star have orders with no fill, a ring gains n - 3 edges, and a clique is full.
     */
    enum { N = 300 };
    const double edges[] = {N - 1, N - 1, 2 * N - 3, N * (N - 1) / 2.0};
    for (size_t k = 0; k < COUNT_OF(edges); k++) {
        double *dense = k == 3 ? dominant_matrix(N, 1) : mesh(N, N, 4);
        for (size_t i = 0; i < (size_t)N * N && k == 1; i++) {
            dense[i] = i % (N + 1) == 0 ? 4 : i % N == 7;
        }
        dense[N - 1] += k == 2;
        const sparse A = compress(N, dense, N3P_BY_COLUMNS);
        n3p_mplu *lu = factored(A, N3P_DOUBLE);
        assert_near(info_of(lu).factor_entries, N + 2 * edges[k], 0);
        n3p_mplu_free(lu);
        release(A);
    }
}

/* Each diagonal pivot passes its threshold, and the last column grows at every step. */
static double *growing_matrix(size_t n)
{
    double *A = zeros(n * n);
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            A[i + j * n] = 1e-30;
        }
        A[j + j * n] = 0.05;
        A[(j + 1) % n + j * n] = 1;
    }
    return A;
}

static void growth_leads_to_partial_pivoting(void **state)
{
    (void)state;
    const sparse A = compress(60, growing_matrix(60), N3P_BY_COLUMNS);
    for (n3p_precision factors = N3P_SINGLE; factors <= N3P_DOUBLE; factors++) {
        n3p_mplu *lu = factored(A, factors);
        expect_good_factors(lu, A, factors);
        n3p_mplu_free(lu);
    }
    release(A);
}

static void a_reset_forgets_that_the_diagonal_failed(void **state)
{
    (void)state;
    const sparse weak = compress(1600, mesh(1600, 40, 1e-4), N3P_BY_COLUMNS);
    const sparse strong = compress(1600, mesh(1600, 40, 4), N3P_BY_COLUMNS);
    n3p_mplu *fresh = factored(strong, N3P_DOUBLE);
    n3p_mplu *lu = factored(weak, N3P_DOUBLE);
    expect_good_factors(lu, weak, N3P_DOUBLE);
    assert_true(info_of(lu).factor_entries > info_of(fresh).factor_entries);
    n3p_mplu_reset(lu);
    assert_int_equal(n3p_mplu_refactor_f64(lu, strong.values, 0), N3P_OK);
    double *b = uniform_matrix(1600, 3, 1);
    assert_int_equal(n3p_mplu_solve_f64(lu, b, b + 1600, NULL), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(fresh, b, b + 3200, NULL), N3P_OK);
    assert_memory_equal(b + 1600, b + 3200, 1600 * sizeof *b);
    free(b);
    n3p_mplu_free(lu);
    n3p_mplu_free(fresh);
    release(strong);
    release(weak);
}

static void updates_keep_the_factors_and_hard_systems_escalate(void **state)
{
    (void)state;
    const sparse A = compress(400, mesh(400, 20, 4), N3P_BY_COLUMNS);
    const sparse near = compress(400, mesh(400, 20, 4.0001), N3P_BY_COLUMNS);
    n3p_mplu *lu = factored(A, N3P_SINGLE);
    assert_int_equal(n3p_mplu_update_f64(lu, near.values, 0), N3P_OK);
    double b[800] = {1};
    assert_int_equal(n3p_mplu_solve_f64(lu, b, b + 400, NULL), N3P_OK);
    expect_solved(N3P_NO_TRANSPOSE, 400, 1, near.dense, b, b + 400);
    assert_int_equal(info_of(lu).factorizations, 1);
    n3p_mplu_free(lu);

    const sparse hard = compress(50, generated_matrix(50, 3, 1e13, false, 1), N3P_BY_ROWS);
    lu = factored(hard, N3P_SINGLE);
    assert_int_equal(expect_same_as_dense(lu, 50, hard.dense).factor_precision, N3P_DOUBLE);
    n3p_mplu_free(lu);
    release(hard);
    release(near);
    release(A);
}

static void repeats_that_cancel_do_not_count_in_the_norm(void **state)
{
    (void)state;
    const n3p_pattern pattern = {N3P_BY_ROWS, (size_t[]){0, 4, 5}, (size_t[]){1, 0, 1, 1, 1}};
    const float values[] = {1e30F, 2, -1e30F, 1, 4};
    float x[] = {4, 8};
    assert_int_equal(
        n3p_solve_sparse_f32(N3P_NO_TRANSPOSE, 2, 1, &pattern, values, x, 2, x, 2, NULL, NULL),
        N3P_OK);
    assert_true(x[0] == 1 && x[1] == 2);
    n3p_mplu *lu = NULL;
    double condition = 0;
    assert_int_equal(n3p_mplu_create_sparse(&lu, 2, &pattern, NULL), N3P_OK);
    assert_int_equal(n3p_mplu_refactor_f32(lu, values, 0), N3P_OK);
    assert_int_equal(n3p_mplu_condition(lu, N3P_NO_TRANSPOSE, &condition), N3P_OK);
    assert_near(condition, 2.5, 1e-12);
    n3p_mplu_free(lu);
}

static void expect_refusal(size_t *starts, size_t *indices, double *values, n3p_status status,
                           const char *words)
{
    double x[3] = {7};
    n3p_linear_report report;
    become_fussy();
    const n3p_status found =
        solve_once((sparse){.n = 3, .values = values, .pattern = {N3P_BY_ROWS, starts, indices}}, x,
                   x, &report);
    assert_true(relax());
    assert_int_equal(found, status);
    assert_non_null(strstr(report.message, words));
    assert_true(x[0] == 7);
}

static void bad_input_is_named(void **state)
{
    (void)state;
    size_t starts[] = {0, 1, 2, 5};
    size_t indices[] = {0, 1, 0, 1, 2};
    double ones[] = {1, 1, 1, 1, 1};
    expect_refusal(NULL, indices, ones, N3P_NULL_ARGUMENT, "starts");
    expect_refusal(starts, indices, NULL, N3P_NULL_ARGUMENT, "values");
    expect_refusal((size_t[]){0, 2, 1, 5}, indices, ones, N3P_INVALID_PATTERN, "fall");
    expect_refusal(starts, (size_t[]){0, 1, 0, 3, 2}, ones, N3P_INVALID_PATTERN, "indices[3]");
    expect_refusal(starts, indices, (double[]){1, 1, 1, NAN, 1}, N3P_INPUT_NOT_FINITE,
                   "A(2, 1) is NaN");
    expect_refusal(starts, indices, (double[]){1, 1, 1, 1, 0}, N3P_SINGULAR, "pivot 2");
    /* No line is empty, but two rows have only one column between them. */
    expect_refusal(starts, (size_t[]){0, 0, 0, 1, 2}, ones, N3P_SINGULAR, "singular");
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    /* The first is dissected. The others order twice, and outgrow their factors. */
    const sparse cases[] = {compress(2744, mesh(2744, 14, 6), N3P_BY_ROWS),
                            compress(1000, mesh(1000, 10, 1e-4), N3P_BY_ROWS),
                            compress(500, random_matrix(WEAK_DIAGONAL, 500, 1), N3P_BY_COLUMNS)};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        const sparse A = cases[k];
        double *b = uniform_matrix(A.n, 2, 1);
        const size_t live = allocations_live();
        size_t doomed = 0;
        for (n3p_status status = N3P_OUT_OF_MEMORY; status != N3P_OK;) {
            assert_int_equal(status, N3P_OUT_OF_MEMORY);
            allocations_fail_at(++doomed);
            status = solve_once(A, b, b + A.n, NULL);
            assert_int_equal(allocations_live(), live);
        }
        allocations_fail_at(0);
        assert_at_most(14, doomed);
        expect_solved(N3P_NO_TRANSPOSE, A.n, 1, A.dense, b, b + A.n);
        free(b);
        release(A);
    }
}

typedef struct {
    const sparse *A;
    double x[900];
    n3p_status status;
} job;

static void *solve_job(void *context)
{
    job *j = context;
    j->x[0] = 1;
    j->status = solve_once(*j->A, j->x, j->x, NULL);
    return NULL;
}

static void threads_give_the_same_bits(void **state)
{
    (void)state;
    const sparse A = compress(900, mesh(900, 30, 4), N3P_BY_COLUMNS);
    job jobs[4] = {{.A = &A}, {.A = &A}, {.A = &A}, {.A = &A}};
    pthread_t threads[COUNT_OF(jobs)];
    for (size_t k = 0; k < COUNT_OF(jobs); k++) {
        assert_int_equal(pthread_create(&threads[k], NULL, solve_job, &jobs[k]), 0);
    }
    for (size_t k = 0; k < COUNT_OF(jobs); k++) {
        assert_int_equal(pthread_join(threads[k], NULL), 0);
    }
    for (size_t k = 0; k < COUNT_OF(jobs); k++) {
        assert_int_equal(jobs[k].status, N3P_OK);
        assert_memory_equal(jobs[k].x, jobs[0].x, sizeof jobs[0].x);
    }
    release(A);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_give_the_same_bits),
        cmocka_unit_test(every_kind_agrees_with_lapack),
        cmocka_unit_test(a_refactor_of_a_mesh_allocates_nothing),
        cmocka_unit_test(fill_is_counted_exactly),
        cmocka_unit_test(growth_leads_to_partial_pivoting),
        cmocka_unit_test(a_reset_forgets_that_the_diagonal_failed),
        cmocka_unit_test(updates_keep_the_factors_and_hard_systems_escalate),
        cmocka_unit_test(repeats_that_cancel_do_not_count_in_the_norm),
        cmocka_unit_test(bad_input_is_named),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
