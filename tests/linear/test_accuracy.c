/* The error in x beside dgesv's and sgesv's, on the families of matrices. */
#include "families.h"
#include "reference.h"
#include "support/check.h"
#include "system.h"

#include <float.h>
#include <stdlib.h>

enum { MOST_SOLVES = 1 << 14, KINDS_OF_B = 4 };

typedef struct {
    family kind;
    size_t n;
    bool definite;
    n3p_precision working;
    uint64_t seed;
} recipe;

/* For each solve, our error over LAPACK's. Errors below eps count as eps. */
typedef struct {
    size_t count;
    double ratios[MOST_SOLVES];
} tally;

static tally tallies[FAMILIES][2];
static size_t misses, direct_answers, unlucky_direct_answers;

/* In turn A 1, a random b, a point load, and A times a random x. */
static double *right_hand_sides(const recipe *c, const double *A, size_t count)
{
    const size_t n = c->n;
    double *B = zeros(n * count);
    uint64_t seed = c->seed;
    for (size_t k = 0; k < count; k++) {
        double *b = B + k * n;
        const size_t kind = k % KINDS_OF_B;
        for (size_t j = 0; j < n; j++) {
            const double value = kind == 0 ? 1 : next_uniform(&seed);
            for (size_t i = 0; i < n && (kind == 0 || kind == 3); i++) {
                b[i] += A[i + j * n] * value;
            }
            b[j] += kind == 1 ? value : (double)(kind == 2 && j == (c->seed + k) % n);
        }
    }
    round_to_single(c->working == N3P_SINGLE ? n * count : 0, B);
    return B;
}

typedef struct {
    const double *A, *B, *exact, *lapack;
} problem;

static void check_solve(const recipe *c, const problem *p, n3p_transpose transpose, size_t first,
                        size_t nrhs)
{
    const size_t n = c->n;
    const double epsilon = c->working == N3P_SINGLE ? FLT_EPSILON : DBL_EPSILON;
    const n3p_linear_options options = {.structure = (n3p_structure)c->definite};
    double *X = zeros(n * nrhs);
    n3p_linear_report report;
    solve_columns_in(c->working, transpose, n, nrhs, p->A, p->B + first * n, X, &options, &report);
    for (size_t k = 0; k < nrhs; k++) {
        const double *exact = p->exact + (first + k) * n;
        const double ours = fmax(forward_error(n, X + k * n, exact), epsilon);
        const double theirs = fmax(forward_error(n, p->lapack + (first + k) * n, exact), epsilon);
        tally *t = &tallies[c->kind][c->definite];
        assert_true(t->count < MOST_SOLVES);
        t->ratios[t->count++] = ours / theirs;
        /* A block on factors in the working precision gets a direct solver's answer, and one such
         * solver is now and then far luckier than another. */
        const bool direct = nrhs >= 8 && report.factor_precision >= c->working;
        direct_answers += direct;
        unlucky_direct_answers += direct && ours > 100 * theirs;
        if (report.status != N3P_OK || !(ours <= (direct ? 1e4 : 100) * theirs)) {
            misses++;
            print_message("%s, n %zu, definite %d, %s, seed %zu, transposed %d, column %zu of %zu: "
                          "error %.1e against %.1e with %s factors, %s, %zu steps\n",
                          family_name(c->kind), n, c->definite, n3p_precision_name(c->working),
                          (size_t)c->seed, transpose, first + k, nrhs, ours, theirs,
                          n3p_precision_name(report.factor_precision),
                          n3p_status_name(report.status), report.steps);
        }
    }
    free(X);
}

