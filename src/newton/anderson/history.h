/* The last few changes in F and in G, and the least-squares problem on them. Its QR factors are
 * updated as in Walker and Ni, "Anderson Acceleration for Fixed-Point Iterations". */
#ifndef N3P_ANDERSON_HISTORY_H
#define N3P_ANDERSON_HISTORY_H

#include "base/memory.h"

#include <stdbool.h>

typedef struct {
    size_t n, depth, count;
    double *Q, *R;     /* of the changes in F, each scaled to unit length, the oldest first */
    double *G_changes; /* scaled alike, in a ring */
    size_t oldest;     /* its place in the ring */
    double *amounts;   /* `depth` entries of work space */
} n3p_history;

void n3p_history_lay_out(n3p_history *h, size_t n, size_t depth, n3p_arena *arena);

static inline void n3p_history_clear(n3p_history *h)
{
    h->count = h->oldest = 0;
}

/* Adds a pair, and forgets the oldest ones as depth and conditioning demand. `length` is the 2-norm
 * of f_change. Needs a depth above 0. */
void n3p_history_add(n3p_history *h, const double *f_change, double length, const double *g_change,
                     double max_condition);

/* Finds the mix of the changes in F that is nearest to f, and takes the same mix of the changes in
 * G from g. */
void n3p_history_extrapolate(const n3p_history *h, const double *f, double *g);

#endif
