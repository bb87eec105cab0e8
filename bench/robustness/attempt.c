#include "attempt.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { PEER_ITERATIONS = 200, RECOVERABLE = 1, STOP = -1 };

/* Stands between a solver and the model. */
typedef struct {
    const trial *run;
    n3p_problem model;
    bool stops_at_root, refuses_non_finite;
    bool reached;
    size_t calls, calls_to_root;
} watcher;

static int residual(size_t n, const double *x, double *f, void *user)
{
    watcher *watch = user;
    watch->model.residual(n, x, f, watch->model.user);
    watch->calls++;
    if (!watch->reached) {
        watch->calls_to_root = watch->calls;
        watch->reached = judge_is_right(watch->run->judge, x, JUDGE_TOLERANCE);
    }
    for (size_t i = 0; watch->refuses_non_finite && i < n; i++) {
        if (!isfinite(f[i])) {
            return RECOVERABLE;
        }
    }
    return watch->reached && watch->stops_at_root ? STOP : 0;
}

static int jacobian_f32(size_t n, const double *x, const double *f, float *J, size_t ldj,
                        void *user)
{
    const watcher *watch = user;
    return watch->model.jacobian(n, x, f, J, ldj, watch->model.user);
}

static int jacobian_f64(size_t n, const double *x, const double *f, double *J, size_t ldj,
                        void *user)
{
    const watcher *watch = user;
    return watch->model.jacobian_f64(n, x, f, J, ldj, watch->model.user);
}

/* Also puts the trial at its start. */
static n3p_problem watched_problem(watcher *watch, jacobian_choice jacobian)
{
    watch->model = n3p_model_problem(watch->run->model);
    memcpy(watch->run->x, n3p_model_start(watch->run->model), watch->model.n * sizeof(double));
    return (n3p_problem){.n = watch->model.n,
                         .residual = residual,
                         .jacobian = jacobian == FLOAT_JACOBIAN ? jacobian_f32 : NULL,
                         .jacobian_f64 = jacobian == DOUBLE_JACOBIAN ? jacobian_f64 : NULL,
                         .user = watch};
}

static int print_step(const n3p_progress *progress, void *user)
{
    const watcher *watch = user;
    printf("| %zu | %.3e | %.3e | %.3e | %zu | %zu | %zu | %s | %s |\n", progress->iteration,
           progress->residual_norm, progress->step_norm,
           judge_error(watch->run->judge, progress->x), watch->calls, progress->factorizations,
           progress->linear_steps, n3p_precision_name(progress->jacobian_precision),
           n3p_precision_name(progress->factor_precision));
    return 0;
}

static ending ending_at(verdict_kind kind)
{
    return kind == RIGHT_ROOT   ? FOUND_RIGHT_ROOT
           : kind == OTHER_ROOT ? FOUND_OTHER_ROOT
                                : FALSE_SUCCESS;
}

attempt attempt_newton3p(const trial *run, jacobian_choice jacobian, bool trace, n3p_report *report)
{
    watcher watch = {.run = run};
    const n3p_problem problem = watched_problem(&watch, jacobian);
    const n3p_options tracing = {.monitor = print_step, .monitor_user = &watch};
    if (trace) {
        printf("| Step | ‖F‖ | ‖s‖ | Error | Calls | Factorizations | Linear steps | J | Factors "
               "|\n|--:|--:|--:|--:|--:|--:|--:|---|---|\n");
    }
    const n3p_status status = newton3p(&problem, run->x, trace ? &tracing : NULL, report);
    const verdict answer = judge_answer(run->judge, run->x);
    return (attempt){status == N3P_OK ? ending_at(answer.kind) : FAILED, answer,
                     watch.calls_to_root};
}

attempt attempt_peer(const trial *run, peer_id peer, bool alternative, bool with_jacobian)
{
    const jacobian_choice jacobian = with_jacobian ? DOUBLE_JACOBIAN : F_ALONE;
    /* KINSOL shortens a step that is refused. MINPACK would stop. */
    watcher watch = {.run = run, .stops_at_root = true, .refuses_non_finite = peer != PEER_MINPACK};
    n3p_problem problem = watched_problem(&watch, jacobian);
    peer_settings settings = {.residual_tolerance = DBL_MIN,
                              .max_iterations = PEER_ITERATIONS,
                              .alternative = alternative};
    peer_solve(peer, &problem, run->x, &settings);
    if (watch.reached) {
        return (attempt){.end = FOUND_RIGHT_ROOT, .calls_to_root = watch.calls_to_root};
    }
    attempt result = {.answer = judge_answer(run->judge, run->x)};
    result.end = ending_at(result.answer.kind);
    if (result.answer.kind == NO_ROOT) {
        settings.residual_tolerance = 0;
        problem = watched_problem(&watch, jacobian);
        if (!peer_solve(peer, &problem, run->x, &settings).claims_root) {
            result.end = FAILED;
        }
    }
    return result;
}
