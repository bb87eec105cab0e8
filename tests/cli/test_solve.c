/* The subcommand `solve`. */
#include "files/matrix_file.h"
#include "shell.h"

#include <stdlib.h>

#define ARRAY "%%MatrixMarket matrix array real general\n"
#define COORDINATE "%%MatrixMarket matrix coordinate real general\n"

/* A = [2 1; 0 4], and b = A (1, 2). */
static void write_system(void)
{
    write_file("A.mtx", COORDINATE "2 2 3\n1 1 2\n1 2 1\n2 2 4\n");
    write_file("b.mtx", ARRAY "2 1\n4\n8\n");
}

static const char solution[] = ARRAY "2 1\n1.0000000000000000e+00\n2.0000000000000000e+00\n";

static void assert_solution(size_t rows, size_t columns, const double *expected, double tolerance)
{
    FILE *file = fopen("x.mtx", "r");
    assert_non_null(file);
    stored_matrix x;
    read_report report;
    assert_true(matrix_file_read(file, &(matrix_demands){rows, 8, .memory = 1e9}, &x, &report));
    fclose(file);
    assert_int_equal(x.columns, columns);
    for (size_t k = 0; k < rows * columns; k++)
        assert_near(x.entries[k], expected[k], tolerance);
    free(x.entries);
}

static void x_is_written_with_17_digits(void **state)
{
    (void)state;
    write_system();
    const char *out = succeed("newton3p solve A.mtx b.mtx -o x.mtx");
    assert_contains(out, "A.mtx, n = 2");
    /* ||A|| = 4 and ||inverse of A|| = 5/8. */
    assert_near(figure(out, "condition estimate", 0), 2.5, 0.01);
    assert_string_equal(succeed("cat x.mtx"), solution);
}

static void either_input_and_the_output_can_be_piped(void **state)
{
    (void)state;
    write_system();
    static const char *const commands[] = {"cat A.mtx | newton3p solve - b.mtx -o -",
                                           "newton3p solve -o - -- A.mtx - <b.mtx"};
    for (size_t k = 0; k < COUNT_OF(commands); k++) {
        const outcome *result = shell(commands[k]);
        assert_int_equal(result->status, 0);
        assert_string_equal(result->out, solution);
        assert_contains(result->err, "converged");
    }
    succeed("mkfifo pipe; cat pipe >copy & newton3p solve A.mtx b.mtx -o pipe; wait; test -p pipe");
    assert_string_equal(succeed("cat copy"), solution);
}

static void many_right_hand_sides_and_the_transpose(void **state)
{
    (void)state;
    write_system();
    write_file("I.mtx", COORDINATE "2 2 2\n1 1 1\n2 2 1\n");
    assert_contains(succeed("newton3p solve A.mtx I.mtx -o x.mtx"), "2 right-hand sides");
    assert_solution(2, 2, (double[]){0.5, 0, -0.125, 0.25}, 1e-15);
    succeed("newton3p solve A.mtx I.mtx --transpose -o x.mtx");
    assert_solution(2, 2, (double[]){0.5, -0.125, 0, 0.25}, 1e-15);
    assert_at_most(figure(succeed("newton3p solve A.mtx --transpose"), "error", 0), 1e-15);
}

static void without_b_the_error_is_printed(void **state)
{
    (void)state;
    enum { N = 300 };
    FILE *file = fopen("L.mtx", "w");
    assert_non_null(file);
    fprintf(file, "%%%%MatrixMarket matrix coordinate integer symmetric\n%d %d %d\n1 1 2\n", N, N,
            2 * N - 1);
    for (int i = 2; i <= N; i++)
        fprintf(file, "%d %d 2\n%d %d -1\n", i, i, i, i - 1);
    fclose(file);
    double ones[N];
    for (size_t i = 0; i < N; i++)
        ones[i] = 1;

    static const char *const commands[] = {
        "newton3p solve L.mtx -o x.mtx", "newton3p solve L.mtx -o x.mtx --positive-definite",
        "newton3p solve L.mtx -o x.mtx --factors half --escalate on"};
    for (size_t k = 0; k < COUNT_OF(commands); k++) {
        const char *out = succeed(commands[k]);
        /* The second difference has the condition number n (n + 2) / 2 for even n. */
        assert_near(figure(out, "condition estimate", 0), N * (N + 2) / 2.0, 500);
        assert_at_most(figure(out, "error", 0), figure(out, "error estimate", 0));
        assert_solution(N, 1, ones, 1e-9);
    }
}

