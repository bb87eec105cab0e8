/* The sizes of the unknowns, from the way that x has come. */
#include "sizes.h"

#include "arguments.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A size falls no faster than F does, nor by more than this in a step, so that an unknown keeps
 * its scale while it passes through 0 or converges to it. */
static const double fastest_shrink = 0.25;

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
        if (size > N3P_NEGLIGIBLE_START * sizes->x[j] && !sizes->call->options.typical_x) {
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
        lag |= n3p_lags(sizes->x[j], x, moved) && sizes->x[j] > least;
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
