/* The reader of Matrix Market files. */
#include "reading.h"

#include <stdlib.h>

#define BANNER "%%MatrixMarket matrix "
#define REAL BANNER "coordinate real general\n"
#define ARRAY BANNER "array real general\n"

/* Dense entries cost so much here that any coordinate file stays sparse. */
static const matrix_demands sparse = {0, 1e6, 1e9, .may_stay_sparse = true};

static void assert_reads_as(const char *text, size_t n, const double *expected)
{
    assert_read_as(TEXT(text), demands_for(0), n, n, expected);
    assert_read_as(TEXT(text), sparse, n, n, expected);
}

static void every_format_field_and_symmetry_is_read(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double expected[9];
    } cases[] = {
        {ARRAY "3 3\n1\n2\n3\n4\n5\n6\n7\n8\n9\n", {1, 2, 3, 4, 5, 6, 7, 8, 9}},
        {BANNER "array integer symmetric\n3 3\n1\n2\n3\n4\n5\n6\n", {1, 2, 3, 2, 4, 5, 3, 5, 6}},
        {BANNER "array double skew-symmetric\n3 3\n1\n2\n3\n", {0, 1, 2, -1, 0, 3, -2, -3, 0}},
        {REAL "3 3 2\n1 3 .5\n2 1 -2\n", {0, -2, 0, 0, 0, 0, 0.5, 0, 0}},
        {REAL "3 3 0\n", {0}},
        {REAL "3 3 3\n1 2 1\n1 2 2\n1 2 4\n", {0, 0, 0, 7}},
        {BANNER "coordinate integer symmetric\n3 3 3\n1 1 5\n3 1 2\n3 1 1\n",
         {5, 0, 3, 0, 0, 0, 3}},
        {BANNER "coordinate real symmetric\n3 3 2\n1 2 4\n3 2 5\n", {0, 4, 0, 4, 0, 5, 0, 5}},
        {BANNER "coordinate real symmetric\n3 3 4\n1 2 4\n2 1 1\n2 1 3\n3 3 5\n",
         {0, 4, 0, 4, 0, 0, 0, 0, 5}},
        {BANNER "coordinate real skew-symmetric\n3 3 2\n1 2 -4\n2 1 4\n", {0, 4, 0, -4}},
        {BANNER "coordinate real hermitian\n3 3 1\n2 1 4\n", {0, 4, 0, 4}},
        {BANNER "coordinate real skew-symmetric\n3 3 3\n2 1 4\n2 3 5\n1 1 0\n",
         {0, 4, 0, -4, 0, -5, 0, 5}},
        {BANNER "coordinate pattern general\n3 3 2\n1 2\n3 3\n", {0, 0, 0, 1, 0, 0, 0, 0, 1}},
        {BANNER "coordinate pattern symmetric\n3 3 2\n1 1\n2 1\n", {1, 1, 0, 1}},
        {BANNER "coordinate pattern skew-symmetric\n3 3 1\n2 1\n", {0, 1, 0, -1}},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_reads_as(cases[k].text, 3, cases[k].expected);
}

static const char plain[] = REAL "% caf\xE9\n2 2 2\n1 1 1.5\n2 1 -250\n";
static const double plain_entries[] = {1.5, -250, 0, 0};

static void files_are_read_as_people_save_them(void **state)
{
    (void)state;
    static const char *const texts[] = {
        plain,
        BANNER "coordinate real general\r\n2 2 2\r\n1 1 1.5\r\n2 1 -250\r\n\x1A",
        BANNER "coordinate real general\r2 2 2\r1 1 1.5\r2 1 -250",
        "\xEF\xBB\xBF" REAL "2 2 2\n1 1 1.5\n2 1 -250\n",
        "\n  %%matrixmarket MATRIX Coordinate REAL General \n2 2 2\n1 1 1.5\n2 1 -250\n",
        "%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1.5\n2 1 -250\n",
        "```text\n" REAL "2 2 2\n1 1 1.5\n2 1 -250\n```\n",
        REAL "%\n\n % a\n2 2 2 % size\n\n1\t1\t1.5%b\n% c\n   2  1  -250  \n\n% end",
        REAL "2 2 2\n1 1 0.15D+01\n2 1 -25d1\n",
        REAL "2 2 2\n+1 01 +15.E-1\n2 1 -.25+003\n",
        REAL "2.0 2.0 2.0\n1.0e+00 1.0e+00 1.5e+00\n2.0e+00 1.0e+00 -2.5e+02\n",
        REAL "2 2 2\n1\xC2\xA0"
             "1 1.5\n2 1 \xE2\x88\x92"
             "250\n",
    };
    for (size_t k = 0; k < COUNT_OF(texts); k++)
        assert_reads_as(texts[k], 2, plain_entries);
}

