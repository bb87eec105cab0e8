/* Every length is measured against the sizes of the unknowns, and every residual against the size
 * of the terms in its equation. Both come from x and the Jacobian, so they carry the caller's
 * units and the iteration does not see those. */
#ifndef N3P_NEWTON_SIZES_H
#define N3P_NEWTON_SIZES_H

#include "base/memory.h"
#include "base/vector.h"
#include "call.h"

#include <math.h>

/* A start this far below the scale on which an unknown acts says nothing about its size. */
#define N3P_NEGLIGIBLE_START 1e-6

/* An unknown that stays this far below its size, as a trace species does, is measured anew. */
#define N3P_WIDEST_LAG 1e4

static inline bool n3p_lags(double size, double x, double change)
{
    const double recent = larger(fabs(x), fabs(change));
    return recent > 0 && size > N3P_WIDEST_LAG * recent;
}

typedef struct {
    bool are_weighed;
    bool have_plain_weights;
    bool lag;          /* some unknown has fallen far below its size */
    double travel;     /* the relative changes in x, summed since the equations were weighed */
    int drift;         /* rises with each step that carries x outward as fast as the last */
    bool have_fled;    /* the drift was high at some point */
    double least;      /* size, once x has shown a tail; or 0 */
    double negligible; /* the largest start that said nothing of its size */
} n3p_size_trends;

typedef struct {
    const n3p_call *call;
    double *x, *x_peak;  /* |x| over the last few steps, and over all */
    double *f, *first_f; /* |F| + |J| x: the size of the terms in each equation */
    double *weights;     /* of the equations in the merit */
    n3p_size_trends trends;
} n3p_sizes;

/* What weighing asks of a Jacobian. */
typedef struct {
    void *context;
    /* sums = |J| |v| */
    void (*terms)(void *context, const double *v, double *sums);
    /* The largest |J[i][j]| weights[i]; NULL if the columns are not known. */
    double (*influence)(void *context, size_t j, const double *weights);
    /* With the columns: how x moves if each equation changes by about the size of its terms.
     * False if there are no factors. */
    bool (*respond)(void *context, double *moves);
    double *work; /* 4 n values, of which `influence` may use the third n */
} n3p_magnitudes;

typedef struct {
    const double *from, *to;
    double contraction;
    bool keeps_off_bounds;
} n3p_passage;

void n3p_sizes_lay_out(n3p_sizes *sizes, n3p_arena *arena, const n3p_call *call);
void n3p_sizes_copy(n3p_sizes *to, const n3p_sizes *from);

void n3p_sizes_start(n3p_sizes *sizes, const double *x);

/* For a new attempt from x. It forgets how far the last one strayed or, if `best` is NULL, all that
 * was learnt of the unknowns. Plain weights make the merit ||F|| itself. */
void n3p_sizes_restart(n3p_sizes *sizes, const double *x, const double *best, bool plain_weights);

/* Follows a move, replaces the previous change in x by this one, and returns its length. */
double n3p_sizes_follow(n3p_sizes *sizes, const n3p_passage *passage, double *change);

/* Sets the sizes of the equations and their weights, at a point reached by this change in x. */
void n3p_sizes_weigh(n3p_sizes *sizes, const n3p_point *at, const double *change,
                     const n3p_magnitudes *J);

/* Far from a source, F and x can both start as good as 0, and the sizes that the first weighing
 * gives there mean nothing. The first step shows better ones, up to the largest of the others. */
bool n3p_sizes_have_tails(const n3p_sizes *sizes);
void n3p_sizes_raise_tails(n3p_sizes *sizes, const n3p_point *at, const double *step,
                           const n3p_magnitudes *J);

/* The weighted norm of f, which globalization lowers. */
double n3p_merit(const n3p_sizes *sizes, const double *f);

/* Whether x has been moving outward with no sign of settling. */
bool n3p_is_running_away(const n3p_sizes *sizes);

/* The same, for so long that it will not come back. */
bool n3p_has_escaped(const n3p_sizes *sizes);

#endif
