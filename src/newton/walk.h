/* Where the iteration is, where it has been, and the points that it tries. */
#ifndef N3P_NEWTON_WALK_H
#define N3P_NEWTON_WALK_H

#include "call.h"
#include "sizes.h"

/* How the iteration came to a point. */
typedef enum {
    N3P_MOVE_NONE,   /* it started there, or started again */
    N3P_MOVE_NEWTON, /* by the whole Newton step */
    N3P_MOVE_DAMPED, /* by a part of it, or by a pseudo-transient step */
    N3P_MOVE_TRUST_REGION
} n3p_move_kind;

typedef struct {
    n3p_move_kind kind;
    double contraction; /* the merit after, over the merit before */
    double length;      /* the largest change in an x[j], over its size */
    double correction;  /* the same over |x[j]|, which is what the tolerance limits */
} n3p_move;

typedef struct {
    n3p_call *call;
    size_t n;
    n3p_point current;
    n3p_point trial; /* a candidate; after a move, the point that was left */
    size_t visits;   /* counts the changes of the current point */
    n3p_move last, before_last;
    double *last_change;
    double *first_x, *first_f;
    double *best_x, best_norm;
    bool keeps_off_bounds; /* F had no value on one */
    n3p_sizes sizes;
} n3p_walk;

/* A point to come back to, with the sizes that held there. */
typedef struct {
    n3p_point point;
    n3p_move last;
    n3p_sizes sizes;
} n3p_bookmark;

void n3p_point_lay_out(n3p_point *point, n3p_arena *arena, size_t n);
void n3p_walk_lay_out(n3p_walk *walk, n3p_arena *arena, n3p_call *call);
void n3p_bookmark_lay_out(n3p_bookmark *bookmark, n3p_arena *arena, const n3p_call *call);

/* Evaluates F at the start, or ends the solve and returns false. */
bool n3p_walk_start(n3p_walk *walk, const double *x);

/* ---- Looking, which changes nothing but the point given ---- */

/* Sets point->x = current x + factor * direction, within the bounds. False if that is no move. */
bool n3p_place(const n3p_walk *walk, n3p_point *point, double factor, const double *direction);

/* Places and evaluates a point, and returns its contraction: INFINITY if F has no value there. */
double n3p_look(const n3p_walk *walk, n3p_point *point, double factor, const double *direction);

/* The merit at a point that has a value, over the current one. */
double n3p_contraction(const n3p_walk *walk, const n3p_point *point);

/* The offset for x[j], or its negative if the bounds leave far more room that way. */
double n3p_turn_from_bound(const n3p_walk *walk, size_t j, double offset);

/* The largest |v[j]| over the size of x[j]. */
double n3p_length(const n3p_walk *walk, const double *v);

/* The largest |v[j]| over |x[j]|, or over typical_x[j] if that is given and larger. */
double n3p_relative_to_x(const n3p_walk *walk, const double *v);

/* The largest |f[i]| over the size of its equation's terms. */
double n3p_imbalance(const n3p_walk *walk, const double *f);

/* Weighing costs a pass over J, which a run of good steps can do without. */
bool n3p_weights_are_old(const n3p_walk *walk);

/* ---- Moving ---- */

/* n3p_look() at the trial point. */
double n3p_try(n3p_walk *walk, double factor, const double *direction);

/* Exchanges the trial point with one that was looked at. */
void n3p_adopt_as_trial(n3p_walk *walk, n3p_point *point);

/* Makes the trial point the current one, as one iteration. */
void n3p_move_to_trial(n3p_walk *walk, n3p_move_kind kind, double contraction);

/* The same, for a trial point that lies this part of the way along Newton's step. */
void n3p_move_along(n3p_walk *walk, const double *step, double part, double contraction);

void n3p_walk_mark(const n3p_walk *walk, n3p_bookmark *bookmark);

/* Goes back, which takes no iteration: the next step counts as taken from there. */
void n3p_walk_return(n3p_walk *walk, const n3p_bookmark *bookmark);
void n3p_walk_return_to_start(n3p_walk *walk);

#endif