static void a_bad_file_is_named_with_its_line(void **state)
{
    (void)state;
    write_system();
    write_file("bad.mtx", COORDINATE "% note\n2 2 1\n1 1 one\n");
    write_file("long.mtx", ARRAY "3 1\n1\n2\n3\n");
    write_file("vast.mtx", COORDINATE "9000000 9000000 1\n1 1 1\n");
    write_file("large.mtx", ARRAY "2 2\n1e308\n0\n1e308\n1\n");
    static const char *const cases[][2] = {
        {"newton3p solve bad.mtx -o x.mtx", "bad.mtx:4: the value 'one' is not a number"},
        {"newton3p solve A.mtx bad.mtx", "bad.mtx:4: "},
        {"newton3p solve - <bad.mtx", "standard input:4: "},
        {"newton3p solve -", "standard input: the file is empty"},
        {"newton3p solve long.mtx", "long.mtx:2: the matrix is 3 x 1, not square"},
        {"newton3p solve A.mtx long.mtx", "long.mtx:2: the right-hand side is 3 x 1"},
        {"newton3p solve vast.mtx --storage dense",
         "vast.mtx:2: a dense 9000000 x 9000000 matrix needs"},
        {"newton3p solve large.mtx", "overflows in row 1"},
        {"newton3p solve missing.mtx", "missing.mtx: No such file"},
        {"newton3p solve .", ".: Is a directory"},
        {"newton3p solve A.mtx --positive-definite", "N3P_NOT_SYMMETRIC"},
        {"newton3p solve A.mtx b.mtx -o ./A.mtx", "would overwrite the input A.mtx"},
        {"newton3p solve A.mtx b.mtx -o b.mtx", "would overwrite the input b.mtx"},
        {"newton3p solve - -o A.mtx <A.mtx", "would overwrite the input -"},
        {"ln -s A.mtx A.svg; newton3p solve A.mtx --plot A.svg", "would overwrite the input A.mtx"},
        {"newton3p solve A.mtx -o x.svg --plot ./x.svg", "would overwrite the output x.svg"},
        {"newton3p heq -o x.svg --plot x.svg", "would overwrite the output x.svg"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_refused(cases[k][0], cases[k][1]);
    assert_false(file_exists("x.mtx"));
}

static void a_singular_matrix_exits_1_and_keeps_the_old_x(void **state)
{
    (void)state;
    write_file("A.mtx", ARRAY "2 2\n1\n2\n2\n4\n");
    write_file("x.mtx", "old");
    const outcome *result = shell("newton3p solve A.mtx -o x.mtx");
    assert_int_equal(result->status, 1);
    assert_contains(result->err, "N3P_SINGULAR");
    assert_contains(result->err, "x was not written to x.mtx");
    assert_string_equal(succeed("cat x.mtx"), "old");
}

static void a_nearly_singular_matrix_gets_a_warning(void **state)
{
    (void)state;
    write_file("A.mtx", ARRAY "2 2\n1\n1\n1\n1.0000000000000002\n");
    const outcome *result = shell("newton3p solve A.mtx");
    assert_int_equal(result->status, 0);
    assert_contains(result->err, "warning");
}

static void scaling_alone_gets_no_warning(void **state)
{
    (void)state;
    write_file("A.csv", "1,0\n0,1e20\n");
    write_file("B.csv", "3,4\n5,6\n");
    assert_near(figure(succeed("newton3p solve A.csv"), "error", 0), 0, 0);
    succeed("newton3p solve A.csv B.csv");
}

static void x_takes_the_format_of_its_extension(void **state)
{
    (void)state;
    write_system();
    succeed("newton3p solve A.mtx b.mtx -o x.CSV && newton3p solve A.mtx b.mtx -o x.npy");
    assert_string_equal(succeed("cat x.CSV"), "1.0000000000000000e+00\n2.0000000000000000e+00\n");
    assert_contains(succeed("tail -c +11 x.npy"), "'shape': (2,)");
    assert_contains(succeed("newton3p solve A.mtx x.npy -o x.mtx"), "NumPy array");
    assert_solution(2, 1, (double[]){0.25, 0.5}, 1e-15);
    assert_contains(shell("newton3p solve A.mtx -o x.xlsx")->err, "plain Matrix Market text");
}

static void an_open_log_is_appended_to(void **state)
{
    (void)state;
    write_system();
    static const char *const commands[] = {"newton3p solve A.mtx b.mtx -o /dev/stdout >>log",
                                           "newton3p solve A.mtx b.mtx -o log >>log",
                                           "newton3p solve A.mtx b.mtx -o /dev/stderr 2>>log",
                                           "newton3p solve A.mtx b.mtx -o /dev/fd/5 5>>log"};
    for (size_t k = 0; k < COUNT_OF(commands); k++) {
        write_file("log", "old\n");
        assert_int_equal(shell(commands[k])->status, 0);
        const char *log = succeed("cat log");
        assert_memory_equal(log, "old\n", 4);
        assert_string_equal(log + 4, solution);
    }
}

static void messages_count_as_the_file_does(void **state)
{
    (void)state;
    write_file("S.csv", "2,0,0\n0,2,0\n0,0,0\n");
    assert_contains(shell("newton3p solve S.csv")->err, "pivot 3 is zero");
    write_file("U.csv", "2,5\n0,2\n");
    assert_contains(shell("newton3p solve U.csv --positive-definite")->err, "row 1 of A");
    write_file("I.csv", "1,0,0\n0,1,0\n0,0,1\n");
    assert_contains(shell("newton3p solve I.csv S.csv -o S.npy; newton3p solve S.npy")->err,
                    "pivot 2 is zero");
}

static void doubts_about_a_table_are_settled_by_options_or_by_A(void **state)
{
    (void)state;
    write_system();
    write_file("A.csv", "0,1\n2,1\n0,4\n");
    write_file("german.csv", "2,0;1\n0;4\n");
    write_file("b.csv", "4,0\n8,0\n");
    assert_refused("newton3p solve A.csv", "A.csv:1: the table is 3 x 2");
    assert_refused("newton3p solve A.mtx b.csv", "--decimal");
    assert_contains(succeed("newton3p solve A.csv b.csv --first labels"), "2 right-hand sides");
    succeed("newton3p solve A.mtx b.csv --decimal comma -o x.mtx");
    assert_solution(2, 1, (double[]){1, 2}, 0);
    assert_contains(succeed("newton3p solve german.csv b.csv -o x.mtx"), "decimal commas");
    assert_solution(2, 1, (double[]){1, 2}, 0);
    assert_contains(shell("printf '2 1\\n0 4' | newton3p solve -")->err,
                    "standard input:2: warning: the last line has no line end");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        test_in_folder(x_is_written_with_17_digits),
        test_in_folder(either_input_and_the_output_can_be_piped),
        test_in_folder(many_right_hand_sides_and_the_transpose),
        test_in_folder(without_b_the_error_is_printed),
        test_in_folder(a_bad_file_is_named_with_its_line),
        test_in_folder(a_singular_matrix_exits_1_and_keeps_the_old_x),
        test_in_folder(a_nearly_singular_matrix_gets_a_warning),
        test_in_folder(scaling_alone_gets_no_warning),
        test_in_folder(x_takes_the_format_of_its_extension),
        test_in_folder(an_open_log_is_appended_to),
        test_in_folder(messages_count_as_the_file_does),
        test_in_folder(doubts_about_a_table_are_settled_by_options_or_by_A),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
