/* Directional derivatives by central differences on a ladder of steps. Each equation takes the rung
 * with the least error, so that no one step has to suit them all. */
#ifndef N3P_CHECKER_LADDER_H
#define N3P_CHECKER_LADDER_H

#include "newton/jacobian/pattern/subject.h"

typedef struct {
    n3p_subject *subject;
    double *terms;            /* about |J| |x|, for the rounding in F; the caller's to set */
    double *direction;        /* v: 0 outside the group, and for an unknown that cannot move */
    double *estimate, *error; /* of J v */
    double *backward;         /* the part of v that lies behind x */
    double *point, *ahead, *behind, *longer;
} n3p_ladder;

/* Close it whatever the status. */
n3p_status n3p_ladder_open(n3p_ladder *ladder, n3p_subject *subject);
void n3p_ladder_close(n3p_ladder *ladder);

/* Chooses a direction in these unknowns, each part of it the same in any group, and estimates the
 * derivative along it. */
n3p_status n3p_ladder_climb(const n3p_ladder *ladder, const size_t *columns, size_t count);

#endif
