/* A spread matrix as an operator, so that the serial refinement and escalation run on every rank.
 * Once the handle is live, each of its methods is collective. */
#ifndef N3P_MPI_OPERATOR_H
#define N3P_MPI_OPERATOR_H

#include "factors.h"

/* The most right-hand sides that are whole on every rank at once. */
enum { N3P_SPREAD_COLUMNS = 32 };

/* What a handle is made from. It must outlive the handle. */
typedef struct {
    n3p_grid grid;
    size_t n;
    n3p_cycle cycles[N3P_SIDES];
    /* Until the ranks have agreed that all have a handle, none may wait for the others. */
    bool is_live;
    size_t columns_ahead;      /* of the request that is being solved, a few columns at a time */
    n3p_spread_matrix *matrix; /* set by the handle */
} n3p_spread;

/* Not collective. A refactor or an update takes this rank's part and its leading dimension. */
n3p_status n3p_create_spread_handle(n3p_mplu **lu, n3p_spread *spread,
                                    const n3p_linear_options *options);

/* Agrees on how that went, and on the kernels, and makes the handle live. */
n3p_status n3p_launch_spread_handle(n3p_spread *spread, n3p_status status);

#endif
