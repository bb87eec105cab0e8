/* What the caller learns: the report and the monitor. */
#include "solver.h"

#include "base/clock.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

void n3p_report_clear(n3p_report *report)
{
    memset(report, 0, sizeof *report);
    report->initial_residual_norm = NAN;
    report->residual_norm = NAN;
    report->kernel = "";
}

double n3p_report_clock(const n3p_solver *s)
{
    return s->run.timed ? n3p_seconds() : 0;
}

void n3p_conclude(n3p_solver *s, n3p_status status, const char *format, ...)
{
    if (s->run.finished) {
        return;
    }
    s->run.finished = true;
    s->report->status = status;
    va_list values;
    va_start(values, format);
    vsnprintf(s->report->message, N3P_MESSAGE_SIZE, format, values);
    va_end(values);
}

void n3p_conclude_solved(n3p_solver *s, const char *message)
{
    if (!s->run.finished) {
        s->run.finished = true;
        s->report->status = N3P_OK;
        memcpy(s->report->message, message, strlen(message) + 1);
    }
}

void n3p_report_point(n3p_solver *s)
{
    n3p_report *report = s->report;
    if (report->history_length < N3P_MAX_HISTORY) {
        report->history_length++;
    }
    report->residual_history[report->history_length - 1] = s->current.norm;
    report->linear_history[report->history_length - 1] = s->run.linear_steps;
    if (!s->options.monitor) {
        return;
    }
    const n3p_progress progress = {.iteration = report->iterations,
                                   .n = s->n,
                                   .x = s->current.x,
                                   .f = s->current.f,
                                   .residual_norm = s->current.norm,
                                   .step_norm = report->step_norm,
                                   .linear_steps = s->run.linear_steps,
                                   .factorizations = report->factorizations,
                                   .jacobian_precision = report->jacobian_precision,
                                   .factor_precision = report->factor_precision};
    if (s->options.monitor(&progress, s->options.monitor_user) != 0) {
        n3p_conclude(s, N3P_STOPPED_BY_MONITOR, "The monitor stopped the solve at iteration %zu.",
                     report->iterations);
    }
}

static void print_precision(FILE *stream, const char *what, n3p_precision first, n3p_precision last)
{
    fprintf(stream, "%s %s", what, n3p_precision_name(first));
    if (last != first) {
        fprintf(stream, " then %s", n3p_precision_name(last));
    }
}

void n3p_print_report(const n3p_report *report, FILE *stream)
{
    if (!report || !stream) {
        return;
    }
    fprintf(stream, "%s: %s\n", n3p_status_name(report->status), report->message);
    if (report->history_length == 0) {
        return;
    }
    fprintf(stream, "  ||F||       %.3e, from %.3e\n", report->residual_norm,
            report->initial_residual_norm);
    fprintf(stream, "  iterations  %zu (%zu by the trust region)\n", report->iterations,
            report->trust_region_steps);
    fprintf(stream, "  work        F %zu, J %zu, factorizations %zu, linear steps %zu\n",
            report->residual_evaluations, report->jacobian_evaluations, report->factorizations,
            report->linear_steps);
    if (report->factor_precision != N3P_PRECISION_AUTO) {
        print_precision(stream, "  precisions  J", report->first_jacobian_precision,
                        report->jacobian_precision);
        print_precision(stream, ", factors", report->first_factor_precision,
                        report->factor_precision);
        fprintf(stream, ", kernel %s\n", report->kernel);
    }
    fprintf(stream, "  seconds     %.3g (F %.2g, J %.2g, factor %.2g, solve %.2g)\n",
            report->total_seconds, report->residual_seconds, report->jacobian_seconds,
            report->factor_seconds, report->solve_seconds);
}
