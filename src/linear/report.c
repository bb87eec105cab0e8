#include "report.h"

#include "base/precision.h"
#include "base/vector.h"
#include "error.h"
#include "options.h"

static double unscaled(const n3p_column *column, double norm)
{
    n3p_vector_shift(1, -column->exponent, &norm);
    return norm;
}

void n3p_record_iteration(n3p_linear_report *report, const n3p_rhs_block *block,
                          size_t krylov_iterations)
{
    double largest = 0;
    for (size_t k = 0; k < block->count; k++) {
        const n3p_column *column = &block->columns[k];
        largest = larger(largest, unscaled(column, column->latest.residual));
    }
    report->iterations += report->history_length > 0;
    report->krylov_iterations += krylov_iterations;
    report->history_length = n3p_min(report->history_length + 1, N3P_MAX_HISTORY);
    report->residual_history[report->history_length - 1] = largest;
    report->krylov_history[report->history_length - 1] = krylov_iterations;
}

void n3p_record_stage(n3p_linear_report *report, n3p_stage stage)
{
    report->stage_count = n3p_min(report->stage_count + 1, N3P_MAX_STAGES);
    report->stages[report->stage_count - 1] = stage;
    report->steps += stage.steps;
    report->factor_precision = stage.factor_precision;
    report->method = stage.method;
}

static double relative_residual(const n3p_column *column)
{
    return column->b_norm > 0 ? column->best.residual / column->b_norm : 0;
}

void n3p_record_errors(n3p_linear_report *report, const n3p_rhs_block *block)
{
    for (size_t k = 0; k < block->count; k++) {
        const n3p_column *column = &block->columns[k];
        report->residual_norm =
            larger(report->residual_norm, unscaled(column, column->best.residual));
        report->relative_residual = larger(report->relative_residual, relative_residual(column));
        report->backward_error = larger(report->backward_error, column->best.backward_error);
        if (!isnan(report->componentwise_error)) {
            report->componentwise_error =
                larger(report->componentwise_error, column->best.componentwise);
        }
    }
}

void n3p_merge_reports(n3p_linear_report *report, const n3p_linear_report *later)
{
    report->steps += later->steps;
    report->krylov_iterations += later->krylov_iterations;
    report->factor_precision = later->factor_precision;
    report->method = later->method;
}

static const char *advice_for(const n3p_column *column, const n3p_system *system)
{
    const double smallest_normal = system->working == N3P_SINGLE ? 0x1p-126 : 0x1p-1022;
    if (column->has_best && unscaled(column, column->best.solution) < smallest_normal) {
        return "the solution underflows, so scale b up";
    }
    if (column->best.at_floor) {
        return "rounding allows no better, so loosen the tolerance";
    }
    if (system->op->methods->opaque) {
        return "try a better preconditioner, or raise basis_size or max_iterations";
    }
    if (column->end == N3P_STAGE_ITERATION_LIMIT) {
        return n3p_is_single_shot(system->options->method) ? "try a method that refines"
                                                           : "raise max_iterations";
    }
    if (system->op->precision == N3P_DOUBLE) {
        return "A may be singular to working precision";
    }
    return "try finer factors, or let the solver escalate";
}

static n3p_status explain(const n3p_column *column, const n3p_system *system, const n3p_test *test)
{
    const bool opaque = system->op->methods->opaque;
    const char *factors = opaque ? "no" : n3p_precision_name(system->op->precision);
    if (column->end == N3P_STAGE_OVERFLOW) {
        return N3P_FAIL(N3P_OVERFLOW,
                        "the solution for right-hand side %zu overflowed with %s factors; A is "
                        "nearly singular in that precision, or b is too large for it",
                        column->index, factors);
    }
    n3p_status status = N3P_STAGNATED;
    const char *ending = "refinement stagnated";
    if (n3p_is_single_shot(system->options->method)) {
        status = N3P_INACCURATE;
        ending = "the solve ended";
    } else if (column->end == N3P_STAGE_ITERATION_LIMIT) {
        status = N3P_ITERATION_LIMIT;
        ending = "refinement reached its iteration limit";
    }
    const char *measure = "backward error";
    double error = column->best.backward_error;
    double tolerance = test->tolerance;
    if (column->best.unsolved > tolerance) {
        measure = "componentwise backward error";
        error = larger(column->best.componentwise, column->best.unsolved);
    } else if (test->kind == N3P_STOP_RELATIVE_RESIDUAL) {
        measure = "relative residual";
        error = relative_residual(column);
    } else if (test->kind == N3P_STOP_CORRECTION && error <= test->backward_tolerance) {
        measure = "relative correction";
        error = column->best.correction / column->best.solution;
    } else if (test->kind == N3P_STOP_CORRECTION) {
        tolerance = test->backward_tolerance;
    }
    if (opaque && error <= tolerance) {
        return N3P_FAIL(status,
                        "%s at a relative residual of %.2e on right-hand side %zu; A may be "
                        "singular to working precision",
                        ending, relative_residual(column), column->index);
    }
    return N3P_FAIL(status,
                    "%s at a %s of %.2e, above the tolerance %.2e, with %s factors on right-hand "
                    "side %zu; %s",
                    ending, measure, error, tolerance, factors, column->index,
                    advice_for(column, system));
}

n3p_status n3p_block_status(const n3p_rhs_block *block, const n3p_system *system,
                            const n3p_test *test)
{
    const n3p_column *first_failure = NULL;
    for (size_t k = 0; k < block->count; k++) {
        const n3p_column *column = &block->columns[k];
        if (column->best.verdict == N3P_FAILS &&
            (first_failure == NULL || column->index < first_failure->index)) {
            first_failure = column;
        }
    }
    return first_failure == NULL ? N3P_OK : explain(first_failure, system, test);
}

n3p_status n3p_finish_report(n3p_linear_report *report, n3p_status status)
{
    if (report != NULL) {
        const char *text = status == N3P_OK ? n3p_status_message(status) : n3p_linear_last_error();
        memcpy(report->message, text, strlen(text) + 1);
        report->status = status;
    }
    return status;
}
