/* Help, the version, bad arguments, and where output goes. */
#define _XOPEN_SOURCE 700

#include "shell.h"

#include <newton3p/linear.h>

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void help_names_every_command_and_its_options(void **state)
{
    (void)state;
    static const char *const commands[][2] = {
        {"table", "--format text|csv|json|latex"},
        {"heq", "--compare"},
        {"gmat", "--alpha X"},
        {"solve", "-o, --output FILE"},
    };
    for (size_t k = 0; k < COUNT_OF(commands); k++) {
        assert_contains(succeed("newton3p --help"), commands[k][0]);
        char command[64];
        snprintf(command, sizeof command, "newton3p %s --help", commands[k][0]);
        const char *help = succeed(command);
        assert_contains(help, commands[k][1]);
        assert_contains(help, "--plot FILE.svg");
    }
    assert_contains(succeed("newton3p help solve"), "Usage: newton3p solve A [b]");
}

static void the_version_is_the_librarys(void **state)
{
    (void)state;
    const char *out = succeed("newton3p --version");
    assert_contains(out, n3p_version());
    assert_contains(out, "portable");
}

static void a_bad_argument_gets_one_line_and_status_2(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"newton3p", "name a command"},
        {"newton3p tables", "unknown command 'tables'"},
        {"newton3p 'two\nlines'", "unknown command 'two?lines'"},
        {"newton3p --n 5", "unknown option '--n'"},
        {"newton3p --version 2", "unexpected argument '2'"},
        {"newton3p table --size=5", "unknown option '--size'"},
        {"newton3p table 512", "unexpected argument '512'"},
        {"newton3p table --n", "--n needs a value"},
        {"newton3p table --n --c 0.5", "--n needs a value"},
        {"newton3p table --n 0", "at least 1, not '0'"},
        {"newton3p table --n -4", "at least 1, not '-4'"},
        {"newton3p table --n 12x", "at least 1, not '12x'"},
        {"newton3p table --n 99999999999999999999", "too large"},
        {"newton3p table --n 4294967296", "GB of memory"},
        {"newton3p table --c 0", "0 < c <= 1, not '0'"},
        {"newton3p table --c 1.01", "0 < c <= 1"},
        {"newton3p table --c nan", "0 < c <= 1"},
        {"newton3p table --c 0,99", "not '0,99'"},
        {"newton3p table --format xml", "one of text, csv, json, latex, not 'xml'"},
        {"newton3p table --kernel quantum", "quantum"},
        {"N3P_KERNEL=quantum newton3p heq", "quantum"},
        {"newton3p heq --compare=yes", "takes no value"},
        {"newton3p heq --n 9000000", "GB of memory"},
        {"newton3p heq --rtol -1", "not negative"},
        {"newton3p heq --eta 1", "between 0 and 1"},
        {"newton3p heq -o missing/H.csv", "cannot write missing/H.csv"},
        {"newton3p heq -o .", "cannot write ."},
        {"newton3p heq -o ''", "needs a value"},
        {"newton3p heq --plot history.png", "must end in .svg"},
        {"newton3p gmat --n 9000000", "GB of memory"},
        {"newton3p gmat --alpha inf", "a finite number"},
        {"newton3p gmat --solves single", "--solves needs --method"},
        {"newton3p gmat --method ir --factors double --solves half", "solve_precision"},
        {"newton3p solve", "needs a matrix file"},
        {"newton3p solve A b x", "unexpected argument 'x'"},
        {"newton3p solve - -", "only one of A and b"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        assert_refused(cases[k][0], cases[k][1]);
}

static void lost_output_is_an_error(void **state)
{
    (void)state;
    assert_refused("newton3p --version >&-", "cannot write to standard output");
}

static void progress_goes_to_a_terminal(void **state)
{
    (void)state;
    const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    if (terminal < 0)
        skip();
    assert_true(grantpt(terminal) == 0 && unlockpt(terminal) == 0);
    char command[128];
    snprintf(command, sizeof command, "newton3p heq --n 16 2>%s", ptsname(terminal));
    assert_null(strchr(succeed(command), '\r'));
    char shown[64] = "";
    assert_true(read(terminal, shown, sizeof shown - 1) > 0);
    assert_contains(shown, "H-equation: iteration 0");
    close(terminal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        test_in_folder(help_names_every_command_and_its_options),
        test_in_folder(the_version_is_the_librarys),
        test_in_folder(a_bad_argument_gets_one_line_and_status_2),
        test_in_folder(lost_output_is_an_error),
        test_in_folder(progress_goes_to_a_terminal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
