/* How `solve` holds its matrix. */
#include "shell.h"

#include <newton3p/sparse.h>

#include <stdio.h>

/* Row i has 9 on the diagonal and -1, -2, ... at the offsets, which wrap round if `wraps`. */
static void write_diagonals(long n, const long *offsets, size_t count, bool wraps)
{
    long stored = n;
    for (size_t k = 0; k < count; k++)
        stored += wraps ? n : n - (offsets[k] < 0 ? -offsets[k] : offsets[k]);
    FILE *file = fopen("A.mtx", "w");
    assert_non_null(file);
    fprintf(file, "%%%%MatrixMarket matrix coordinate real general\n%ld %ld %ld\n", n, n, stored);
    for (long i = 0; i < n; i++) {
        fprintf(file, "%ld %ld 9\n", i + 1, i + 1);
        for (size_t k = 0; k < count; k++) {
            const long j = wraps ? (i + offsets[k] + n) % n : i + offsets[k];
            if (j >= 0 && j < n)
                fprintf(file, "%ld %ld -%zu\n", i + 1, j + 1, k + 1);
        }
    }
    fclose(file);
}

static void assert_solved_as(const char *command, const char *storage)
{
    char line[128];
    snprintf(line, sizeof line, "\n%-20s%s", "storage", storage);
    const char *out = succeed(command);
    assert_contains(out, line);
    assert_at_most(figure(out, "error  ", 0), 1e-12);
}

/* Dense storage would take 100 GB. */
static void a_band_stays_a_band(void **state)
{
    (void)state;
    write_diagonals(100000, (long[]){-1, 1, 2}, 3, false);
    assert_solved_as("newton3p solve A.mtx", "banded, with 1 diagonal below and 2 above");
    write_diagonals(1000000, NULL, 0, false);
    assert_refused("newton3p solve A.mtx --factors half", "for the sake of a 16-bit --factors");
}

static void a_wide_sparse_matrix_stays_sparse(void **state)
{
    (void)state;
    if (!n3p_has_sparse_lu())
        skip();
    write_diagonals(100000, (long[]){-1, 1, 2}, 3, true);
    assert_solved_as("newton3p solve A.mtx", "sparse, with 400000 entries");
}

static void a_matrix_that_would_fill_in_goes_dense(void **state)
{
    (void)state;
    enum { N = 600, PER_ROW = 30 };
    FILE *file = fopen("A.mtx", "w");
    assert_non_null(file);
    fprintf(file, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", N, N, N * PER_ROW);
    uint64_t bits = 1;
    for (unsigned k = 0; k < N * PER_ROW; k++) {
        bits = bits * 6364136223846793005U + 1442695040888963407U;
        const unsigned j = k < N ? k : (unsigned)(bits >> 40U) % N;
        fprintf(file, "%u %u %d\n", k % N + 1, j + 1, k < N ? 2 * PER_ROW : 1);
    }
    fclose(file);
    assert_solved_as("newton3p solve A.mtx", "dense");
}

static void every_storage_solves_the_same_system(void **state)
{
    (void)state;
    write_diagonals(300, (long[]){-3, 1, 7}, 3, false);
    static const char *const kinds[] = {"dense", "banded", "sparse"};
    for (size_t k = 0; k < (n3p_has_sparse_lu() ? 3 : 2); k++) {
        for (int transposed = 0; transposed < 2; transposed++) {
            char command[128];
            snprintf(command, sizeof command, "newton3p solve A.mtx --storage %s %s", kinds[k],
                     transposed ? "--transpose" : "");
            assert_solved_as(command, kinds[k]);
        }
    }
    assert_solved_as("newton3p solve A.mtx --factors half --escalate on", "dense, for the sake of");
    assert_refused("newton3p solve A.mtx --storage banded --positive-definite", "--storage dense");
}

static void a_table_of_mostly_zeros_is_sparse_too(void **state)
{
    (void)state;
    succeed("awk 'BEGIN { for (i = 0; i < 200; i++) { for (j = 0; j < 200; j++) "
            "printf \"%d \", i == j ? 5 : j == i + 1; print \"\" } }' >A.txt");
    assert_solved_as("newton3p solve A.txt", "banded, with 0 diagonals below and 1 above");
    write_file("small.csv", "2,1\n0,4\n");
    assert_solved_as("newton3p solve small.csv", "dense\n");
    assert_solved_as("newton3p solve small.csv --storage banded", "banded");
}

static void an_empty_row_or_column_is_singular(void **state)
{
    (void)state;
    write_diagonals(500, NULL, 0, false);
    const outcome *result = shell("sed 's/^7 7 9/8 7 9/' A.mtx | newton3p solve -");
    assert_int_equal(result->status, 1);
    assert_contains(result->err, "N3P_SINGULAR: A is singular: row 7 is all zeros");
    assert_contains(shell("sed 's/^7 7 9/7 8 9/' A.mtx | newton3p solve -")->err, "column 7 is");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        test_in_folder(a_band_stays_a_band),
        test_in_folder(a_wide_sparse_matrix_stays_sparse),
        test_in_folder(a_matrix_that_would_fill_in_goes_dense),
        test_in_folder(every_storage_solves_the_same_system),
        test_in_folder(a_table_of_mostly_zeros_is_sparse_too),
        test_in_folder(an_empty_row_or_column_is_singular),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
