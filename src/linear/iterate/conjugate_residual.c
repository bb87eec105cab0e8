/* Stiefel's conjugate residual method: GMRES for a symmetric matrix, with a short recurrence. Each
 * new direction has two formulas, which agree only under symmetry. */
#include "krylov_run.h"

static n3p_krylov_end iterate(const n3p_krylov *krylov, double *restrict x,
                              n3p_krylov_result *result)
{
    const size_t n = krylov->n;
    double *restrict r = memcpy(krylov->space, x, n * sizeof *x);
    double *restrict Ar = r + n;
    double *restrict p = memset(r + 2 * n, 0, 2 * n * sizeof *x);
    double *restrict Ap = r + 3 * n;
    const double b_norm = n3p_vector_norm(n, r, NULL);
    double rho = 0;
    double square = 0; /* of ||A p|| */
    memset(x, 0, n * sizeof *x);
    while (result->products < krylov->budget) {
        if (!n3p_krylov_product(krylov, r, r, Ar, result)) {
            return result->end;
        }
        const double next_rho = n3p_vector_dot(n, r, Ar);
        const double beta = square > 0 ? -n3p_vector_dot(n, Ar, Ap) / square : 0;
        if (square > 0 && !(fabs(beta * rho - next_rho) < 0.01 * fabs(next_rho))) {
            return N3P_KRYLOV_BREAKDOWN;
        }
        for (size_t i = 0; i < n; i++) {
            Ap[i] = Ar[i] + beta * Ap[i];
        }
        rho = next_rho;
        square = n3p_vector_dot(n, Ap, Ap);
        const double alpha = rho / square;
        if (!isnormal(alpha)) {
            return N3P_KRYLOV_BREAKDOWN;
        }
        for (size_t i = 0; i < n; i++) {
            p[i] = r[i] + beta * p[i];
            x[i] += alpha * p[i];
            r[i] -= alpha * Ap[i];
        }
        result->iterations++;
        result->reduction = n3p_vector_norm(n, r, NULL) / b_norm;
        if (result->reduction <= krylov->tolerance) {
            return N3P_KRYLOV_CONVERGED;
        }
        if (n3p_krylov_lags(krylov, result)) {
            return N3P_KRYLOV_TOO_SLOW;
        }
    }
    return N3P_KRYLOV_BUDGET_SPENT;
}

static n3p_krylov_result conjugate_residual(const n3p_krylov *krylov, double *vector)
{
    n3p_krylov_result result = {.reduction = 1};
    const n3p_krylov_end end = iterate(krylov, vector, &result);
    result.end = end;
    return result;
}

n3p_krylov_result n3p_conjugate_residual(const n3p_krylov *krylov, double *vector)
{
    return n3p_run_krylov(conjugate_residual, krylov, vector);
}
