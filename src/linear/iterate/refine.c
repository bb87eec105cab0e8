#include "refine.h"

#include "accuracy.h"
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
    bool with_terms; /* the latest residuals */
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

/* By default GMRES minimizes the residual in the units of the factored matrix, where the factors
 * are good. Other weights take the place of the column's terms. */
static const double *weights_for(const refinement *run, size_t k)
{
    const n3p_system *system = run->system;
    const n3p_grade *latest = &run->block->columns[k].latest;
    if (!run->test->checks_equations || isnan(latest->componentwise) || latest->solution == 0 ||
        system->op->scaling->kind == N3P_SCALING_UNIFORM) {
        return n3p_equation_scales(system);
    }
    const n3p_iterate it = n3p_iterate_at(run->block, system, k, true);
    double *weights = run->block->terms + k * system->n;
    n3p_weigh_equations(system, &it, latest->solution, weights);
    return weights;
}

/* A backward error test needs the size of x before it can say when a Krylov run is done. A
 * user's preconditioner may be too poor to tell it. */
static n3p_correction correct_column(const refinement *run, size_t k)
{
    const n3p_system *system = run->system;
    const n3p_column *column = &run->block->columns[k];
    double *r = run->block->R + k * system->n;
    if (system->options->method == N3P_METHOD_AUTO && column->latest.solution == 0 &&
        run->test->kind == N3P_STOP_BACKWARD_ERROR && run->iterations == 0 &&
        !system->op->methods->opaque) {
        return (n3p_correction){0, 1, N3P_STAGE_CONVERGED, n3p_apply_factors(system, 1, r, NULL),
                                0};
    }
    double cut = needed_cut(run, column);
    if (column->latest.solution == 0 && run->test->kind == N3P_STOP_BACKWARD_ERROR) {
        cut = run->test->tolerance; /* ||b|| is at most ||A|| ||x||, so this is enough. */
    }
    /* GMRES gathers speed, so over the long run that the default test needs it takes about half
     * the steps that its first rate foretells. */
    const double horizon = run->plan->budget * (run->test->follows_error ? 2 : 1);
    return n3p_krylov_correction(system, weights_for(run, k), cut, horizon, r);
}

/* Overwrites each active residual with its correction. */
static n3p_status solve_for_corrections(refinement *run, size_t *krylov_iterations)
{
    n3p_rhs_block *block = run->block;
    if (is_stationary(run->plan->method)) {
        run->steps += block->active;
        for (size_t k = 0; k < block->active; k++) {
            block->columns[k].cut = 0;
        }
        return n3p_apply_factors(run->system, block->active, block->R, NULL);
    }
    n3p_status status = N3P_OK;
    for (size_t k = 0; k < block->active && status == N3P_OK; k++) {
        const n3p_correction correction = correct_column(run, k);
        block->columns[k].end = correction.end;
        block->columns[k].cut = correction.cut;
        *krylov_iterations += correction.iterations;
        run->steps += correction.steps;
        status = correction.status;
    }
    return status;
}

static void update_solutions(const refinement *run)
{
    n3p_rhs_block *block = run->block;
    const size_t n = block->n;
    for (size_t k = 0; k < block->active; k++) {
        block->columns[k].correction = n3p_vector_max_norm(n, block->R + k * n, NULL);
        n3p_vector_add_multiple(n, 1, block->R + k * n, block->X + k * n);
        n3p_round_iterate(block, k, run->system->working);
    }
}

/* The backward error that the step in progress should leave. */
static double expected_error(const refinement *run, const n3p_column *column)
{
    const n3p_grade *last = &column->latest;
    if (last->solution == 0) {
        return n3p_epsilon(run->system->op->precision);
    }
    const double cut = column->cut > 0 ? column->cut : column->correction / last->correction;
    return last->backward_error * cut;
}

/* An exact residual costs more, and is of use only to the last corrections. */
static bool wants_exact_residual(const refinement *run, const n3p_column *column)
{
    const n3p_system *system = run->system;
    const n3p_grade *last = &column->latest;
    if (run->test->demand != N3P_ASKS_ACCURACY) {
        return false;
    }
    if (system->residual == N3P_SINGLE || system->n < N3P_EXACT_RESIDUALS_BELOW) {
        return true;
    }
    /* Rounding errors in the residual may be all that keeps it from passing. */
    if (run->iterations > 1 && last->backward_error <= 4 * run->test->tolerance &&
        last->verdict < (run->test->follows_error ? N3P_PASSES : N3P_DOUBTFUL)) {
        return true;
    }
    const double sensitivity =
        last->solution == 0 ? n3p_least_sensitivity(system, column->correction, column->b_norm)
                            : last->sensitivity;
    const bool is_late = !is_stationary(run->plan->method) ||
                         expected_error(run, column) <= sqrt(n3p_epsilon(system->working));
    return is_late && n3p_needs_exact_residual(system, run->test, sensitivity);
}

/* One column's terms come nearly free with its residual. A block's double the cost. */
static bool wants_terms(const refinement *run, const n3p_column *column)
{
    const n3p_test *test = run->test;
    if (test->kind == N3P_STOP_RELATIVE_RESIDUAL || run->system->op->methods->opaque) {
        return false;
    }
    if (run->block->active < N3P_BLAS_COLUMNS) {
        return true;
    }
    return test->checks_equations && expected_error(run, column) <= 1000 * test->backward_tolerance;
}

