#include "refine.h"

#include "base/precision.h"
#include "base/vector.h"
#include "correction.h"
#include "linear/options.h"
#include "linear/report.h"

typedef struct {
    const n3p_system *system;
    const n3p_test *test;
    const n3p_plan *plan;
    n3p_rhs_block *block;
    size_t columns; /* active at the start */
    size_t iterations, steps;
} refinement;

static bool is_stationary(n3p_method method)
{
    return method == N3P_METHOD_IR || method == N3P_METHOD_DIRECT;
}

/* How far a Krylov run should cut the residual; 0 for as far as it can. A small correction proves
 * a small error only if it was solved for accurately. */
static double needed_cut(const refinement *run, const n3p_column *column)
{
    return run->test->kind == N3P_STOP_CORRECTION ? 0 : column->latest.still_to_cut;
}

/* A backward error test needs the size of x before it can say when a Krylov run is done. */
static n3p_correction correct_column(const refinement *run, size_t k)
{
    const n3p_system *system = run->system;
    const n3p_column *column = &run->block->columns[k];
    double *r = run->block->R + k * system->n;
    if (system->options->method == N3P_METHOD_AUTO && column->latest.solution == 0 &&
        run->test->kind == N3P_STOP_BACKWARD_ERROR && run->iterations == 0) {
        return (n3p_correction){0, 1, N3P_STAGE_CONVERGED, n3p_apply_factors(system, 1, r, NULL)};
    }
    double cut = needed_cut(run, column);
    if (column->latest.solution == 0 && run->test->kind == N3P_STOP_BACKWARD_ERROR) {
        cut = run->test->tolerance; /* ||b|| is at most ||A|| ||x||, so this is enough. */
    }
    return n3p_krylov_correction(system, cut, run->plan->budget, r);
}

/* Overwrites each active residual with its correction. */
static n3p_status solve_for_corrections(refinement *run, size_t *krylov_iterations)
{
    n3p_rhs_block *block = run->block;
    if (is_stationary(run->plan->method)) {
        run->steps += block->active;
        return n3p_apply_factors(run->system, block->active, block->R, NULL);
    }
    n3p_status status = N3P_OK;
    for (size_t k = 0; k < block->active && status == N3P_OK; k++) {
        const n3p_correction correction = correct_column(run, k);
        block->columns[k].end = correction.end;
        *krylov_iterations += correction.iterations;
        run->steps += correction.steps;
        status = correction.status;
    }
    return status;
}

static void update_solutions(const refinement *run, double *correction_norms)
{
    const n3p_rhs_block *block = run->block;
    const size_t n = block->n;
    for (size_t k = 0; k < block->active; k++) {
        correction_norms[k] = n3p_vector_max_norm(n, block->R + k * n, NULL);
        n3p_vector_add_multiple(n, 1, block->R + k * n, block->X + k * n);
        n3p_round_iterate(block, k, run->system->working);
    }
}

static n3p_status compute_residuals(const refinement *run)
{
    const n3p_rhs_block *block = run->block;
    memcpy(block->R, block->B, block->active * block->n * sizeof *block->R);
    return n3p_subtract_from_residuals(run->system, block->active, block->X, block->R);
}

static bool improves_on_best(const refinement *run, const n3p_column *column, const n3p_grade *now)
{
    if (!column->has_best || now->verdict != column->best.verdict) {
        return isfinite(now->residual) && now->verdict >= column->best.verdict;
    }
    /* Once the residual is at rounding level, only the corrections show progress. */
    if (run->test->kind == N3P_STOP_CORRECTION &&
        now->backward_error <= run->test->backward_tolerance) {
        return now->correction < column->latest.correction;
    }
    return now->residual < column->best.residual;
}

/* The fraction of the error that the last correction left, as far as it can be seen. */
static double rate_of(const refinement *run, const n3p_grade *before, const n3p_grade *now)
{
    if (run->test->kind == N3P_STOP_CORRECTION) {
        return now->correction / before->correction;
    }
    const double plain = now->residual / before->residual;
    const bool library_method = run->system->options->method == N3P_METHOD_AUTO;
    return library_method ? fmin(plain, now->scaled_residual / before->scaled_residual) : plain;
}

