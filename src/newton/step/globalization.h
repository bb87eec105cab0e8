/* Which step to take: Newton's if it shows promise, else a part of it, else the trust region's; and
 * what to do when none helps. */
#ifndef N3P_NEWTON_GLOBALIZATION_H
#define N3P_NEWTON_GLOBALIZATION_H

#include "attempts.h"
#include "newton/stopping/stopping.h"
#include "transient.h"
#include "trust_region.h"
#include "watchdog.h"

typedef struct {
    n3p_walk *walk;
    n3p_jacobian *J;
    n3p_judge *judge;
    n3p_step *step;
    bool had_step;
    bool has_leapt; /* F is bounded or periodic, so steps uphill would only wander */
    int retreats;   /* in a row */
    n3p_point probe;
    double *work;
    n3p_transient transient;
    n3p_attempts attempts;
    n3p_watchdog watchdog;
    n3p_trust_region region;
} n3p_stepper;

void n3p_stepper_lay_out(n3p_stepper *g, n3p_arena *arena, n3p_walk *walk, n3p_judge *judge,
                         n3p_step *step);
void n3p_stepper_start(n3p_stepper *g);

/* What the next step adds to the Jacobian's diagonal, or NULL. */
const double *n3p_stepper_shift(n3p_stepper *g);

/* Makes one move at most. Otherwise it ends the solve, or changes what the next step will be. */
void n3p_take_step(n3p_stepper *g);

/* Acts on a verdict that needs no move. Returns whether that settles this turn of the loop. */
bool n3p_heed(n3p_stepper *g, n3p_verdict verdict);

#endif
