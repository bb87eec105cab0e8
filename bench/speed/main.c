/* Measures newton3p beside its peers, and prints the tables behind docs/performance.md. */
#include "machine.h"
#include "measure.h"
#include "sections.h"
#include "support/arguments.h"
#include "support/complain.h"
#include "support/plot.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_SIZES = 32, BAD_ARGUMENT = 2, TEXT_SIZE = 4096 };

typedef struct {
    const char *name, *title;
    void (*print)(const size_t *sizes);
    const char *sizes;
    bool own_process; /* for another OpenBLAS kernel, or a clean record of peak memory */
    const char *openblas_kernel;
    bool on_request;
} section;

static const char small_sizes[] = "2,4,8,16,32,64,128,192,256,384,512,768,1000";

static const section sections[] = {
    {"lu", "Half-precision LU", section_lu, .sizes = "2048,4096,8192"},
    {"avx2", "Half-precision LU on the AVX2 kernel", section_avx2, "4096", .own_process = true,
     .openblas_kernel = "Haswell"},
    {"portable", "Half-precision LU on the portable path", section_portable, .sizes = "4096"},
    {"gmat", "Solving I - G", section_gmat, .sizes = "4096"},
    {"gaussian", "Solving a Gaussian matrix", section_gaussian, .sizes = "4096"},
    {"kappa", "Solving ill-conditioned matrices", section_kappa, .sizes = "1000,4096"},
    {"interpolation", "Solving interpolation matrices", section_interpolation,
     .sizes = "1000,4096"},
    {"step", "One refinement step", section_step, .sizes = "4096"},
    {"small-linear", "Small linear systems", section_small_linear, .sizes = small_sizes},
    {"threads", "Threads", section_threads, .sizes = "1024,4096"},
    {"heq", "The H-equation", section_heq, .sizes = "4096"},
    {"skew-cubic", "Skew-cubic", section_skew_cubic, .sizes = "4096"},
    {"driver", "Three precisions against double", section_driver, .sizes = "4096"},
    {"small-nonlinear", "Small nonlinear systems", section_small_nonlinear, .sizes = small_sizes},
    {"cold", "First calls", section_cold, .sizes = "16,256,1000,4096"},
    {"memory", "Memory", section_memory, "4096", .own_process = true},
    {"chart", "Speed against n", section_chart, .sizes = "16,32,64,128,256,512,1000,2048,4096"},
    {"huge", "The largest H-equation", section_huge, "4096,16384,40960", .own_process = true,
     .on_request = true},
};

static const section *find_section(const char *name)
{
    for (size_t k = 0; k < COUNT_OF(sections); k++)
        if (strcmp(sections[k].name, name) == 0)
            return &sections[k];
    complain("no section is named '%s'; see 'bench_speed --help'", name);
    return NULL;
}

static bool parse_sizes(const char *list, size_t sizes[MAX_SIZES + 1])
{
    size_t count = 0;
    do {
        char word[32];
        const size_t length = strcspn(list, ",");
        snprintf(word, sizeof word, "%.*s", (int)length, list);
        if (!parse_count("--n", word, &sizes[count]))
            return false;
        if (count > 0 && sizes[count] <= sizes[count - 1]) {
            complain("the sizes of --n must increase");
            return false;
        }
        list += length;
        count++;
    } while (*list++ == ',' && count < MAX_SIZES);
    sizes[count] = 0;
    if (list[-1] != '\0')
        complain("--n takes at most %d sizes", MAX_SIZES);
    return list[-1] == '\0';
}

static bool run_section(const section *s, const char *size_list)
{
    if (s->own_process && !is_child()) {
        char name[32];
        char sizes[TEXT_SIZE];
        char rounds[32];
        snprintf(name, sizeof name, "%s", s->name);
        snprintf(sizes, sizeof sizes, "--n=%s", size_list);
        snprintf(rounds, sizeof rounds, "--rounds=%zu", settings.rounds);
        return run_child((char *[]){settings.program, name, sizes, rounds, NULL},
                         s->openblas_kernel, STDOUT_FILENO);
    }
    size_t sizes[MAX_SIZES + 1];
    if (!parse_sizes(size_list, sizes))
        return false;
    printf("\n### %s\n\n", s->title);
    s->print(sizes);
    return true;
}

