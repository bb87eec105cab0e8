/* Giving a handle its matrix, and factoring it. */
#include "arguments.h"
#include "base/clock.h"
#include "base/precision.h"
#include "error.h"
#include "handle.h"
#include "options.h"

static n3p_status explain(const n3p_mplu *lu, n3p_precision precision, n3p_outcome outcome)
{
    const char *name = n3p_precision_name(precision);
    const char *advice =
        precision < N3P_DOUBLE ? "; finer factors, equilibration or escalation may succeed" : "";
    if (outcome.end == N3P_STAGE_OVERFLOW) {
        return N3P_FAIL(N3P_OVERFLOW, "the %s factors overflowed near column %zu%s", name,
                        outcome.column, advice);
    }
    if (lu->op->cholesky) {
        return N3P_FAIL(N3P_NOT_POSITIVE_DEFINITE,
                        "A is not positive definite in %s precision: pivot %zu is not positive%s",
                        name, outcome.column, advice);
    }
    return N3P_FAIL(N3P_SINGULAR, "A is singular in %s precision: pivot %zu is zero%s", name,
                    outcome.column, advice);
}

static n3p_status attempt(n3p_mplu *lu, n3p_precision precision, n3p_outcome *outcome)
{
    n3p_operator *op = lu->op;
    n3p_status status = op->methods->reserve != NULL ? op->methods->reserve(op, precision) : N3P_OK;
    if (status != N3P_OK) {
        return status;
    }
    op->precision = precision;
    const double start = n3p_seconds();
    status = op->methods->factor(op, n3p_fit_for(&lu->options, precision), outcome);
    lu->factor_seconds += n3p_seconds() - start;
    lu->factorizations++;
    lu->stale = false;
    lu->fresh_steps = lu->steps_lost = 0;
    lu->factored = status == N3P_OK && outcome->end == N3P_STAGE_CONVERGED;
    const bool describes =
        lu->factored && op->methods->traits != NULL && n3p_has_default_test(&lu->options);
    lu->traits = describes ? op->methods->traits(op) : (n3p_traits){0};
    return status;
}

static n3p_status factor_from(n3p_mplu *lu, n3p_precision precision, bool may_give_up)
{
    n3p_operator *op = lu->op;
    lu->failure_count = 0;
    for (;;) {
        n3p_outcome outcome = {N3P_STAGE_CONVERGED, 0};
        op->may_give_up = may_give_up && precision < N3P_DOUBLE;
        op->serves = N3P_PRECISION_AUTO;
        const n3p_status status = attempt(lu, precision, &outcome);
        if (status != N3P_OK) {
            return status;
        }
        if (lu->factored) {
            break;
        }
        lu->failures[lu->failure_count++] =
            (n3p_stage){precision, lu->options.method, outcome.end, 0};
        if (precision == N3P_DOUBLE || !n3p_may_escalate(&lu->options)) {
            return explain(lu, precision, outcome);
        }
        may_give_up = may_give_up && op->serves == N3P_PRECISION_AUTO;
        precision = n3p_finer(n3p_next_precision(precision), op->serves);
    }
    if (precision > n3p_starting_precision(lu, lu->data)) {
        lu->needed_precision = precision;
        lu->needed_krylov = false;
    }
    return N3P_OK;
}

n3p_status n3p_factor(n3p_mplu *lu, n3p_precision precision)
{
    /* A looser test may be met with factors that would not do for the default one. */
    const bool may_give_up = lu->options.factor_precision == N3P_PRECISION_AUTO &&
                             n3p_may_escalate(&lu->options) && n3p_has_default_test(&lu->options);
    const n3p_status status = factor_from(lu, precision, may_give_up);
    /* Without the memory for finer factors, slow ones are better than none. */
    const bool gave_up = lu->failure_count > 0 && lu->failures[0].end == N3P_STAGE_TOO_SLOW;
    return status == N3P_OUT_OF_MEMORY && gave_up ? factor_from(lu, precision, false) : status;
}

n3p_status n3p_take_matrix(n3p_mplu *lu, n3p_values values, bool keep_factors)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    const bool keep = keep_factors && lu->factored;
    const n3p_precision precision =
        keep ? lu->op->precision : n3p_starting_precision(lu, values.type);
    lu->factored = false;
    lu->failure_count = 0;
    lu->data = N3P_PRECISION_AUTO;
    lu->transposed_norm.scale = 0;
    const n3p_status status = lu->op->methods->take(lu->op, values, precision, &lu->norm);
    if (status != N3P_OK) {
        return status;
    }
    lu->data = values.type;
    lu->factored = lu->stale = keep;
    if (keep) {
        return N3P_OK;
    }
    const n3p_status outcome = n3p_factor(lu, precision);
    return outcome == N3P_OK ? n3p_rule_out_singularity(lu) : outcome;
}

n3p_status n3p_norm_of(n3p_mplu *lu, bool transposed, n3p_norm *norm)
{
    if (transposed && lu->transposed_norm.scale == 0) {
        const n3p_status status = lu->op->methods->transposed_norm(lu->op, norm);
        if (status != N3P_OK) {
            return status;
        }
        lu->transposed_norm = *norm;
    }
    *norm = transposed ? lu->transposed_norm : lu->norm;
    return N3P_OK;
}
