/* The default test for N3P_OK.
 *
 * The error in x is the residual times the inverse of I - G', of which the history knows only a
 * part: a direction in which G hardly contracts can hold a large error under a tiny residual. So a
 * point that looks settled is checked. x is moved in a patternless direction, which has a share of
 * every such direction, and the iteration runs again. Only if it comes back to within the tolerance
 * are both runs right. */
#ifndef N3P_ANDERSON_STOPPING_H
#define N3P_ANDERSON_STOPPING_H

#include "newton/anderson/scales.h"

/* Sees when a small residual has stopped falling. */
typedef struct {
    size_t weighings, steps, steps_at_least;
    double least_residual, greatest_size;
} n3p_stall_watch;

/* Call this once at each point. */
bool n3p_has_stalled(n3p_stall_watch *watch, const n3p_mixer *m);

typedef struct {
    double tolerance, nudge;
    size_t steps_left, checks;
    n3p_mapped_point candidate;
    double candidate_norm;
    /* Error over residual: as recent steps suggest, and the most that the last check saw. */
    double likely_gain, seen_gain;
    double disagreement; /* between the last check's two runs */
} n3p_error_test;

void n3p_error_test_lay_out(n3p_error_test *test, size_t n, const n3p_anderson_options *options,
                            n3p_arena *arena);

/* Whether the residual and the planned step are both too small to matter. */
bool n3p_looks_settled(n3p_error_test *test, n3p_scales *scales, const n3p_mixer *m);

/* Makes the mixer's point the candidate, and checks it. The mixer is left where the second run
 * ended. Sets *passed, or returns a status that ends the solve. */
n3p_status n3p_check_candidate(n3p_error_test *test, n3p_scales *scales, n3p_mixer *m,
                               bool *passed);

#endif
