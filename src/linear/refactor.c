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
    lu->factored = status == N3P_OK && outcome->end == N3P_STAGE_CONVERGED;
    return status;
}

n3p_status n3p_factor(n3p_mplu *lu, n3p_precision precision)
{
    lu->failure_count = 0;
    for (;; precision = n3p_next_precision(precision)) {
        n3p_outcome outcome = {N3P_STAGE_CONVERGED, 0};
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
    }
    if (precision > n3p_starting_precision(lu, lu->data)) {
        lu->needed_precision = precision;
        lu->needed_krylov = false;
    }
    return N3P_OK;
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
    return keep ? N3P_OK : n3p_factor(lu, precision);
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
