#include "rounding.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* How many rounding errors a residual may amount to. */
static const double roundings = 4;

/* The most that an experiment tries. */
enum { DIRECTIONS = 12 };

/* Error in F counts as rounding only if it leaves half the digits, or what the tolerance asks. */
static double noise_limit(const n3p_judge *judge)
{
    const n3p_walk *walk = judge->walk;
    return larger(sqrt(DBL_EPSILON), walk->call->options.tolerance);
}

/* The size to whose last digit an unknown is held. One that has fallen far below both its own past
 * and the other unknowns, as in the tail of a boundary layer, is known only to the accuracy of the
 * linear solves. */
static void resolutions(const n3p_judge *judge, const double *x, double *resolution)
{
    const n3p_walk *walk = judge->walk;
    const double *typical = walk->call->options.typical_x;
    const double largest = n3p_vector_max_norm(walk->n, x, NULL);
    for (size_t j = 0; j < walk->n; j++) {
        const double least = typical             ? typical[j]
                             : judge->is_lenient ? smaller(walk->sizes.x[j], largest)
                                                 : smaller(walk->sizes.x_peak[j], 1e-6 * largest);
        const bool is_zero_on_trial = x[j] == 0 && walk->current.x[j] != 0;
        const bool is_exempt = is_zero_on_trial || walk->sizes.trends.have_fled;
        resolution[j] = larger(fabs(x[j]), is_exempt ? 0 : least);
    }
}

/* level = the change in each equation that rounding x can cause, by the Jacobian. What a coarser
 * resolution adds must be within rounding of the equations' sizes at the start. */
static bool rounding_level(n3p_judge *judge, const double *x, double *level)
{
    const n3p_walk *walk = judge->walk;
    const size_t n = walk->n;
    double *spacing = judge->work[0];
    double *allowance = judge->work[2];
    for (size_t j = 0; j < n; j++) {
        spacing[j] = DBL_EPSILON * x[j];
    }
    if (!n3p_jacobian_terms(judge->J, spacing, level)) {
        return false;
    }

    bool any = false;
    resolutions(judge, x, spacing);
    for (size_t j = 0; j < n; j++) {
        spacing[j] = spacing[j] > fabs(x[j]) ? DBL_EPSILON * spacing[j] : 0;
        any |= spacing[j] > 0;
    }
    if (any) {
        n3p_jacobian_terms(judge->J, spacing, allowance);
        for (size_t i = 0; i < n; i++) {
            level[i] += smaller(allowance[i], DBL_EPSILON * walk->sizes.first_f[i]);
        }
    }
    return true;
}

/* A patternless change of about so many units in the last place of each unknown. */
static const double *jitter(n3p_judge *judge, uint64_t direction, double units)
{
    const n3p_walk *walk = judge->walk;
    double *change = judge->work[0];
    resolutions(judge, walk->current.x, change);
    for (size_t j = 0; j < walk->n; j++) {
        const double wanted = units * DBL_EPSILON * change[j] * n3p_vector_scatter(direction, j);
        change[j] = n3p_turn_from_bound(walk, j, wanted);
    }
    return change;
}

bool n3p_is_near_rounding_level(const n3p_walk *walk, const n3p_point *point)
{
    return n3p_imbalance(walk, point->f) <= 1e4 * DBL_EPSILON;
}

bool n3p_is_at_rounding_level(n3p_judge *judge, const n3p_point *point)
{
    const n3p_walk *walk = judge->walk;
    double *level = judge->work[1];
    if (!n3p_is_near_rounding_level(walk, point)) {
        return false;
    }
    return !rounding_level(judge, point->x, level) ||
           n3p_vector_ratio(walk->n, point->f, level) <= roundings;
}

bool n3p_is_as_steep_as_claimed(n3p_judge *judge)
{
    const n3p_walk *walk = judge->walk;
    enum { UNITS = 4096, MARGIN = 64 /* terms of both signs cancel */ };
    double *level = judge->work[1];
    n3p_vector_fill(walk->n, level, 0);
    for (uint64_t k = 0; k < DIRECTIONS; k++) {
        const bool has_value = !isinf(n3p_look(walk, &judge->probe, 1, jitter(judge, k, UNITS)));
        for (size_t i = 0; has_value && i < walk->n; i++) {
            level[i] = larger(level[i], fabs(judge->probe.f[i] - walk->current.f[i]) / UNITS);
        }
        if (n3p_vector_ratio(walk->n, walk->current.f, level) <= MARGIN) {
            return true;
        }
    }
    return false;
}

