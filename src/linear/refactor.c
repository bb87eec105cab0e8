/* Giving a handle its matrix, and factoring it. */
#include "arguments.h"
#include "base/clock.h"
#include "base/precision.h"
#include "base/threads.h"
#include "error.h"
#include "handle.h"
#include "options.h"

/* OpenBLAS's threads spin for a while after a factorization, and would fight ours for the cores. */
static void choose_threads(n3p_mplu *lu, n3p_precision factors)
{
    const bool threaded = n3p_is_16_bit(factors) && lu->n >= N3P_THREADS_PAY_FROM;
    lu->engine.threads = threaded ? lu->factors.recipe.threads : 1;
}

static n3p_status explain(const n3p_mplu *lu, n3p_precision precision, n3p_outcome outcome)
{
    const char *name = n3p_precision_name(precision);
    const char *advice =
        precision < N3P_DOUBLE ? "; finer factors, equilibration or escalation may succeed" : "";
    if (outcome.end == N3P_STAGE_OVERFLOW) {
        return N3P_FAIL(N3P_OVERFLOW, "the %s factors overflowed near column %zu%s", name,
                        outcome.column, advice);
    }
    if (lu->factors.recipe.cholesky) {
        return N3P_FAIL(N3P_NOT_POSITIVE_DEFINITE,
                        "A is not positive definite in %s precision: pivot %zu is not positive%s",
                        name, outcome.column, advice);
    }
    return N3P_FAIL(N3P_SINGULAR, "A is singular in %s precision: pivot %zu is zero%s", name,
                    outcome.column, advice);
}

n3p_status n3p_factor(n3p_mplu *lu, n3p_precision precision)
{
    lu->failure_count = 0;
    for (;; precision = n3p_next_precision(precision)) {
        const n3p_status status = n3p_reserve_factors(&lu->factors, precision);
        if (status != N3P_OK) {
            return status;
        }
        choose_threads(lu, precision);
        const double start = n3p_seconds();
        const n3p_outcome outcome = n3p_compute_factors(&lu->factors, &lu->A, precision,
                                                        n3p_fit_for(&lu->options, precision));
        lu->factor_seconds += n3p_seconds() - start;
        lu->factorizations++;
        lu->stale = false;
        lu->factored = outcome.end == N3P_STAGE_CONVERGED;
        if (lu->factored) {
            break;
        }
        lu->failures[lu->failure_count++] =
            (n3p_stage){precision, lu->options.method, outcome.end, 0};
        if (precision == N3P_DOUBLE || !n3p_may_escalate(&lu->options)) {
            return explain(lu, precision, outcome);
        }
    }
    if (precision > n3p_starting_precision(lu, lu->A.matrix.precision)) {
        lu->needed_precision = precision;
        lu->needed_krylov = false;
    }
    return N3P_OK;
}

static n3p_status measure(n3p_mplu *lu, const n3p_matrix *A)
{
    const n3p_status status = n3p_measure_rows(&lu->engine, A, lu->A.row_sums, &lu->A.norm);
    if (status == N3P_OK && lu->factors.recipe.cholesky) {
        return n3p_check_symmetry(&lu->engine, A, lu->A.row_sums, lu->A.norm);
    }
    return status;
}

n3p_status n3p_take_matrix(n3p_mplu *lu, const void *A, n3p_precision type, size_t lda,
                           bool keep_factors)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    const bool keep = keep_factors && lu->factored;
    const n3p_precision precision = n3p_starting_precision(lu, type);
    const n3p_matrix matrix = {A, type, lu->n, lda, false};
    lu->factored = false;
    lu->failure_count = 0;
    lu->A.matrix.data = NULL;
    lu->transposed_norm.scale = 0;
    choose_threads(lu, keep ? lu->factors.recipe.precision : precision);
    n3p_status status = n3p_check_array("A", "lda", A, lu->n, lu->n, lda);
    if (status == N3P_OK) {
        status = measure(lu, &matrix);
    }
    if (status != N3P_OK) {
        return status;
    }
    lu->A.matrix = matrix;
    lu->factored = lu->stale = keep;
    return keep ? N3P_OK : n3p_factor(lu, precision);
}

n3p_norm n3p_norm_of(n3p_mplu *lu, bool transposed)
{
    if (transposed && lu->transposed_norm.scale == 0) {
        const n3p_matrix matrix = n3p_transposed_if(true, lu->A.matrix);
        /* It cannot fail: the entries were found finite when the matrix was taken. */
        n3p_measure_rows(&lu->engine, &matrix, lu->engine.columns + lu->n, &lu->transposed_norm);
    }
    return transposed ? lu->transposed_norm : lu->A.norm;
}

static n3p_status create_and_factor(n3p_mplu **lu, size_t n, const void *A, n3p_precision type,
                                    size_t lda, const n3p_linear_options *options)
{
    n3p_status status = n3p_mplu_create(lu, n, options);
    if (status != N3P_OK) {
        return status;
    }
    status = n3p_take_matrix(*lu, A, type, lda, false);
    if (status != N3P_OK) {
        n3p_mplu_free(*lu);
        *lu = NULL;
    }
    return status;
}

n3p_status n3p_mplu_f64(n3p_mplu **lu, size_t n, const double *A, size_t lda,
                        const n3p_linear_options *options)
{
    return create_and_factor(lu, n, A, N3P_DOUBLE, lda, options);
}

n3p_status n3p_mplu_f32(n3p_mplu **lu, size_t n, const float *A, size_t lda,
                        const n3p_linear_options *options)
{
    return create_and_factor(lu, n, A, N3P_SINGLE, lda, options);
}

n3p_status n3p_mplu_refactor_f64(n3p_mplu *lu, const double *A, size_t lda)
{
    return n3p_take_matrix(lu, A, N3P_DOUBLE, lda, false);
}

n3p_status n3p_mplu_refactor_f32(n3p_mplu *lu, const float *A, size_t lda)
{
    return n3p_take_matrix(lu, A, N3P_SINGLE, lda, false);
}

n3p_status n3p_mplu_update_f64(n3p_mplu *lu, const double *A, size_t lda)
{
    return n3p_take_matrix(lu, A, N3P_DOUBLE, lda, true);
}

n3p_status n3p_mplu_update_f32(n3p_mplu *lu, const float *A, size_t lda)
{
    return n3p_take_matrix(lu, A, N3P_SINGLE, lda, true);
}
