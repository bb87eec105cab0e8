/* When to say N3P_OK. These tests only answer: they may evaluate F, but they move nothing. */
#ifndef N3P_NEWTON_STOPPING_H
#define N3P_NEWTON_STOPPING_H

#include "newton/jacobian/jacobian.h"

typedef enum {
    N3P_GO_ON,
    /* F is too near its rounding error to judge a step, and the steps still shrink: take it. */
    N3P_GO_ON_BY_STEP,
    N3P_ASK_AGAIN_ON_CURRENT_STEP, /* It would pass, but the step came from an old Jacobian. */
    N3P_ASK_AGAIN_ON_ENTRIES,      /* It would pass, but F disagrees with the sizes of its terms. */
    N3P_WITHIN_RESIDUAL_TEST,
    N3P_EXACT_ROOT,
    N3P_WITHIN_TOLERANCE,
    N3P_ROUNDED_ROOT,
    N3P_FALSE_ZERO /* An equation fades away without crossing 0. */
} n3p_finding;

typedef struct {
    n3p_finding finding;
    size_t equation; /* of a false zero */
} n3p_verdict;

/* What the tests look at, and their own scratch space. */
typedef struct {
    const n3p_walk *walk;
    n3p_jacobian *J; /* for |J| |v| alone */
    const n3p_step *step;
    /* Only products are to be had, and they have stalled. A Krylov method resolves an unknown that
     * tends to 0 no further than the size that it has had. */
    bool is_lenient;
    n3p_point probe;
    double *work[5];
} n3p_judge;

void n3p_judge_lay_out(n3p_judge *judge, n3p_arena *arena, const n3p_walk *walk, n3p_jacobian *J,
                       const n3p_step *step);

/* At the start, or just after a move, while the step is still the one that led here. */
n3p_verdict n3p_judge_point(n3p_judge *judge);

/* Before a move, given the whole step's contraction and the trial point that it led to. `stalled`
 * says that no step of any kind helps, so that costlier tests are worth making. */
n3p_verdict n3p_judge_step(n3p_judge *judge, double contraction, bool stalled);

/* Whether rounding accounts for F at a point near the current one. */
bool n3p_would_be_root(n3p_judge *judge, const n3p_point *point);

/* Ends the solve if the verdict says so, and returns whether it has ended. */
bool n3p_pronounce(n3p_call *call, const n3p_walk *walk, n3p_verdict verdict);

#endif
