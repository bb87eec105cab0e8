/* The reader of tables of numbers as text. */
#include "reading.h"

#include <stdlib.h>

static const double square[] = {1.5, 3, -2, 1250.25};
static const double column[] = {1.5, -2, 3};

typedef struct {
    const char *text;
    size_t line;
    const char *cause;
} refusal;

static void a_matrix_is_read_as_programs_and_people_save_it(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "1.5,-2\n3,1250.25\n",
        "1.5, -2\r\n\r\n3, 1250.25\r\n,\r\n",
        "1.5,\t-2,\n3,\t1250.25,\n",
        "1.5\t-2\n3\t1250.25\n",
        "\t1.5 -2\n\t3 \t1250.25\n",
        "\"1.5\",\"-2\"\n\"3\",\"1,250.25\"\n",
        "\uFEFF1.5;\u22122\n3;1'250.25\n",
        /* NumPy's savetxt, MATLAB's save -ascii, and Octave's save. */
        "# 2 2\n1.500000000000000000e+00 -2.000000000000000000e+00\n3.0e+00 1.25025e+03\n",
        "   1.5000000e+00  -2.0000000e+00\n   3.0000000e+00   1.2502500e+03\n",
        "# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 1.5 -2\n 3 1250.25\n\n\n",
        /* R's write.csv, write.csv2, write.table and print. */
        "\"\",\"V1\",\"V2\"\n\"1\",1.5,-2\n\"2\",3,1250.25\n",
        "\"\";\"V1\";\"V2\"\n\"1\";1,5;-2\n\"2\";3;1250,25\n",
        "\"V1\" \"V2\"\n\"1\" 1.5 -2\n\"2\" 3 1250.25\n",
        "     [,1] [,2]\n[1,]  1.5 -2\n[2,]  3 1250.25\n",
        /* pandas. */
        ",0,1\n0,1.5,-2.0\n1,3.0,1250.25\n",
        ",1990,2000\n1990,1.5,-2.0\n2000,3.0,1250.25\n",
        ",a,b\n17,1.5,-2.0\n40,3.0,1250.25\n",
        /* Spreadsheets. */
        "sep=;\n1,5;-2\n3;1.250,25\n",
        "1,5\t-2\n3\t1\u00A0250,25\n",
        "\"1,5\",-2\n3,\"1250,25\"\n",
        "1,5 -2\n3 1250,25\n",
        "Stiffness; run 2, in kN/m,,\nRows:,2,\n,,\n,x,y\n\"a, \"\"b\"\"\",1.5,-2\nc 2,3,1250.25\n",
        ",,,\n,,1.5,-2\n,,3,1250.25\n",
        "node\tx\ty\nRow 1\t1.5\t-2\nRow 2\t3\t1250.25\n",
        "caf\xE9,\xCF\xE5\n1.5,-2\n3,1250.25\n",
        "x,y,note\n1.5,-2,checked\n3,1250.25,\n",
        "bus,A,1.5,-2\nbus,B,3,1250.25\n",
        "1.5 -2 # row 1\n3 1250.25 # row 2\n",
        "```csv\n1.5,-2\n3,1250.25\n```",
        "2\n1.5 -2\n3 1250.25\n",
    };
    for (size_t k = 0; k < COUNT_OF(texts); k++)
        assert_int_equal(
            assert_read_as(TEXT(texts[k]), demands_for(0), 2, 2, square)->warning_count, 0);
    assert_string_equal(
        assert_read_as(TEXT("Title\n;x;y\na;1,5;-2\nb;3;1250,25\n"), demands_for(0), 2, 2, square)
            ->description,
        "text with semicolons, decimal commas, 2 heading lines, row labels");
}

static void a_right_hand_side_is_a_column_or_a_row(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "1.5\n-2\n3\n",
        "1.5,-2,3\n",
        "a;b;c\n1,5;-2;3\n",
        "1,5\n-2\n3\n",
        "Case 1\n1.5\n-2\n3\n",
        "Row 1,1.5\nRow 2,-2\nRow 3,3\n",
        ",0\n0,1.5\n1,-2.0\n2,3.0\n",
        "\"\",\"x\"\n\"1\",1.5\n\"2\",-2\n\"3\",3\n",
        "\"x\"\n\"1\" 1.5\n\"2\" -2\n\"3\" 3\n",
    };
    for (size_t k = 0; k < COUNT_OF(texts); k++)
        assert_read_as(TEXT(texts[k]), demands_for(3), 3, 1, column);
    assert_read_as(TEXT("4,8\n"), demands_for(2), 2, 1, (double[]){4, 8});
    assert_read_as(TEXT("4,8\n5,-1\n"), demands_for(2), 2, 2, (double[]){4, 5, 8, -1});
    assert_read_as(TEXT("p,q\n4,8\n5,1\n"), demands_for(2), 2, 2, (double[]){4, 5, 8, 1});
}

