/* The sizes and weights of the equations, from the Jacobian, and what that says of the unknowns. */
#include "sizes.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* An unknown that starts at 0 may seem to act on any scale, if its column is rounding error. */
static const double largest_guess = 1e8;

/* Differences keep a few digits for an unknown that is this much more sensitive than usual. */
static const double widest_response = 1e3;

static void measure_equations(n3p_sizes *sizes, const n3p_point *at, const double *x_size,
                              const n3p_magnitudes *J)
{
    J->terms(J->context, x_size, sizes->f);
    for (size_t i = 0; i < sizes->call->n; i++) {
        sizes->f[i] += fabs(at->f[i]);
    }
}

/* Prepares for asking how far an unknown must move to alter some equation by its own size. */
static const double *per_size(const n3p_sizes *sizes, const n3p_magnitudes *J)
{
    for (size_t i = 0; i < sizes->call->n; i++) {
        J->work[i] = sizes->f[i] > 0 ? 1 / larger(sizes->f[i], DBL_MIN) : 0;
    }
    return J->work;
}

/* Gives that scale to each unknown that starts at or near 0. Returns whether there was any. */
static bool size_vanishing_starts(n3p_sizes *sizes, const n3p_magnitudes *J)
{
    const double *weights = NULL;
    for (size_t j = 0; j < sizes->call->n; j++) {
        const double start = sizes->x_peak[j];
        if (start >= N3P_NEGLIGIBLE_START) {
            continue;
        }
        weights = weights ? weights : per_size(sizes, J);
        const double influence = J->influence(J->context, j, weights);
        const double size =
            influence > 0 ? smaller(1 / influence, start > 0 ? 1 : largest_guess) : 1;
        if (start < N3P_NEGLIGIBLE_START * size) {
            sizes->x[j] = larger(size, DBL_MIN);
            sizes->trends.negligible = larger(sizes->trends.negligible, start);
        }
    }
    return weights != NULL;
}

/* An unknown on a line of symmetry is the difference of large terms, and would be lost in their
 * rounding at its own size. A patternless imbalance moves it far more than it does the others.
 * Returns the least size for each unknown, or NULL. The equations must be measured by x_size. */
static const double *least_sizes(const n3p_sizes *sizes, const double *x_size,
                                 const n3p_magnitudes *J)
{
    const size_t n = sizes->call->n;
    double *moves = J->work + 3 * n;
    if (!J->respond(J->context, moves)) {
        return NULL;
    }
    double exponents = 0;
    double count = 0;
    for (size_t j = 0; j < n; j++) {
        const double ratio = moves[j] / x_size[j];
        exponents += isnormal(ratio) ? ilogb(ratio) : 0;
        count += isnormal(ratio) != 0;
    }
    const double usual = exp2(exponents / larger(count, 1));
    for (size_t j = 0; j < n; j++) {
        moves[j] = fabs(moves[j]) / (widest_response * usual);
    }
    return moves;
}

static bool started_as_good_as_zero(const n3p_sizes *sizes, size_t j, double top)
{
    return sizes->x_peak[j] <= larger(1e3 * DBL_EPSILON * top, sizes->trends.negligible) ||
           sizes->x[j] <= 1e-6 * top * (sizes->trends.least > 0);
}

bool n3p_sizes_have_tails(const n3p_sizes *sizes)
{
    const double top = n3p_vector_max_norm(sizes->call->n, sizes->x, NULL);
    bool any = false;
    for (size_t j = 0; !sizes->call->options.typical_x && j < sizes->call->n; j++) {
        any |= started_as_good_as_zero(sizes, j, top) && sizes->x[j] < N3P_NEGLIGIBLE_START * top;
    }
    return any;
}

static void raise_tails(n3p_sizes *sizes, const double *least, double top)
{
    for (size_t j = 0; least && j < sizes->call->n; j++) {
        if (started_as_good_as_zero(sizes, j, top)) {
            sizes->x[j] = larger(sizes->x[j], smaller(fabs(least[j]), top));
        }
    }
}

void n3p_sizes_raise_tails(n3p_sizes *sizes, const n3p_point *at, const double *step,
                           const n3p_magnitudes *J)
{
    const double top = n3p_vector_max_norm(sizes->call->n, sizes->x, NULL);
    raise_tails(sizes, step, top);
    measure_equations(sizes, at, sizes->x, J);
    raise_tails(sizes, least_sizes(sizes, sizes->x, J), top);
}

/* Lowers to that scale each size that lags. An unknown that has lost all its digits beside both its
 * past and the other unknowns, as in the tail of a boundary layer, is followed no further. */
