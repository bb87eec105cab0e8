#include "escalation.h"

#include "base/precision.h"
#include "iterate/accuracy.h"
#include "iterate/refine.h"
#include "options.h"
#include "report.h"

/* A Krylov run takes at least about this many steps to be of use. */
static const double FEWEST_USEFUL_STEPS = 4;

/* GMRES beats IR once a step leaves more than this much of the residual. A block of columns
 * tolerates more, since IR refines them together at the speed of level-3 BLAS. */
static const double SLOW_RATE = 0.03;
static const double SLOW_BLOCK_RATE = 0.3;

void n3p_record_failures(const n3p_mplu *lu, n3p_linear_report *report)
{
    for (size_t i = 0; i < lu->failure_count; i++) {
        n3p_record_stage(report, lu->failures[i]);
    }
}

static n3p_status refactor(n3p_mplu *lu, n3p_precision precision, n3p_linear_report *report)
{
    const n3p_status status = n3p_factor(lu, precision);
    n3p_record_failures(lu, report);
    return status;
}

/* The factorization to turn to if these factors fail, or N3P_PRECISION_AUTO for none. */
static n3p_precision fallback(const n3p_mplu *lu)
{
    const n3p_precision held = lu->op->precision;
    if (lu->stale) {
        return n3p_starting_precision(lu, lu->data);
    }
    return held < N3P_DOUBLE && n3p_may_escalate(&lu->options) ? n3p_next_precision(held)
                                                               : N3P_PRECISION_AUTO;
}

/* The steps for each column that the fallback is worth. Fresh factors also serve later solves
 * better than stale ones, so those get less, and over all their solves may lose only a third. */
static double budget_for(const n3p_mplu *lu, size_t nrhs)
{
    const n3p_precision next = fallback(lu);
    if (next == N3P_PRECISION_AUTO) {
        return INFINITY;
    }
    const double cost = lu->op->methods->cost(lu->op, lu->data, lu->op->precision, next).steps;
    if (!lu->stale) {
        return cost / (double)nrhs;
    }
    const double left_to_lose = (cost / 3 - lu->steps_lost) / (double)nrhs;
    return fmin(0.7 * cost / (double)nrhs, fmax(1, FEWEST_USEFUL_STEPS + left_to_lose));
}

n3p_status n3p_prepare_factors(n3p_mplu *lu, const n3p_system *system, size_t nrhs,
                               n3p_linear_report *report)
{
    const n3p_precision held = lu->op->precision;
    n3p_stage skipped = {held, system->options->method, N3P_STAGE_MANY_COLUMNS, 0};
    if (held < system->working && n3p_may_escalate(&lu->options) &&
        lu->options.factor_precision == N3P_PRECISION_AUTO &&
        lu->op->methods->too_many_columns(lu->op, nrhs)) {
        n3p_record_stage(report, skipped);
        const n3p_status status = refactor(lu, system->working, report);
        /* Without the memory for finer factors, these still serve. */
        return status == N3P_OUT_OF_MEMORY && lu->factored ? N3P_OK : status;
    }
    if (lu->stale && budget_for(lu, nrhs) < FEWEST_USEFUL_STEPS) {
        skipped.end = N3P_STAGE_STALE;
        n3p_record_stage(report, skipped);
        return refactor(lu, fallback(lu), report);
    }
    return N3P_OK;
}

typedef struct {
    n3p_mplu *lu;
    n3p_system system;
    n3p_test test;
    n3p_rhs_block *block;
    n3p_linear_report *report;
    n3p_status status; /* the operator's */
    size_t steps;      /* with the factors now held */
} ascent;

static n3p_stage run_stage(ascent *a, n3p_plan plan, bool from_zero)
{
    n3p_stage stage = {a->lu->op->precision, plan.method, N3P_STAGE_INTERRUPTED, 0};
    a->status = n3p_resume_block(a->block, &a->system, &a->test, from_zero);
    if (a->status == N3P_OK) {
        a->status = n3p_refine(&a->system, &a->test, &plan, a->block, a->report, &stage);
    }
    n3p_record_stage(a->report, stage);
    a->steps += stage.steps;
    return stage;
}

/* Whether every column has that verdict, or is as good as any factors could make it. */
static bool settled(const n3p_rhs_block *block, n3p_verdict wanted)
{
    for (size_t k = 0; k < block->count; k++) {
        const n3p_grade *best = &block->columns[k].best;
        if (best->verdict < wanted && !best->at_floor) {
            return false;
        }
    }
    return true;
}

