/* The newton3p command. */
#include "commands.h"
#include "support/complain.h"

#include <newton3p/linear.h>

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name, *summary;
    exit_status (*run)(int argc, char **argv);
} commands[] = {
    {"table", "print the paper's residual histories for the H-equation", table_command},
    {"heq", "solve the H-equation by any method, alone or beside Newton's in double", heq_command},
    {"gmat", "compare the linear solvers on I - alpha G", gmat_command},
    {"solve", "solve A x = b from Matrix Market, NumPy or CSV files", solve_command},
};

static void print_help(void)
{
    puts("Usage: newton3p COMMAND [options]\n\n"
         "Newton's method in three precisions, and linear solves in mixed precision.\n\n"
         "Commands:");
    for (size_t k = 0; k < COUNT_OF(commands); k++)
        printf("  %-12s%s\n", commands[k].name, commands[k].summary);
    puts("\nOptions:\n"
         "  -h, --help  show this help or, after a command, its options\n"
         "  --version   show the version, and the kernels that this CPU can run\n\n"
         "Examples:\n"
         "  newton3p heq --compare\n"
         "  newton3p heq --solver auto --n 1048576\n"
         "  newton3p table --c 0.9999 --plot histories.svg\n"
         "  newton3p solve A.mtx b.mtx -o x.mtx\n\n"
         "The exit status is 0 on success, 1 if a single solve did not converge, and 2 for a bad\n"
         "argument or file.");
}

static void print_version(void)
{
    printf("newton3p %s\nkernels:", n3p_version());
    for (size_t k = 0; n3p_kernel_name(k); k++)
        printf(" %s", n3p_kernel_name(k));
    putchar('\n');
}

static exit_status dispatch(int argc, char **argv)
{
    if (argc < 2) {
        complain("name a command: table, heq, gmat or solve; see 'newton3p --help'");
        return REFUSED;
    }
    const char *word = argv[1];
    const bool help =
        strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
    const bool version = strcmp(word, "--version") == 0;
    if (help && argc == 2) {
        print_help();
        return DONE;
    }
    if ((version && argc > 2) || (help && argc > 3)) {
        complain("unexpected argument '%s'; see 'newton3p --help'", argv[argc - 1]);
        return REFUSED;
    }
    if (version) {
        print_version();
        return DONE;
    }

    const char *name = help ? argv[2] : word;
    char help_option[] = "--help";
    for (size_t k = 0; k < COUNT_OF(commands); k++)
        if (strcmp(name, commands[k].name) == 0)
            return help ? commands[k].run(2, (char *[]){argv[2], help_option, NULL})
                        : commands[k].run(argc - 1, argv + 1);
    complain("unknown %s '%s'; see 'newton3p --help'", name[0] == '-' ? "option" : "command", name);
    return REFUSED;
}

int main(int argc, char **argv)
{
    const exit_status status = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain("cannot write to standard output: %s", strerror(errno));
        return REFUSED;
    }
    return (int)status;
}
