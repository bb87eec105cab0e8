/* Whole solves beside the peers: at full size, at small sizes, and as a chart. */
#include "markdown.h"
#include "sections.h"
#include "support/plot.h"
#include "workloads.h"

#include <math.h>
#include <stdio.h>

/* ---- At full size ---- */

static void print_solves(const workload *works, size_t count, const size_t *sizes)
{
    begin_table("Problem | n | Solver | Time | Our speed against it | Accuracy and work");
    for (const workload *work = works; work < works + count; work++) {
        for (const size_t *n = sizes; *n; n++) {
            const comparison c = compare(*work, *n);
            for (size_t k = 0; k < c.count; k++) {
                if (isnan(c.timings[k].seconds) && !c.timings[k].wrong)
                    continue;
                if (k == OURS)
                    cell("%s | %zu", workload_name(*work), *n);
                else
                    cell("|");
                cell("%s", c.timings[k].name);
                time_cell(&c.timings[k]);
                ratio_cell(k == OURS ? NAN : c.timings[k].seconds / c.timings[OURS].seconds);
                cell("%s", c.timings[k].note);
                end_row();
            }
        }
    }
}

void section_gmat(const size_t *sizes)
{
    puts("Default options, allocation included. The work is counted in triangular solve pairs.");
    print_solves(&(workload){WORK_GMAT}, 1, sizes);
}

void section_gaussian(const size_t *sizes)
{
    puts("Independent standard normal entries.");
    print_solves(&(workload){WORK_GAUSSIAN}, 1, sizes);
}

void section_heq(const size_t *sizes)
{
    puts(
        "All solvers call the same F (by FFT) and the same analytic Jacobian. We use our default\n"
        "options; the peers stop at the first point that passes the check. Percentages are shares\n"
        "of our time.");
    const workload works[] = {WORK_HEQ, WORK_HEQ_HARD};
    print_solves(works, COUNT_OF(works), sizes);
}

void section_skew_cubic(const size_t *sizes)
{
    puts("σ = 25, from x = 0.");
    print_solves(&(workload){WORK_SKEW_CUBIC}, 1, sizes);
}

/* ---- Ill-conditioned ---- */

typedef struct {
    const char *name;
    matrix_recipe recipe;
} named_matrix;

static void print_hard_solves(const named_matrix *matrices, size_t count, const size_t *sizes)
{
    begin_table("Matrix | n | newton3p | dgesv | dsgesv | Fastest peer | Time over its | Our work");
    for (const size_t *n = sizes; *n; n++) {
        for (const named_matrix *m = matrices; m < matrices + count; m++) {
            const comparison c = compare_linear(m->recipe, *n);
            const timing *t = c.timings;
            const timing *peer =
                &t[t[BEST_KNOWN].seconds < t[IN_DOUBLE].seconds ? BEST_KNOWN : IN_DOUBLE];
            cell("%s | %zu", m->name, *n);
            for (size_t k = 0; k < c.count; k++)
                time_cell(&t[k]);
            cell("%s", peer->name);
            ratio_cell(t[OURS].seconds / peer->seconds);
            cell("%s", t[OURS].note);
            end_row();
        }
    }
}

void section_kappa(const size_t *sizes)
{
    puts("Geometric singular values between random orthogonal factors.");
    static const named_matrix matrices[] = {
        {"κ = 1e2", {MATRIX_GEOMETRIC, 1e2}},   {"κ = 1e4", {MATRIX_GEOMETRIC, 1e4}},
        {"κ = 1e6", {MATRIX_GEOMETRIC, 1e6}},   {"κ = 1e8", {MATRIX_GEOMETRIC, 1e8}},
        {"κ = 1e10", {MATRIX_GEOMETRIC, 1e10}}, {"κ = 1e12", {MATRIX_GEOMETRIC, 1e12}},
        {"κ = 1e14", {MATRIX_GEOMETRIC, 1e14}}};
    print_hard_solves(matrices, COUNT_OF(matrices), sizes);
}

