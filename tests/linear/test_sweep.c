/* Matrices from LAPACK's generator: no N3P_OK above the bound, and no failure where dgesv works. */
#include "matrices.h"
#include "support/check.h"

#include <float.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
    AS_GENERATED,
    SCALED_ROWS,
    SCALED_COLUMNS,
    SCALED_BOTH,
    NEAR_UNDERFLOW,
    NEAR_OVERFLOW,
    ZERO_COLUMN,
    DISTORTIONS
} distortion;

typedef struct {
    size_t n;
    int mode;
    double condition;
    distortion kind;
    bool single;
    uint64_t seed;
} recipe;

static size_t solves, solved, solved_by_lapack;

static void distort(const recipe *c, double *A)
{
    const size_t n = c->n;
    uint64_t seed = c->seed;
    double *scales = zeros(2 * n);
    for (size_t i = 0; i < 2 * n; i++) {
        const bool scaled =
            c->kind == SCALED_BOTH || c->kind == (i < n ? SCALED_ROWS : SCALED_COLUMNS);
        scales[i] = scaled ? pow(10, (c->single ? 8 : 100) * next_uniform(&seed)) : 1;
    }
    double overall = 1;
    if (c->kind == NEAR_UNDERFLOW) {
        overall = (c->single ? FLT_MIN : DBL_MIN) * 1e3;
    } else if (c->kind == NEAR_OVERFLOW) {
        overall = (c->single ? FLT_MAX : DBL_MAX) / 4 / max_norm(n * n, A);
    }
    for (size_t i = 0; i < n * n; i++) {
        A[i] *= scales[i % n] * scales[n + i / n] * fmin(overall, DBL_MAX);
    }
    if (c->kind == ZERO_COLUMN) {
        memset(A + c->seed % n * n, 0, n * sizeof *A);
    }
    free(scales);
}

/* In turn A x for a small x, which hides the condition number, and a b that shows it. */
static double *right_hand_side(const recipe *c, const double *A)
{
    const size_t n = c->n;
    double *x = uniform_matrix(n, 1, c->seed);
    if (c->seed % 2 == 0 && c->kind != NEAR_UNDERFLOW && c->kind != NEAR_OVERFLOW) {
        return x;
    }
    double *b = zeros(n);
    for (size_t i = 0; i < n * n; i++) {
        b[i % n] += A[i] * (x[i / n] / (double)n);
    }
    free(x);
    return b;
}

static bool lapack_solves(const recipe *c, const double *A, const double *b)
{
    const size_t n = c->n;
    const lapack_int order = (lapack_int)n;
    lapack_int *pivots = calloc(n, sizeof *pivots);
    double *LU = memcpy(zeros(n * n), A, n * n * sizeof *A);
    double *x = memcpy(zeros(n), b, n * sizeof *b);
    float *LU32 = to_single(n * n, A);
    float *x32 = to_single(n, b);
    const lapack_int info =
        c->single ? LAPACKE_sgesv_work(LAPACK_COL_MAJOR, order, 1, LU32, order, pivots, x32, order)
                  : LAPACKE_dgesv_work(LAPACK_COL_MAJOR, order, 1, LU, order, pivots, x, order);
    bool finite = true;
    for (size_t i = 0; i < n; i++) {
        finite = finite && isfinite(c->single ? x32[i] : x[i]);
    }
    free(x32);
    free(LU32);
    free(x);
    free(LU);
    free(pivots);
    return info == 0 && finite;
}

static void check_solve(const recipe *c, const double *A, const double *b,
                        const n3p_linear_options *options, bool must_succeed)
{
    const size_t n = c->n;
    n3p_linear_report report;
    double *x = NULL;
    if (c->single) {
        float *A32 = to_single(n * n, A);
        float *x32 = to_single(n, b);
        n3p_solve_f32(N3P_NO_TRANSPOSE, n, 1, A32, n, x32, n, x32, n, options, &report);
        x = to_double(n, x32);
        free(x32);
        free(A32);
    } else {
        x = zeros(n);
        n3p_solve_f64(N3P_NO_TRANSPOSE, n, 1, A, n, b, n, x, n, options, &report);
    }
    const double error = backward_error(N3P_NO_TRANSPOSE, n, A, b, x);
    const double bound = sqrt((double)n) * (c->single ? FLT_EPSILON : DBL_EPSILON) / 2;
    const bool ok = report.status == N3P_OK;
    if (ok ? !(error <= bound) : must_succeed) {
        fail_msg(
            "n %zu, mode %d, condition %g, distortion %d, single %d, half first %d: error %g, %s",
            n, c->mode, c->condition, c->kind, c->single, options != NULL, error, report.message);
    }
    if (c->kind == ZERO_COLUMN && max_norm(n, b) > 0) {
        assert_int_equal(report.status, N3P_SINGULAR);
    }
    solves++;
    solved += ok;
    solved_by_lapack += must_succeed;
    free(x);
}

static void check_case(const recipe *c, const double *generated)
{
    const size_t n = c->n;
    double *A = memcpy(zeros(n * n), generated, n * n * sizeof *A);
    distort(c, A);
    round_to_single(c->single ? n * n : 0, A);
    double *b = right_hand_side(c, A);
    round_to_single(c->single ? n : 0, b);
    const bool must_succeed = lapack_solves(c, A, b);
    const n3p_linear_options half = starting_in_half();
    check_solve(c, A, b, NULL, must_succeed);
    if (n < 256) {
        check_solve(c, A, b, &half, must_succeed);
    }
    free(b);
    free(A);
}

/* Every stride-th of the 96 pairs of a mode and a condition number, under every distortion. */
static void sweep(size_t n, size_t stride)
{
    for (size_t pair = n % stride; pair < 96; pair += stride) {
        const size_t decade = pair / 6;
        recipe c = {.n = n, .mode = (int)(pair % 6) + 1, .condition = pow(10, (double)decade)};
        double *generated = generated_matrix(n, c.mode * (decade % 2 == 0 ? 1 : -1), c.condition,
                                             false, (int)(96 * n + pair));
        for (int variant = 0; variant < 2 * DISTORTIONS; variant++) {
            c.kind = (distortion)(variant / 2);
            c.single = variant % 2 == 1;
            c.seed = n + decade + (size_t)variant / 2;
            check_case(&c, generated);
        }
        free(generated);
    }
}

static void solves_whatever_lapack_solves(void **state)
{
    (void)state;
    /* Both sides of the strip, the panels, the product's blocks, and each crossover. */
#ifdef LARGE_SIZES
    const size_t cases[][2] = {{99, 1},    {100, 1},   {101, 1},  {127, 1},  {128, 1},  {129, 1},
                               {191, 5},   {192, 5},   {193, 5},  {255, 5},  {256, 5},  {257, 5},
                               {511, 23},  {512, 23},  {513, 23}, {767, 47}, {768, 47}, {1023, 95},
                               {1025, 95}, {1520, 95}, {1537, 95}};
#else
    const size_t cases[][2] = {{1, 1},  {2, 1},  {3, 1},  {15, 1}, {16, 1},
                               {17, 1}, {63, 5}, {64, 5}, {65, 5}, {130, 19}};
#endif
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        sweep(cases[i][0], cases[i][1]);
    }
    print_message("%zu solves: %zu passed, and LAPACK gave a finite answer to %zu\n", solves,
                  solved, solved_by_lapack);
    assert_true(solved_by_lapack > solves / 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(solves_whatever_lapack_solves)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
