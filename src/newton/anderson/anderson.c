/* The solve: Anderson, "Iterative Procedures for Nonlinear Integral Equations". */
#include <newton3p/anderson.h>

#include "base/vector.h"
#include "newton/anderson/arguments.h"
#include "newton/anderson/stopping.h"
#include "newton/report.h"

#include <math.h>
#include <string.h>

typedef struct {
    n3p_anderson_options options;
    n3p_call call;
    n3p_report *report;
    double *best_x; /* the caller's x */
    n3p_mixer mixer;
    n3p_scales scales;
    n3p_error_test test;
    n3p_stall_watch watch;
    size_t blocked; /* an unknown of the best point that G takes past its bound, or n */
} solve;

static void lay_out(solve *s, n3p_arena *arena)
{
    n3p_mixer_lay_out(&s->mixer, s->options.depth, arena);
    if (!n3p_uses_residual_test(&s->call)) {
        n3p_scales_lay_out(&s->scales, s->mixer.n, &s->options, arena);
        n3p_error_test_lay_out(&s->test, s->mixer.n, &s->options, arena);
    }
}

/* ---- What the caller learns ---- */

static size_t find_blocked(const n3p_mixer *m, double tolerance)
{
    const double *lower = m->call->problem.lower;
    const double *upper = m->call->problem.upper;
    for (size_t j = 0; (lower || upper) && j < m->n; j++) {
        const double slack = tolerance * fabs(m->here.x[j]);
        if ((lower && m->here.x[j] == lower[j] && m->f[j] > slack) ||
            (upper && m->here.x[j] == upper[j] && m->f[j] < -slack)) {
            return j;
        }
    }
    return m->n;
}

static void keep(solve *s, const double *x, double residual_norm)
{
    memcpy(s->best_x, x, s->mixer.n * sizeof *x);
    s->report->residual_norm = residual_norm;
}

/* `from` is the last point recorded, or NULL. */
static n3p_status record(solve *s, const double *from)
{
    const n3p_mixer *m = &s->mixer;
    n3p_report *report = s->report;
    if (from) {
        double *step = m->work[0];
        for (size_t j = 0; j < m->n; j++) {
            step[j] = m->here.x[j] - from[j];
        }
        report->step_norm = n3p_vector_norm(m->n, step, NULL);
        report->iterations++;
    } else {
        report->initial_residual_norm = m->residual_norm;
    }
    if (!from || m->residual_norm < report->residual_norm) {
        keep(s, m->here.x, m->residual_norm);
        s->blocked = find_blocked(m, s->options.tolerance);
    }
    n3p_announce(m->call, &(n3p_point){m->here.x, m->f, .norm = m->residual_norm});
    return m->call->finished ? report->status : N3P_OK;
}

/* ---- The iteration ---- */

static n3p_status advance(solve *s)
{
    const n3p_status status = n3p_mixer_advance(&s->mixer);
    return status == N3P_OK ? record(s, s->mixer.other.x) : status;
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
    n3p_mixer *m = &s->mixer;
    const double goal = n3p_residual_goal(&s->call);
    while (!(m->residual_norm <= goal)) {
        if (!n3p_mixer_plan(m) || n3p_has_stalled(&s->watch, m)) {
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
    n3p_mixer *m = &s->mixer;
    n3p_status status = N3P_OK;
    while (status == N3P_OK) {
        status = n3p_scales_follow(&s->scales, m, s->report->iterations);
        if (status != N3P_OK) {
            break;
        }
        const bool stuck = !n3p_mixer_plan(m) || n3p_has_stalled(&s->watch, m);
        const bool may_step = s->report->iterations < s->options.max_iterations;
        if (!n3p_looks_settled(&s->test, &s->scales, m) && !stuck) {
            status = may_step ? advance(s) : run_out_of_iterations(s);
            continue;
        }
        bool passed = false;
        status = n3p_check_candidate(&s->test, &s->scales, m, &passed);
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
    n3p_status status = n3p_mixer_start(&s->mixer, s->best_x);
    if (status == N3P_OK) {
        status = record(s, NULL);
    }
    if (status != N3P_OK) {
        return status;
    }
    if (s->options.typical_x) {
        n3p_mixer_weigh(&s->mixer, s->options.typical_x);
    }
    status =
        n3p_uses_residual_test(&s->call) ? iterate_to_small_residual(s) : iterate_to_small_error(s);
    if (status == N3P_STAGNATED && s->blocked < s->mixer.n) {
        return n3p_explain(s->report->message, N3P_BLOCKED_BY_BOUND,
                           "G takes x[%zu] past its bound, %g. Widen the bounds, or try another "
                           "start.",
                           s->blocked, s->best_x[s->blocked]);
    }
    return status;
}

static __attribute__((noinline)) n3p_status run(solve *s, const n3p_fixed_point_problem *problem)
{
    n3p_mixer *m = &s->mixer;
    char *message = s->report->message;
    n3p_status status = n3p_anderson_prepare(&s->call, problem, s->best_x, &s->options);
    if (status != N3P_OK) {
        return status;
    }
    const double start = n3p_call_clock(&s->call);
    m->call = &s->call;
    m->n = s->call.n;
    m->damping = s->options.damping;
    m->max_condition = s->options.max_condition;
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
    s->report->total_seconds = n3p_call_clock(&s->call) - start;
    return status;
}

n3p_status n3p_anderson(const n3p_fixed_point_problem *problem, double *x,
                        const n3p_anderson_options *options, n3p_report *report)
{
    n3p_report own_report;
    solve s = {.options = options ? *options : n3p_default_anderson_options(),
               .report = report ? report : &own_report};
    s.best_x = x;
    s.call.report = s.report;
    s.call.timed = report != NULL;
    n3p_environment_enter(&s.call.host);
    n3p_report_clear(s.report);
    const n3p_status status = s.report->status = run(&s, problem);
    n3p_environment_leave(&s.call.host);
    return status;
}
