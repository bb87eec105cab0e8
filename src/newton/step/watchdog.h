/* Full Newton steps often raise the merit on their way to a root that damped steps would lose. The
 * watchdog lets them, for as long as they show promise, and otherwise goes back: Chamberlain,
 * Powell, Lemaréchal and Pedersen, "The watchdog technique for forcing convergence in algorithms
 * for constrained optimization". */
#ifndef N3P_NEWTON_WATCHDOG_H
#define N3P_NEWTON_WATCHDOG_H

#include "newton/walk.h"

typedef struct {
    n3p_walk *walk;
    bool is_watching;
    n3p_bookmark anchor; /* where the merit first rose */
    double *anchor_step, anchor_contraction, anchor_merit, anchor_length;
    double excess; /* the merit by the anchor's weights, over its value there */
    size_t steps, strikes;
    double longest; /* no longer step gets a trial, since one has failed it */
} n3p_watchdog;

void n3p_watchdog_lay_out(n3p_watchdog *dog, n3p_arena *arena, n3p_walk *walk);
void n3p_watchdog_start(n3p_watchdog *dog);

/* Each of these moves to the trial point, at the end of the whole step, or returns false. */
bool n3p_watchdog_begin(n3p_watchdog *dog, const double *step, double contraction);
bool n3p_watchdog_go_on(n3p_watchdog *dog, const double *step, double contraction);

/* Goes back to the anchor, writes its step, and returns that step's contraction. */
double n3p_watchdog_go_back(n3p_watchdog *dog, double *step);

#endif
