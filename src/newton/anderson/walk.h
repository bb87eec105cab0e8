/* The accelerated iteration itself: evaluating G, and moving from point to point. It judges
 * nothing. A status other than N3P_OK ends the solve, and comes with the report's message. */
#ifndef N3P_ANDERSON_WALK_H
#define N3P_ANDERSON_WALK_H

#include "base/environment.h"
#include "newton/anderson/history.h"

#include <newton3p/anderson.h>

typedef struct {
    double *x, *g; /* g = G(x) */
} n3p_mapped_point;

typedef struct {
    const n3p_fixed_point_problem *problem;
    size_t n;
    double damping;
    double max_condition; /* 0 to choose it */
    n3p_environment *host;
    n3p_report *report;
    bool timed;

    n3p_mapped_point here;
    n3p_mapped_point other; /* the next point after a plan, and the last one after a move */
    double *f;              /* x - G(x), here */
    double residual_norm;   /* its 2-norm */

    /* The least-squares problem is posed on weights times F. */
    double *weights;
    size_t weighings;                 /* until the first, the weights are 1 and are not stored */
    double weighted_f, weighted_size; /* the 2-norms of F and x in those terms */
    n3p_history history;
    double *work[2];
} n3p_walk;

/* The caller has set the first group of fields. */
void n3p_mixing_lay_out(n3p_walk *w, size_t depth, n3p_arena *arena);

n3p_status n3p_mixing_start(n3p_walk *w, const double *x);

/* Puts Anderson's next point, within the bounds, in other.x. False if that is where we are. */
bool n3p_walk_plan(n3p_walk *w);

/* Moves to the planned point, or as far towards it as G allows, and learns from the step. */
n3p_status n3p_walk_advance(n3p_walk *w);

/* Evaluates G as `other`, in a patternless direction, up to distance * scale[j] from here. Where G
 * allows no such point the result is N3P_OUTSIDE_DOMAIN or N3P_RESIDUAL_NOT_FINITE. */
n3p_status n3p_walk_look_aside(n3p_walk *w, uint64_t direction, double distance,
                               const double *scale);

/* Moves to `other`, and learns nothing from that. */
void n3p_walk_jump(n3p_walk *w);

/* Adds the step from that point to here to the history. */
void n3p_walk_learn(n3p_walk *w, const n3p_mapped_point *from);

/* Weighs each equation by 1 / scale[j] from now on, which forgets the history. */
void n3p_walk_weigh(n3p_walk *w, const double *scale);

#endif
