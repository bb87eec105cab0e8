#include "call.h"

#include "base/clock.h"
#include "base/vector.h"
#include "progress.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

double n3p_residual_goal(const n3p_call *call)
{
    return call->options.rtol * smaller(call->report->initial_residual_norm, DBL_MAX) +
           call->options.atol;
}

double n3p_call_clock(const n3p_call *call)
{
    return call->timed ? n3p_seconds() : 0;
}

void n3p_conclude(n3p_call *call, n3p_status status, const char *format, ...)
{
    if (call->finished) {
        return;
    }
    call->finished = true;
    call->report->status = status;
    va_list values;
    va_start(values, format);
    vsnprintf(call->report->message, N3P_MESSAGE_SIZE, format, values);
    va_end(values);
}

void n3p_conclude_solved(n3p_call *call, const char *message)
{
    const size_t restarts = call->report->restarts;
    if (restarts > 0) {
        n3p_conclude(call, N3P_OK,
                     "%s The root came after %zu restart%s, and may be far from the start; "
                     "options.restarts turns those off.",
                     message, restarts, restarts == 1 ? "" : "s");
    } else if (!call->finished) {
        /* Formatting would show in the time of a small system. */
        call->finished = true;
        call->report->status = N3P_OK;
        memcpy(call->report->message, message, strlen(message) + 1);
    }
}

void n3p_conclude_no_value(n3p_call *call, const n3p_point *point, const char *where)
{
    const size_t i = point->status == N3P_RESIDUAL_NOT_FINITE
                         ? n3p_vector_find_not_finite(call->n, point->f)
                         : call->n;
    if (i < call->n) {
        n3p_conclude(
            call, point->status,
            "F[%zu] is %g %s. Try another start, or bounds that keep x where F is defined.", i,
            point->f[i], where);
    } else if (point->status == N3P_OUTSIDE_DOMAIN) {
        n3p_conclude(call, point->status,
                     "The residual callback refused x %s. Try another start, or give the domain as "
                     "bounds.",
                     where);
    } else {
        n3p_conclude(call, N3P_OVERFLOW, "x overflows %s. Try another start, or other units.",
                     where);
    }
}

void n3p_before_callback(n3p_call *call)
{
    n3p_environment_leave(&call->host);
}

n3p_status n3p_after_callback(n3p_call *call, int outcome, const char *name)
{
    n3p_environment_enter(&call->host);
    if (outcome < 0) {
        n3p_conclude(call, N3P_STOPPED_BY_CALLBACK,
                     "The %s callback returned %d, which stops the solve.", name, outcome);
        return N3P_STOPPED_BY_CALLBACK;
    }
    return outcome > 0 ? N3P_OUTSIDE_DOMAIN : N3P_OK;
}

static bool call_residual(n3p_call *call, n3p_point *point)
{
    point->status = N3P_OVERFLOW;
    if (call->finished || n3p_vector_find_not_finite(call->n, point->x) < call->n) {
        return false;
    }
    call->report->residual_evaluations++;
    n3p_before_callback(call);
    const int outcome = call->problem.residual(call->n, point->x, point->f, call->problem.user);
    point->status = n3p_after_callback(call, outcome, "residual");
    return point->status == N3P_OK;
}

static bool check_finite(const n3p_call *call, n3p_point *point)
{
    if (n3p_vector_find_not_finite(call->n, point->f) < call->n) {
        point->status = N3P_RESIDUAL_NOT_FINITE;
    }
    return point->status == N3P_OK;
}

bool n3p_evaluate(n3p_call *call, n3p_point *point)
{
    const double start = n3p_call_clock(call);
    const bool answered = call_residual(call, point);
    call->report->residual_seconds += n3p_call_clock(call) - start;
    if (!answered) {
        return false;
    }
    point->norm = n3p_vector_norm(call->n, point->f, NULL);
    return isfinite(point->norm) || check_finite(call, point);
}

bool n3p_sample(n3p_call *call, n3p_point *point)
{
    return call_residual(call, point) && check_finite(call, point);
}

void n3p_announce(n3p_call *call, const n3p_point *point)
{
    n3p_report *report = call->report;
    const size_t linear_steps = report->linear_steps - call->reported_linear_steps;
    call->reported_linear_steps = report->linear_steps;
    if (report->history_length < N3P_MAX_HISTORY) {
        report->history_length++;
    }
    report->residual_history[report->history_length - 1] = point->norm;
    report->linear_history[report->history_length - 1] = linear_steps;
    if (!call->options.monitor || call->finished) {
        return;
    }
    const n3p_progress_view view = {{.iteration = report->iterations,
                                     .n = call->n,
                                     .x = point->x,
                                     .f = point->f,
                                     .residual_norm = point->norm,
                                     .step_norm = report->step_norm,
                                     .linear_steps = linear_steps,
                                     .factorizations = report->factorizations,
                                     .jacobian_precision = report->jacobian_precision,
                                     .factor_precision = report->factor_precision},
                                    report};
    n3p_before_callback(call);
    const int outcome = call->options.monitor(&view.progress, call->options.monitor_user);
    n3p_after_callback(call, 0, "monitor");
    if (outcome != 0) {
        n3p_conclude(call, N3P_STOPPED_BY_MONITOR,
                     "The monitor stopped the solve at iteration %zu.", report->iterations);
    }
}
