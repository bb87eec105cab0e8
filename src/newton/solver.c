/* The solver's handle: making it, reusing it and freeing it. */
#include "solver.h"

#include "arguments.h"
#include "report.h"

#include <stdlib.h>

static void fill_defaults(n3p_options *options)
{
    options->tolerance = options->tolerance > 0 ? options->tolerance : 1e-10;
    options->eta = options->eta > 0 ? options->eta : 1e-6;
    options->max_iterations = options->max_iterations > 0 ? options->max_iterations : 500;
    options->jacobian_interval = options->jacobian_interval > 0 ? options->jacobian_interval : 1;
    if (options->reuse_factors == N3P_SWITCH_AUTO && options->linear.method == N3P_METHOD_DIRECT) {
        options->reuse_factors = N3P_OFF;
    }
    options->linear.stopping = N3P_STOP_RELATIVE_RESIDUAL;
    options->linear.tolerance = options->eta;
}

/* Gives each part its arrays. Those that a usual solve never touches come last. */
static void lay_out(n3p_solver *s, n3p_arena *arena)
{
    n3p_walk_lay_out(&s->walk, arena, &s->call);
    s->step.s = n3p_take(arena, s->call.n, sizeof(double));
    s->J = n3p_jacobian_lay_out(arena, &s->walk);
    n3p_judge_lay_out(&s->judge, arena, &s->walk, s->J, &s->step);
    n3p_stepper_lay_out(&s->stepper, arena, &s->walk, &s->judge, &s->step);
}

static n3p_solver *allocate(const n3p_call *call)
{
    n3p_solver measured;
    n3p_arena arena = {NULL, 0};
    measured.call = *call;
    n3p_take(&arena, 1, sizeof measured);
    lay_out(&measured, &arena);
    arena = (n3p_arena){n3p_alloc_uncleared(arena.used), 0};
    n3p_solver *s = n3p_take(&arena, 1, sizeof *s);
    if (s) {
        s->call = *call;
        s->is_used = false;
        s->walk.visits = 0;
        lay_out(s, &arena);
    }
    return s;
}

static n3p_status create(n3p_solver **solver, const n3p_problem *problem,
                         const n3p_options *options, n3p_share *share, char *message)
{
    n3p_status status = n3p_validate_problem(problem, message);
    if (status == N3P_OK && options) {
        status = n3p_validate_options(options, message);
    }
    if (status != N3P_OK) {
        return status;
    }
    n3p_call call = {.n = problem->n,
                     .problem = *problem,
                     .options = options ? *options : n3p_default_options(),
                     .share = share};
    fill_defaults(&call.options);
    status = n3p_resolve_form(&call.problem, &call.options, &call.form, message);
    if (status != N3P_OK) {
        return status;
    }
    n3p_solver *s = allocate(&call);
    if (!s) {
        return n3p_explain(message, N3P_OUT_OF_MEMORY,
                           "There is not enough memory for the vectors of a system of order %zu.",
                           call.n);
    }
    status = n3p_jacobian_create(s->J, message);
    if (status == N3P_OK) {
        *solver = s;
    } else {
        n3p_solver_free(s);
    }
    return status;
}

n3p_status n3p_private_create_solver(n3p_solver **solver, const n3p_problem *problem,
                                     const n3p_options *options, n3p_share *share,
                                     n3p_report *report)
{
    char unread[N3P_MESSAGE_SIZE];
    char *message = report ? report->message : unread;
    if (report) {
        n3p_report_clear(report);
    }
    n3p_status status = N3P_NULL_ARGUMENT;
    if (solver) {
        *solver = NULL;
        n3p_environment host;
        n3p_environment_enter(&host);
        status = create(solver, problem, options, share, message);
        n3p_environment_leave(&host);
    } else {
        n3p_explain(message, status, "The place for the solver is NULL.");
    }
    if (report) {
        report->status = status;
    }
    return status;
}

n3p_status n3p_solver_create(n3p_solver **solver, const n3p_problem *problem,
                             const n3p_options *options, n3p_report *report)
{
    return n3p_private_create_solver(solver, problem, options, NULL, report);
}

static void solve(n3p_solver *solver, double *x)
{
    n3p_call *call = &solver->call;
    n3p_report *report = call->report;
    const double start = n3p_call_clock(call);
    report->status = n3p_validate_arrays(&call->problem, x, call->options.typical_x,
                                         call->options.typical_f, report->message);
    if (report->status == N3P_OK) {
        report->status = n3p_validate_mass(call->n, call->options.mass, report->message);
    }
    if (report->status == N3P_OK) {
        if (call->options.keep_factors != N3P_ON) {
            n3p_solver_reset(solver);
        }
        solver->is_used = true;
        n3p_iterate(solver, x);
        report->total_seconds = n3p_call_clock(call) - start;
    }
}

n3p_status n3p_solver_solve(n3p_solver *solver, double *x, n3p_report *report)
{
    if (!solver) {
        if (report) {
            n3p_report_clear(report);
            report->status = n3p_explain(report->message, N3P_NULL_ARGUMENT, "The solver is NULL.");
        }
        return N3P_NULL_ARGUMENT;
    }
    n3p_call *call = &solver->call;
    call->timed = report != NULL;
    call->finished = false;
    call->reported_linear_steps = 0;
    call->report = report ? report : &solver->own_report;
    n3p_report_clear(call->report);
    n3p_environment_enter(&call->host);
    solve(solver, x);
    n3p_environment_leave(&call->host);
    return call->report->status;
}

void n3p_solver_reset(n3p_solver *solver)
{
    if (solver && solver->is_used) {
        n3p_environment host;
        n3p_environment_enter(&host);
        n3p_jacobian_forget(solver->J);
        n3p_environment_leave(&host);
        solver->is_used = false;
    }
}

void n3p_solver_free(n3p_solver *solver)
{
    if (solver) {
        n3p_jacobian_free(solver->J);
        n3p_release(solver);
    }
}

n3p_status newton3p(const n3p_problem *problem, double *x, const n3p_options *options,
                    n3p_report *report)
{
    n3p_solver *solver = NULL;
    n3p_status status = n3p_solver_create(&solver, problem, options, report);
    if (status == N3P_OK) {
        status = n3p_solver_solve(solver, x, report);
    }
    n3p_solver_free(solver);
    return status;
}
