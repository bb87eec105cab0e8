#include "sizes.h"

#include "arguments.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A size falls no faster than F does, nor by more than this in a step, so that an unknown keeps
 * its scale while it passes through 0 or converges to it. */
static const double fastest_shrink = 0.25;

/* An unknown that stays this far below its size, as a trace species does, is measured anew. */
static const double widest_lag = 1e4;

/* A start this far below the scale on which an unknown acts says nothing about its size. */
static const double negligible_start = 1e-6;

/* An unknown that starts at 0 may seem to act on any scale, if its column is rounding error. */
static const double largest_guess = 1e8;

/* Differences keep a few digits for an unknown that is this much more sensitive than usual. */
static const double widest_response = 1e3;

enum { RUNAWAY_DRIFT = 4, MAX_DRIFT = 10 };

void n3p_sizes_lay_out(n3p_sizes *sizes, n3p_arena *arena, const n3p_call *call)
{
    double **const vectors[] = {&sizes->x, &sizes->x_peak, &sizes->f, &sizes->first_f,
                                &sizes->weights};
    sizes->call = call;
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) {
        *vectors[k] = n3p_take(arena, call->n, sizeof(double));
    }
}

void n3p_sizes_copy(n3p_sizes *to, const n3p_sizes *from)
{
    const size_t bytes = from->call->n * sizeof(double);
    memcpy(to->x, from->x, bytes);
    memcpy(to->x_peak, from->x_peak, bytes);
    memcpy(to->f, from->f, bytes);
    memcpy(to->first_f, from->first_f, bytes);
    memcpy(to->weights, from->weights, bytes);
    to->trends = from->trends;
}

/* In the tail of a distribution or a boundary layer, x passes through every magnitude on its way to
 * underflow, as no choice of units makes it. It is followed only as far as a sum would notice. */
static void look_for_tail(n3p_sizes *sizes, const double *x)
{
    enum { BANDS = 5, ALL = (1 << BANDS) - 1 };
    const size_t n = sizes->call->n;
    if (n < 2 * BANDS || sizes->call->options.typical_x || sizes->trends.least > 0) {
        return;
    }
    const double top = n3p_vector_max_norm(n, x, NULL);
    unsigned seen = 0;
    for (size_t j = 0; j < n; j++) {
        double edge = 1e-8 * top;
        for (unsigned band = 0; band < BANDS && fabs(x[j]) < edge; band++) {
            edge *= 1e-8;
            seen |= fabs(x[j]) >= edge && x[j] != 0 ? 1U << band : 0;
        }
    }
    sizes->trends.least = seen == ALL ? DBL_EPSILON * top : 0;
    for (size_t j = 0; seen == ALL && j < n; j++) {
        sizes->x_peak[j] = larger(sizes->x_peak[j], 1e-6 * top);
        sizes->x[j] = larger(x[j] == 0 ? 0 : sizes->x[j], sizes->trends.least);
    }
}

static void size_by_start(n3p_sizes *sizes, const double *x)
{
    const double *typical = sizes->call->options.typical_x;
    for (size_t j = 0; j < sizes->call->n; j++) {
        const double size = larger(fabs(x[j]), typical ? typical[j] : 0);
        sizes->x_peak[j] = size;
        sizes->x[j] = size >= DBL_MIN ? size : 1;
    }
}

void n3p_sizes_start(n3p_sizes *sizes, const double *x)
{
    size_by_start(sizes, x);
    n3p_vector_fill(sizes->call->n, sizes->weights, 1);
    sizes->trends = (n3p_size_trends){.are_weighed = false};
    look_for_tail(sizes, x);
}

