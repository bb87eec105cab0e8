/* van der Vorst, "Bi-CGSTAB: A Fast and Smoothly Converging Variant of Bi-CG for the Solution of
 * Nonsymmetric Linear Systems". A breakdown ends the run with what it has. */
#include "krylov_run.h"

typedef struct {
    const n3p_krylov *krylov;
    double *x, *r;
    double *best;    /* The residual rises and falls, so the last x may not be it. */
    double *scratch; /* for a preconditioned direction */
    const double *z; /* the direction last multiplied */
    double b_norm;
    n3p_krylov_result result;
} run;

static bool end_with(run *s, n3p_krylov_end end)
{
    s->result.end = end;
    return false;
}

/* This and the next return false if the run is over. */
static bool multiply(run *s, double *direction, double *image)
{
    const n3p_krylov *krylov = s->krylov;
    double *z = krylov->precondition != NULL ? s->scratch : direction;
    s->z = z;
    if (!n3p_krylov_product(krylov, direction, z, image, &s->result)) {
        return false;
    }
    return isfinite(n3p_vector_max_norm(krylov->n, image, NULL)) ||
           end_with(s, N3P_KRYLOV_NOT_FINITE);
}

static void keep(run *s, double reduction)
{
    const size_t bytes = s->krylov->n * sizeof *s->x;
    s->result.reduction = reduction;
    memcpy(s->best, s->x, bytes);
    if (s->krylov->residual != NULL) {
        memcpy(s->krylov->residual, s->r, bytes);
    }
}

static bool advance(run *s, double length, const double *image)
{
    const n3p_krylov *krylov = s->krylov;
    if (!isfinite(length)) {
        return end_with(s, N3P_KRYLOV_BREAKDOWN);
    }
    n3p_vector_add_multiple(krylov->n, length, s->z, s->x);
    n3p_vector_add_multiple(krylov->n, -length, image, s->r);
    const double residual = n3p_vector_norm(krylov->n, s->r, NULL);
    if (krylov->as_published || residual / s->b_norm < s->result.reduction) {
        keep(s, residual / s->b_norm);
    }
    if (!(residual > krylov->tolerance * s->b_norm)) {
        return end_with(s, isnan(residual) ? N3P_KRYLOV_BREAKDOWN : N3P_KRYLOV_CONVERGED);
    }
    return n3p_krylov_lags(krylov, &s->result) ? end_with(s, N3P_KRYLOV_TOO_SLOW)
                                               : s->result.products < krylov->budget;
}

static n3p_krylov_result bicgstab(const n3p_krylov *krylov, double *vector)
{
    const size_t n = krylov->n;
    double *r = krylov->space;
    double *shadow = r + n;
    double *p = r + 2 * n;
    double *v = r + 3 * n;
    double *t = r + 4 * n;
    memcpy(r, vector, n * sizeof *r);
    memcpy(shadow, r, n * sizeof *r);
    memcpy(p, r, n * sizeof *r);
    double rho = n3p_vector_dot(n, r, r);
    run s = {.krylov = krylov,
             .x = memset(r + 5 * n, 0, n * sizeof *r),
             .r = r,
             .best = vector,
             .scratch = r + 6 * n,
             .b_norm = sqrt(rho),
             .result = {.end = N3P_KRYLOV_BUDGET_SPENT}};
    keep(&s, 1);

    while (s.result.products < krylov->budget) {
        s.result.iterations++;
        if (!multiply(&s, p, v)) {
            break;
        }
        const double alpha = rho / n3p_vector_dot(n, shadow, v);
        if (!advance(&s, alpha, v) || !multiply(&s, r, t)) {
            break;
        }
        const double omega = n3p_vector_dot(n, t, r) / n3p_vector_dot(n, t, t);
        if (!advance(&s, omega, t)) {
            break;
        }
        const double next_rho = n3p_vector_dot(n, shadow, r);
        const double beta = next_rho / rho * (alpha / omega);
        if (!isfinite(beta) || beta == 0) {
            s.result.end = N3P_KRYLOV_BREAKDOWN;
            break;
        }
        rho = next_rho;
        for (size_t i = 0; i < n; i++) {
            p[i] = r[i] + beta * (p[i] - omega * v[i]);
        }
    }
    return s.result;
}

n3p_krylov_result n3p_bicgstab(const n3p_krylov *krylov, double *vector)
{
    return n3p_run_krylov(bicgstab, krylov, vector);
}
