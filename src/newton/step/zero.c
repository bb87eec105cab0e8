#include "zero.h"

#include <math.h>

/* Aims at 0 each unknown that has shrunk and not settled. Without a step, none has settled. */
static bool aim(const n3p_walk *walk, const double *step, bool stalled, double *jump)
{
    bool any = false;
    for (size_t j = 0; j < walk->n; j++) {
        const double x = fabs(walk->current.x[j]);
        const bool unsettled = !step || fabs(step[j]) > 1e-4 * x;
        const bool vanishing = unsettled && x <= (stalled ? 1e-2 : 1e-8) * walk->sizes.x_peak[j];
        if (unsettled && !vanishing && !stalled) {
            return false;
        }
        jump[j] = vanishing ? -walk->current.x[j] : unsettled ? 0 : step[j];
        any |= vanishing && x > 0;
    }
    return any;
}

bool n3p_jump_to_zero(n3p_walk *walk, n3p_judge *judge, bool stalled, n3p_point *probe,
                      double *work)
{
    const n3p_step *step = judge->step;
    if (n3p_uses_residual_test(walk->call) || step->source == N3P_FROM_OLD_JACOBIAN) {
        return false;
    }
    for (int guesses = !step->exists; guesses <= stalled; guesses++) {
        if (aim(walk, guesses ? NULL : step->s, stalled, work) &&
            !isinf(n3p_look(walk, probe, 1, work)) && n3p_would_be_root(judge, probe)) {
            n3p_adopt_as_trial(walk, probe);
            n3p_move_to_trial(walk, N3P_MOVE_DAMPED, 0);
            return true;
        }
    }
    return false;
}
