/* A user's problem at one point, for the calls that examine it without solving it. */
#ifndef N3P_SUBJECT_H
#define N3P_SUBJECT_H

#include "base/environment.h"
#include "discovery.h"

#include <newton3p/newton.h>

typedef struct {
    const n3p_problem *problem;
    const double *typical_x; /* or NULL */
    double *x, *f;           /* x is within the bounds */
    double *size;            /* the box's */
    n3p_black_box box;
    size_t residual_calls;
    char *message; /* explains every status but N3P_OK and N3P_OUT_OF_MEMORY */
    n3p_environment host;
} n3p_subject;

typedef n3p_status n3p_examination(n3p_subject *subject, void *context);

/* Given a valid problem, checks x, evaluates F there and runs the examination, all in the library's
 * floating-point environment. Explains any failure in the message. */
n3p_status n3p_examine(const n3p_problem *problem, const double *x, const n3p_options *options,
                       char *message, n3p_examination *examination, void *context);

n3p_status n3p_subject_evaluate(n3p_subject *subject, const double *x, double *f);

/* An unknown that is 0 is taken to have size 1. Where that is far too large, F explodes and drowns
 * the couplings, so call this before a search: it shrinks those sizes until F is calm. */
n3p_status n3p_subject_size_zeros(n3p_subject *subject);

/* Around any other callback. The second turns what it returned into a status. */
void n3p_subject_before_callback(n3p_subject *subject);
n3p_status n3p_subject_after_callback(n3p_subject *subject, int outcome, const char *callback);

#endif
