/* A dense Jacobian of which this process holds a share. Every process runs the whole driver on
 * whole vectors, and all take the same decisions as long as the callbacks give them the same bits.
 * The problem's Jacobian callbacks are handed the share, column-major, in place of J. */
#ifndef N3P_NEWTON_SHARE_H
#define N3P_NEWTON_SHARE_H

#include <newton3p/newton.h>

#include <stdbool.h>

typedef struct n3p_share n3p_share;

struct n3p_share {
    /* Makes the handle that will be given the share, and sets the next four fields. */
    n3p_status (*create_handle)(n3p_share *share, n3p_mplu **lu, const n3p_linear_options *options);
    size_t row_count, column_count;
    const size_t *rows, *columns; /* rising */
    bool is_first;                /* on one process */

    /* The rest are collective. Only `all` is called while the solver is being made. */
    bool (*all)(n3p_share *share, bool holds_here);
    void (*add_up)(n3p_share *share, size_t count, double *values);
    double (*largest)(n3p_share *share, double value);
    /* v = |J| |v|, for the J whose share is in `entries` */
    void (*terms)(n3p_share *share, const void *entries, n3p_precision type, double *v);
};

/* n3p_solver_create() for a dense jacobian_form and a share, which must outlive the solver. It is
 * exported for this project's own libraries, and is no part of the API. */
N3P_API n3p_status n3p_private_create_solver(n3p_solver **solver, const n3p_problem *problem,
                                             const n3p_options *options, n3p_share *share,
                                             n3p_report *report);

#endif
