/* What stands in the way when nothing else lowers ||F||. */
#ifndef N3P_NEWTON_DIAGNOSIS_H
#define N3P_NEWTON_DIAGNOSIS_H

#include "newton/jacobian/jacobian.h"

typedef struct {
    const n3p_walk *walk;
    const n3p_step *step;
    bool had_step;    /* at some point */
    double *gradient; /* of the merit; destroyed */
    n3p_point *probe;
} n3p_symptoms;

/* Whether F has fallen far, and Newton's step is tiny. Starting elsewhere would lead back here. */
bool n3p_is_beside_root(const n3p_walk *walk, const n3p_step *step);

/* Ends the solve. */
void n3p_diagnose(const n3p_symptoms *s);

#endif
