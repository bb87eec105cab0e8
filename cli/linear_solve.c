#include "linear_solve.h"

#include "history.h"
#include "progress.h"
#include "support/stopwatch.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

static void fail(linear_result *result, n3p_status status, const char *message)
{
    result->report.status = status;
    snprintf(result->report.message, sizeof result->report.message, "%s", message);
}

static void solve_in_single(n3p_mplu *lu, const linear_system *s, linear_result *result)
{
    float *b = calloc(2 * s->n, sizeof *b);
    if (!b) {
        fail(result, N3P_OUT_OF_MEMORY, n3p_status_message(N3P_OUT_OF_MEMORY));
        return;
    }
    float *x = b + s->n;
    for (size_t i = 0; i < s->n; i++)
        b[i] = (float)s->B[i];
    n3p_mplu_solve_many_f32(lu, s->transpose, 1, b, s->n, x, s->n, &result->report);
    for (size_t i = 0; i < s->n; i++)
        s->X[i] = x[i];
    free(b);
}

static double distance_from_ones(const linear_system *s)
{
    double error = 0;
    for (size_t i = 0; i < s->n; i++)
        error = isnan(s->X[i]) ? INFINITY : fmax(error, fabs(s->X[i] - 1));
    return error;
}

/* A large condition number may come of scaling alone, which does x no harm. */
static bool may_have_no_digits(n3p_mplu *lu, const linear_system *s, double condition)
{
    enum { MOST_COLUMNS = 16 };
    if (!(condition * DBL_EPSILON >= 1))
        return false;
    for (size_t k = 0; k < s->nrhs && k < MOST_COLUMNS; k++) {
        double error = 0;
        if (n3p_mplu_forward_error_f64(lu, s->transpose, s->B + k * s->n, s->X + k * s->n,
                                       &error) != N3P_OK ||
            !(error < 0.1))
            return true;
    }
    return false;
}

/* Each estimate costs about five solves, so a block of right-hand sides gets no error estimate. */
static void estimate_errors(n3p_mplu *lu, const linear_system *s, linear_result *result)
{
    if (n3p_mplu_condition(lu, s->transpose, &result->condition) != N3P_OK)
        result->condition = NAN;
    if (s->nrhs > 1 ||
        n3p_mplu_forward_error_f64(lu, s->transpose, s->B, s->X, &result->error_estimate) != N3P_OK)
        result->error_estimate = NAN;
    result->nearly_singular = may_have_no_digits(lu, s, result->condition);
}

void solve_linear_system(const linear_system *system, const n3p_linear_options *options,
                         const char *label, bool estimate, linear_result *result)
{
    const size_t n = system->n;
    *result = (linear_result){.error = NAN, .condition = NAN, .error_estimate = NAN};
    progress_show("%s: factoring", label);
    n3p_mplu *lu = system->lu;
    double start = wall_seconds();
    const n3p_status status = lu          ? n3p_mplu_refactor_f64(lu, system->A, system->lda)
                              : system->A ? n3p_mplu_f64(&lu, n, system->A, n, options)
                                          : n3p_mplu_f32(&lu, n, system->single_A, n, options);
    result->factor_seconds = wall_seconds() - start;
    if (status != N3P_OK) {
        fail(result, status, n3p_linear_last_error());
        progress_clear();
        return;
    }

    progress_show("%s: solving", label);
    start = wall_seconds();
    if (system->A || system->promote)
        n3p_mplu_solve_many_f64(lu, system->transpose, system->nrhs, system->B, n, system->X, n,
                                &result->report);
    else
        solve_in_single(lu, system, result);
    result->solve_seconds = wall_seconds() - start;
    result->solved = result->report.history_length > 0;
    if (result->solved && system->solution_is_ones)
        result->error = distance_from_ones(system);
    if (estimate && result->report.status == N3P_OK) {
        progress_show("%s: estimating the condition number", label);
        estimate_errors(lu, system, result);
    }
    if (!system->lu)
        n3p_mplu_free(lu);
    progress_clear();
}

static void print_figure(FILE *stream, const char *label, double value)
{
    if (!isnan(value))
        fprintf(stream, "%-20s%.3e\n", label, value);
}

static void print_summary(FILE *stream, const linear_result *result)
{
    const n3p_linear_report *r = &result->report;
    fprintf(stream, "\n%-20s%s\n", "status", r->status == N3P_OK ? "converged" : "not converged");
    for (size_t k = 0; k < r->stage_count; k++) {
        const n3p_stage *stage = &r->stages[k];
        if (stage->steps == 0 && stage->end == N3P_STAGE_TOO_SLOW) {
            fprintf(stream, "%-20s%s factors: given up, since their pivots were too small\n",
                    k == 0 ? "stages" : "", n3p_precision_name(stage->factor_precision));
            continue;
        }
        fprintf(stream, "%-20s%s factors, %s, %zu step%s: %s\n", k == 0 ? "stages" : "",
                n3p_precision_name(stage->factor_precision), n3p_method_name(stage->method),
                stage->steps, stage->steps == 1 ? "" : "s", n3p_stage_end_name(stage->end));
    }
    fprintf(stream, "%-20s%s\n", "kernel", r->kernel);
    for (size_t k = 0; k < 2; k++)
        if (result->inputs[k])
            fprintf(stream, "%-20s%s\n", k == 0 ? "A" : "b", result->inputs[k]);
    if (result->storage)
        fprintf(stream, "%-20s%s\n", "storage", result->storage);
    print_figure(stream, "relative residual", r->relative_residual);
    print_figure(stream, "backward error", r->backward_error);
    print_figure(stream, "componentwise", r->componentwise_error);
    print_figure(stream, "condition estimate", result->condition);
    print_figure(stream, "error estimate", result->error_estimate);
    print_figure(stream, "error", result->error);
    fprintf(stream, "%-20s%.4f to factor, %.4f to solve\n", "seconds", result->factor_seconds,
            result->solve_seconds);
}

bool report_linear_result(FILE *stream, const char *title, const linear_result *result,
                          const char *plot_path)
{
    const n3p_linear_report *r = &result->report;
    plot_panel history = linear_histories(title);
    if (result->solved) {
        add_linear_history(&history, "residual", r);
        fprintf(stream, "%s: %s\n\n", title, history.y_label);
        print_histories(stream, &history);
        print_summary(stream, result);
    }
    if (r->status != N3P_OK)
        complain("%s: %s", n3p_status_name(r->status), r->message);
    return !result->solved || !plot_path || plot_write(plot_path, &history, 1);
}
