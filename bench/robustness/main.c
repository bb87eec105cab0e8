#include "suites.h"

#include "support/arguments.h"
#include "support/complain.h"

#include <newton3p/problems.h>

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { USAGE_ERROR = 2 };

static const choice peer_choices[] = {
    {"all", ALL_PEERS}, {"cheap", CHEAP_PEERS}, {"newton", NEWTON_ALONE}, {0}};
static const choice jacobian_choices[] = {
    {"none", F_ALONE}, {"float", FLOAT_JACOBIAN}, {"double", DOUBLE_JACOBIAN}, {0}};

static bool parse_seeds(const char *text, selection *chosen)
{
    char *end = NULL;
    chosen->first_seed = chosen->last_seed = strtoull(text, &end, 10);
    if (end[0] == '-' && isdigit((unsigned char)end[1])) {
        chosen->last_seed = strtoull(end + 1, &end, 10);
    }
    if (isdigit((unsigned char)text[0]) && *end == '\0' &&
        chosen->first_seed <= chosen->last_seed && chosen->last_seed < UINT64_MAX) {
        return true;
    }
    complain("--seeds takes a number or a range such as 0-99, not '%s'", text);
    return false;
}

static bool names_a_family(const char *start)
{
    const char *name = NULL;
    for (int family = 0; (name = n3p_model_family_name((n3p_model_family)family)); family++) {
        if (strncmp(name, start, strlen(start)) == 0) {
            return true;
        }
    }
    complain("no family's name starts with '%s'", start);
    return false;
}

int main(int argc, char **argv)
{
    selection chosen = {.family = "", .largest_n = SIZE_MAX, .jacobian = JACOBIAN_CHOICES};
    const char *seeds = "1000-1099";
    const option options[] = {
        {"--misses", NULL, "list the bad runs; for the families, only newton3p's",
         .flag = &chosen.list_misses},
        {"--peers", NULL, "cheap leaves plain Newton and MINPACK, and newton only the first",
         .chosen = &chosen.peers, .choices = peer_choices},
        {"--seeds", "A[-B]", "the families' seeds (default 1000-1099)", .text = &seeds},
        {"--family", "NAME", "only the families whose names start so", .text = &chosen.family},
        {"--largest-n", "N", "leave out the larger members", .count = &chosen.largest_n},
        {"--jacobian", NULL, "give newton3p only this one", .chosen = &chosen.jacobian,
         .choices = jacobian_choices},
        {"--trace", NULL, "print newton3p's steps on the families in place of the tables",
         .flag = &chosen.trace},
        {0}};
    const syntax grammar = {
        .command = "scripts/bench robustness",
        .operands = "[minpack|families]",
        .description = "Counts the roots that newton3p and its peers find, on MINPACK's runs and "
                       "on seeded\nmodels: power-polar, power-rectangular, diodes, equilibrium, "
                       "kinetics, reacting-cells,\nsecond-order and fourth-order.\n",
        .max_operands = 1,
        .options = {options}};
    operand_list operands = {0};
    const arguments_outcome outcome = parse_arguments(&grammar, argc, argv, &operands);
    if (outcome != ARGUMENTS_ACCEPTED) {
        return outcome == ARGUMENTS_HELP_SHOWN ? EXIT_SUCCESS : USAGE_ERROR;
    }
    if (!parse_seeds(seeds, &chosen) || !names_a_family(chosen.family)) {
        return USAGE_ERROR;
    }
    const bool minpack = operands.count ? strcmp(operands.words[0], "minpack") == 0 : !chosen.trace;
    const bool families = operands.count == 0 || strcmp(operands.words[0], "families") == 0;
    if (!minpack && !families) {
        complain("no set of runs is named '%s'; choose minpack or families", operands.words[0]);
        return USAGE_ERROR;
    }
    bool sound = !minpack || compare_on_minpack_runs(&chosen);
    sound &= !families || compare_on_families(&chosen);
    return sound ? EXIT_SUCCESS : EXIT_FAILURE;
}
