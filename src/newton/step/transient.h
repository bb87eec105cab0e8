/* Pseudo-transient continuation: implicit Euler steps (M / delta + J) s = -F, whose length in time
 * grows as F falls. See Kelley and Keyes, "Convergence Analysis of Pseudo-Transient Continuation".
 */
#ifndef N3P_NEWTON_TRANSIENT_H
#define N3P_NEWTON_TRANSIENT_H

#include "newton/walk.h"

typedef struct {
    n3p_walk *walk;
    bool is_shifting; /* or else the steps are Newton's own */
    double time_step; /* 0 until it is chosen */
    int rejections;   /* in a row */
    double *shift;
} n3p_transient;

void n3p_transient_lay_out(n3p_transient *t, n3p_arena *arena, n3p_walk *walk);
void n3p_transient_start(n3p_transient *t);

/* M / delta for the next step, or NULL. The equations must have been weighed. */
const double *n3p_transient_shift(n3p_transient *t);

/* Takes that step, which is NULL if there was none, or shortens the next. Returns false if no
 * length of time will do. */
bool n3p_transient_step(n3p_transient *t, const double *step);

/* After a Newton step that did not help. Returns whether a pseudo-transient one may. */
bool n3p_transient_resume(n3p_transient *t);

#endif
