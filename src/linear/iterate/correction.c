#include "correction.h"

#include "base/precision.h"
#include "base/vector.h"
#include "linear/dense/multiply.h"
#include "linear/options.h"

/* The Krylov method sees vectors of unit size, and A and the factors see them at their true size,
 * `unit` times that, so neither leaves its range. */
typedef struct {
    const n3p_system *system;
    n3p_inverse inverse;
    double unit;
} preconditioned;

/* Returns the low parts of a double-double product, kept clear of the triangular solves' scratch.
 */
static double *multiply(const preconditioned *p, double *z, double *w)
{
    const n3p_engine *engine = p->inverse.engine;
    double *low = engine->columns + 2 * n3p_round_up(p->system->n, N3P_STRIP);
    n3p_multiply(engine, &p->system->A, p->system->product, z, w, low);
    return p->system->product == N3P_DOUBLE_DOUBLE ? low : NULL;
}

static void apply_left(const void *context, const double *v, double *z, double *w)
{
    const preconditioned *p = context;
    const size_t n = p->system->n;
    for (size_t i = 0; i < n; i++) {
        z[i] = v[i] * p->unit;
    }
    const double *low = multiply(p, z, w);
    n3p_apply_inverse(&p->inverse, 1, w, low);
    n3p_vector_scale(n, 1 / p->unit, w);
}

/* The residual is minimized in the units of the factored matrix, where the factors are good. */
static void apply_right(const void *context, const double *v, double *z, double *w)
{
    const preconditioned *p = context;
    const size_t n = p->system->n;
    const double *scales = n3p_equation_scales(&p->inverse);
    for (size_t i = 0; i < n; i++) {
        z[i] = v[i] * p->unit / scales[i];
    }
    n3p_apply_inverse(&p->inverse, 1, z, NULL);
    multiply(p, z, w);
    const double to_unit = 1 / p->unit;
    for (size_t i = 0; i < n; i++) {
        w[i] = w[i] * scales[i] * to_unit;
    }
}

static double reduction_for(const n3p_system *system, bool left, double needed_cut)
{
    if (system->options->krylov_tolerance > 0) {
        return system->options->krylov_tolerance;
    }
    if (left) {
        return 10 * n3p_epsilon(system->working);
    }
    /* Half, since the test is in the infinity norm and the method sees the 2-norm. */
    return larger(smaller(needed_cut / 2, 0.1), n3p_epsilon(system->product));
}

n3p_krylov_result n3p_krylov_correction(const n3p_system *system, double needed_cut, double budget,
                                        double *r)
{
    const size_t n = system->n;
    const n3p_linear_options *options = system->options;
    const bool left = n3p_is_left_preconditioned(options->method);
    preconditioned p = {system, system->inverse, 1};
    if (options->product_precision != N3P_PRECISION_AUTO) {
        p.inverse.arithmetic = n3p_finer(system->product, p.inverse.factors->recipe.precision);
    }
    if (left) {
        n3p_apply_inverse(&p.inverse, 1, r, NULL);
    } else {
        const double *scales = n3p_equation_scales(&p.inverse);
        for (size_t i = 0; i < n; i++) {
            r[i] *= scales[i];
        }
    }
    const double size = n3p_vector_max_norm(n, r, NULL);
    n3p_krylov_result result = {0, 0, isfinite(size) ? N3P_STAGE_CONVERGED : N3P_STAGE_OVERFLOW};
    if (isfinite(size) && size > 0) {
        p.unit = 1 / n3p_scale_to_unit(size);
        n3p_vector_scale(n, 1 / p.unit, r);
        const n3p_krylov krylov = {
            .n = n,
            .apply = left ? apply_left : apply_right,
            .context = &p,
            .kernels = p.inverse.engine->kernels,
            .precision = options->method == N3P_METHOD_AUTO ? N3P_DOUBLE : system->working,
            .limit = n3p_basis_size(options, n),
            .reduction = reduction_for(system, left, needed_cut),
            .budget = budget,
            .space = system->krylov_space,
        };
        const bool bicgstab =
            options->method == N3P_METHOD_BICGSTAB || options->method == N3P_METHOD_BICGSTAB_IR;
        result = bicgstab ? n3p_bicgstab(&krylov, r) : n3p_gmres(&krylov, r);
    }
    result.products += left;
    return result;
}
