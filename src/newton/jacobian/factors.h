/* The factors of a stored Jacobian. The linear layer holds them, refines with them and escalates
 * them; this part scales what goes in and out, and keeps the report. */
#ifndef N3P_NEWTON_FACTORS_H
#define N3P_NEWTON_FACTORS_H

#include "entries.h"
#include "newton/call.h"

typedef struct {
    n3p_call *call;
    const n3p_entries *entries;
    n3p_mplu *lu;
    n3p_mplu_info info; /* as of the last solve */
    bool are_held;      /* lu holds factors that may precondition the next Jacobian */
    bool are_old;       /* they are those of earlier entries */
    bool are_rough;     /* one application of them is far from a solve */
    double *work;
    float *single_work; /* 2 n values */
} n3p_jacobian_factors;

typedef enum {
    N3P_SOLVED,
    N3P_SOLVED_ROUGHLY, /* not even to half of the right-hand side */
    N3P_NOT_SOLVED
} n3p_solve_outcome;

void n3p_factors_lay_out(n3p_jacobian_factors *f, n3p_arena *arena, n3p_call *call,
                         const n3p_entries *entries);

/* Makes a handle for the entries' layout, in place of any other. A failure is explained by
 * n3p_linear_last_error(). */
n3p_status n3p_factors_create(n3p_jacobian_factors *f);
void n3p_factors_free(n3p_jacobian_factors *f);
void n3p_factors_forget(n3p_jacobian_factors *f);

/* Gives the linear layer new entries, to factor or to solve with the factors that it has. */
n3p_status n3p_factors_take_entries(n3p_jacobian_factors *f, bool may_keep);

/* Finds z with ||J z - r|| <= eta ||r||, or the nearest that the linear layer can. z may be r.
 * `is_going_well` lets a small system do without that test. A failure that is not J's fault ends
 * the solve. */
n3p_solve_outcome n3p_factors_solve(n3p_jacobian_factors *f, double eta, bool is_going_well,
                                    const double *r, double *z);

/* The same to a digit or two, as cheaply as it can be had. */
bool n3p_factors_apply(n3p_jacobian_factors *f, const double *r, double *z);

/* The same with no refinement, however rough the factors. It does not read the entries. */
bool n3p_factors_apply_once(n3p_jacobian_factors *f, const double *r, double *z);

/* y = J x or its transpose's product, or NaNs. y may be x. */
void n3p_factors_multiply(const n3p_jacobian_factors *f, n3p_transpose transpose, const double *x,
                          double *y);

#endif