static bool too_slow(const refinement *run, const n3p_grade *now, double rate)
{
    const n3p_plan *plan = run->plan;
    if (rate > plan->slowest_rate || (double)run->steps > 2 * plan->budget * (double)run->columns) {
        return true;
    }
    return is_stationary(plan->method) && run->iterations > 1 && isfinite(plan->budget) &&
           log(now->still_to_cut) < plan->budget * log(rate);
}

/* Why a column that has not passed well must stop, or N3P_STAGE_CONVERGED if it can go on. */
static n3p_stage_end obstacle(const refinement *run, const n3p_column *column, const n3p_grade *now)
{
    const n3p_linear_options *options = run->system->options;
    if (!isfinite(now->residual)) {
        return N3P_STAGE_OVERFLOW;
    }
    if (column->end != N3P_STAGE_CONVERGED) {
        return column->end;
    }
    /* With an ill-conditioned A, a good first solve can leave a residual as large as b. */
    const bool comparable = run->iterations > 1 || run->test->kind == N3P_STOP_RELATIVE_RESIDUAL;
    const double rate = rate_of(run, &column->latest, now);
    if (comparable && rate >= (options->stagnation_ratio > 0 ? options->stagnation_ratio : 0.9)) {
        return N3P_STAGE_STAGNATED;
    }
    const size_t limit = options->max_iterations > 0 ? options->max_iterations : 50;
    if (run->iterations >= limit || n3p_is_single_shot(run->plan->method)) {
        return N3P_STAGE_ITERATION_LIMIT;
    }
    return too_slow(run, now, rate) ? N3P_STAGE_TOO_SLOW : N3P_STAGE_CONVERGED;
}

static void judge_column(const refinement *run, size_t k, double correction_norm)
{
    n3p_rhs_block *block = run->block;
    n3p_column *column = &block->columns[k];
    const size_t n = block->n;
    const n3p_grade now = n3p_grade_iterate(run->system, run->test, column->b_norm,
                                            block->X + k * n, block->R + k * n, correction_norm);
    column->latest_is_best = improves_on_best(run, column, &now);
    if (column->latest_is_best) {
        memcpy(block->best + k * n, block->X + k * n, n * sizeof *block->X);
        column->best = now;
        column->has_best = true;
    }
    column->finished = now.verdict == N3P_PASSES_WELL;
    if (!column->finished) {
        column->end = obstacle(run, column, &now);
        column->finished = column->end != N3P_STAGE_CONVERGED;
    }
    if (column->finished && column->best.verdict >= N3P_PASSES) {
        column->end = N3P_STAGE_CONVERGED;
    }
    column->latest = now;
}

/* Algorithm IR of Kelley, "Using MultiPrecisionArrays.jl", on every active column at once. */
static n3p_status iterate(refinement *run, n3p_linear_report *report)
{
    n3p_rhs_block *block = run->block;
    double correction_norms[N3P_MOST_COLUMNS];
    while (block->active > 0) {
        const size_t active = block->active;
        size_t krylov_iterations = 0;
        n3p_status status = solve_for_corrections(run, &krylov_iterations);
        if (status == N3P_OK) {
            update_solutions(run, correction_norms);
            status = compute_residuals(run);
        }
        if (status != N3P_OK) {
            return status;
        }
        run->iterations++;
        for (size_t k = 0; k < active; k++) {
            judge_column(run, k, correction_norms[k]);
        }
        n3p_record_iteration(report, block, krylov_iterations);
        n3p_retire_finished(block);
    }
    return N3P_OK;
}

n3p_status n3p_refine(const n3p_system *system, const n3p_test *test, const n3p_plan *plan,
                      n3p_rhs_block *block, n3p_linear_report *report, n3p_stage *stage)
{
    refinement run = {system, test, plan, block, block->active, 0, 0};
    const n3p_status status = iterate(&run, report);
    *stage = (n3p_stage){system->op->precision, plan->method,
                         status == N3P_OK ? N3P_STAGE_CONVERGED : N3P_STAGE_INTERRUPTED, run.steps};
    for (size_t k = 0; k < block->count; k++) {
        stage->end = block->columns[k].end > stage->end ? block->columns[k].end : stage->end;
    }
    return status;
}
