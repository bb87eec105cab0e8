#include "heq_summary.h"

#include "commands.h"

#include <math.h>

enum { ROWS = 17, CELL_SIZE = 32, LABEL_WIDTH = 20, COLUMN_WIDTH = 18 };

static const char *const row_labels[ROWS] = {
    "status",     "form",       "Jacobian",       "factors",      "kernel",
    "iterations", "calls of F", "factorizations", "linear steps", "error in mean(H)",
    "",           "seconds",    "  residuals",    "  Jacobians",  "  factorizations",
    "  solves",   "  the rest"};

static void describe_precision(char *cell, n3p_precision first, n3p_precision last)
{
    if (first != last)
        snprintf(cell, CELL_SIZE, "%s to %s", n3p_precision_name(first), n3p_precision_name(last));
    else
        snprintf(cell, CELL_SIZE, "%s",
                 last == N3P_PRECISION_AUTO ? "none" : n3p_precision_name(last));
}

static void describe_form(char *cell, n3p_jacobian_kind first, n3p_jacobian_kind last)
{
    if (first != last)
        snprintf(cell, CELL_SIZE, "later %s", n3p_jacobian_kind_name(last));
    else
        snprintf(cell, CELL_SIZE, "%s",
                 last == N3P_JACOBIAN_AUTO ? "none" : n3p_jacobian_kind_name(last));
}

static void fill_column(const solve_result *result, char (*cell)[CELL_SIZE])
{
    const n3p_report *r = &result->report;
    snprintf(*cell++, CELL_SIZE, "%s", r->status == N3P_OK ? "converged" : "not converged");
    describe_form(*cell++, r->first_jacobian_kind, r->jacobian_kind);
    describe_precision(*cell++, r->first_jacobian_precision, r->jacobian_precision);
    describe_precision(*cell++, r->first_factor_precision, r->factor_precision);
    snprintf(*cell++, CELL_SIZE, "%s", r->kernel[0] ? r->kernel : "none");
    snprintf(*cell++, CELL_SIZE, "%zu", r->iterations);
    snprintf(*cell++, CELL_SIZE, "%zu", r->residual_evaluations);
    snprintf(*cell++, CELL_SIZE, "%zu", r->factorizations);
    snprintf(*cell++, CELL_SIZE, "%zu", r->linear_steps);
    snprintf(*cell++, CELL_SIZE, "%.1e", result->mean_error);
    (*cell++)[0] = '\0';
    const double phases =
        r->residual_seconds + r->jacobian_seconds + r->factor_seconds + r->solve_seconds;
    const double seconds[] = {r->total_seconds,    r->residual_seconds,
                              r->jacobian_seconds, r->factor_seconds,
                              r->solve_seconds,    fmax(r->total_seconds - phases, 0)};
    for (size_t k = 0; k < COUNT_OF(seconds); k++)
        snprintf(*cell++, CELL_SIZE, "%.4f", seconds[k]);
}

void print_heq_summary(FILE *out, const solve_result *results, size_t count)
{
    char cells[2][ROWS][CELL_SIZE];
    for (size_t k = 0; k < count; k++)
        fill_column(&results[k], cells[k]);
    if (count == 2)
        fprintf(out, "%*s%*s\n", LABEL_WIDTH + COLUMN_WIDTH, results[0].label, COLUMN_WIDTH,
                results[1].label);
    for (size_t row = 0; row < ROWS; row++) {
        if (row_labels[row][0] != '\0') {
            fprintf(out, "%-*s", LABEL_WIDTH, row_labels[row]);
            for (size_t k = 0; k < count; k++)
                fprintf(out, "%*s", COLUMN_WIDTH, cells[k][row]);
        }
        fputc('\n', out);
    }
}