void n3p_sizes_restart(n3p_sizes *sizes, const double *x, const double *best, bool plain_weights)
{
    const size_t n = sizes->call->n;
    if (!best) {
        size_by_start(sizes, x);
    }
    for (size_t j = 0; best && j < n; j++) {
        const double size = larger(fabs(x[j]), fabs(best[j]));
        if (size > negligible_start * sizes->x[j] && !sizes->call->options.typical_x) {
            sizes->x[j] = size;
        }
        sizes->x_peak[j] = sizes->x[j];
    }
    if (plain_weights) {
        n3p_vector_fill(n, sizes->weights, 1);
    }
    sizes->trends.have_plain_weights = plain_weights;
    sizes->trends.travel = INFINITY;
    sizes->trends.drift = 0;
    sizes->trends.lag = false;
}

/* Where F fails on a bound, it varies on the scale of the distance from that bound. */
static double room_at_bounds(const n3p_problem *problem, size_t j, double x)
{
    const double room = smaller(x - n3p_within_bounds(problem, j, -INFINITY),
                                n3p_within_bounds(problem, j, INFINITY) - x);
    return room > 0 ? room : INFINITY;
}

static bool lags(double size, double x, double change)
{
    const double recent = larger(fabs(x), fabs(change));
    return recent > 0 && size > widest_lag * recent;
}

double n3p_sizes_follow(n3p_sizes *sizes, const n3p_passage *passage, double *change)
{
    const n3p_call *call = sizes->call;
    const double *typical = call->options.typical_x;
    const double shrink = smaller(1, larger(fastest_shrink, passage->contraction));
    const double least = larger(sizes->trends.least, DBL_MIN);
    double length = 0;
    double travel = 0;
    bool outward = false;
    bool lag = false;
    for (size_t j = 0; j < call->n; j++) {
        const double x = passage->to[j];
        const double moved = fabs(x - passage->from[j]);
        const double old_size = sizes->x[j];
        if (moved > length * larger(fabs(x), old_size)) {
            length = moved / larger(fabs(x), old_size);
            outward = fabs(x) > sizes->x_peak[j] && moved >= 0.75 * fabs(change[j]);
        }
        change[j] = x - passage->from[j];
        sizes->x_peak[j] = larger(fabs(x), sizes->x_peak[j]);
        const double room =
            passage->keeps_off_bounds ? room_at_bounds(&call->problem, j, x) : INFINITY;
        sizes->x[j] =
            larger(larger(fabs(x), smaller(shrink * old_size, room)), typical ? typical[j] : least);
        if (moved > travel * smaller(old_size, sizes->x[j])) {
            travel = moved / smaller(old_size, sizes->x[j]);
        }
        lag |= lags(sizes->x[j], x, moved) && sizes->x[j] > least;
    }
    n3p_size_trends *trends = &sizes->trends;
    const int drift = length < 1e-4 ? 0 : trends->drift + (outward ? 1 : -2);
    trends->drift = drift < 0 ? 0 : drift > MAX_DRIFT ? MAX_DRIFT : drift;
    trends->have_fled |= n3p_is_running_away(sizes);
    trends->travel += travel;
    trends->lag = lag && !typical;
    if (trends->lag) {
        look_for_tail(sizes, passage->to);
    }
    return length;
}

bool n3p_is_running_away(const n3p_sizes *sizes)
{
    return sizes->trends.drift >= RUNAWAY_DRIFT;
}

bool n3p_has_escaped(const n3p_sizes *sizes)
{
    return sizes->trends.drift == MAX_DRIFT;
}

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
        if (start >= negligible_start) {
            continue;
        }
        weights = weights ? weights : per_size(sizes, J);
        const double influence = J->influence(J->context, j, weights);
        const double size =
            influence > 0 ? smaller(1 / influence, start > 0 ? 1 : largest_guess) : 1;
        if (start < negligible_start * size) {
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
        any |= started_as_good_as_zero(sizes, j, top) && sizes->x[j] < negligible_start * top;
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
        tight[j] = lags(sizes->x[j], at->x[j], change[j]) ? larger(10 * recent, least) : INFINITY;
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
        if (sizes->x[j] < negligible_start * top) {
            weights = weights ? weights : per_size(sizes, J);
            const double influence = J->influence(J->context, j, weights);
            if (influence > 0 && widest_lag * sizes->x[j] * influence < 1) {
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
