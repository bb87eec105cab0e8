/* What the Krylov methods have in common. */
#ifndef N3P_KRYLOV_RUN_H
#define N3P_KRYLOV_RUN_H

#include "base/power_of_two.h"
#include "base/typed_vector.h"
#include "krylov.h"

#include <math.h>

/* Overwrites a nonzero b of moderate size with x. */
typedef n3p_krylov_result n3p_krylov_method(const n3p_krylov *krylov, double *vector);

/* Runs a method on b scaled to unit size, so that no inner product leaves the range. */
static inline n3p_krylov_result n3p_run_krylov(n3p_krylov_method *method, const n3p_krylov *krylov,
                                               double *vector)
{
    const size_t n = krylov->n;
    const double size = n3p_vector_max_norm(n, vector, NULL);
    if (size == 0 || !isfinite(size)) {
        if (krylov->residual != NULL) {
            memcpy(krylov->residual, vector, n * sizeof *vector);
        }
        memset(vector, 0, n * sizeof *vector);
        return (n3p_krylov_result){.end = size == 0 ? N3P_KRYLOV_CONVERGED : N3P_KRYLOV_NOT_FINITE,
                                   .reduction = size == 0 ? 0 : 1};
    }
    const double scale = n3p_scale_to_unit(size);
    n3p_vector_scale(n, scale, vector);
    const n3p_krylov_result result = method(krylov, vector);
    n3p_vector_scale(n, 1 / scale, vector);
    if (krylov->residual != NULL) {
        n3p_vector_scale(n, 1 / scale, krylov->residual);
    }
    return result;
}

/* z = the preconditioner times v, and w = A z. Without a preconditioner z must be v. */
static inline bool n3p_krylov_product(const n3p_krylov *krylov, double *v, double *z, double *w,
                                      n3p_krylov_result *result)
{
    if (krylov->rounding != N3P_PRECISION_AUTO) {
        n3p_vector_round(krylov->n, krylov->rounding, v);
    }
    if (krylov->precondition != NULL) {
        result->status = krylov->precondition(krylov->context, v, z);
    }
    if (result->status == N3P_OK) {
        result->products++;
        result->status = krylov->multiply(krylov->context, z, w);
    }
    if (result->status != N3P_OK) {
        result->end = N3P_KRYLOV_FAILED;
    }
    return result->status == N3P_OK;
}

/* A short recurrence is too erratic for a recent rate, so this extrapolates the whole run's. */
static inline bool n3p_krylov_lags(const n3p_krylov *krylov, const n3p_krylov_result *result)
{
    const double done = (double)result->products;
    const double budget = (double)krylov->budget;
    return krylov->exits_early && done >= fmax(6, budget / 4) && done < budget &&
           done * log(krylov->tolerance) < budget * log(result->reduction);
}

#endif
