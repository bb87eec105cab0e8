/* One solve as its caller sees it: what was given, the callbacks, and the report.
 *
 * A solve ends when any part calls n3p_conclude(). From then on no callback runs and evaluations
 * fail, so that every search unwinds by itself. */
#ifndef N3P_NEWTON_CALL_H
#define N3P_NEWTON_CALL_H

#include "base/environment.h"
#include "base/message.h"
#include "share.h"

#include <newton3p/newton.h>

#include <stdbool.h>

typedef struct {
    size_t n;
    n3p_problem problem;
    n3p_options options;    /* with the driver's defaults filled in */
    n3p_jacobian_form form; /* all zero if none was given */
    n3p_share *share;       /* NULL unless processes share the Jacobian */
    n3p_report *report;
    n3p_environment host;
    bool timed; /* the caller wants a report */
    bool finished;
    size_t reported_linear_steps; /* as of the last point in the history */
} n3p_call;

typedef struct {
    double *x, *f;
    n3p_status status; /* N3P_OK, or why F has no value here */
    double norm;       /* ||f||, if it has one */
    bool clipped;      /* the bounds moved x */
} n3p_point;

static inline bool n3p_uses_residual_test(const n3p_call *call)
{
    return call->options.rtol > 0 || call->options.atol > 0;
}

/* The ||F|| that passes that test. */
double n3p_residual_goal(const n3p_call *call);

/* Seconds from some origin, or 0 if nobody will read them. */
double n3p_call_clock(const n3p_call *call);

/* End the solve, unless it has ended. */
void n3p_conclude(n3p_call *call, n3p_status status, const char *format, ...) N3P_FORMAT(3, 4);
void n3p_conclude_solved(n3p_call *call, const char *message);

/* Ends the solve because F has no value at the point, which `where` describes. */
void n3p_conclude_no_value(n3p_call *call, const n3p_point *point, const char *where);

/* These two bracket every callback, which runs in the caller's floating-point environment. The
 * second turns its outcome into N3P_OK, N3P_OUTSIDE_DOMAIN or N3P_STOPPED_BY_CALLBACK, and ends the
 * solve on the last. */
void n3p_before_callback(n3p_call *call);
n3p_status n3p_after_callback(n3p_call *call, int outcome, const char *name);

/* Evaluates F at point->x, and returns whether it has a value there. */
bool n3p_evaluate(n3p_call *call, n3p_point *point);

/* The same for a difference, whose time counts elsewhere and whose norm is not taken. */
bool n3p_sample(n3p_call *call, n3p_point *point);

/* Adds a point to the history, and shows it to the monitor. */
void n3p_announce(n3p_call *call, const n3p_point *point);

#endif
