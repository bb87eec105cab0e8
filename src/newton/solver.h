/* The state of a solve, and the parts of the driver, lowest first: each calls only those above it.
 *
 * A solve ends when any part calls n3p_conclude(). From then on evaluations fail without reaching
 * the callbacks, so that every search unwinds by itself. */
#ifndef N3P_NEWTON_SOLVER_H
#define N3P_NEWTON_SOLVER_H

#include "arguments.h"
#include "base/vector.h"
#include "matrix.h"
#include "subspace.h"

#include <newton3p/newton.h>

#include <stdbool.h>

typedef struct {
    double *x, *f;
    n3p_status status; /* N3P_OK, or why F has no value here */
    double norm;       /* ||f||, if it has one */
    bool clipped;      /* the bounds moved x */
    bool underflowed;  /* something did while F was evaluated */
} n3p_point;

/* How the iteration came to a point. */
typedef enum {
    N3P_MOVE_NONE,   /* it started there, or started again */
    N3P_MOVE_NEWTON, /* by the whole Newton step */
    N3P_MOVE_DAMPED, /* by a part of it */
    N3P_MOVE_TRUST_REGION
} n3p_move_kind;

typedef struct {
    n3p_move_kind kind;
    double contraction; /* the merit after, over the merit before */
    double length;      /* the largest change in an x[j], over its size */
    double correction;  /* the same over |x[j]|, which is what the tolerance limits */
} n3p_move;

/* How the iteration goes on from its start or a restart. */
typedef enum {
    N3P_AS_USUAL,
    N3P_FREELY, /* by Newton's direction even where it climbs, which crosses ridges of the merit */
    N3P_RESTRAINED,  /* within the trust region, in case a long early step led astray */
    N3P_ALONG_PATH,  /* by steps so short that all equations fall in proportion */
    N3P_LAST_ATTEMPT /* on ||F|| itself, until it falls no further */
} n3p_manner;

/* What each solve starts afresh. */
typedef struct {
    bool finished;
    bool timed;            /* the caller wants a report */
    bool keeps_off_bounds; /* F had no value on one */
    bool owes_underflow;   /* the floating-point flag was cleared and must be raised again */
    double best_norm;      /* ||F|| at best_x */

    n3p_move last, before_last;
    size_t linear_steps; /* since the last move */
    int drift;           /* rises with each step that carries x outward as fast as the last */
    bool has_run_away;   /* the drift was high at some point */

    size_t jacobian_age;   /* steps taken on the Jacobian */
    bool wants_jacobian;   /* whatever its age */
    bool jacobian_is_near; /* it is from this point, or from one step back in the final approach */
    bool factors_are_old;  /* they are those of an earlier Jacobian */
    bool has_step;         /* the Jacobian is nonsingular, and `step` is Newton's */
    bool had_step;         /* so it was at some point */
    bool step_is_accurate;
    double eta;
    double calibrated_at;    /* ||F|| when the difference steps were last calibrated; 0 if never */
    double calibrated_error; /* the relative error in J that the calibration found */

    bool has_weights;
    double travel; /* the relative changes in x, summed since the equations were weighed */

    double radius;     /* of the trust region, relative to x_size */
    size_t idle_steps; /* since the residual was last well below marked_f */
    size_t restarts;
    size_t free_steps; /* that may still follow Newton's direction uphill */
    n3p_manner manner;
    size_t path_steps; /* that are left for following the path */
    double path_part;  /* of the last step along the path */
} n3p_run;

struct n3p_solver {
    size_t n;
    n3p_problem problem;
    n3p_options options; /* with the driver's defaults filled in */
    n3p_report *report;  /* the caller's, or own_report */
    n3p_run run;

