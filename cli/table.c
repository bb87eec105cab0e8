/* newton3p table: Tables 2 and 3 of Kelley, "Newton's Method in Three Precisions". */
#include "commands.h"
#include "heq_solve.h"
#include "history.h"

#include <math.h>

enum { COLUMNS = N3P_PAPER_GMRES_IR + 1 };
typedef enum { TEXT, CSV, JSON, LATEX } table_format;

static const char description[] =
    "Prints ||F(x)|| / ||F(x0)|| at each Newton iteration on Chandrasekhar's H-equation,\n"
    "for the five variants in Kelley, \"Newton's Method in Three Precisions\". A column\n"
    "that stalls is a result, so the exit status is still 0.\n";

static void print_text(const plot_panel *histories, const n3p_report *reports)
{
    printf("%s: %s\n\n", histories->title, histories->y_label);
    print_histories(stdout, histories);
    printf("\n%9s", "converged");
    for (size_t k = 0; k < COLUMNS; k++)
        printf("%11s", reports[k].status == N3P_OK ? "yes" : "no");
    printf("\n%9s", "seconds");
    for (size_t k = 0; k < COLUMNS; k++)
        printf("%11.3f", reports[k].total_seconds);
    putchar('\n');
    for (size_t k = 0; k < COLUMNS; k++)
        if (reports[k].status != N3P_OK && reports[k].status != N3P_ITERATION_LIMIT)
            printf("%s: %s\n", histories->curves[k].label, reports[k].message);
}

static void print_json(const h_equation *equation, const char *arithmetic,
                       const plot_panel *histories, const n3p_report *reports)
{
    printf("{\n  \"n\": %zu,\n  \"c\": %.15g,\n  \"arithmetic\": \"%s\",\n  \"columns\": [\n",
           equation->n, equation->c, arithmetic);
    for (size_t k = 0; k < COLUMNS; k++) {
        const plot_curve *history = &histories->curves[k];
        printf("    {\n      \"name\": \"%s\",\n      \"status\": \"%s\",\n"
               "      \"seconds\": %.6f,\n      \"history\": [",
               history->label, n3p_status_name(reports[k].status), reports[k].total_seconds);
        for (size_t i = 0; i < history->length; i++) {
            fputs(i == 0 ? "" : ", ", stdout);
            if (isfinite(history->y[i]))
                printf("%.17g", history->y[i]);
            else
                fputs("null", stdout);
        }
        printf("]\n    }%s\n", k + 1 < COLUMNS ? "," : "");
    }
    puts("  ]\n}");
}

static bool solve_columns(h_equation *equation, const n3p_linear_options *chosen,
                          plot_panel *histories, n3p_report *reports)
{
    for (size_t k = 0; k < COLUMNS; k++) {
        const char *name = n3p_paper_variant_name((n3p_paper_variant)k);
        n3p_options options = n3p_paper_options((n3p_paper_variant)k);
        if (options.linear.factor_precision == N3P_HALF)
            options.linear.arithmetic = chosen->arithmetic;
        options.linear.threads = chosen->threads;
        options.linear.kernel = chosen->kernel;
        if (!h_equation_solve(equation, name, &(heq_solver){.options = options}, &reports[k]))
            return false;
        add_newton_history(histories, name, &reports[k]);
    }
    return true;
}

exit_status table_command(int argc, char **argv)
{
    h_equation equation = default_h_equation();
    n3p_linear_options chosen = n3p_paper_options(N3P_PAPER_IR).linear;
    table_format format = TEXT;
    const char *plot_path = NULL;

    static const choice formats[] = {
        {"text", TEXT}, {"csv", CSV}, {"json", JSON}, {"latex", LATEX}, {0}};
    const option own[] = {
        {"--arithmetic", .help = "of the half-precision LU (default strict, as in the paper)",
         .chosen = &chosen.arithmetic, .choices = arithmetic_choices},
        {"--format", .help = "of the table (default text)", .chosen = &format, .choices = formats},
        {0}};
    const option_group problem = h_equation_options(&equation);
    const option_group common = common_options(&chosen, &plot_path);
    const syntax grammar = {"newton3p table", .description = description,
                            .options = {problem.list, own, common.list}};
    const arguments_outcome outcome = parse_arguments(&grammar, argc, argv, NULL);
    if (outcome != ARGUMENTS_ACCEPTED)
        return exit_after_arguments(outcome);

    const heq_solver largest = {.options = n3p_paper_options(N3P_PAPER_F64)};
    if (!linear_options_check(&chosen) || !plot_check(plot_path) ||
        !h_equation_open(&equation, &largest))
        return REFUSED;
    const char *arithmetic = chosen.arithmetic == N3P_ARITHMETIC_STRICT ? "strict" : "fast";
    char title[128];
    snprintf(title, sizeof title, "%s, %s half precision", equation.title, arithmetic);
    plot_panel histories = newton_histories(title);
    n3p_report reports[COLUMNS];
    const bool solved = solve_columns(&equation, &chosen, &histories, reports);
    h_equation_close(&equation);
    if (!solved)
        return REFUSED;

    if (format == TEXT)
        print_text(&histories, reports);
    else if (format == CSV)
        print_histories_csv(stdout, &histories);
    else if (format == LATEX)
        print_histories_latex(stdout, &histories);
    else
        print_json(&equation, arithmetic, &histories, reports);
    return !plot_path || plot_write(plot_path, &histories, 1) ? DONE : REFUSED;
}