static void size_traces(n3p_sizes *sizes, const n3p_point *at, const double *change,
                        const n3p_magnitudes *J)
{
    const size_t n = sizes->call->n;
    double *tight = J->work + n;
    double largest = 0;
    for (size_t j = 0; j < n; j++) {
        largest = larger(largest, fabs(at->x[j]));
    }
    for (size_t j = 0; j < n; j++) {
        const double recent = larger(fabs(at->x[j]), fabs(change[j]));
        const double least =
            larger(DBL_EPSILON * smaller(sizes->x_peak[j], largest), sizes->trends.least);
        tight[j] =
            n3p_lags(sizes->x[j], at->x[j], change[j]) ? larger(10 * recent, least) : INFINITY;
        tight[j] = smaller(tight[j], sizes->x[j]);
    }
    measure_equations(sizes, at, tight, J);
    const double *least = least_sizes(sizes, tight, J);
    const double *weights = per_size(sizes, J);
    for (size_t j = 0; j < n; j++) {
        if (tight[j] < sizes->x[j]) {
            const double scale =
                larger(1 / J->influence(J->context, j, weights), least ? least[j] : 0);
            sizes->x[j] = smaller(sizes->x[j], larger(tight[j], scale));
        }
    }
}

/* Raises each size that no equation would notice, such as that of an unknown that has stayed at 0
 * while its neighbours grew. Returns whether there was any. */
static bool size_unnoticed(n3p_sizes *sizes, const n3p_magnitudes *J)
{
    const double top = n3p_vector_max_norm(sizes->call->n, sizes->x, NULL);
    const double *weights = NULL;
    bool any = false;
    for (size_t j = 0; j < sizes->call->n; j++) {
        if (sizes->x[j] < N3P_NEGLIGIBLE_START * top) {
            weights = weights ? weights : per_size(sizes, J);
            const double influence = J->influence(J->context, j, weights);
            if (influence > 0 && N3P_WIDEST_LAG * sizes->x[j] * influence < 1) {
                sizes->x[j] = smaller(0.1 / influence, top);
                any = true;
            }
        }
    }
    return any;
}

/* Estimated sizes scatter, and weights that did so too would only hinder a Krylov method. So the
 * equations fall into a few wide classes: one, if the caller tests ||F|| and so vouches for its
 * units. */
static void weigh_by_classes(n3p_sizes *sizes)
{
    const size_t n = sizes->call->n;
    const double class_width = 1e4;
    const double top =
        smaller(larger(n3p_vector_max_norm(n, sizes->f, NULL), DBL_MIN), 1 / DBL_MIN);
    const bool is_one_class = n3p_uses_residual_test(sizes->call);
    n3p_vector_fill(n, sizes->weights, 1 / top);
    for (size_t i = 0; !is_one_class && i < n; i++) {
        while (sizes->f[i] >= DBL_MIN && sizes->f[i] * sizes->weights[i] * class_width < 1) {
            sizes->weights[i] *= class_width;
        }
    }
}

static void weigh_one_by_one(n3p_sizes *sizes, const double *size)
{
    for (size_t i = 0; i < sizes->call->n; i++) {
        sizes->weights[i] = size[i] > 0 ? 1 / smaller(larger(size[i], DBL_MIN), 1 / DBL_MIN) : 0;
    }
}

void n3p_sizes_weigh(n3p_sizes *sizes, const n3p_point *at, const double *change,
                     const n3p_magnitudes *J)
{
    const n3p_options *options = &sizes->call->options;
    n3p_size_trends *trends = &sizes->trends;
    if (trends->lag && J->influence) {
        size_traces(sizes, at, change, J);
    }
    if (trends->are_weighed || options->typical_x || !J->influence) {
        measure_equations(sizes, at, sizes->x, J);
        if (J->influence && !options->typical_x && size_unnoticed(sizes, J)) {
            measure_equations(sizes, at, sizes->x, J);
        }
    } else {
        measure_equations(sizes, at, sizes->x_peak, J);
        if (size_vanishing_starts(sizes, J)) {
            measure_equations(sizes, at, sizes->x, J);
        }
    }
    if (!trends->have_plain_weights && (options->typical_f || J->influence)) {
        weigh_one_by_one(sizes, options->typical_f ? options->typical_f : sizes->f);
    } else if (!trends->have_plain_weights) {
        weigh_by_classes(sizes);
    }
    if (!trends->are_weighed) {
        memcpy(sizes->first_f, sizes->f, sizes->call->n * sizeof *sizes->f);
    }
    trends->are_weighed = true;
    trends->lag = false;
    trends->travel = 0;
}

double n3p_merit(const n3p_sizes *sizes, const double *f)
{
    return n3p_vector_norm(sizes->call->n, f, sizes->weights);
}
