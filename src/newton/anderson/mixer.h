/* The accelerated iteration itself: evaluating G, and moving from point to point. It judges
 * nothing. A status other than N3P_OK ends the solve, and comes with the report's message. */
#ifndef N3P_ANDERSON_MIXER_H
#define N3P_ANDERSON_MIXER_H

#include "newton/anderson/history.h"
#include "newton/call.h"

typedef struct {
    double *x, *g; /* g = G(x) */
} n3p_mapped_point;

typedef struct {
    n3p_call *call; /* whose residual callback is G */
    size_t n;
    double damping;
    double max_condition; /* 0 to choose it */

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
} n3p_mixer;

/* The caller has set the first group of fields. */
void n3p_mixer_lay_out(n3p_mixer *m, size_t depth, n3p_arena *arena);

n3p_status n3p_mixer_start(n3p_mixer *m, const double *x);

/* Puts Anderson's next point, within the bounds, in other.x. False if that is where we are. */
bool n3p_mixer_plan(n3p_mixer *m);

/* Moves to the planned point, or as far towards it as G allows, and learns from the step. */
n3p_status n3p_mixer_advance(n3p_mixer *m);

/* Evaluates G as `other`, in a patternless direction, up to distance * scale[j] from here. Where G
 * allows no such point the result is N3P_OUTSIDE_DOMAIN or N3P_RESIDUAL_NOT_FINITE. */
n3p_status n3p_mixer_look_aside(n3p_mixer *m, uint64_t direction, double distance,
                                const double *scale);

/* Moves to `other`, and learns nothing from that. */
void n3p_mixer_jump(n3p_mixer *m);

/* Adds the step from that point to here to the history. */
void n3p_mixer_learn(n3p_mixer *m, const n3p_mapped_point *from);

/* Weighs each equation by 1 / scale[j] from now on, which forgets the history. */
void n3p_mixer_weigh(n3p_mixer *m, const double *scale);

#endif