static n3p_status compute_residuals(refinement *run)
{
    n3p_rhs_block *block = run->block;
    run->with_terms = false;
    for (size_t k = 0; k < block->active; k++) {
        block->exact = block->exact || wants_exact_residual(run, &block->columns[k]);
        run->with_terms = run->with_terms || wants_terms(run, &block->columns[k]);
    }
    return n3p_form_residuals(block, run->system, 0, block->active, run->with_terms);
}

/* Once the residual is at rounding level, only the corrections show progress. */
static bool is_judged_by_corrections(const refinement *run, const n3p_grade *grade)
{
    return (run->test->kind == N3P_STOP_CORRECTION ||
            run->test->demand >= N3P_ASKS_EVERY_EQUATION || grade->unsolved > 0) &&
           grade->backward_error <= run->test->backward_tolerance;
}

static bool improves_on_best(const refinement *run, const n3p_column *column, const n3p_grade *now)
{
    if (!column->has_best || now->verdict != column->best.verdict) {
        return isfinite(now->residual) && now->verdict >= column->best.verdict;
    }
    if (is_judged_by_corrections(run, now)) {
        return now->correction < column->latest.correction ||
               (now->verdict == N3P_DOUBTFUL &&
                now->componentwise < column->best.componentwise / 2);
    }
    return now->residual < column->best.residual;
}

/* The fraction of the error that the last correction left, as far as it can be seen. */
static double rate_of(const refinement *run, const n3p_grade *before, const n3p_grade *now)
{
    const double of_corrections = now->correction / before->correction;
    if (run->test->kind == N3P_STOP_CORRECTION) {
        return of_corrections;
    }
    double rate = now->residual / before->residual;
    if (run->system->options->method == N3P_METHOD_AUTO) {
        rate = fmin(rate, now->scaled_residual / before->scaled_residual);
    }
    return is_judged_by_corrections(run, now) ? fmin(rate, of_corrections) : rate;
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

/* Whether a column whose stage has ended is as good as it is worth making it. */
static bool is_good_enough(const refinement *run, const n3p_column *column)
{
    const n3p_system *system = run->system;
    if (column->best.verdict == N3P_DOUBTFUL) {
        /* No factors are finer. For a few columns, GMRES is still worth a try. */
        const bool tries_krylov = is_stationary(run->plan->method) && run->test->follows_error;
        return system->direct && system->op->precision == N3P_DOUBLE && !tries_krylov;
    }
    const bool exhausted = !is_stationary(run->plan->method) && column->end == N3P_STAGE_STAGNATED;
    return column->best.verdict == N3P_PASSES &&
           (run->test->demand != N3P_ASKS_ACCURACY || system->direct || exhausted);
}

static n3p_status judge_column(const refinement *run, size_t k)
{
    n3p_rhs_block *block = run->block;
    n3p_column *column = &block->columns[k];
    const size_t n = block->n;
    const n3p_iterate it = n3p_iterate_at(block, run->system, k, run->with_terms);
    n3p_grade now = n3p_grade_iterate(run->system, run->test, &it, &column->latest);
    const n3p_status status = n3p_check_rows(run->system, run->test, &it, &now);
    if (status != N3P_OK) {
        return status;
    }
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
    if (column->finished && is_good_enough(run, column)) {
        column->best.verdict = N3P_PASSES_WELL;
        column->end = N3P_STAGE_CONVERGED;
    }
    column->latest = now;
    return N3P_OK;
}

/* Algorithm IR of Kelley, "Using MultiPrecisionArrays.jl", on every active column at once. */
static n3p_status iterate(refinement *run, n3p_linear_report *report)
{
    n3p_rhs_block *block = run->block;
    while (block->active > 0) {
        const size_t active = block->active;
        size_t krylov_iterations = 0;
        n3p_status status = solve_for_corrections(run, &krylov_iterations);
        if (status == N3P_OK) {
            update_solutions(run);
            status = compute_residuals(run);
        }
        run->iterations++;
        for (size_t k = 0; k < active && status == N3P_OK; k++) {
            status = judge_column(run, k);
        }
        if (status != N3P_OK) {
            return status;
        }
        n3p_record_iteration(report, block, krylov_iterations);
        n3p_retire_finished(block);
    }
    return N3P_OK;
}

n3p_status n3p_refine(const n3p_system *system, const n3p_test *test, const n3p_plan *plan,
                      n3p_rhs_block *block, n3p_linear_report *report, n3p_stage *stage)
{
    refinement run = {system, test, plan, block, block->active, 0, 0, false};
    const n3p_status status = iterate(&run, report);
    *stage = (n3p_stage){system->op->precision, plan->method,
                         status == N3P_OK ? N3P_STAGE_CONVERGED : N3P_STAGE_INTERRUPTED, run.steps};
    for (size_t k = 0; k < block->count; k++) {
        stage->end = block->columns[k].end > stage->end ? block->columns[k].end : stage->end;
    }
    return status;
}
