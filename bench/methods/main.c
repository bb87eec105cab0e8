/* Times newton3p's choice of method beside the methods that an expert would choose in its peers. */
#include "solvers.h"
#include "table.h"

#include "support/arguments.h"
#include "support/complain.h"

#include <speed/machine.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BAD_ARGUMENT = 2, TEXT_SIZE = 2048 };

static const section *find_section(const char *name)
{
    for (const section *part = sections; part->name; part++)
        if (strcmp(part->name, name) == 0)
            return part;
    complain("no section is named '%s'; see 'scripts/bench methods --help'", name);
    return NULL;
}

static void describe(char text[TEXT_SIZE])
{
    size_t used = (size_t)snprintf(text, TEXT_SIZE, "Runs these sections, by default all:\n");
    for (const section *part = sections; part->name && used < TEXT_SIZE; part++)
        used += (size_t)snprintf(text + used, TEXT_SIZE - used, "  %-16s %s\n", part->name,
                                 part->title);
}

int main(int argc, char **argv)
{
    complain_as("bench_methods");
    if (argc == 2 && strcmp(argv[1], "--job") == 0) {
        serve_job();
        return EXIT_SUCCESS;
    }
    restart_on_best_openblas(argv);

    choices chosen = {.program = argv[0], .rounds = 3, .time_limit = 120, .only = ""};
    const option options[] = {
        {"--alone", NULL, "leave out the peers", .flag = &chosen.alone},
        {"--only", "TEXT", "only the solvers whose names hold this", .text = &chosen.only},
        {"--size", "N", "n, or a mesh's side, in place of the section's", .count = &chosen.size},
        {"--try", "LIST", "other solvers, as in 'newton3p; kinsol gmres basis=30 eta=0.1'",
         .text = &chosen.tried},
        {"--normwise", NULL, "judge skew-cubic's errors against the root's largest entry",
         .flag = &chosen.normwise},
        {"--rounds", "N", "turns for each solver that takes under 5 s (default 3)",
         .count = &chosen.rounds},
        {"--time-limit", "S", "seconds for one solve (default 120)", .count = &chosen.time_limit},
        {0}};
    char description[TEXT_SIZE];
    describe(description);
    const syntax grammar = {.command = "scripts/bench methods",
                            .operands = "[section...]",
                            .description = description,
                            .max_operands = MAX_OPERANDS,
                            .options = {options}};
    operand_list operands = {0};
    const arguments_outcome outcome = parse_arguments(&grammar, argc, argv, &operands);
    if (outcome != ARGUMENTS_ACCEPTED)
        return outcome == ARGUMENTS_HELP_SHOWN ? EXIT_SUCCESS : BAD_ARGUMENT;
    for (size_t k = 0; k < operands.count; k++)
        if (!find_section(operands.words[k]))
            return BAD_ARGUMENT;

    bool right = true;
    if (operands.count == 0) {
        print_machine();
        for (const section *part = sections; part->name; part++)
            right &= print_section(part, &chosen);
    }
    for (size_t k = 0; k < operands.count; k++)
        right &= print_section(find_section(operands.words[k]), &chosen);
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
