/* Steps from factors that are not quite the current Jacobian's: old ones, or those of entries too
 * coarse for its weak directions. Each product with the current Jacobian corrects the step, and
 * stays behind as an update. Errors are measured in x, so an ill-conditioned J does not hide them.
 */
#include "state.h"

#include "base/vector.h"

#include <math.h>
#include <string.h>

/* With new factors a step would take about this many products anyway. */
static const double free_products = 1.5;

double n3p_price_of_jacobian(const n3p_jacobian *J)
{
    const double calls = (double)n3p_group_count(&J->differences);
    const double factoring = n3p_is_factoring_free(J) ? 0 : J->stored.factors.info.factor_cost;
    return calls * (J->differences.is_central ? 2 : 1) + factoring;
}

/* z = H r. They may be the same array. */
static bool precondition(n3p_jacobian *J, const double *r, double *z)
{
    if (!n3p_factors_apply(&J->stored.factors, r, z)) {
        return false;
    }
    n3p_updates_apply(&J->reuse.updates, z);
    return true;
}

/* The error that a step may keep. A correction leaves far less than its own size. */
static double error_allowed(const n3p_jacobian *J)
{
    const n3p_options *options = &J->call->options;
    const n3p_move *last = &J->walk->last;
    if (options->forcing == N3P_FORCING_CONSTANT) {
        return larger(options->eta, 1e-5);
    }
    const double contraction = last->kind == N3P_MOVE_NONE ? 1 : last->contraction;
    return larger(1e-3, 0.05 * smaller(contraction, 1));
}

/* Improves z = H r by products until a correction is small beside `base` + z. */
static bool iterate(n3p_jacobian *J, const double *base, double *z, double budget)
{
    const size_t n = J->call->n;
    n3p_updates *H = &J->reuse.updates;
    double *d = J->work;
    double *w = J->work + n;
    const double allowed = error_allowed(J);
    n3p_updates_begin(H, J->walk->sizes.x, base ? base : z);
    memcpy(d, z, n * sizeof *d);
    for (size_t products = 0; (double)products < budget && H->count < H->capacity; products++) {
        if (products == n || n3p_updates_aim(H, d) == 0) {
            return products > 0; /* H is right in every direction that matters. */
        }
        if (n3p_product(&J->products, d, w) != N3P_OK || !precondition(J, w, w) ||
            !n3p_updates_learn(H, w, z, d)) {
            return false;
        }
        J->reuse.rent++;
        for (size_t j = 0; j < n; j++) {
            z[j] += d[j];
            w[j] = base ? base[j] + z[j] : z[j];
        }
        const double length = n3p_length(J->walk, w);
        if (!isfinite(length)) {
            return false;
        }
        if (n3p_length(J->walk, d) <= allowed * length || products + 1 == n) {
            return true;
        }
    }
    return false;
}

/* The last move shows J's average along it for free: H (F - old F) is the old step less the new. */
static void learn_from_secant(n3p_jacobian *J, const double *old_step, double *s)
{
    const size_t n = J->call->n;
    n3p_updates *H = &J->reuse.updates;
    double *d = J->work;
    double *w = J->work + n;
    n3p_updates_begin(H, J->walk->sizes.x, old_step);
    memcpy(d, J->walk->last_change, n * sizeof *d);
    const double factor = n3p_updates_aim(H, d);
    for (size_t j = 0; j < n; j++) {
        w[j] = factor * (old_step[j] - s[j]);
    }
    if (factor != 0 && n3p_updates_learn(H, w, s, d)) {
        n3p_vector_add_multiple(n, 1, d, s);
    }
}

bool n3p_step_on_old_factors(n3p_jacobian *J, const double *shift, n3p_step *step)
{
    const size_t n = J->call->n;
    const n3p_walk *walk = J->walk;
    n3p_reuse *reuse = &J->reuse;
    n3p_updates *H = &reuse->updates;
    const double price = n3p_price_of_jacobian(J);
    bool has_secant = reuse->solved_at + 1 == walk->visits && walk->last.contraction < 1;
    if (H->count > H->capacity / 2 && (double)(H->capacity - H->count) < price) {
        H->count = 0;
        has_secant = false;
    }
    double *s = J->work + 2 * n;
    for (size_t i = 0; i < n; i++) {
        s[i] = -walk->current.f[i];
    }
    if (H->count == H->capacity || !precondition(J, s, s)) {
        return false;
    }
    const bool by_products = J->stored.reuse == N3P_REUSE_AS_PRECONDITIONER ||
                             reuse->wants_products || !has_secant || walk->last.contraction > 0.9;
    if (has_secant && (!by_products || walk->last.length > N3P_SHORTEST_SECANT)) {
        learn_from_secant(J, step->s, s);
    }
    memcpy(step->s, s, n * sizeof *s);
    reuse->wants_products = false;
    if (by_products) {
        n3p_products_begin(&J->products, shift);
        if (!iterate(J, NULL, step->s, larger(4, price))) {
            return false;
        }
        reuse->rent = larger(0, reuse->rent - free_products);
        step->source = N3P_FROM_PRODUCTS;
        step->safe_imbalance = 1e-4 * J->call->options.tolerance;
    }
    step->exists = step->is_accurate = n3p_vector_find_not_finite(n, step->s) == n;
    return step->exists;
}

double n3p_measure_step(n3p_jacobian *J, const double *shift, const double *s, double *correction)
{
    n3p_products_begin(&J->products, shift);
    if (n3p_product(&J->products, s, correction) != N3P_OK) {
        return NAN;
    }
    for (size_t i = 0; i < J->call->n; i++) {
        correction[i] = -J->walk->current.f[i] - correction[i];
    }
    return precondition(J, correction, correction)
               ? n3p_length(J->walk, correction) / n3p_length(J->walk, s)
               : INFINITY;
}

bool n3p_correct_step(n3p_jacobian *J, double *s, double *correction)
{
    const bool is_small =
        n3p_length(J->walk, correction) <= error_allowed(J) * n3p_length(J->walk, s);
    if (!is_small && !iterate(J, s, correction, larger(16, n3p_price_of_jacobian(J)))) {
        return false;
    }
    n3p_vector_add_multiple(J->call->n, 1, correction, s);
    J->reuse.rent = 0; /* New entries would need these products too. */
    return true;
}
