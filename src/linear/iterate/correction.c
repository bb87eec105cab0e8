#include "correction.h"

#include "base/precision.h"
#include "base/vector.h"
#include "krylov.h"
#include "linear/options.h"

/* The Krylov method sees vectors of unit size, and A and the factors see them at their true size,
 * `unit` times that, so neither leaves its range. */
typedef struct {
    n3p_system system;
    double *low; /* for a double-double product, or NULL */
    double unit;
    const double *weights;
} preconditioned;

static n3p_status restore_size(void *context, const double *v, double *z)
{
    const preconditioned *p = context;
    for (size_t i = 0; i < p->system.n; i++) {
        z[i] = v[i] * p->unit;
    }
    return N3P_OK;
}

/* The operator only reads z, but BLAS descriptors have no const form. */
static n3p_status multiply(const preconditioned *p, const double *z, double *w)
{
    const union {
        const double *given;
        double *plain;
    } x = {z};
    return n3p_multiply(&p->system, x.plain, w, p->low);
}

static n3p_status multiply_left(void *context, const double *z, double *w)
{
    const preconditioned *p = context;
    n3p_status status = multiply(p, z, w);
    if (status == N3P_OK) {
        status = n3p_apply_factors(&p->system, 1, w, p->low);
        n3p_vector_scale(p->system.n, 1 / p->unit, w);
    }
    return status;
}

static n3p_status precondition_right(void *context, const double *v, double *z)
{
    const preconditioned *p = context;
    for (size_t i = 0; i < p->system.n; i++) {
        z[i] = v[i] * p->unit / p->weights[i];
    }
    return n3p_apply_factors(&p->system, 1, z, NULL);
}

static n3p_status multiply_right(void *context, const double *z, double *w)
{
    const preconditioned *p = context;
    const n3p_status status = multiply(p, z, w);
    const double to_unit = 1 / p->unit;
    for (size_t i = 0; i < p->system.n; i++) {
        w[i] = w[i] * p->weights[i] * to_unit;
    }
    return status;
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

static n3p_correction iterate(preconditioned *p, double needed_cut, double budget, double *r)
{
    const n3p_system *system = &p->system;
    const n3p_method method = system->options->method;
    const bool left = n3p_is_left_preconditioned(method);
    const bool bicgstab = method == N3P_METHOD_BICGSTAB || method == N3P_METHOD_BICGSTAB_IR;
    const size_t limit = n3p_min(n3p_basis_size(system->options, system->n), SIZE_MAX / 2);
    const n3p_krylov krylov = {
        .n = system->n,
        .multiply = left ? multiply_left : multiply_right,
        .precondition = left ? restore_size : precondition_right,
        .context = p,
        .tolerance = reduction_for(system, left, needed_cut),
        .budget = bicgstab ? 2 * limit : limit,
        .basis = limit,
        .space = system->krylov_space,
        .as_published = true,
        .rounding = method == N3P_METHOD_AUTO ? N3P_DOUBLE : system->working,
        .horizon = budget,
    };
    const n3p_krylov_result result = bicgstab ? n3p_bicgstab(&krylov, r) : n3p_gmres(&krylov, r);
    const n3p_stage_end end =
        result.end == N3P_KRYLOV_TOO_SLOW ? N3P_STAGE_TOO_SLOW : N3P_STAGE_CONVERGED;
    return (n3p_correction){result.iterations, result.products,
                            result.end == N3P_KRYLOV_NOT_FINITE ? N3P_STAGE_OVERFLOW : end,
                            result.status, result.reduction};
}

n3p_correction n3p_krylov_correction(const n3p_system *system, const double *weights,
                                     double needed_cut, double budget, double *r)
{
    const size_t n = system->n;
    const bool left = n3p_is_left_preconditioned(system->options->method);
    preconditioned p = {*system, system->product == N3P_DOUBLE_DOUBLE ? system->low : NULL, 1,
                        weights};
    if (system->options->product_precision != N3P_PRECISION_AUTO) {
        p.system.substitution = n3p_finer(system->product, system->op->precision);
    }
    n3p_correction correction = {0, 0, N3P_STAGE_CONVERGED, N3P_OK, 0};
    if (left) {
        correction.status = n3p_apply_factors(&p.system, 1, r, NULL);
    } else {
        for (size_t i = 0; i < n; i++) {
            r[i] *= weights[i];
        }
    }
    const double size = n3p_vector_max_norm(n, r, NULL);
    if (!isfinite(size)) {
        correction.end = N3P_STAGE_OVERFLOW;
    } else if (correction.status == N3P_OK && size > 0) {
        p.unit = 1 / n3p_scale_to_unit(size);
        n3p_vector_scale(n, 1 / p.unit, r);
        correction = iterate(&p, needed_cut, budget, r);
    }
    correction.steps += left;
    return correction;
}