static void faults_are_refused_with_their_line_and_cause(void **state)
{
    (void)state;
    static const refusal cases[] = {
        {"# only this\n", 1, "no numbers"},
        {"a,b\n", 1, "no line is a row of numbers"},
        {"1+2i,3\n4,5-1i\n", 2, "complex"},
        {" (1.0e+00+2.0e+00j)\n", 1, "complex"},
        {"1,2,3\n4,5,6\n", 0, "2 x 3, not square"},
        {"7,2\n3,4\n5,6\n", 0, "3 x 2, not square"},
        {"1 1 5\n1 2 5\n2 2 5\n3 3 5\n4 4 5\n", 0, "Matrix Market banner"},
        {"5,2,3\n4,5,6\n\n7,8\n", 4, "has 2 columns, and the table has 3"},
        {"5,2,3\n4,5,6\n7,8,9,1\n", 3, "'1' in column 4 is outside the table"},
        {"5,2,3\n4,,6\n7,8,9\n", 2, "column 2 is empty"},
        {"5,2,3\n4,5,6\n7,NaN,9\n", 3, "'NaN' in column 2 is not a finite number"},
        {"5,2,3\n4,5,6\n7,8,9%\n", 3, "'9%' in column 3 is not a number"},
        {"5,2,3\n4,5,6\n7,(8),9\n", 3, "'(8)' in column 2 is not a number"},
        /* A first row with a fault is no heading, and its column is not labels. */
        {",2,3\n4,5,6\n7,8,9\n", 1, "column 1 is empty"},
        {"n/a,2,3\n4,5,6\n7,8,9\n", 1, "'n/a' in column 1 is not a number; without this line"},
        {"#DIV/0!,2,3\n4,5,6\n7,8,9\n", 1, "'#DIV/0!' in column 1"},
        {"1,5;2\n3;4.5\n", 2, "different decimal marks"},
        {"1,5;2\n3;1.234\n", 2, "could mark decimals or thousands"},
        {"1,234\t2\n3\t4\n", 1, "could mark decimals or thousands"},
        {"1,5;2\n3;1 234\n", 2, "could be two numbers"},
        {"   1.0e+03 *\n\n 1.5 2\n 3 4\n", 1, "common factor"},
        {"a,1,2,3\nb,4,5,9\nTotal,5,7,12\n", 3, "looks like totals"},
        {"[1 2\n 3 4]\n", 2, "'4]' in column 2 is not a number"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_read_refused(TEXT(cases[k].text), demands_for(0), cases[k].line, cases[k].cause);
    assert_read_refused(TEXT("nan\n1\n2\n"), demands_for(3), 1, "not a finite number");
    assert_read_refused(TEXT("5\n1\n2\n7\n"), demands_for(3), 0, "is 4 x 1, but the matrix has 3");
}

static void numbers_that_could_be_labels_get_a_message(void **state)
{
    (void)state;
    static const char *const matrices[] = {"0,1\n1.5,-2\n3,1250.25\n", "1,1.5,-2\n2,3,1250.25\n",
                                           "id,x,y\n1,1.5,-2\n2,3,1250.25\n",
                                           "id,1,2\na,1.5,-2\nb,3,1250.25\n"};
    matrix_demands labels = demands_for(0);
    labels.labels = DOUBT_MEANS_LABELS;
    for (size_t k = 0; k < COUNT_OF(matrices); k++) {
        assert_read_refused(TEXT(matrices[k]), demands_for(0), k == 2 ? 2 : 1, "labels or data");
        assert_read_as(TEXT(matrices[k]), labels, 2, 2, square);
    }
    assert_read_as(TEXT("1.5,-2\n3,1250.25\n"), labels, 2, 2, square);

    static const char edges[] = "0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0\n";
    const double distances[] = {0, 1, 2, 3, 1, 0, 1, 2, 2, 1, 0, 1, 3, 2, 1, 0};
    assert_int_equal(assert_read_as(TEXT(edges), demands_for(0), 4, 4, distances)->warning_count,
                     1);
    assert_read_as(TEXT(edges), labels, 3, 3, (double[]){0, 1, 2, 1, 0, 1, 2, 1, 0});

    static const char indexed[] = "1,1.5\n2,-2\n3,3\n";
    assert_read_refused(TEXT(indexed), demands_for(3), 1, "first column, which counts from 1");
    assert_read_refused(TEXT("0\n1.5\n-2\n3\n"), demands_for(3), 1, "first row");
    labels.rows = 3;
    assert_read_as(TEXT(indexed), labels, 3, 1, column);
    assert_read_as(TEXT("0\n1.5\n-2\n3\n"), labels, 3, 1, column);
    labels.labels = DOUBT_MEANS_DATA;
    assert_read_as(TEXT(indexed), labels, 3, 2, (double[]){1, 2, 3, 1.5, -2, 3});
}

static void a_doubtful_mark_follows_the_file_or_the_user(void **state)
{
    (void)state;
    const double fraction[] = {1.234, 3, 2, 4};
    const double thousands[] = {1234, 3, 2, 4};
    assert_read_as(TEXT("1,234;2\n3;4\n"), demands_for(0), 2, 2, fraction);
    assert_read_as(TEXT("1.234\t2\n3\t4\n"), demands_for(0), 2, 2, fraction);
    assert_read_as(TEXT("1.234;2.0\n3;4\n"), demands_for(0), 2, 2, fraction);
    matrix_demands declared = demands_for(0);
    declared.decimal = DECIMAL_COMMA;
    assert_read_as(TEXT("1.234;2\n3;4\n"), declared, 2, 2, thousands);
    assert_read_as(TEXT("1 234;2\n3;4\n"), declared, 2, 2, thousands);
    assert_read_refused(TEXT("1.25;2\n3;4\n"), declared, 1, "that --decimal declares");
    declared.decimal = DECIMAL_POINT;
    assert_read_as(TEXT("1.234;2\n3;4\n"), declared, 2, 2, fraction);
    assert_read_as(TEXT("1,234\t2\n3\t4\n"), declared, 2, 2, thousands);

    static const char lone_commas[] = "4,5\n7,25\n";
    matrix_demands rhs = demands_for(2);
    assert_read_refused(TEXT(lone_commas), rhs, 1, "could be two numbers");
    rhs.likely_decimal = DECIMAL_COMMA;
    assert_read_as(TEXT(lone_commas), rhs, 2, 1, (double[]){4.5, 7.25});
    rhs.likely_decimal = DECIMAL_POINT;
    assert_read_as(TEXT(lone_commas), rhs, 2, 2, (double[]){4, 7, 5, 25});
}

/* Far more text than the sample that the layout is judged on. */
static void a_large_table_is_read_to_its_end(void **state)
{
    (void)state;
    enum { N = 250 };
    static double expected[N * N];
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    assert_non_null(stream);
    for (size_t i = 0; i < N; i++) {
        fprintf(stream, "row %zu", i);
        for (size_t j = 0; j < N; j++) {
            expected[i + j * N] = (double)(1000 * i + j) + (i + 1 == N ? 0.5 : 0);
            fprintf(stream, ";%zu%s", 1000 * i + j, i + 1 == N ? ",5" : "");
        }
        fputs("\r\n", stream);
    }
    fclose(stream);
    assert_read_as(TEXT(text), demands_for(0), N, N, expected);
    text[size - 2] = '\0';
    assert_int_equal(assert_read_as(TEXT(text), demands_for(0), N, N, expected)->warnings[0].line,
                     N);
    text[size - 3] = 'x';
    assert_read_refused(TEXT(text), demands_for(0), N, "in column 251 is not a number");
    assert_read_refused(TEXT(text), (matrix_demands){0, 8, .memory = 1e5}, 1,
                        "a dense 250 x 250 matrix needs");
    free(text);
}

static void a_table_with_far_too_many_rows_is_not_read_to_its_end(void **state)
{
    (void)state;
    static char text[4 * 200000];
    for (size_t k = 0; k < sizeof text; k++)
        text[k] = "5,7\n"[k % 4];
    assert_read_refused((file_content){text, sizeof text}, demands_for(0), 100005,
                        "far past the 2 rows");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_matrix_is_read_as_programs_and_people_save_it),
        cmocka_unit_test(a_right_hand_side_is_a_column_or_a_row),
        cmocka_unit_test(faults_are_refused_with_their_line_and_cause),
        cmocka_unit_test(numbers_that_could_be_labels_get_a_message),
        cmocka_unit_test(a_doubtful_mark_follows_the_file_or_the_user),
        cmocka_unit_test(a_large_table_is_read_to_its_end),
        cmocka_unit_test(a_table_with_far_too_many_rows_is_not_read_to_its_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
