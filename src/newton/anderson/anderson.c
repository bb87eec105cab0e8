/* The solve: Anderson, "Iterative Procedures for Nonlinear Integral Equations". */
#include <newton3p/anderson.h>

#include "base/clock.h"
#include "base/message.h"
#include "base/vector.h"
#include "newton/anderson/arguments.h"
#include "newton/anderson/stopping.h"
#include "newton/progress.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    n3p_anderson_options options;
    n3p_report *report;
    double *best_x; /* the caller's x */
    n3p_walk walk;
    n3p_scales scales;
    n3p_error_test test;
    n3p_stall_watch watch;
    size_t blocked; /* an unknown of the best point that G takes past its bound, or n */
} solve;

static bool uses_residual_test(const solve *s)
{
    return s->options.rtol > 0 || s->options.atol > 0;
}

static void lay_out(solve *s, n3p_arena *arena)
{
    n3p_mixing_lay_out(&s->walk, s->options.depth, arena);
    if (!uses_residual_test(s)) {
        n3p_scales_lay_out(&s->scales, s->walk.n, &s->options, arena);
        n3p_error_test_lay_out(&s->test, s->walk.n, &s->options, arena);
    }
}

/* ---- What the caller learns ---- */

static size_t find_blocked(const n3p_walk *w, double tolerance)
{
    const double *lower = w->problem->lower;
    const double *upper = w->problem->upper;
    for (size_t j = 0; (lower || upper) && j < w->n; j++) {
        const double slack = tolerance * fabs(w->here.x[j]);
        if ((lower && w->here.x[j] == lower[j] && w->f[j] > slack) ||
            (upper && w->here.x[j] == upper[j] && w->f[j] < -slack)) {
            return j;
        }
    }
    return w->n;
}

static void keep(solve *s, const double *x, double residual_norm)
{
    memcpy(s->best_x, x, s->walk.n * sizeof *x);
    s->report->residual_norm = residual_norm;
}

static n3p_status call_monitor(const solve *s)
{
    const n3p_walk *w = &s->walk;
    const n3p_progress_view view = {{.iteration = s->report->iterations,
                                     .n = w->n,
                                     .x = w->here.x,
                                     .f = w->f,
                                     .residual_norm = w->residual_norm,
                                     .step_norm = s->report->step_norm},
                                    s->report};
    n3p_environment_leave(w->host);
    const int outcome = s->options.monitor(&view.progress, s->options.monitor_user);
    n3p_environment_enter(w->host);
    return outcome == 0 ? N3P_OK
                        : n3p_explain(s->report->message, N3P_STOPPED_BY_MONITOR,
                                      "The monitor stopped the solve at iteration %zu.",
                                      s->report->iterations);
}

/* `from` is the last point recorded, or NULL. */
static n3p_status record(solve *s, const double *from)
{
    const n3p_walk *w = &s->walk;
    n3p_report *report = s->report;
    if (from) {
        double *step = w->work[0];
        for (size_t j = 0; j < w->n; j++) {
            step[j] = w->here.x[j] - from[j];
        }
        report->step_norm = n3p_vector_norm(w->n, step, NULL);
        report->iterations++;
    } else {
        report->initial_residual_norm = w->residual_norm;
    }
    if (!from || w->residual_norm < report->residual_norm) {
        keep(s, w->here.x, w->residual_norm);
        s->blocked = find_blocked(w, s->options.tolerance);
    }
    report->history_length += report->history_length < N3P_MAX_HISTORY;
    report->residual_history[report->history_length - 1] = w->residual_norm;
    return s->options.monitor ? call_monitor(s) : N3P_OK;
}

/* ---- The iteration ---- */

static n3p_status advance(solve *s)
{
    const n3p_status status = n3p_walk_advance(&s->walk);
    return status == N3P_OK ? record(s, s->walk.other.x) : status;
}

static n3p_status run_out_of_iterations(const solve *s)
{
    return n3p_explain(s->report->message, N3P_ITERATION_LIMIT,
                       "No fixed point after %zu iterations; ||x - G(x)|| is %.3g. If it is still "
                       "falling, raise max_iterations or the depth; if not, try damping or another "
                       "start, or raise the tolerance if G is noisy.",
                       s->report->iterations, s->report->residual_norm);
}

