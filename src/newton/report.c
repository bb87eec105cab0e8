#include "report.h"

#include "progress.h"

#include <math.h>
#include <string.h>

void n3p_report_clear(n3p_report *report)
{
    memset(report, 0, sizeof *report);
    report->initial_residual_norm = NAN;
    report->residual_norm = NAN;
    report->kernel = "";
}

const n3p_report *n3p_progress_report(const n3p_progress *progress)
{
    return progress ? ((const n3p_progress_view *)progress)->report : NULL;
}

const char *n3p_jacobian_kind_name(n3p_jacobian_kind kind)
{
    static const char *const names[] = {"auto", "dense", "banded", "sparse", "matrix-free"};
    return (unsigned)kind > N3P_JACOBIAN_MATRIX_FREE ? "unknown" : names[kind];
}

static void print_precision(FILE *stream, const char *what, n3p_precision first, n3p_precision last)
{
    fprintf(stream, "%s %s", what, n3p_precision_name(first));
    if (last != first) {
        fprintf(stream, " then %s", n3p_precision_name(last));
    }
}

static void print_method(FILE *stream, const n3p_report *report)
{
    fprintf(stream, "  Jacobian    %s", n3p_jacobian_kind_name(report->first_jacobian_kind));
    if (report->jacobian_kind != report->first_jacobian_kind) {
        fprintf(stream, " then %s", n3p_jacobian_kind_name(report->jacobian_kind));
    }
    if (report->jacobian_reuse == N3P_REUSE_BROYDEN) {
        fputs(", with Broyden's updates", stream);
    } else if (report->jacobian_reuse == N3P_REUSE_AS_PRECONDITIONER) {
        fputs(", kept as a preconditioner", stream);
    }
    if (report->products > 0) {
        fprintf(stream, ", %zu products", report->products);
    }
    fputc('\n', stream);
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
    fprintf(stream, "  iterations  %zu (%zu by the trust region, %zu restarts)\n",
            report->iterations, report->trust_region_steps, report->restarts);
    fprintf(stream, "  work        F %zu, J %zu, factorizations %zu, linear steps %zu\n",
            report->residual_evaluations, report->jacobian_evaluations, report->factorizations,
            report->linear_steps);
    if (report->jacobian_kind != N3P_JACOBIAN_AUTO) {
        print_method(stream, report);
    }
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