/* A smooth F follows its linear model better the shorter the step. One that defies Newton's step
 * but follows the model on a far longer one, both ways, is rough at that scale and changes sign
 * across it. Returns the model's relative error there, or INFINITY if it is large. */
static double error_beyond_step(n3p_judge *judge, double stretch)
{
    const n3p_walk *walk = judge->walk;
    double *error = judge->work[0];
    double worst = -1;
    for (int sign = -1; sign <= 1 && worst < 0.25; sign += 2) {
        const double factor = sign * stretch;
        n3p_place(walk, &judge->probe, factor, judge->step->s);
        if (judge->probe.clipped) {
            continue;
        }
        if (!n3p_evaluate(walk->call, &judge->probe)) {
            return INFINITY;
        }
        for (size_t i = 0; i < walk->n; i++) {
            error[i] = (judge->probe.f[i] - walk->current.f[i]) / factor + walk->current.f[i];
        }
        const double relative =
            n3p_merit(&walk->sizes, error) / n3p_merit(&walk->sizes, walk->current.f);
        worst = relative <= worst ? worst : relative;
    }
    return worst >= 0 && worst < 0.25 ? worst : INFINITY;
}

/* Rounding makes F rough all along the line of the step, and a jump only in one place. Those other
 * places also show the true size of the noise, where the current point was chosen for its luck. */
static bool is_rough_elsewhere(n3p_judge *judge, double length, double least)
{
    const n3p_walk *walk = judge->walk;
    enum { PLACES = 8 };
    double *error = judge->work[0];
    int rough = 0;
    for (uint64_t k = 0; k < PLACES && rough < 4; k++) {
        const double place = 100 * n3p_vector_scatter(k, 0);
        if (isinf(n3p_look(walk, &judge->probe, place, judge->step->s)) || judge->probe.clipped) {
            continue;
        }
        memcpy(error, judge->probe.f, walk->n * sizeof *error);
        if (isinf(n3p_look(walk, &judge->probe, place + 0.5, judge->step->s))) {
            continue;
        }
        for (size_t i = 0; i < walk->n; i++) {
            error[i] = 2 * (judge->probe.f[i] - error[i]) + walk->current.f[i];
        }
        const double roughness =
            n3p_merit(&walk->sizes, error) / n3p_merit(&walk->sizes, walk->current.f);
        if (roughness * length > 8 * noise_limit(judge)) {
            return false;
        }
        rough += roughness > least;
    }
    return rough >= 2;
}

/* Where one term is rounded to a staircase, as exp(x) - 1 is near 0, F's slope on a stair differs
 * from its slope over many, if only by that term's share. The step is `length` times x's scale. */
static bool is_rough_along_step(n3p_judge *judge, double length)
{
    /* F may be small here by luck, and then its value after the step shows the noise. */
    if (n3p_look(judge->walk, &judge->probe, 1, judge->step->s) * length > noise_limit(judge) ||
        judge->probe.clipped) {
        return false;
    }
    double error = error_beyond_step(judge, 1e3);
    const double far = 1e5; /* Beside such an F the stairs are wide. */
    if (error > 0.01 && far * length <= noise_limit(judge)) {
        error = smaller(error, error_beyond_step(judge, far));
    }
    return isfinite(error) && is_rough_elsewhere(judge, length, smaller(0.4, 0.01 + 4 * error));
}

/* Writes how much F varies over `units` and two more such steps along a direction: its second
 * difference, which is noise, and its slope over one unit. */
static bool measure_variation(n3p_judge *judge, uint64_t direction, double units, double *out)
{
    const n3p_walk *walk = judge->walk;
    const double *change = jitter(judge, direction, units);
    double *first = judge->work[4];
    for (int k = 1; k <= 3; k++) {
        if (isinf(n3p_look(walk, &judge->probe, k, change))) {
            return false;
        }
        for (size_t i = 0; i < walk->n; i++) {
            const double f = judge->probe.f[i];
            if (k == 1) {
                first[i] = f;
            } else if (k == 2) {
                out[i] = f - first[i];
            } else {
                out[i] = fabs(f - first[i] - 2 * out[i]) + fabs(out[i] / units);
            }
        }
    }
    return true;
}

