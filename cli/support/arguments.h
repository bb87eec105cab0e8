/* Parses a command line, and prints its help, from one table of options. */
#ifndef N3P_CLI_ARGUMENTS_H
#define N3P_CLI_ARGUMENTS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *name;
    int value;
} choice;

/* The reals in (above, at_most]. */
typedef struct {
    double above, at_most;
    const char *in_words;
} real_range;

/* Exactly one of the five targets is set. A list of options ends with one that has no name. */
typedef struct {
    const char *name;  /* "--output" */
    const char *value; /* its placeholder in the help; choices list themselves */
    const char *help;
    const char *letter; /* "-o", or NULL */

    bool *flag;
    size_t *count; /* a whole number, at least 1 */
    double *real;
    const char **text;
    void *chosen; /* an int or an enum */

    const real_range *range; /* for `real`; NULL allows any finite number */
    const choice *choices;   /* for `chosen`; ends with one that has no name */
} option;

enum { MAX_OPTION_LISTS = 5, MAX_OPERANDS = 32 };

typedef struct {
    const char *command;     /* "newton3p solve" */
    const char *operands;    /* "A.mtx [b.mtx]", or NULL */
    const char *description; /* whole lines */
    size_t max_operands;
    const option *options[MAX_OPTION_LISTS];
} syntax;

typedef struct {
    size_t count;
    const char *words[MAX_OPERANDS];
} operand_list;

typedef enum { ARGUMENTS_ACCEPTED, ARGUMENTS_HELP_SHOWN, ARGUMENTS_REFUSED } arguments_outcome;

/* Reads argv[1] onwards as "--name value", "--name=value" and operands, and complains of the first
 * that is wrong. It writes only the targets of the options given, so parsing again lays them over
 * new defaults. operands may be NULL if there can be none. */
arguments_outcome parse_arguments(const syntax *grammar, int argc, char **argv,
                                  operand_list *operands);

/* Reads a whole number of at least 1 for the option `name`, or complains. */
bool parse_count(const char *name, const char *text, size_t *count);

#endif