    n3p_point current;
    n3p_point trial; /* a candidate; after a move, the point that was left */
    n3p_point probe; /* for differences and tests */
    double *best_x, *first_x, *first_f, *first_f_size, *marked_f;
    double *step, *last_change;
    double *x_size, *x_peak; /* |x| over the last few steps, and over all */
    double *f_size;          /* |F| + |J| x_size: the size of the terms in each equation */
    double *weights;         /* of the equations in the merit */
    double *increments;      /* the difference steps over x_size */
    double *work[4];         /* no part keeps anything here across a call to another */
    float *single_work;      /* 2 n values */
    n3p_subspace subspace;

    n3p_stored_jacobian J;
    n3p_precision first_precision; /* of J in a new solver */
    float *allocated_f32;          /* J's arrays, if they are not part of the solver's block */
    double *allocated_f64;
    n3p_mplu *lu;
    n3p_mplu_info factors; /* as of the last linear solve */
    bool factors_are_kept; /* lu holds factors that may precondition the next Jacobian */
    bool is_used;          /* a solve has run since the solver was made or reset */

    n3p_report own_report;
};

static inline bool n3p_uses_residual_test(const n3p_solver *s)
{
    return s->options.rtol > 0 || s->options.atol > 0;
}

static inline bool n3p_has_plain_weights(const n3p_solver *s)
{
    return s->run.manner == N3P_ALONG_PATH || s->run.manner == N3P_LAST_ATTEMPT;
}

/* ---- report.c ---- */

void n3p_report_clear(n3p_report *report);

/* Seconds from some origin, or 0 if nobody will read them. */
double n3p_report_clock(const n3p_solver *s);

/* End the solve, unless it has ended. */
void n3p_conclude(n3p_solver *s, n3p_status status, const char *format, ...) N3P_FORMAT(3, 4);
void n3p_conclude_solved(n3p_solver *s, const char *message);

/* Adds the current point to the history, and shows it to the monitor. */
void n3p_report_point(n3p_solver *s);

/* ---- scaling.c: sizes that make the iteration independent of units ---- */

void n3p_sizes_start(n3p_solver *s);
void n3p_sizes_restart(n3p_solver *s);
void n3p_sizes_follow_move(n3p_solver *s);

/* Sets f_size and the weights from the Jacobian. */
void n3p_weigh_equations(n3p_solver *s);

/* The weighted norm of f, which globalization lowers. */
double n3p_merit(const n3p_solver *s, const double *f);

/* Whether x has been moving outward with no sign of settling. */
bool n3p_is_running_away(const n3p_solver *s);

/* ---- point.c ---- */

/* Sets point->x = current x + factor * direction, within the bounds. False if that is no move. */
bool n3p_point_place(const n3p_solver *s, n3p_point *point, double factor, const double *direction);

/* The offset for x[j], or its negative if the bounds leave far more room that way. */
double n3p_turn_from_bound(const n3p_solver *s, size_t j, double offset);

/* Evaluates F at point->x, and returns whether it has a value there. */
bool n3p_point_evaluate(n3p_solver *s, n3p_point *point);

/* The merit at a point that has a value, over the current one. */
double n3p_point_contraction(const n3p_solver *s, const n3p_point *point);

/* Places and evaluates a point, and returns its contraction: INFINITY if F has no value there. */
double n3p_point_try(n3p_solver *s, n3p_point *point, double factor, const double *direction);

/* Ends the solve because F has no value at the point, which `where` describes. */
void n3p_point_give_up(n3p_solver *s, const n3p_point *point, const char *where);

/* Makes the trial point the current one. */
void n3p_move_to_trial(n3p_solver *s, n3p_move_kind kind, double contraction);

/* The same, for a trial point that lies this part of the way along Newton's step. */
void n3p_move_along_step(n3p_solver *s, double part, double contraction);

/* The largest |v[j]| over |x[j]|, or over typical_x[j] if that is given and larger. */
double n3p_relative_to_x(const n3p_solver *s, const double *v);

/* ---- differences.c ---- */

/* Estimates column j of the Jacobian, with the usual step times `stretch`. Returns why not if F has
 * no value on either side. */