/* Measures the noise in F over a few hundred units in the last place of x, and tests F against it.
 * A jump in F shows on one side only, so the quieter side counts. */
static bool is_within_measured_noise(n3p_judge *judge, double *noise)
{
    const n3p_walk *walk = judge->walk;
    const n3p_sizes *sizes = &walk->sizes;
    enum { UNITS = 256 };
    /* Differences cannot steer right down to the noise, but a long step shows that the rest counts.
     */
    const bool is_sensitive = judge->step->exists && n3p_length(walk, judge->step->s) > 1e-5;
    const double margin = is_sensitive ? 2 : 16;
    double *ahead = judge->work[2];
    double *behind = judge->work[3];
    double loudest = 0;
    n3p_vector_fill(walk->n, noise, 0);
    for (uint64_t k = 0; k < DIRECTIONS; k++) {
        if (!measure_variation(judge, k, UNITS, ahead) ||
            !measure_variation(judge, k, -UNITS, behind)) {
            return false;
        }
        for (size_t i = 0; i < walk->n; i++) {
            noise[i] = larger(noise[i], smaller(ahead[i], behind[i]));
        }
        if (n3p_vector_ratio(walk->n, walk->current.f, noise) <= margin) {
            return true;
        }
        /* Noise of a few units in the last place often leaves one side at exactly 0. */
        loudest = larger(loudest, larger(n3p_merit(sizes, ahead), n3p_merit(sizes, behind)));
        if (k > 0 && n3p_merit(sizes, walk->current.f) > 1e4 * loudest) {
            return false;
        }
    }
    return false;
}

/* Whether the noise is tiny beside F's values at a distance. This needs no Jacobian, which says
 * nothing about the size of F's terms at a multiple root. */
static bool is_tiny_beside_distant_values(n3p_judge *judge, const double *noise)
{
    const n3p_walk *walk = judge->walk;
    double *direction = judge->work[0];
    double *size = judge->work[2];
    memcpy(size, walk->sizes.f, walk->n * sizeof *size);
    for (size_t j = 0; j < walk->n; j++) {
        direction[j] = 0.5 * walk->sizes.x[j] * n3p_vector_scatter(0, j);
    }
    for (int sign = -1; sign <= 1; sign += 2) {
        const bool found = !isinf(n3p_look(walk, &judge->probe, sign, direction));
        for (size_t i = 0; found && i < walk->n; i++) {
            size[i] = larger(size[i], fabs(judge->probe.f[i]));
        }
    }
    return n3p_vector_ratio(walk->n, noise, size) <= noise_limit(judge);
}

/* Cancellation against a constant, as in exp(x) - 1, gives an unknown near 0 an error that nothing
 * in x or J reveals. When all else has failed, its scale is taken from its past, or to be 1. */
static double step_against_widest_scale(const n3p_judge *judge)
{
    const n3p_walk *walk = judge->walk;
    double length = 0;
    for (size_t j = 0; j < walk->n; j++) {
        const double past = smaller(walk->sizes.x_peak[j], 100 * fabs(walk->current.x[j]));
        length = larger(length, fabs(judge->step->s[j]) / larger(past, 1));
    }
    return length;
}

bool n3p_is_lost_in_noise(n3p_judge *judge, bool stalled)
{
    const n3p_walk *walk = judge->walk;
    if (judge->step->exists) {
        const double length = stalled && !walk->call->options.typical_x
                                  ? step_against_widest_scale(judge)
                                  : n3p_relative_to_x(walk, judge->step->s);
        if (length <= noise_limit(judge) && is_rough_along_step(judge, length)) {
            return true;
        }
    }
    double *noise = judge->work[1];
    const bool is_near_floor =
        !n3p_uses_residual_test(walk->call) && n3p_is_near_rounding_level(walk, &walk->current);
    return (stalled || is_near_floor) && is_within_measured_noise(judge, noise) &&
           is_tiny_beside_distant_values(judge, noise);
}
