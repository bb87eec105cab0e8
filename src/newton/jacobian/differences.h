/* Finite differences, a group of columns to each call of F. */
#ifndef N3P_NEWTON_DIFFERENCES_H
#define N3P_NEWTON_DIFFERENCES_H

#include "newton/walk.h"
#include "pattern/colouring.h"

/* Columns that share no row, so that one vector of n values holds them all. */
typedef struct {
    size_t count;
    const size_t *columns; /* NULL if it is the one column `only` */
    size_t only;
} n3p_group;

static inline size_t n3p_group_column(const n3p_group *group, size_t k)
{
    return group->columns ? group->columns[k] : group->only;
}

/* One unknown's search for its step. */
typedef struct {
    double length;              /* to try next */
    double step, found;         /* as last tried, and as last tried with success; or 0 */
    double too_short, too_long; /* the bracket so far */
    double signal;              /* of the last try or, in a calibration, the least gap */
    bool is_open;
} n3p_search;

typedef struct {
    const n3p_walk *walk;
    const n3p_sparsity *sparsity;
    n3p_colouring colouring; /* all zero if each column is alone */
    n3p_point probe;
    n3p_search *searches; /* one for each column of a group */
    double *increments;   /* the steps over the unknowns' sizes */
    double *work;
    bool is_central;
    bool trusts_guesses;  /* at the sizes of unknowns that start at 0, which are checked together */
    double calibrated_at; /* ||F|| when the increments were last calibrated; 0 if never */
    double calibrated_error; /* the relative error in J that the calibration found */
} n3p_differences;

void n3p_differences_lay_out(n3p_differences *d, n3p_arena *arena, const n3p_walk *walk);

/* Back to one-sided differences with the usual steps. */
void n3p_differences_start(n3p_differences *d);

/* Central differences cost twice as much, and have about three more digits. */
void n3p_differences_go_central(n3p_differences *d);

size_t n3p_group_count(const n3p_differences *d);
n3p_group n3p_group_at(const n3p_differences *d, size_t index);

/* To be called at each new point, before any group. */
void n3p_differences_begin(n3p_differences *d);

/* Estimates a group's columns, with the usual steps times `stretch`. Returns why not if F has no
 * value on either side, and the probe then shows where. */
n3p_status n3p_difference_group(n3p_differences *d, const n3p_group *group, double stretch,
                                double *columns);

/* Places the probe half a step on in every unknown that starts at 0. False if there is none. */
bool n3p_move_guesses(n3p_differences *d, double *move);

/* Chooses each unknown's increment by experiment. `work` holds n values. */
void n3p_differences_calibrate(n3p_differences *d, double *work);

#endif
