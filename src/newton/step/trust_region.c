/* The model is f + A d, where f is the weighted F over its norm and d is a step over the sizes of
 * x. For a small system it is minimized exactly; for a large one, over Newton's step and a Krylov
 * space of A'A, which holds the dogleg path, or of A if there is no transpose. Unknowns that a
 * bound blocks stay out of it. */
#include "trust_region.h"

#include "base/vector.h"
#include "newton/arguments.h"

#include <float.h>
#include <math.h>

void n3p_trust_region_lay_out(n3p_trust_region *region, n3p_arena *arena, n3p_walk *walk,
                              n3p_jacobian *J, const n3p_step *step)
{
    const size_t n = walk->n;
    const size_t columns = n < N3P_SUBSPACE_CAPACITY ? n : N3P_SUBSPACE_CAPACITY;
    region->walk = walk;
    region->J = J;
    region->step = step;
    region->f = n3p_take(arena, n, sizeof(double));
    region->gradient = n3p_take(arena, n, sizeof(double));
    region->work = n3p_take(arena, n, sizeof(double));
    region->subspace.n = n;
    region->subspace.basis = n3p_take(arena, n * columns, sizeof(double));
    region->subspace.images = n3p_take(arena, n * columns, sizeof(double));
}

/* ---- The radius ---- */

static double *over_sizes(const n3p_trust_region *region, const double *v)
{
    for (size_t j = 0; j < region->walk->n; j++) {
        region->work[j] = v[j] / region->walk->sizes.x[j];
    }
    return region->work;
}

static double step_length(const n3p_trust_region *region)
{
    return n3p_vector_norm(region->walk->n, over_sizes(region, region->step->s), NULL);
}

void n3p_trust_region_open(n3p_trust_region *region)
{
    region->radius = INFINITY;
}

void n3p_trust_region_exclude(n3p_trust_region *region, double part)
{
    region->radius = smaller(region->radius, 0.5 * part * step_length(region));
}

bool n3p_trust_region_holds_step(n3p_trust_region *region)
{
    return step_length(region) < smaller(region->radius, 1);
}

/* ---- The model ---- */

/* out = A d. They may be the same array. */
static void apply_model(const n3p_trust_region *region, const double *d, double *out)
{
    const n3p_walk *walk = region->walk;
    for (size_t j = 0; j < walk->n; j++) {
        out[j] = d[j] * walk->sizes.x[j];
    }
    n3p_jacobian_multiply(region->J, out, out);
    for (size_t i = 0; i < walk->n; i++) {
        out[i] = out[i] * walk->sizes.weights[i] / region->merit;
    }
}

/* out = A' v, or false if there is no transpose. */
static bool apply_transpose(const n3p_trust_region *region, const double *v, double *out)
{
    const n3p_walk *walk = region->walk;
    for (size_t i = 0; i < walk->n; i++) {
        out[i] = v[i] * walk->sizes.weights[i];
    }
    if (!n3p_jacobian_multiply_transposed(region->J, out, out)) {
        return false;
    }
    for (size_t j = 0; j < walk->n; j++) {
        out[j] = out[j] * walk->sizes.x[j] / region->merit;
    }
    return true;
}

/* The direction that a Krylov method would take next, in the work space. */
static double *next_direction(const n3p_trust_region *region, const double *image)
{
    const n3p_walk *walk = region->walk;
    double *v = region->work;
    if (apply_transpose(region, image, v)) {
        return v;
    }
    for (size_t i = 0; i < walk->n; i++) {
        v[i] = walk->sizes.weights[i] > 0 ? image[i] / walk->sizes.weights[i] : 0;
    }
    n3p_jacobian_precondition(region->J, v);
    return over_sizes(region, v);
}

bool n3p_is_blocked(const n3p_walk *walk, size_t j, double gradient)
{
    return gradient != 0 && n3p_within_bounds(&walk->call->problem, j,
                                              copysign(INFINITY, -gradient)) == walk->current.x[j];
}

/* Adds the free part of v to the subspace, and returns its image, or NULL if it adds nothing. */
static const double *extend(n3p_trust_region *region, double *v)
{
    n3p_subspace *space = &region->subspace;
    for (size_t j = 0; j < space->n; j++) {
        v[j] = n3p_is_blocked(region->walk, j, region->gradient[j]) ? 0 : v[j];
    }
    if (!n3p_subspace_extend(space, v)) {
        return NULL;
    }
    const size_t last = (space->count - 1) * space->n;
    apply_model(region, space->basis + last, space->images + last);
    return space->images + last;
}

