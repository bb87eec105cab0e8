#include "heq_solve.h"

#include "commands.h"
#include "progress.h"

#include <newton3p/anderson.h>

#include <stdlib.h>

h_equation default_h_equation(void)
{
    return (h_equation){.n = 4096, .c = 0.99};
}

option_group h_equation_options(h_equation *target)
{
    static const real_range albedo = {0, 1, "a number with 0 < c <= 1"};
    return (option_group){{
        {"--n", "N", "the number of nodes (default 4096)", .count = &target->n},
        {"--c", "C", "0 < c <= 1, and harder near 1 (default 0.99)", .real = &target->c,
         .range = &albedo},
    }};
}

bool h_equation_open(h_equation *equation, const heq_solver *largest)
{
    if (!solver_fits(largest, equation->n))
        return false;
    snprintf(equation->title, sizeof equation->title, "H-equation, N = %zu, c = %.15g", equation->n,
             equation->c);
    equation->H = malloc(equation->n * sizeof *equation->H);
    const n3p_status status =
        equation->H ? n3p_heq_create(&equation->heq, equation->n, equation->c) : N3P_OUT_OF_MEMORY;
    if (status != N3P_OK) {
        complain("cannot set up the H-equation: %s", n3p_status_message(status));
        free(equation->H);
    }
    return status == N3P_OK;
}

void h_equation_close(h_equation *equation)
{
    n3p_heq_free(equation->heq);
    free(equation->H);
}

static int show_iteration(const n3p_progress *progress, void *user)
{
    const char *const *label = user;
    progress_show("%s: iteration %zu, ||F|| = %.3e", *label, progress->iteration,
                  progress->residual_norm);
    return 0;
}

static n3p_status run_anderson(h_equation *equation, const heq_solver *solver, n3p_report *report)
{
    const n3p_options *o = &solver->options;
    const n3p_fixed_point_problem problem = {
        .n = equation->n, .map = n3p_heq_map, .user = equation->heq};
    const n3p_anderson_options options = {.tolerance = o->tolerance,
                                          .rtol = o->rtol,
                                          .atol = o->atol,
                                          .max_iterations = o->max_iterations,
                                          .depth = solver->depth,
                                          .damping = solver->damping,
                                          .monitor = o->monitor,
                                          .monitor_user = o->monitor_user};
    return n3p_anderson(&problem, equation->H, &options, report);
}

static n3p_status run_newton(h_equation *equation, const heq_solver *solver, n3p_report *report)
{
    n3p_problem problem = n3p_heq_problem(equation->heq);
    if (solver->differences) {
        problem.jacobian = NULL;
        problem.jacobian_f64 = NULL;
    }
    return newton3p(&problem, equation->H, &solver->options, report);
}

bool h_equation_solve(h_equation *equation, const char *label, const heq_solver *solver,
                      n3p_report *report)
{
    for (size_t i = 0; i < equation->n; i++)
        equation->H[i] = 1;
    heq_solver monitored = *solver;
    monitored.options.monitor = show_iteration;
    monitored.options.monitor_user = &label;
    const n3p_status status = solver->kind == SOLVER_ANDERSON
                                  ? run_anderson(equation, &monitored, report)
                                  : run_newton(equation, &monitored, report);
    progress_clear();
    if (is_refusal(status))
        complain("%s", report->message);
    return !is_refusal(status);
}