static void utf16_is_read_in_both_orders_with_or_without_a_mark(void **state)
{
    (void)state;
    for (size_t low = 0; low < 2; low++) {
        char wide[2 * sizeof plain] = {0};
        wide[low] = '\xFF';
        wide[1 - low] = '\xFE';
        for (size_t k = 0; plain[k]; k++)
            wide[2 + 2 * k + low] = plain[k];
        assert_read_as((file_content){wide, sizeof wide}, demands_for(0), 2, 2, plain_entries);
        assert_read_as((file_content){wide + 2, sizeof wide - 2}, demands_for(0), 2, 2,
                       plain_entries);
    }
}

static void long_lines_are_read(void **state)
{
    (void)state;
    char text[12000];
    snprintf(text, sizeof text, "%s%%%05000d\n1 1\n%5000d\n", ARRAY, 0, 7);
    assert_reads_as(text, 1, (double[]){7});
    snprintf(text, sizeof text, "%s1 1\n%01022de0\n", ARRAY, 7);
    assert_reads_as(text, 1, (double[]){7});
    snprintf(text, sizeof text, "%s1 1\n%01025dD0\n", ARRAY, 7);
    assert_read_refused(TEXT(text), demands_for(0), 3, "longer than");
}

static void faults_are_refused_with_their_line_and_cause(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        size_t line;
        const char *cause;
    } cases[] = {
        {"", 0, "empty"},
        {" \n\n", 0, "empty"},
        {"%%Matrix Market matrix coordinate real general\n3 3 2\n1 1 1\n2 2 1\n", 1, "five words"},
        {"% note\n" REAL "3 3 2\n1 1 1\n2 2 1\n", 2, "must be the first line"},
        {BANNER "coordinate real\n", 1, "five words"},
        {"%%MatrixMarket graph array real general\n", 1, "object is 'graph'"},
        {BANNER "sparse real general\n", 1, "format is 'sparse'"},
        {BANNER "array float general\n", 1, "field is 'float'"},
        {BANNER "array real upper\n", 1, "symmetry is 'upper'"},
        {BANNER "coordinate complex hermitian\n", 1, "is complex"},
        {BANNER "array pattern general\n", 1, "needs the coordinate format"},
        {REAL "% only this\n", 2, "ends before"},
        {REAL "2 2\n", 2, "'rows columns entries'"},
        {ARRAY "2 2 4\n", 2, "'rows columns'"},
        {REAL "3 2 1\n", 2, "3 x 2, not square"},
        {REAL "0 0 0\n", 2, "at least one row"},
        {REAL "-2 -2 0\n", 2, "at least one row"},
        {REAL "2.5 2.5 0\n", 2, "'2.5' is not an integer"},
        {REAL "2 2 -1\n", 2, "out of range"},
        {REAL "2 2 1e30\n", 2, "out of range"},
        {REAL "20000 20000 1\n", 2, "needs 3.2 GB of memory, and there is only 1 GB"},
        {REAL "4294967296 4294967296 1\n", 2, "GB of memory"},
        {ARRAY "1e200 1e200\n", 2, "GB of memory"},
        {REAL "2 2 3\n1 1 1\n\n2 2 1\n\n", 5, "after 2 of 3 entries"},
        {ARRAY "2 2\r\n1\r\n\r\n2\r\n", 5, "after 2 of 4 entries"},
        {REAL "2 2 1\n1 1\n", 3, "'row column value', but the line has 2 fields"},
        {REAL "2 2 1\n1 1 1 0 0 0 0 0\n", 3, "has 8 fields"},
        {BANNER "coordinate pattern general\n2 2 1\n1 1 5\n", 3, "expected 'row column',"},
        {ARRAY "2 2\n1 2\n3 4\n", 3, "one value to a line"},
        {REAL "2 2 1\n1 1 1\n2 2 1\n", 4, "more data after the 1 entries"},
        {REAL "2 2 1\n0 1 1\n", 3, "row 0 is out of range: indices run from 1 to 2"},
        {REAL "2 2 1\n1 3 1\n", 3, "column 3 is out of range"},
        {REAL "2 2 1\n18446744073709551617 1 1\n", 3, "out of range"},
        {REAL "2 2 1\n1.5 1 1\n", 3, "row '1.5' is not an integer"},
        {BANNER "array integer general\n1 1\n2.5\n", 3, "value '2.5' is not an integer"},
        {ARRAY "1 1\nabc\n", 3, "'abc' is not a number"},
        {ARRAY "1 1\n1.5e\n", 3, "not a number"},
        {ARRAY "1 1\n1.5x\n", 3, "not a number"},
        {ARRAY "1 1\n1-2\n", 3, "not a number"},
        {ARRAY "1 1\n-.\n", 3, "not a number"},
        {ARRAY "1 1\n0x10\n", 3, "not a number"},
        {ARRAY "1 1\n1,5\n", 3, "use a decimal point"},
        {ARRAY "1 1\nNaN\n", 3, "not a finite number"},
        {ARRAY "1 1\n-inf\n", 3, "not a finite number"},
        {ARRAY "1 1\n1e999\n", 3, "beyond the range"},
        {REAL "1 1 2\n1 1 1e308\n1 1 1e308\n", 4, "duplicates of entry (1, 1)"},
        {BANNER "coordinate real symmetric\n2 2 2\n2 1 3\n1 2 4\n", 0,
         "entry (2, 1) is 3 and entry (1, 2) is 4"},
        {BANNER "coordinate real skew-symmetric\n2 2 1\n2 2 3\n", 3, "(2, 2) is not zero"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_read_refused(TEXT(cases[k].text), demands_for(0), cases[k].line, cases[k].cause);

    assert_read_refused(LITERAL(ARRAY "1 1\n1\0002\n"), demands_for(0), 3, "binary");
    assert_read_refused(TEXT(ARRAY "2 3\n"), demands_for(3), 2, "the matrix has 3 rows");
    assert_read_refused(TEXT(BANNER "array real symmetric\n3 1\n"), demands_for(3), 2,
                        "declares a symmetry");
    assert_read_refused(TEXT(REAL "2 2 2\n1 2 1e308\n1 2 1e308\n"), sparse, 0,
                        "duplicates of entry (1, 2)");
    assert_read_refused(TEXT(BANNER "coordinate real skew-symmetric\n2 2 2\n2 1 3\n1 2 3\n"),
                        sparse, 0, "against the declared symmetry");
    assert_read_refused(TEXT(REAL "1e6 1e6 1e8\n"), sparse, 2, "a sparse 1000000 x 1000000");
}

static void a_right_hand_side_may_be_a_row_or_a_vector(void **state)
{
    (void)state;
    static const char *const texts[] = {
        ARRAY "1 3\n4\n0\n6\n",
        REAL "1 3 2\n1 3 6\n1 1 4\n",
        "%%MatrixMarket vector array real general\n3\n4\n0\n6\n",
        "%%MatrixMarket vector array real\n3 1\n4\n0\n6\n",
        "%%MatrixMarket vector coordinate real general\n3 2\n3 6\n1 4\n",
        "%%MatrixMarket vector coordinate integer general\n3 1 2\n3 1 6\n1 1 4\n",
    };
    for (size_t k = 0; k < COUNT_OF(texts); k++)
        assert_read_as(TEXT(texts[k]), demands_for(3), 3, 1, (double[]){4, 0, 6});
}

static void a_file_cut_anywhere_is_refused_or_gets_a_warning(void **state)
{
    (void)state;
    for (size_t size = 0; size <= strlen(plain); size++) {
        stored_matrix matrix;
        read_report report;
        const bool complete =
            read_content((file_content){plain, size}, demands_for(0), &matrix, &report);
        assert_int_equal(complete, size > strlen(plain) - strlen("250\n"));
        if (complete)
            assert_int_equal(report.warning_count, size < strlen(plain));
        matrix_free(&matrix);
    }
}

static unsigned next_random(uint64_t *state, unsigned bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(*state >> 33) % bound;
}

static void sparse_and_dense_storage_agree_on_random_files(void **state)
{
    (void)state;
    enum { N = 12, STORED = 40 };
    static const char *const symmetries[] = {"general", "symmetric", "skew-symmetric"};
    for (uint64_t seed = 0; seed < 60; seed++) {
        char text[2048];
        int length = snprintf(text, sizeof text, "%scoordinate real %s\n%d %d %d\n", BANNER,
                              symmetries[seed % 3], N, N, STORED);
        uint64_t random = seed;
        for (size_t k = 0; k < STORED; k++) {
            const unsigned a = next_random(&random, N);
            const unsigned b = next_random(&random, N);
            /* Each pair keeps to one triangle, though not all pairs to the same. */
            const bool swap = seed % 3 > 0 && (a < b) == (a + b) % 2;
            length += snprintf(text + length, sizeof text - (size_t)length, "%u %u 0.%u\n",
                               1 + (swap ? b : a), 1 + (swap ? a : b),
                               a == b && seed % 3 == 2 ? 0 : next_random(&random, 1000));
        }
        stored_matrix dense;
        stored_matrix compressed;
        read_report report;
        assert_true(read_content(TEXT(text), demands_for(0), &dense, &report));
        assert_true(read_content(TEXT(text), sparse, &compressed, &report));
        assert_true(!dense.starts && compressed.starts);
        for (size_t j = 0; j < N; j++)
            for (size_t k = compressed.starts[j] + 1; k < compressed.starts[j + 1]; k++)
                assert_true(compressed.indices[k - 1] < compressed.indices[k]);
        assert_true(matrix_make_dense(&compressed));
        assert_memory_equal(compressed.entries, dense.entries, sizeof(double[N * N]));
        matrix_free(&dense);
        matrix_free(&compressed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_field_and_symmetry_is_read),
        cmocka_unit_test(files_are_read_as_people_save_them),
        cmocka_unit_test(utf16_is_read_in_both_orders_with_or_without_a_mark),
        cmocka_unit_test(long_lines_are_read),
        cmocka_unit_test(faults_are_refused_with_their_line_and_cause),
        cmocka_unit_test(a_right_hand_side_may_be_a_row_or_a_vector),
        cmocka_unit_test(a_file_cut_anywhere_is_refused_or_gets_a_warning),
        cmocka_unit_test(sparse_and_dense_storage_agree_on_random_files),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
