#include "diagnosis.h"

#include "base/vector.h"
#include "trust_region.h"

#include <math.h>

/* Below this, the relative change in ||F|| per relative change in an unknown counts as none. */
static const double flat_gradient = 1e-2;

bool n3p_is_beside_root(const n3p_walk *walk, const n3p_step *step)
{
    return step->exists && n3p_length(walk, step->s) < 1e-3 &&
           walk->current.norm < 1e-2 * walk->call->report->initial_residual_norm;
}

/* Whether the merit rises both ways along the gradient, whose largest entry is `slope`. This finds
 * a minimum at a kink, and one where differences give a poor gradient. */
static bool rises_both_ways(const n3p_symptoms *s, double slope)
{
    const n3p_walk *walk = s->walk;
    double *gradient = s->gradient;
    for (size_t j = 0; j < walk->n; j++) {
        gradient[j] *= walk->sizes.x[j] / slope;
    }
    const double downhill = n3p_look(walk, s->probe, -1e-4, gradient);
    if (isinf(downhill)) {
        n3p_conclude_no_value(walk->call, s->probe,
                              "just beyond the best point, where ||F|| would fall");
    }
    return downhill >= 1 && n3p_look(walk, s->probe, 1e-4, gradient) >= 1;
}

void n3p_diagnose(const n3p_symptoms *s)
{
    const n3p_walk *walk = s->walk;
    n3p_call *call = walk->call;
    const double *gradient = s->gradient;
    double free_slope = 0;
    double blocked_slope = 0;
    size_t blocked = 0;
    for (size_t j = 0; j < walk->n; j++) {
        if (!n3p_is_blocked(walk, j, gradient[j])) {
            free_slope = larger(free_slope, fabs(gradient[j]));
        } else if (fabs(gradient[j]) > blocked_slope) {
            blocked_slope = fabs(gradient[j]);
            blocked = j;
        }
    }
    const double norm = walk->best_norm;
    if (blocked_slope > free_slope) {
        n3p_conclude(call, N3P_BLOCKED_BY_BOUND,
                     "||F|| is %.3g and falls only beyond the %s bound %g on x[%zu]. Widen that "
                     "bound, or start elsewhere.",
                     norm, gradient[blocked] > 0 ? "lower" : "upper", walk->current.x[blocked],
                     blocked);
    } else if (!s->had_step) {
        n3p_conclude(call, N3P_SINGULAR,
                     "The Jacobian is singular at every point reached, and ||F|| is %.3g. Look for "
                     "equations that repeat or contradict others, and unknowns that none uses.",
                     norm);
    } else if (n3p_is_beside_root(walk, s->step)) {
        n3p_conclude(
            call, N3P_STAGNATED,
            "||F|| stopped falling at %.3g, where Newton's step would change x by only "
            "%.1e of its size. If F is noisy, raise the tolerance above that; if not, look "
            "for a jump in F or run n3p_check_jacobian().",
            norm, n3p_length(walk, s->step->s));
    } else if (free_slope < flat_gradient || rises_both_ways(s, free_slope)) {
        n3p_conclude(call, N3P_LOCAL_MINIMUM,
                     "||F|| has a local minimum of %.3g here, which is not a root. There may be "
                     "none; if there is, start elsewhere or reach it by continuation.",
                     norm);
    } else if (!s->step->exists && call->options.globalization != N3P_GLOBALIZATION_AUTO &&
               call->options.globalization != N3P_GLOBALIZATION_TRUST_REGION) {
        n3p_conclude(call, N3P_SINGULAR,
                     "The Jacobian is singular at iteration %zu. Start elsewhere, or use the "
                     "default globalization, which can go on from there.",
                     call->report->iterations);
    } else {
        n3p_conclude(call, N3P_STAGNATED,
                     "||F|| stopped falling at %.3g, though the Jacobian says that it should fall. "
                     "Run n3p_check_jacobian(), or start elsewhere.",
                     norm);
    }
}