void section_interpolation(const size_t *sizes)
{
    puts("Functions of the distance r between points that are uniform in the unit cube.");
    static const named_matrix matrices[] = {{"exp(−r)", {MATRIX_EXPONENTIAL, 0}},
                                            {"r² log r", {MATRIX_THIN_PLATE, 0}},
                                            {"exp(−4r²) + 1e-3 I", {MATRIX_BELL, 1e-3}},
                                            {"exp(−4r²) + 1e-8 I", {MATRIX_BELL, 1e-8}}};
    print_hard_solves(matrices, COUNT_OF(matrices), sizes);
}

/* ---- At small sizes ---- */

static void print_sweep(workload work, const char *columns, const size_t *sizes)
{
    printf("\n%s:\n", workload_name(work));
    begin_table(columns);
    for (const size_t *n = sizes; *n; n++) {
        const comparison c = compare(work, *n);
        double fastest = NAN;
        cell("%zu", *n);
        for (size_t k = 0; k < c.count; k++) {
            time_cell(&c.timings[k]);
            if (k != OURS && k != MATRIX_FREE)
                fastest = fmin(fastest, c.timings[k].seconds);
        }
        ratio_cell(c.timings[OURS].seconds / fastest);
        end_row();
    }
}

void section_small_linear(const size_t *sizes)
{
    const char *columns = "n | newton3p | dgesv | dsgesv | Time over the fastest";
    print_sweep(WORK_GMAT, columns, sizes);
    print_sweep(WORK_GAUSSIAN, columns, sizes);
}

void section_small_nonlinear(const size_t *sizes)
{
    const char *columns = "n | newton3p | Newton on dgesv | KINSOL with LAPACK | "
                          "KINSOL Newton-GMRES | cminpack | GSL | Time over the fastest dense";
    print_sweep(WORK_HEQ, columns, sizes);
    print_sweep(WORK_SKEW_CUBIC, columns, sizes);
}

/* ---- As a chart ---- */

static plot_panel chart_panel(workload work, const size_t *sizes)
{
    plot_panel panel = {.kind = PLOT_SPEED,
                        .title = workload_name(work),
                        .x_label = "n",
                        .y_label = "speed (higher is better)"};
    /* The faster build of OpenBLAS can differ from size to size. */
    static const char *const linear_labels[MAX_RIVALS] = {"newton3p", "dgesv", "dsgesv"};
    const bool linear = work == WORK_GMAT || work == WORK_GAUSSIAN;
    cell("%s", panel.title);
    for (size_t i = 0; sizes[i]; i++) {
        const comparison c = compare(work, sizes[i]);
        panel.curve_count = 0;
        for (size_t k = 0; k < c.count && k <= MATRIX_FREE; k++) {
            if (isnan(c.timings[k].seconds) && !c.timings[k].wrong)
                continue;
            plot_curve *curve = &panel.curves[panel.curve_count++];
            curve->label = linear ? linear_labels[k] : c.timings[k].name;
            curve->x[i] = (double)sizes[i];
            curve->y[i] = c.timings[IN_DOUBLE].seconds / c.timings[k].seconds;
            curve->length = i + 1;
        }
        ratio_cell(panel.curves[OURS].y[i]);
    }
    end_row();
    return panel;
}

void section_chart(const size_t *sizes)
{
    puts("Our speed against dgesv, or against Newton on dgesv.\n");
    cell("n");
    for (const size_t *n = sizes; *n; n++)
        cell("%zu", *n);
    printf("|\n|---|");
    for (const size_t *n = sizes; *n; n++)
        printf("---|");
    putchar('\n');

    static const workload works[] = {WORK_GMAT, WORK_GAUSSIAN, WORK_HEQ, WORK_SKEW_CUBIC};
    plot_panel panels[COUNT_OF(works)];
    for (size_t k = 0; k < COUNT_OF(works); k++)
        panels[k] = chart_panel(works[k], sizes);
    if (settings.chart_path)
        require(plot_write(settings.chart_path, panels, COUNT_OF(panels)), "there is no chart");
}
