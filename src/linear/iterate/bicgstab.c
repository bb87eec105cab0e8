/* van der Vorst, "Bi-CGSTAB: A Fast and Smoothly Converging Variant of Bi-CG for the Solution of
 * Nonsymmetric Linear Systems". A breakdown ends the run with what it has. */
#include "base/typed_vector.h"
#include "krylov.h"

#include <math.h>
#include <string.h>

typedef struct {
    const n3p_krylov *krylov;
    double *solution, *r, *z;
    double target;
    n3p_krylov_result result;
} run;

static void multiply(run *s, double *direction, double *image)
{
    const n3p_krylov *krylov = s->krylov;
    n3p_vector_round(krylov->n, krylov->precision, direction);
    krylov->apply(krylov->context, direction, s->z, image);
    s->result.products++;
    if (!isfinite(n3p_vector_max_norm(krylov->n, image, NULL))) {
        s->result.end = N3P_STAGE_OVERFLOW;
    }
}

/* Moves along the direction last multiplied. False if the run is over. */
static bool advance(run *s, double length, const double *image)
{
    const size_t n = s->krylov->n;
    if (!isfinite(length) || s->result.end != N3P_STAGE_CONVERGED) {
        return false;
    }
    n3p_vector_add_multiple(n, length, s->z, s->solution);
    n3p_vector_add_multiple(n, -length, image, s->r);
    return n3p_vector_norm(n, s->r, NULL) > s->target;
}

n3p_krylov_result n3p_bicgstab(const n3p_krylov *krylov, double *vector)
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
    memset(vector, 0, n * sizeof *r);
    double rho = n3p_vector_dot(n, r, r);
    run s = {krylov, vector, r, r + 5 * n, krylov->reduction * sqrt(rho), {0}};

    while (s.result.iterations < krylov->limit) {
        s.result.iterations++;
        multiply(&s, p, v);
        const double alpha = rho / n3p_vector_dot(n, shadow, v);
        if (!advance(&s, alpha, v)) {
            break;
        }
        multiply(&s, r, t);
        const double omega = n3p_vector_dot(n, t, r) / n3p_vector_dot(n, t, t);
        if (!advance(&s, omega, t)) {
            break;
        }
        const double next_rho = n3p_vector_dot(n, shadow, r);
        const double beta = next_rho / rho * (alpha / omega);
        if (!isfinite(beta) || beta == 0) {
            break;
        }
        rho = next_rho;
        for (size_t i = 0; i < n; i++) {
            p[i] = r[i] + beta * (p[i] - omega * v[i]);
        }
    }
    return s.result;
}