static void try_factors(ascent *a, size_t nrhs)
{
    n3p_mplu *lu = a->lu;
    const n3p_linear_options *options = a->system.options;
    const double budget = budget_for(lu, nrhs);
    a->system.substitution = n3p_solve_arithmetic(options, lu->op->precision, a->system.working);
    a->system.traits = lu->traits;
    a->system.direct = !lu->stale && lu->op->precision >= a->system.working;
    a->test = n3p_test_for(&a->system, a->block->count);
    if (options->method != N3P_METHOD_AUTO) {
        run_stage(a, (n3p_plan){options->method, INFINITY, budget}, true);
        return;
    }
    const bool blocked = a->block->count >= N3P_BLAS_COLUMNS;
    const bool krylov_pays = budget >= FEWEST_USEFUL_STEPS;
    const bool krylov_first =
        (lu->stale || lu->needed_krylov || lu->op->methods->opaque) && krylov_pays && !blocked;
    if (!krylov_first) {
        /* A column in a block costs a fraction of a step. */
        const double ir_budget = fmax(blocked ? N3P_BLAS_COLUMNS * budget : budget, 8);
        run_stage(a, (n3p_plan){N3P_METHOD_IR, blocked ? SLOW_BLOCK_RATE : SLOW_RATE, ir_budget},
                  true);
        if (a->status != N3P_OK || settled(a->block, N3P_PASSES_WELL) || !krylov_pays) {
            return;
        }
    }
    for (size_t k = 0; k < a->block->count && !krylov_first; k++) {
        const double sensitivity = a->block->columns[k].latest.sensitivity;
        a->block->exact =
            a->block->exact || n3p_needs_exact_residual(&a->system, &a->test, sensitivity);
    }
    const n3p_stage stage =
        run_stage(a, (n3p_plan){N3P_METHOD_GMRES_IR, INFINITY, budget}, krylov_first);
    lu->needed_krylov = lu->needed_krylov || (!lu->stale && stage.end == N3P_STAGE_CONVERGED);
}

/* With pivot growth, or A singular to working precision, double factors can fail the test as
 * dgesv's do. Exact residuals and products often rescue them. */
static void try_double_double(ascent *a)
{
    const n3p_linear_options *options = a->system.options;
    if (options->method == N3P_METHOD_AUTO && n3p_may_escalate(options) &&
        a->lu->op->methods->finest_arithmetic == N3P_DOUBLE_DOUBLE) {
        if (options->residual_precision == N3P_PRECISION_AUTO) {
            a->system.residual = N3P_DOUBLE_DOUBLE;
        }
        if (options->product_precision == N3P_PRECISION_AUTO) {
            a->system.product = a->system.substitution = N3P_DOUBLE_DOUBLE;
        }
        run_stage(a, (n3p_plan){N3P_METHOD_GMRES_IR, INFINITY, INFINITY}, false);
    }
}

/* Stale factors lose the steps that they take beyond those that they took when fresh. */
static void keep_account(n3p_mplu *lu, double steps, double columns)
{
    if (!lu->stale) {
        lu->fresh_steps = steps / columns;
        return;
    }
    lu->steps_lost += fmax(0, steps - columns * fmax(lu->fresh_steps, FEWEST_USEFUL_STEPS));
}

n3p_status n3p_solve_block(n3p_mplu *lu, n3p_system system, size_t nrhs, n3p_rhs_block *block,
                           n3p_linear_report *report)
{
    ascent a = {.lu = lu, .system = system, .block = block, .report = report};
    for (try_factors(&a, nrhs); a.status == N3P_OK && !settled(block, N3P_PASSES_WELL);
         try_factors(&a, nrhs)) {
        const n3p_precision next = fallback(lu);
        if (next == N3P_PRECISION_AUTO) {
            try_double_double(&a);
            break;
        }
        if (lu->stale) {
            report->stages[report->stage_count - 1].end = N3P_STAGE_STALE;
        }
        const n3p_status status = refactor(lu, next, report);
        a.steps = 0;
        /* An answer that passed stands, if there is no memory to improve it. */
        if (status != N3P_OK) {
            const bool stands =
                status == N3P_OUT_OF_MEMORY && lu->factored && settled(block, N3P_PASSES);
            return stands ? N3P_OK : status;
        }
    }
    keep_account(lu, (double)a.steps, (double)block->count);
    return a.status != N3P_OK ? a.status : n3p_block_status(block, &a.system, &a.test);
}
