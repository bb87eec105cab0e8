/* Saad, "A Flexible Inner-Outer Preconditioned GMRES Algorithm". The flexible form lets the
 * triangular solves be coarser than the answer. */
#include "base/gram_schmidt.h"
#include "base/typed_vector.h"
#include "krylov.h"

#include <math.h>
#include <string.h>

typedef struct {
    const n3p_krylov *krylov;
    double *R; /* the rotated Hessenberg matrix, in columns of limit + 1 */
    double *cosines, *sines;
    double *g; /* the rotated right-hand side */
    double *projection;
    double *vectors; /* v0, z0, v1, z1, ... */
} arnoldi;

static arnoldi lay_out(const n3p_krylov *krylov)
{
    const size_t rows = krylov->limit + 1;
    double *small = krylov->space + (2 * krylov->limit + 1) * krylov->n;
    return (arnoldi){krylov,           small + 4 * rows, small,        small + rows,
                     small + 2 * rows, small + 3 * rows, krylov->space};
}

static double *basis_vector(const arnoldi *a, size_t k)
{
    return a->vectors + 2 * k * a->krylov->n;
}

static double *column_of(const arnoldi *a, size_t k)
{
    return a->R + k * (a->krylov->limit + 1);
}

static void normalize(const n3p_krylov *krylov, double norm, double *v)
{
    n3p_vector_scale(krylov->n, 1 / norm, v);
    n3p_vector_round(krylov->n, krylov->precision, v);
}

/* Makes column k triangular. False if it adds nothing to the earlier ones. */
static bool rotate(const arnoldi *a, size_t k)
{
    double *h = column_of(a, k);
    for (size_t i = 0; i < k; i++) {
        const double upper = a->cosines[i] * h[i] + a->sines[i] * h[i + 1];
        h[i + 1] = a->cosines[i] * h[i + 1] - a->sines[i] * h[i];
        h[i] = upper;
    }
    const double radius = hypot(h[k], h[k + 1]);
    if (radius == 0) {
        return false;
    }
    a->cosines[k] = h[k] / radius;
    a->sines[k] = h[k + 1] / radius;
    h[k] = radius;
    a->g[k + 1] = -a->sines[k] * a->g[k];
    a->g[k] *= a->cosines[k];
    return true;
}

/* Extrapolates the recent rate. A few outlying eigenvalues cause a plateau and then a plunge, so
 * it first waits for a tenth of the budget. */
static bool over_budget(const arnoldi *a, size_t done, double still_to_cut)
{
    const double budget = a->krylov->budget;
    const double patience = fmax(3, budget / 10);
    if ((double)done < patience) {
        return false;
    }
    const size_t window = (size_t)patience;
    double recent_cut = 1;
    for (size_t k = done - window; k < done; k++) {
        recent_cut *= fabs(a->sines[k]);
    }
    return (double)window * log(still_to_cut) < budget * log(recent_cut);
}

static void combine(const arnoldi *a, size_t count, double *solution)
{
    const size_t n = a->krylov->n;
    memset(solution, 0, n * sizeof *solution);
    for (size_t k = count; k-- > 0;) {
        const double weight = a->g[k] / column_of(a, k)[k];
        n3p_vector_add_multiple(k, -weight, column_of(a, k), a->g);
        n3p_vector_add_multiple(n, weight, basis_vector(a, k) + n, solution);
    }
}

n3p_krylov_result n3p_gmres(const n3p_krylov *krylov, double *vector)
{
    const size_t n = krylov->n;
    const arnoldi a = lay_out(krylov);
    double norm = n3p_vector_norm(n, vector, NULL);
    const double target = krylov->reduction * norm;
    a.g[0] = norm;
    memcpy(a.vectors, vector, n * sizeof *vector);

    n3p_krylov_result result = {0, 0, N3P_STAGE_CONVERGED};
    for (size_t k = 0; k < krylov->limit && result.end == N3P_STAGE_CONVERGED; k++) {
        double *v = basis_vector(&a, k);
        double *w = basis_vector(&a, k + 1);
        normalize(krylov, norm, v);
        krylov->apply(krylov->context, v, v + n, w);
        result.products++;
        norm = column_of(&a, k)[k + 1] =
            n3p_orthogonalize((n3p_basis){a.vectors, n, 2 * n, k + 1}, N3P_ORTHOGONAL_TO_ROUNDING,
                              w, column_of(&a, k));
        if (!isfinite(norm)) {
            result.end = N3P_STAGE_OVERFLOW;
            break;
        }
        if (!rotate(&a, k)) {
            break;
        }
        result.iterations++;
        const double residual = fabs(a.g[k + 1]);
        if (residual <= target) {
            break;
        }
        if (over_budget(&a, k + 1, target / residual)) {
            result.end = N3P_STAGE_TOO_SLOW;
        }
    }
    combine(&a, result.iterations, vector);
    return result;
}