static void build_subspace(n3p_trust_region *region)
{
    n3p_subspace *space = &region->subspace;
    const size_t n = space->n;
    space->count = 0;
    if (n <= N3P_SUBSPACE_CAPACITY) {
        for (size_t j = 0; j < n; j++) {
            n3p_vector_fill(n, region->work, 0);
            region->work[j] = 1;
            extend(region, region->work);
        }
        return;
    }
    for (const double *image = region->f; image && space->count + 1 < N3P_SUBSPACE_CAPACITY;) {
        image = extend(region, next_direction(region, image));
    }
    if (region->step->exists) {
        extend(region, over_sizes(region, region->step->s));
    }
}

double *n3p_merit_gradient(n3p_trust_region *region)
{
    const n3p_walk *walk = region->walk;
    const n3p_subspace *space = &region->subspace;
    const size_t n = walk->n;
    region->merit = n3p_merit(&walk->sizes, walk->current.f);
    for (size_t i = 0; i < n; i++) {
        region->f[i] = walk->sizes.weights[i] * walk->current.f[i] / region->merit;
    }
    if (!apply_transpose(region, region->f, region->gradient)) {
        n3p_vector_fill(n, region->gradient, 0);
        build_subspace(region);
        for (size_t k = 0; k < space->count; k++) {
            n3p_vector_add_multiple(n, n3p_vector_dot(n, space->images + k * n, region->f),
                                    space->basis + k * n, region->gradient);
        }
    }
    return region->gradient;
}

/* The fall in the squared merit that the model predicts at the trial point. */
static double predicted_fall(const n3p_trust_region *region)
{
    const n3p_walk *walk = region->walk;
    double *change = region->gradient;
    for (size_t j = 0; j < walk->n; j++) {
        change[j] = (walk->trial.x[j] - walk->current.x[j]) / walk->sizes.x[j];
    }
    apply_model(region, change, change);
    return -2 * n3p_vector_dot(walk->n, region->f, change) -
           n3p_vector_dot(walk->n, change, change);
}

/* ---- The step ---- */

bool n3p_trust_region_step(n3p_trust_region *region)
{
    n3p_walk *walk = region->walk;
    double *d = region->work;
    n3p_merit_gradient(region);
    build_subspace(region);
    n3p_subspace_diagonalize(&region->subspace, region->f, 2 * n3p_jacobian_accuracy(region->J));
    if (walk->last.kind != N3P_MOVE_TRUST_REGION) {
        /* To begin with, unknowns may change by about their own sizes. */
        region->radius = smaller(region->radius, sqrt((double)walk->n));
    }
    const double first_radius = region->radius;
    const bool is_model_rough = region->step->source == N3P_FROM_UPDATED_ENTRIES;
    bool may_grow = !is_model_rough;
    double contraction = 1;
    while (!walk->call->finished) {
        const double length = n3p_subspace_solve(&region->subspace, region->radius, d);
        for (size_t j = 0; j < walk->n; j++) {
            d[j] *= walk->sizes.x[j];
        }
        if (!(length > 1e-3 * DBL_EPSILON && length < INFINITY) ||
            !n3p_place(walk, &walk->trial, 1, d)) {
            return false;
        }
        const double predicted = predicted_fall(region);
        const bool is_measurable = walk->trial.clipped || predicted > 16 * DBL_EPSILON;
        if (!is_measurable && may_grow && length > 0.5 * region->radius) {
            region->radius *= 16;
            continue;
        }
        if (!is_measurable && contraction < 2) {
            return false;
        }
        contraction = predicted > 0 ? n3p_try(walk, 1, d) : INFINITY;
        if (contraction == 1 && may_grow && length > 0.5 * region->radius) {
            region->radius *= 4; /* F did not notice the step. */
            continue;
        }
        may_grow = false;
        const double agreement = contraction < 1 ? (1 - contraction * contraction) / predicted : 0;
        if (agreement < 0.25) {
            region->radius = (contraction < 2 ? 0.5 : 0.25) * smaller(length, region->radius);
        } else if (agreement > 0.75) {
            region->radius = larger(region->radius, 2 * length);
        }
        if (agreement > 1e-4) {
            n3p_move_to_trial(walk, N3P_MOVE_TRUST_REGION, contraction);
            return true;
        }
        if (is_model_rough && region->radius < 0.4 * first_radius) {
            region->radius = first_radius; /* The model may be to blame. */
            return false;
        }
    }
    return false;
}
