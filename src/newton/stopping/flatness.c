#include "flatness.h"

#include "base/vector.h"

#include <math.h>

/* An equation that has fallen by this factor since the start is not sitting on a pole. */
static const double clear_fall = 1e-3;

/* Whatever its units, an equation that leaves 0 by less than this has underflowed. */
static const double underflow_range = 1e-250;

enum { BISECTIONS = 60, WIDENINGS = 12 };

/* Sets the probe at the given relative distance, in a patternless direction. */
static bool look_around(n3p_judge *judge, uint64_t direction, double distance)
{
    const n3p_walk *walk = judge->walk;
    double *offset = judge->work[0];
    for (size_t j = 0; j < walk->n; j++) {
        const double wanted = distance * walk->sizes.x[j] * n3p_vector_scatter(direction, j);
        offset[j] = n3p_turn_from_bound(walk, j, wanted);
    }
    return !isinf(n3p_look(walk, &judge->probe, 1, offset)) ||
           !isinf(n3p_look(walk, &judge->probe, -1, offset));
}

/* Whether equation i, which is 0 here, creeps out of 0 through the subnormal range along this line.
 * One that is 0 in earnest, as max(x - 1, 0) is, leaves it at the size of a rounding error. */
static bool leaves_by_underflow(n3p_judge *judge, size_t i, const double *direction, double sign)
{
    double flat = 0;
    double beyond = INFINITY;
    double value = INFINITY;
    for (int k = 0; k < BISECTIONS && value > underflow_range; k++) {
        if (isinf(beyond) && k == WIDENINGS) {
            return false;
        }
        const double distance = isinf(beyond) ? ldexp(1, 2 * k - 2) : (flat + beyond) / 2;
        const bool has_value =
            !isinf(n3p_look(judge->walk, &judge->probe, sign * distance, direction));
        if (has_value && judge->probe.f[i] == 0) {
            flat = distance;
        } else {
            beyond = distance;
            value = has_value ? fabs(judge->probe.f[i]) : INFINITY;
        }
    }
    return value <= underflow_range;
}

static bool has_underflowed(n3p_judge *judge, size_t i)
{
    const n3p_walk *walk = judge->walk;
    double *direction = judge->work[0];
    /* The second line leads through the origin, near which most such functions live. */
    for (int line = 0; line < 2; line++) {
        for (size_t j = 0; j < walk->n; j++) {
            direction[j] =
                line == 0 ? walk->sizes.x[j] * n3p_vector_scatter(0, j) : walk->current.x[j];
        }
        if (leaves_by_underflow(judge, i, direction, -1) ||
            leaves_by_underflow(judge, i, direction, 1)) {
            return true;
        }
    }
    return false;
}

size_t n3p_find_false_zero(n3p_judge *judge, bool has_terms)
{
    const n3p_walk *walk = judge->walk;
    const double *f = walk->current.f;
    const bool has_fled = walk->sizes.trends.have_fled;
    bool any = false;
    for (size_t i = 0; i < walk->n; i++) {
        any |= f[i] == 0 && (has_fled || !has_terms || walk->sizes.f[i] < underflow_range);
    }
    /* Such an equation is still 0 to one side; it underflowed if it is so to both. */
    for (int sign = -1; any && sign <= (has_fled ? 1 : -1); sign += 2) {
        const bool found = look_around(judge, 0, sign * 1e-6);
        for (size_t i = 0; found && i < walk->n; i++) {
            if (f[i] == 0 && judge->probe.f[i] == 0) {
                return has_fled || has_underflowed(judge, i) ? i : walk->n;
            }
        }
    }
    return walk->n;
}

bool n3p_is_a_dip(n3p_judge *judge, bool steep)
{
    static const double distances[] = {1e-6, 1e-5, 1e-4, 1e-4, 1e-2, 0.5, 0.5};
    const n3p_walk *walk = judge->walk;
    const size_t looks = steep ? 4 : sizeof distances / sizeof *distances;
    double *doubted = judge->work[1];
    bool any = false;
    for (size_t i = 0; i < walk->n; i++) {
        const double value = fabs(walk->current.f[i]);
        const bool has_fallen = value <= clear_fall * fabs(walk->first_f[i]);
        doubted[i] = !steep && has_fallen ? 0 : value;
        any |= doubted[i] > 0;
    }
    for (size_t k = 0; any && k < looks; k++) {
        const double rise = steep ? larger(10, distances[k] / walk->call->options.tolerance) : 10;
        if (look_around(judge, k, distances[k])) {
            any = false;
            for (size_t i = 0; i < walk->n; i++) {
                doubted[i] = fabs(judge->probe.f[i]) > rise * doubted[i] ? 0 : doubted[i];
                any |= doubted[i] > 0;
            }
        }
    }
    return !any;
}