static void describe(char text[TEXT_SIZE])
{
    snprintf(
        text, TEXT_SIZE,
        "Times newton3p beside LAPACK, KINSOL, cminpack and GSL, and prints Markdown. The exit\n"
        "status is 1 if an answer was wrong, whatever the speed. Sections (by default, all but\n"
        "'huge', which needs 11 GB):\n");
    for (size_t k = 0; k < COUNT_OF(sections); k++) {
        const size_t used = strlen(text);
        snprintf(text + used, TEXT_SIZE - used, "  %-22s%s\n", sections[k].name, sections[k].title);
    }
}

static void print_method(void)
{
    puts("### Machine and method");
    print_machine();
    printf(
        "\nThe solvers take turns for %zu rounds, and each turn starts once all threads are idle.\n"
        "A time is the best turn; a turn is one call, or the median of 20 ms of short calls. A\n"
        "peer that takes over 0.5 s and 40 times our time runs once. Every answer is checked:\n"
        "linear ones for a backward error of at most 4 √n eps, and nonlinear ones against the\n"
        "known root and for a residual ‖F‖₂ / ‖F(x₀)‖₂ of at most 1e-10. LAPACK's linear\n"
        "solvers and factorizations run on each OpenBLAS above, and the faster time counts.\n",
        settings.rounds);
}

int main(int argc, char **argv)
{
    complain_as("bench_speed");
    settings.program = argv[0];
    if (is_child() && argc == FIRST_CALL_WORDS && strcmp(argv[1], FIRST_CALL) == 0)
        return time_first_call(argv) ? EXIT_SUCCESS : EXIT_FAILURE;
    const char *size_list = NULL;
    const option options[] = {
        {"--n", "N[,N...]", "these sizes, in place of each section's own", .text = &size_list},
        {"--rounds", "N", "turns for each solver (default 3)", .count = &settings.rounds},
        {"--chart", "FILE.svg", "draw the section 'chart' there", .text = &settings.chart_path},
        {0}};
    char description[TEXT_SIZE];
    describe(description);
    const syntax grammar = {"bench_speed", "[section...]", description, MAX_OPERANDS, {options}};
    operand_list names;
    const arguments_outcome outcome = parse_arguments(&grammar, argc, argv, &names);
    if (outcome != ARGUMENTS_ACCEPTED)
        return outcome == ARGUMENTS_HELP_SHOWN ? EXIT_SUCCESS : BAD_ARGUMENT;

    size_t sizes[MAX_SIZES + 1];
    if ((size_list && !parse_sizes(size_list, sizes)) || !plot_check(settings.chart_path))
        return BAD_ARGUMENT;
    bool wanted[COUNT_OF(sections)];
    for (size_t k = 0; k < COUNT_OF(sections); k++)
        wanted[k] = (names.count == 0 && !sections[k].on_request) ||
                    (settings.chart_path && sections[k].print == section_chart);
    for (size_t k = 0; k < names.count; k++) {
        const section *s = find_section(names.words[k]);
        if (!s)
            return BAD_ARGUMENT;
        wanted[s - sections] = true;
    }

    restart_on_best_openblas(argv);
    if (!is_child())
        print_method();
    bool succeeded = true;
    for (size_t k = 0; k < COUNT_OF(sections); k++)
        if (wanted[k])
            succeeded &= run_section(&sections[k], size_list ? size_list : sections[k].sizes);
    return succeeded && !any_answer_was_wrong() && fflush(stdout) == 0 ? EXIT_SUCCESS
                                                                       : EXIT_FAILURE;
}