n3p_status n3p_difference_column(n3p_solver *s, size_t j, double stretch, double *column);

/* Chooses each unknown's difference step by experiment. */
void n3p_calibrate_differences(n3p_solver *s);

/* ---- jacobian.c ---- */

/* Allocates what a Jacobian in this precision needs, and switches to it. */
bool n3p_jacobian_provide(n3p_solver *s, n3p_precision precision);

/* Evaluates, scales and factors the Jacobian, unless the last one will serve. */
void n3p_jacobian_update(n3p_solver *s);

bool n3p_jacobian_uses_differences(const n3p_solver *s);

/* The relative error that the entries of J are expected to have. */
double n3p_jacobian_accuracy(const n3p_solver *s);

/* Asks for a Jacobian in double, and returns false if it is one already or must stay single. */
bool n3p_jacobian_promote(n3p_solver *s);

/* Whether a more accurate Jacobian is to be had; and asks for it, returning false if not. */
bool n3p_jacobian_can_improve(const n3p_solver *s);
bool n3p_jacobian_improve(n3p_solver *s);

/* ---- step.c ---- */

/* Finds a step with ||J step + F|| <= eta ||F||, or the nearest that the linear layer can. */
void n3p_find_newton_step(n3p_solver *s);

/* How far F's slope along the step is from the Jacobian's, relative to F. */
double n3p_jacobian_defect(n3p_solver *s);

/* ---- rounding.c: is F as small as rounding allows? ---- */

/* By the Jacobian: rounding x would change each equation by as much as is left of it. */
bool n3p_is_at_rounding_level(n3p_solver *s, const n3p_point *point);

/* By experiment, for F with more rounding error than the Jacobian shows. */
bool n3p_is_lost_in_noise(n3p_solver *s, bool stalled);

/* ---- stopping.c ---- */

/* Ends the solve if the current point passes its test, or the iterations have run out. */
void n3p_test_for_stop(n3p_solver *s);

/* Ends the solve if Newton's step, with this contraction, fails only because of rounding. */
void n3p_test_for_rounding(n3p_solver *s, double contraction, bool stalled);

/* ---- line_search.c and trust_region.c: true if they moved ---- */

/* Backtracks from the full step, whose contraction is given, to no less than `shortest` of it. */
bool n3p_line_search(n3p_solver *s, double contraction, double shortest);

/* Follows the path on which F = (1 - t) F(x). It leads to a root unless J turns singular on it. */
bool n3p_follow_path(n3p_solver *s);

bool n3p_trust_region_step(n3p_solver *s);

/* The gradient of log(merit) with respect to x / x_size. */
void n3p_merit_gradient(n3p_solver *s, double *gradient);

/* Whether x[j] is on a bound that keeps it from following this gradient downhill. */
bool n3p_is_blocked(const n3p_solver *s, size_t j, double gradient);

/* The 2-norm of Newton's step relative to x_size, as the trust region measures it. */
double n3p_newton_step_length(const n3p_solver *s);

/* ---- diagnosis.c ---- */

/* Whether Newton's step is tiny and ||F|| has fallen far, so that restarts would be wasted. */
bool n3p_stalled_beside_root(const n3p_solver *s);

/* Ends the solve with the reason for its stall. */
void n3p_diagnose(n3p_solver *s);

/* ---- recovery.c ---- */

/* Whether many steps have passed with little gain. Call once for each. */
bool n3p_is_crawling(n3p_solver *s);

/* After a stall: finds a way to go on, or ends the solve with the reason. */
void n3p_recover(n3p_solver *s);

/* ---- globalization.c ---- */

/* Moves to a better point, by Newton's step if that is good enough. */
void n3p_take_step(n3p_solver *s);

/* ---- iteration.c ---- */

/* Solves from x, and leaves there the root or the best point. */
void n3p_iterate(n3p_solver *s, double *x);

#endif
