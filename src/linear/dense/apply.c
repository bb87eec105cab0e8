#include "apply.h"

#include "base/precision.h"
#include "base/vector.h"
#include "double_double.h"
#include "substitution.h"
#include "tiny.h"

static const double *equation_scales(const n3p_inverse *inverse)
{
    return inverse->transposed ? inverse->factors->scaling.column : inverse->factors->scaling.row;
}

static const double *unknown_scales(const n3p_inverse *inverse)
{
    return inverse->transposed ? inverse->factors->scaling.row : inverse->factors->scaling.column;
}

/* What a scaled right-hand side is divided by, so that coarse arithmetic stays in range. */
static double unit_of(const n3p_inverse *inverse, const double *v)
{
    if (inverse->arithmetic >= N3P_DOUBLE) {
        return 1;
    }
    const double norm = n3p_vector_max_norm(inverse->factors->n, v, equation_scales(inverse));
    if (inverse->arithmetic == N3P_SINGLE || norm == 0) {
        return 1 / n3p_scale_to_unit(norm);
    }
    /* The papers' unit norm. With scaled factors, this splits mu evenly between the two sweeps. */
    return norm / sqrt(inverse->factors->scaling.size);
}

/* Scales, permutes and pads v into column k of the sweep. */
static void gather(const n3p_inverse *inverse, const double *v, const double *low, double unit,
                   const n3p_sweep *sweep, size_t k)
{
    const size_t n = inverse->factors->n;
    const size_t *rows = inverse->factors->rows;
    const double *scales = equation_scales(inverse);
    void *x = n3p_columns_from(sweep->X, k * sweep->X.stride).data;
    for (size_t i = 0; i < sweep->factors.order; i++) {
        const size_t from = inverse->transposed || i >= n ? i : rows[i];
        const double entry = i < n ? v[from] * scales[from] : 0;
        if (sweep->arithmetic == N3P_DOUBLE) {
            ((double *)x)[i] = entry;
        } else if (sweep->arithmetic == N3P_SINGLE) {
            ((float *)x)[i] = (float)(entry / unit);
        } else if (sweep->arithmetic == N3P_DOUBLE_DOUBLE) {
            ((double *)x)[i] = entry;
            sweep->low[i] = i < n ? fma(v[from], scales[from], -entry) +
                                        (low == NULL ? 0 : low[from] * scales[from])
                                  : 0;
        } else {
            ((double *)x)[i] = n3p_round(sweep->arithmetic, entry / unit);
        }
    }
}

static void scatter(const n3p_inverse *inverse, const n3p_sweep *sweep, size_t k, double unit,
                    double *v)
{
    const size_t *rows = inverse->factors->rows;
    const double *scales = unknown_scales(inverse);
    const void *x = n3p_columns_from(sweep->X, k * sweep->X.stride).data;
    for (size_t i = 0; i < inverse->factors->n; i++) {
        const size_t to = inverse->transposed ? rows[i] : i;
        const double entry =
            sweep->X.type == N3P_SINGLE ? ((const float *)x)[i] : ((const double *)x)[i];
        v[to] = entry * unit * scales[to];
    }
}

static void solve_both_triangles(const n3p_inverse *inverse, n3p_sweep *sweep)
{
    const n3p_factors *factors = inverse->factors;
    const bool cholesky = factors->recipe.cholesky;
    sweep->factors = n3p_transposed_if(inverse->transposed && !cholesky, factors->matrix);
    sweep->triangle = cholesky || inverse->transposed ? N3P_LOWER : N3P_UNIT_LOWER;
    n3p_substitute(sweep);
    sweep->factors = n3p_transposed_if(inverse->transposed || cholesky, factors->matrix);
    sweep->triangle = inverse->transposed && !cholesky ? N3P_UNIT_UPPER : N3P_UPPER;
    n3p_substitute(sweep);
}

static void apply_together(const n3p_inverse *inverse, size_t count, double *V, const double *low)
{
    const size_t n = inverse->factors->n;
    const size_t order = inverse->factors->matrix.order;
    double *scratch = inverse->engine->columns;
    n3p_sweep sweep = {
        .engine = inverse->engine,
        .factors = inverse->factors->matrix,
        .arithmetic = inverse->arithmetic,
        .X = {scratch, inverse->arithmetic == N3P_SINGLE ? N3P_SINGLE : N3P_DOUBLE, order, count},
        .low = scratch + order,
    };
    double units[N3P_MOST_COLUMNS];
    for (size_t k = 0; k < count; k++) {
        units[k] = unit_of(inverse, V + k * n);
        gather(inverse, V + k * n, low, units[k], &sweep, k);
    }
    solve_both_triangles(inverse, &sweep);
    for (size_t k = 0; k < count; k++) {
        scatter(inverse, &sweep, k, units[k], V + k * n);
    }
}

static bool is_tiny(const n3p_inverse *inverse)
{
    const n3p_factors *factors = inverse->factors;
    return factors->n <= N3P_TINY_ORDER && factors->recipe.precision == N3P_DOUBLE &&
           inverse->arithmetic == N3P_DOUBLE && !factors->recipe.cholesky && !inverse->transposed;
}

void n3p_apply_inverse(const n3p_inverse *inverse, size_t count, double *V, const double *low)
{
    if (count == 1 && is_tiny(inverse)) {
        n3p_solve_tiny(inverse->factors, V);
        return;
    }
    const bool has_blas = inverse->arithmetic == N3P_SINGLE || inverse->arithmetic == N3P_DOUBLE;
    const size_t step = has_blas && count >= N3P_BLAS_COLUMNS ? count : 1;
    for (size_t k = 0; k < count; k += step) {
        apply_together(inverse, step, V + k * inverse->factors->n, low);
    }
}
