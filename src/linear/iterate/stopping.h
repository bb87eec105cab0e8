/* How good an iterate is. */
#ifndef N3P_STOPPING_H
#define N3P_STOPPING_H

#include "system.h"

/* What is asked beyond the test itself, whose norms see only the largest equations. */
typedef enum {
    N3P_ASKS_NOTHING_MORE,
    N3P_ASKS_NO_ROW_UNSOLVED, /* No equation's residual may prove x far worse than the tolerance. */
    N3P_ASKS_EVERY_EQUATION,  /* The componentwise backward error must be as small. */
    N3P_ASKS_ACCURACY         /* Also, x must be as accurate as a direct solver would make it. */
} n3p_demand;

typedef struct {
    n3p_stopping kind; /* never N3P_STOP_AUTO */
    double tolerance;
    double backward_tolerance; /* the default one where the library is not free to escalate */
    n3p_demand demand;
    /* Factors in the working precision give a direct solver's answer, and asking more of a whole
     * block would multiply its cost. So that is done only where the pivots show bad scaling or
     * conditioning, and never with exact residuals unless those are the rule. */
    bool checks_equations, follows_error;
} n3p_test;

typedef enum {
    N3P_FAILS,
    N3P_DOUBTFUL,   /* It passes the test, but finer factors may give a much better answer. */
    N3P_PASSES,     /* Every residual is small, but another correction is worth its cost. */
    N3P_PASSES_WELL /* Nothing more is asked. */
} n3p_verdict;

/* An iterate, and the correction that led to it. */
typedef struct {
    const double *b, *x, *r;
    const double *terms; /* |A| |x|, or NULL */
    bool exact;          /* r was formed in more than the working precision. */
    double b_norm;
    double correction; /* its infinity norm, or infinite if there was none */
    double cut;        /* by which a Krylov method reduced the residual; 0 for a plain step */
} n3p_iterate;

typedef struct {
    double residual, solution, correction; /* infinity norms */
    double scaled_residual;                /* in the units of the factored matrix */
    double backward_error;
    double componentwise; /* NaN without the terms */
    double unsolved;      /* a lower bound on the relative error in x; 0 unless it was asked for */
    bool exact;

    /* A residual at the level of rounding errors no longer shows the error in x. These follow it
     * from the corrections. */
    double contraction; /* the share of the error that the last correction left */
    double unseen;      /* the componentwise error, if x and r were not rounded */
    double sensitivity; /* the relative error in x over that */

    /* The factor by which the residual must still fall for N3P_PASSES_WELL. */
    double still_to_cut;
    bool at_floor; /* Rounding x would cause a residual of this size. */
    n3p_verdict verdict;
} n3p_grade;

n3p_test n3p_test_for(const n3p_system *system, size_t columns);

/* `before` is the grade of the iterate that was corrected. */
n3p_grade n3p_grade_iterate(const n3p_system *system, const n3p_test *test, const n3p_iterate *it,
                            const n3p_grade *before);

/* a / b, where an exact answer counts as no error whatever it is compared with. */
static inline double ratio(double a, double b)
{
    return a == 0 ? 0 : a / b;
}

#endif
