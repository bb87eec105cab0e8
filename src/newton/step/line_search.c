/* Armijo's rule, with each new step length from a polynomial model of the squared merit, as in
 * section 6.3 of Dennis and Schnabel, "Numerical Methods for Unconstrained Optimization and
 * Nonlinear Equations". Relative to its value at 0, the squared merit starts at 1 with slope -2. */
#include "line_search.h"

#include "base/vector.h"

#include <math.h>

static const double sufficient_decrease = 1e-4;

enum { MAX_BISECTIONS = 12 };

/* The model is 1 - 2 t + t^2 (b + a t), and this is b + a t at a sample. */
static double curvature_at(double length, double contraction)
{
    return (contraction * contraction - 1 + 2 * length) / (length * length);
}

/* The minimizer of the cubic through two samples, or of the parabola through the latest. */
static double model_minimizer(double length, double curvature, double earlier_length,
                              double earlier_curvature)
{
    const double a = isfinite(earlier_curvature)
                         ? (curvature - earlier_curvature) / (length - earlier_length)
                         : 0;
    const double b = curvature - a * length;
    return 2 / (b + sqrt(b * b + 6 * a));
}

/* Where F keeps to its linear model right up to a wall, as an exponential makes it, a step that
 * stops short learns nothing of the wall, and the next Newton step hits it again. */
static n3p_sample_of_step approach_wall(n3p_walk *walk, const double *step, n3p_sample_of_step best,
                                        double beyond, n3p_point *probe)
{
    for (int k = 0; k < MAX_BISECTIONS && best.contraction < 1 - 0.99 * best.part; k++) {
        const double part =
            beyond > 4 * best.part ? sqrt(best.part * beyond) : (best.part + beyond) / 2;
        const double contraction = n3p_look(walk, probe, part, step);
        if (contraction < 1 - 0.25 * part) {
            n3p_adopt_as_trial(walk, probe);
            best = (n3p_sample_of_step){part, contraction};
        } else {
            beyond = part;
        }
    }
    return best;
}

bool n3p_line_search(n3p_walk *walk, const double *step, n3p_sample_of_step first, double shortest,
                     n3p_point *probe)
{
    const bool takes_any_value = walk->call->options.globalization == N3P_GLOBALIZATION_NONE;
    double length = first.part;
    double contraction = first.contraction;
    double earlier_length = 0;
    bool is_at_wall = false;
    double earlier_curvature = INFINITY;
    while (takes_any_value ? isinf(contraction) : contraction >= 1 - sufficient_decrease * length) {
        is_at_wall = contraction > 10 && walk->trial.status != N3P_OUTSIDE_DOMAIN;
        const double curvature = curvature_at(length, contraction);
        double next = model_minimizer(length, curvature, earlier_length, earlier_curvature);
        next =
            isinf(contraction) ? 0.5 * length : smaller(larger(next, 0.1 * length), 0.5 * length);
        earlier_length = length;
        earlier_curvature = curvature;
        length = next;
        if (length < shortest || walk->call->finished ||
            !n3p_place(walk, &walk->trial, length, step)) {
            return false;
        }
        contraction = n3p_try(walk, length, step);
    }
    n3p_sample_of_step found = {length, contraction};
    if (earlier_length > 0 && !takes_any_value && is_at_wall) {
        found = approach_wall(walk, step, found, earlier_length, probe);
    }
    n3p_move_along(walk, step, found.part, found.contraction);
    return true;
}

bool n3p_is_a_wall(n3p_walk *walk, const double *step, n3p_sample_of_step *sample, n3p_point *probe)
{
    if (sample->contraction < 1e4 || isinf(sample->contraction)) {
        return false;
    }
    /* Half the step has half the digits of an exponential, and nearly all of a polynomial's. */
    const double half = n3p_look(walk, probe, 0.5, step);
    if (half > smaller(pow(sample->contraction, 0.7), 0.01 * sample->contraction)) {
        return false;
    }
    n3p_adopt_as_trial(walk, probe);
    *sample = (n3p_sample_of_step){0.5, half};
    return true;
}

/* What F at this part of the step has beyond its linear model. */
static const double *deviation(const n3p_walk *walk, const double *f, double part, double *out)
{
    for (size_t i = 0; i < walk->n; i++) {
        out[i] = f[i] - (1 - part) * walk->current.f[i];
    }
    return out;
}

bool n3p_follow_path(n3p_walk *walk, const double *step, double *part, double *work)
{
    const double shortest = 1e-6;
    const double *weights = walk->sizes.weights;
    const double size = n3p_vector_largest_product(walk->n, walk->current.f, weights);
    *part = smaller(1, 4 * *part);
    while (*part >= shortest && !walk->call->finished) {
        const double contraction = n3p_try(walk, *part, step);
        if (contraction < 1 &&
            n3p_vector_largest_product(walk->n, deviation(walk, walk->trial.f, *part, work),
                                       weights) <= 0.75 * *part * size) {
            n3p_move_along(walk, step, *part, contraction);
            return true;
        }
        *part /= 2;
    }
    return false;
}

/* Where F is convex or concave along a step, its deviation from the linear model grows at least in
 * proportion to the distance. An F that has deviated as much early on is bounded or periodic, and
 * its value at the far end says nothing. */
bool n3p_is_a_leap_in_the_dark(n3p_walk *walk, const double *step, n3p_sample_of_step *sample,
                               n3p_point *probe)
{
    const double whole = sample->contraction;
    const double long_step = whole < 1 ? 4 : 1;
    /* Two good steps running are no luck. */
    const bool is_steady =
        walk->last.kind == N3P_MOVE_NEWTON && walk->last.contraction < 0.5 && whole < 0.5;
    const double length =
        !is_steady && whole > 1e-3 && isfinite(whole) ? n3p_length(walk, step) : 0;
    if (length < long_step || walk->trial.clipped) {
        return false;
    }
    const double part = smaller(0.25, 1 / sqrt(length));
    const double contraction = n3p_look(walk, probe, part, step);
    if (isinf(contraction) ||
        n3p_merit(&walk->sizes, deviation(walk, probe->f, part, probe->x)) <=
            part * (1.25 * whole + 0.1) * n3p_merit(&walk->sizes, walk->current.f)) {
        return false;
    }
    /* That part may be a leap too. */
    const double safe_part = smaller(part, 1 / length);
    *sample = (n3p_sample_of_step){safe_part, contraction};
    if (safe_part < part) {
        sample->contraction = n3p_try(walk, safe_part, step);
    } else {
        n3p_place(walk, probe, part, step);
        n3p_adopt_as_trial(walk, probe);
    }
    return true;
}