static n3p_status iterate_to_small_residual(solve *s)
{
    n3p_walk *w = &s->walk;
    const double goal = s->options.rtol * smaller(w->residual_norm, DBL_MAX) + s->options.atol;
    while (!(w->residual_norm <= goal)) {
        if (!n3p_walk_plan(w) || n3p_has_stalled(&s->watch, w)) {
            return n3p_explain(s->report->message, N3P_STAGNATED,
                               "||x - G(x)|| has stopped falling at %.3g, and rtol and atol ask "
                               "for less. Raise them, or leave both 0 for the default test.",
                               s->report->residual_norm);
        }
        const n3p_status status = s->report->iterations < s->options.max_iterations
                                      ? advance(s)
                                      : run_out_of_iterations(s);
        if (status != N3P_OK) {
            return status;
        }
    }
    return n3p_explain(s->report->message, N3P_OK,
                       "Converged: ||x - G(x)|| is within rtol ||x0 - G(x0)|| + atol.");
}

static n3p_status iterate_to_small_error(solve *s)
{
    n3p_walk *w = &s->walk;
    n3p_status status = N3P_OK;
    while (status == N3P_OK) {
        status = n3p_scales_follow(&s->scales, w, s->report->iterations);
        if (status != N3P_OK) {
            break;
        }
        const bool stuck = !n3p_walk_plan(w) || n3p_has_stalled(&s->watch, w);
        const bool may_step = s->report->iterations < s->options.max_iterations;
        if (!n3p_looks_settled(&s->test, &s->scales, w) && !stuck) {
            status = may_step ? advance(s) : run_out_of_iterations(s);
            continue;
        }
        bool passed = false;
        status = n3p_check_candidate(&s->test, &s->scales, w, &passed);
        if (passed) {
            keep(s, s->test.candidate.x, s->test.candidate_norm);
            return n3p_explain(s->report->message, N3P_OK,
                               "Converged: the error in x is within the tolerance.");
        }
        s->watch = (n3p_stall_watch){0};
        if (status == N3P_OK) {
            status = may_step ? record(s, s->test.candidate.x) : run_out_of_iterations(s);
        }
    }
    return status;
}

static n3p_status iterate(solve *s)
{
    n3p_status status = n3p_mixing_start(&s->walk, s->best_x);
    if (status == N3P_OK) {
        status = record(s, NULL);
    }
    if (status != N3P_OK) {
        return status;
    }
    if (s->options.typical_x) {
        n3p_walk_weigh(&s->walk, s->options.typical_x);
    }
    status = uses_residual_test(s) ? iterate_to_small_residual(s) : iterate_to_small_error(s);
    if (status == N3P_STAGNATED && s->blocked < s->walk.n) {
        return n3p_explain(s->report->message, N3P_BLOCKED_BY_BOUND,
                           "G takes x[%zu] past its bound, %g. Widen the bounds, or try another "
                           "start.",
                           s->blocked, s->best_x[s->blocked]);
    }
    return status;
}

static __attribute__((noinline)) n3p_status run(solve *s)
{
    n3p_walk *w = &s->walk;
    char *message = s->report->message;
    n3p_status status = n3p_anderson_prepare(w->problem, s->best_x, &s->options, message);
    if (status != N3P_OK) {
        return status;
    }
    const double start = w->timed ? n3p_seconds() : 0;
    w->n = w->problem->n;
    w->damping = s->options.damping;
    w->max_condition = s->options.max_condition;
    n3p_arena arena = {0};
    lay_out(s, &arena);
    char *block = n3p_alloc_uncleared(arena.used);
    if (!block) {
        return n3p_explain(message, N3P_OUT_OF_MEMORY,
                           "There is not enough memory for a history of depth %zu, which needs "
                           "%.3g bytes. Lower the depth.",
                           s->options.depth, (double)arena.used);
    }
    lay_out(s, &(n3p_arena){.base = block});
    status = iterate(s);
    n3p_release(block);
    s->report->total_seconds = w->timed ? n3p_seconds() - start : 0;
    return status;
}

n3p_status n3p_anderson(const n3p_fixed_point_problem *problem, double *x,
                        const n3p_anderson_options *options, n3p_report *report)
{
    n3p_environment host;
    n3p_environment_enter(&host);
    n3p_report own_report;
    solve s = {.options = options ? *options : n3p_default_anderson_options(),
               .report = report ? report : &own_report,
               .best_x = x};
    s.walk = (n3p_walk){problem, .host = &host, .report = s.report, .timed = report != NULL};
    *s.report = (n3p_report){.initial_residual_norm = NAN, .residual_norm = NAN, .kernel = ""};
    const n3p_status status = s.report->status = run(&s);
    n3p_environment_leave(&host);
    return status;
}
