/* Saad, "A Flexible Inner-Outer Preconditioned GMRES Algorithm". The flexible form lets the
 * triangular solves be coarser than the answer. */
#include "base/gram_schmidt.h"
#include "krylov_run.h"

typedef struct {
    const n3p_krylov *krylov;
    double *R; /* the rotated Hessenberg matrix, in columns of basis + 1 */
    double *cosines, *sines;
    double *g;       /* the rotated right-hand side */
    double *vectors; /* v0, z0, v1, z1, ..., where each z is its v without a preconditioner */
    size_t stride;   /* from one v to the next */
    double b_norm;
    double last_norm; /* of the newest v, which is not yet normalized */
    n3p_krylov_result result;
} arnoldi;

static arnoldi lay_out(const n3p_krylov *krylov)
{
    const size_t rows = krylov->basis + 1;
    double *small = krylov->space;
    return (arnoldi){.krylov = krylov,
                     .cosines = small,
                     .sines = small + rows,
                     .g = small + 2 * rows,
                     .R = small + 3 * rows,
                     .vectors = small + (rows * (rows + 2) + 7) / 8 * 8,
                     .stride = krylov->precondition != NULL ? 2 * krylov->n : krylov->n,
                     .result = {.end = N3P_KRYLOV_BUDGET_SPENT, .reduction = 1}};
}

static double *basis_vector(const arnoldi *a, size_t k)
{
    return a->vectors + k * a->stride;
}

static double *direction(const arnoldi *a, size_t k)
{
    return basis_vector(a, k + 1) - a->krylov->n;
}

static double *column_of(const arnoldi *a, size_t k)
{
    return a->R + k * (a->krylov->basis + 1);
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
 * it first waits for a tenth of the allowance. */
static bool too_slow(const arnoldi *a, double still_to_cut)
{
    const n3p_krylov *krylov = a->krylov;
    const size_t done = a->result.iterations;
    const double allowance = krylov->exits_early ? (double)krylov->budget : krylov->horizon;
    const double patience = fmax(3, allowance / 10);
    if (allowance == 0 || (double)done < patience ||
        (krylov->exits_early && done == krylov->budget)) {
        return false;
    }
    const size_t window = (size_t)fmin(patience, (double)krylov->basis);
    double recent_cut = 1;
    for (size_t k = done - window; k < done; k++) {
        recent_cut *= fabs(a->sines[k % krylov->basis]);
    }
    const double left = krylov->exits_early ? allowance - (double)done : allowance;
    return (double)window * log(still_to_cut) < left * log(recent_cut);
}

static bool goes_on(const arnoldi *a)
{
    return a->result.end == N3P_KRYLOV_BUDGET_SPENT && a->result.products < a->krylov->budget;
}

/* Adds direction k. False if it is of no use. */
static bool extend(arnoldi *a, size_t k)
{
    const n3p_krylov *krylov = a->krylov;
    double *v = basis_vector(a, k);
    double *w = basis_vector(a, k + 1);
    n3p_vector_scale(krylov->n, 1 / a->last_norm, v);
    a->last_norm = 1;
    if (!n3p_krylov_product(krylov, v, direction(a, k), w, &a->result)) {
        return false;
    }
    const double norm = column_of(a, k)[k + 1] =
        n3p_orthogonalize((n3p_basis){a->vectors, krylov->n, a->stride, k + 1},
                          krylov->as_published ? N3P_ORTHOGONAL_TO_ROUNDING : N3P_ORTHOGONAL_ENOUGH,
                          w, column_of(a, k));
    if (!isfinite(norm) || !rotate(a, k)) {
        a->result.end = isfinite(norm) ? N3P_KRYLOV_BREAKDOWN : N3P_KRYLOV_NOT_FINITE;
        return false;
    }
    a->last_norm = norm;
    a->result.iterations++;
    const double residual = fabs(a->g[k + 1]);
    const double target = krylov->tolerance * a->b_norm;
    a->result.reduction = residual / a->b_norm;
    if (residual <= target) {
        a->result.end = N3P_KRYLOV_CONVERGED;
    } else if (too_slow(a, target / residual)) {
        a->result.end = N3P_KRYLOV_TOO_SLOW;
    }
    return true;
}

static void add_to_solution(const arnoldi *a, size_t count, double *solution)
{
    for (size_t k = count; k-- > 0;) {
        const double weight = a->g[k] / column_of(a, k)[k];
        n3p_vector_add_multiple(k, -weight, column_of(a, k), a->g);
        n3p_vector_add_multiple(a->krylov->n, weight, direction(a, k), solution);
    }
}

/* Undoing the rotations gives the residual in the basis, for no product. It replaces v0. */
static void form_residual(const arnoldi *a, size_t count)
{
    const size_t n = a->krylov->n;
    double *weights = a->g;
    for (size_t k = count; k-- > 0;) {
        weights[k] = -a->sines[k] * weights[k + 1];
        weights[k + 1] *= a->cosines[k];
    }
    weights[count] = a->last_norm > 0 ? weights[count] / a->last_norm : 0;
    n3p_vector_scale(n, weights[0], a->vectors);
    for (size_t k = 1; k <= count; k++) {
        n3p_vector_add_multiple(n, weights[k], basis_vector(a, k), a->vectors);
    }
}

static n3p_krylov_result gmres(const n3p_krylov *krylov, double *vector)
{
    const size_t n = krylov->n;
    arnoldi a = lay_out(krylov);
    memcpy(a.vectors, vector, n * sizeof *vector);
    memset(vector, 0, n * sizeof *vector);
    while (goes_on(&a)) {
        a.g[0] = a.last_norm = n3p_vector_norm(n, a.vectors, NULL);
        a.b_norm = a.result.products == 0 ? a.g[0] : a.b_norm;
        size_t count = 0;
        while (count < krylov->basis && goes_on(&a) && extend(&a, count)) {
            count++;
        }
        add_to_solution(&a, count, vector);
        if (goes_on(&a) || krylov->residual != NULL) {
            form_residual(&a, count);
        }
    }
    if (krylov->residual != NULL) {
        memcpy(krylov->residual, a.vectors, n * sizeof *vector);
    }
    return a.result;
}

n3p_krylov_result n3p_gmres(const n3p_krylov *krylov, double *vector)
{
    return n3p_run_krylov(gmres, krylov, vector);
}
