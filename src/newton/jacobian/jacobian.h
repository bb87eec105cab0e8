/* The Jacobian, as the rest of the driver sees it. Nothing outside this folder knows how it is
 * stored or scaled, or decides to improve it. */
#ifndef N3P_NEWTON_JACOBIAN_H
#define N3P_NEWTON_JACOBIAN_H

#include "newton/walk.h"

typedef struct n3p_jacobian n3p_jacobian;

typedef enum {
    N3P_FROM_OLD_JACOBIAN,    /* of an earlier point, which proves nothing about this one */
    N3P_FROM_UPDATED_ENTRIES, /* the same with secant updates, for the trust region to go on with */
    N3P_FROM_PRODUCTS,        /* with the current one, which was seen along a few directions only */
    N3P_FROM_CURRENT_JACOBIAN
} n3p_step_source;

/* Newton's step from the current point. */
typedef struct {
    double *s;
    n3p_status status; /* N3P_OK, or why there is no Jacobian here */
    bool exists;       /* J is nonsingular, and s is more than rounding error */
    bool is_accurate;  /* enough to serve as an estimate of the error in x */
    bool is_trusted;   /* so is the step or, if there is none, the verdict that J is singular */
    n3p_step_source source;
    bool is_all_there_is; /* it is from products, and entries are not to be had */
    /* From products: the imbalance in F at which an error in x that they missed cannot matter. */
    double safe_imbalance;
} n3p_step;

/* What went wrong, for which the Jacobian may be to blame. */
typedef enum {
    N3P_NEEDS_CURRENT_STEP, /* a verdict cannot rest on an old Jacobian */
    N3P_DOUBTS_OLD_SIZES,   /* of the equations' terms */
    N3P_NEEDS_ENTRIES,      /* of the current one, if they can be had */
    N3P_WHOLE_STEP_WAS_SLOW,
    N3P_SHORT_STEPS_FAILED,
    N3P_NO_STEP,
    N3P_STALLED
} n3p_complaint;

/* ---- Life ---- */

/* Takes its place and its vectors from the arena. NULL while the arena only measures. */
n3p_jacobian *n3p_jacobian_lay_out(n3p_arena *arena, n3p_walk *walk);

/* Prepares what the problem and options call for, or explains in `message` why not. */
n3p_status n3p_jacobian_create(n3p_jacobian *J, char *message);
void n3p_jacobian_free(n3p_jacobian *J);

/* Forgets earlier solves: their factors, escalations and choices. */
void n3p_jacobian_forget(n3p_jacobian *J);

/* At the start of a solve. */
void n3p_jacobian_start(n3p_jacobian *J);

/* At a restart. Steps that are `exact` come each from a Jacobian of its own where one is stored. */
void n3p_jacobian_restart(n3p_jacobian *J, bool exact);

/* ---- Each step ---- */

/* Brings J to the current point, as far as that pays, and weighs the equations if need be. */
void n3p_jacobian_update(n3p_jacobian *J);

/* Solves (J + diag(shift)) s = -F to the forcing term. `shift` may be NULL. */
void n3p_jacobian_solve(n3p_jacobian *J, const double *shift, n3p_step *step);

/* Returns whether the next update will bring something better. `contraction` is the whole step's.
 */
bool n3p_jacobian_improve(n3p_jacobian *J, n3p_complaint complaint, const n3p_step *step,
                          double contraction);

/* Ends the solve because of a step's status. */
void n3p_jacobian_give_up(n3p_jacobian *J, const n3p_step *step);

/* Ends the solve, with this status, if the Jacobian is known to be why the steps lead nowhere. */
void n3p_jacobian_take_blame(n3p_jacobian *J, const n3p_step *step, n3p_status status);

/* ---- Products ---- */

/* Jv = J v, or NaNs if that fails. They may be the same array. */
void n3p_jacobian_multiply(n3p_jacobian *J, const double *v, double *Jv);

/* The same with the transpose. Returns false, and leaves `out` alone, if there is none. */
bool n3p_jacobian_multiply_transposed(n3p_jacobian *J, const double *v, double *out);

/* Turns a residual into a change in x that may lower it, as a Krylov method would. */
void n3p_jacobian_precondition(n3p_jacobian *J, double *v);

/* sums = |J| |v|. Returns false, and leaves the sums alone, if there are no entries. */
bool n3p_jacobian_terms(n3p_jacobian *J, const double *v, double *sums);

/* Weighs the equations now. */
void n3p_jacobian_weigh(n3p_jacobian *J);

/* The relative error that its entries are expected to have. */
double n3p_jacobian_accuracy(const n3p_jacobian *J);

#endif