/* Each kind of b alone, two of them transposed, and then a block. */
static void check_matrix(const recipe *c)
{
    const size_t n = c->n;
    const size_t block = c->seed % 8 == 0 ? 24 : (c->seed % 8 == 1 ? 9 : KINDS_OF_B);
    const bool single = c->working == N3P_SINGLE;
    double *A = family_matrix(c->kind, n, c->definite, single ? 4 : 12, c->seed);
    round_to_single(single ? n * n : 0, A);
    double *transposed = transposed_matrix(n, A);
    double *B = right_hand_sides(c, A, block);
    double *exact = exact_solutions(n, block, A, B);
    double *lapack = lapack_solutions(c->working, n, block, A, B);
    for (size_t k = 0; k <= KINDS_OF_B && exact != NULL && lapack != NULL; k++) {
        const n3p_transpose transpose = (n3p_transpose)((k + c->seed / 8) % 2);
        const problem p = {transpose == N3P_TRANSPOSE ? transposed : A, B, exact, lapack};
        check_solve(c, &p, transpose, k % KINDS_OF_B, k < KINDS_OF_B ? 1 : block);
    }
    free(lapack);
    free(exact);
    free(B);
    free(transposed);
    free(A);
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double report_median(family kind, bool definite)
{
    tally *t = &tallies[kind][definite];
    assert_true(t->count > 0);
    qsort(t->ratios, t->count, sizeof *t->ratios, ascending);
    print_message("%-14s %-8s %5zu answers: error over LAPACK's has median %.2g and maximum %.2g\n",
                  family_name(kind), definite ? "Cholesky" : "LU", t->count,
                  t->ratios[t->count / 2], t->ratios[t->count - 1]);
    return t->ratios[t->count / 2];
}

/* Two arguments run more matrices, and others: a multiplier of their number, and a first seed. */
static size_t multiplier = 1;
static uint64_t first_seed;

static void x_is_as_accurate_as_lapacks(void **state)
{
    (void)state;
    /* Orders for each first precision, and matrices of each family at that order. */
#ifdef LARGE_SIZES
    const size_t cases[][2] = {{70, 8}, {110, 12}, {180, 8}, {270, 8}, {400, 4}, {800, 1}};
#else
    const size_t cases[][2] = {{5, 16}, {24, 16}, {70, 4}, {104, 4}, {260, 1}};
#endif
    uint64_t seed = first_seed;
    for (size_t s = 0; s < COUNT_OF(cases); s++) {
        for (size_t k = 0; k < 2 * FAMILIES * cases[s][1] * multiplier; k++) {
            seed += k % (2 * FAMILIES) == 0 ? 2 : 1;
            check_matrix(&(recipe){(family)(k / 2 % FAMILIES), cases[s][0], k % 2 == 1,
                                   seed % 5 == 0 ? N3P_SINGLE : N3P_DOUBLE, seed});
        }
    }
    double worst_median = 0;
    for (size_t k = 0; k < 2 * FAMILIES; k++) {
        worst_median = fmax(worst_median, report_median((family)(k / 2), k % 2 == 1));
    }
    print_message(
        "%zu answers came from blocks on factors in the working precision, and %zu of those "
        "are above 100\n",
        direct_answers, unlucky_direct_answers);
    assert_int_equal(misses, 0);
    assert_at_most(unlucky_direct_answers, 8 + (double)direct_answers / 1000);
    assert_at_most(worst_median, 1);
}

/* Two on which GMRES seems done too soon, and one whose rows mislead the pivoting in double. */
static void rare_draws_are_as_accurate(void **state)
{
    (void)state;
    misses = 0;
    check_matrix(&(recipe){HIGH_CONTRAST, 270, false, N3P_DOUBLE, 93178});
    check_matrix(&(recipe){PENALTY, 24, false, N3P_DOUBLE, 58114});
    check_matrix(&(recipe){PENALTY, 270, true, N3P_DOUBLE, 10602});
    assert_int_equal(misses, 0);
}

int main(int argc, char **argv)
{
    if (argc == 3) {
        multiplier = strtoul(argv[1], NULL, 10);
        first_seed = strtoul(argv[2], NULL, 10);
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test(x_is_as_accurate_as_lapacks),
                                       cmocka_unit_test(rare_draws_are_as_accurate)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
