/* The Newton driver by itself: against its own double precision, and its time and memory. */
#include "machine.h"
#include "markdown.h"
#include "nonlinear_contenders.h"
#include "sections.h"
#include "support/memory_limit.h"

#include <math.h>
#include <stdio.h>

static const double c = 0.99;

void section_driver(const size_t *sizes)
{
    puts("The H-equation at c = 0.99 with the paper's stopping test and a new factorization at\n"
         "every step, so that only the precisions differ.");
    begin_table("n | Three precisions | Double | Iterations | Speed | Our work");
    for (const size_t *n = sizes; *n; n++) {
        nonlinear_system system = make_heq(*n, c);
        nonlinear_run full = {.system = &system, .options = n3p_paper_options(N3P_PAPER_F64)};
        nonlinear_run mixed = {.system = &system, .options = n3p_default_options()};
        mixed.options.rtol = full.options.rtol;
        mixed.options.atol = full.options.atol;
        mixed.options.reuse_factors = N3P_OFF;
        mixed.options.jacobian_precision = N3P_SINGLE;
        mixed.options.linear.factor_precision = N3P_HALF;
        system.reduction = full.options.rtol + full.options.atol / system.first_norm;

        const contender contenders[] = {our_newton(&mixed), our_newton(&full)};
        timing t[COUNT_OF(contenders)];
        measure(contenders, COUNT_OF(contenders), t);
        const double speed = t[1].seconds / t[0].seconds;
        cell("%zu", *n);
        time_cell(&t[0]);
        time_cell(&t[1]);
        cell("%zu and %zu", mixed.report.iterations, full.report.iterations);
        ratio_cell(speed);
        cell("%s", t[0].note);
        end_row();
        free_nonlinear_system(&system);
    }
}

/* Solves under defaults, from the single-precision Jacobian alone. */
static timing solve_heq(size_t n)
{
    require(matrices_fit(n, 6.5), "choose a smaller size with --n");
    nonlinear_system system = make_heq(n, c);
    system.problem.jacobian_f64 = NULL;
    nonlinear_run run = {.system = &system, .options = n3p_default_options()};
    const contender ours = our_newton(&run);
    timing t;
    measure(&ours, 1, &t);
    free_nonlinear_system(&system);
    return t;
}

static void memory_cells(size_t n, double peak)
{
    cell("%.0f MB", peak / 1e6);
    cell("%.2f", peak / ((double)n * (double)n));
}

void section_memory(const size_t *sizes)
{
    puts("The peak resident memory of a process that only solves the H-equation, at c = 0.99.");
    begin_table("n | Peak | Bytes over n²");
    settings.rounds = 1;
    for (const size_t *n = sizes; *n; n++) {
        require(!solve_heq(*n).wrong, "the H-equation was not solved");
        cell("%zu", *n);
        memory_cells(*n, peak_memory());
        end_row();
    }
}

void section_huge(const size_t *sizes)
{
    puts("One solve at each size, c = 0.99. Growth is the power of n that leads from the row\n"
         "above.");
    begin_table("n | Time | Growth | Peak | Bytes over n² | Accuracy and work");
    settings.rounds = 1;
    double last_seconds = NAN;
    for (const size_t *n = sizes; *n; n++) {
        const timing t = solve_heq(*n);
        const double peak = peak_memory();
        const double power =
            n == sizes ? NAN : log(t.seconds / last_seconds) / log((double)n[0] / (double)n[-1]);
        last_seconds = t.seconds;
        cell("%zu", *n);
        time_cell(&t);
        if (isnan(power))
            cell("–");
        else
            cell("%.2f", power);
        memory_cells(*n, peak);
        cell("%s", t.note);
        end_row();
    }
}
