/* Newton's method. */
#include "solver.h"

#include <string.h>

static void test_for_stop(n3p_solver *s)
{
    const n3p_report *report = s->call.report;
    if (!s->call.finished) {
        n3p_heed(&s->stepper, n3p_judge_point(&s->judge));
    }
    if (report->iterations >= s->call.options.max_iterations && !s->call.finished) {
        n3p_jacobian_take_blame(s->J, &s->step, N3P_ITERATION_LIMIT);
        n3p_conclude(&s->call, N3P_ITERATION_LIMIT,
                     "No root after %zu iterations; ||F|| is %.3g. %s", report->iterations,
                     s->walk.best_norm,
                     n3p_is_running_away(&s->walk.sizes)
                         ? "x keeps moving outward, so F may only tend to 0 at infinity. Try "
                           "another start, or give bounds."
                         : "Raise max_iterations if it is still falling, or try another start.");
    }
}

/* Algorithm newton3p of Kelley, "Newton's Method in Three Precisions". */
static void newton(n3p_solver *s)
{
    test_for_stop(s);
    while (!s->call.finished) {
        const size_t iterations = s->call.report->iterations;
        /* Store F'(x) in single as J. */
        n3p_jacobian_update(s->J);
        /* Factor a copy in half, and find a step with ||J step + F(x)|| <= eta ||F(x)||. */
        n3p_jacobian_solve(s->J, n3p_stepper_shift(&s->stepper), &s->step);
        /* Add it to x, or something safer, and evaluate F in double. */
        n3p_take_step(&s->stepper);
        if (s->call.report->iterations > iterations) {
            test_for_stop(s);
        }
    }
}

void n3p_iterate(n3p_solver *s, double *x)
{
    n3p_report *report = s->call.report;
    const n3p_walk *walk = &s->walk;
    s->step = (n3p_step){.s = s->step.s};
    n3p_jacobian_start(s->J);
    if (!n3p_walk_start(&s->walk, x)) {
        return;
    }
    n3p_stepper_start(&s->stepper);
    newton(s);
    const bool solved = report->status == N3P_OK;
    const bool refused = !solved && report->status < N3P_OUT_OF_MEMORY;
    if (!refused) {
        memcpy(x, solved ? walk->current.x : walk->best_x, walk->n * sizeof *x);
    }
    report->residual_norm = solved    ? walk->current.norm
                            : refused ? report->initial_residual_norm
                                      : walk->best_norm;
}
