/* A solver is the parts of the driver, in one block of memory. */
#ifndef N3P_NEWTON_SOLVER_H
#define N3P_NEWTON_SOLVER_H

#include "step/globalization.h"

struct n3p_solver {
    n3p_call call;
    n3p_walk walk;
    n3p_jacobian *J;
    n3p_step step;
    n3p_judge judge;
    n3p_stepper stepper;
    bool is_used;          /* since it was made or reset */
    n3p_report own_report; /* for a caller who wants none */
};

/* Solves from x, and replaces it by the root or the best point. */
void n3p_iterate(n3p_solver *s, double *x);

#endif
