/* When an attempt has stalled, and what the next one is: plain Newton from the start, restarts from
 * other points, and a last descent from the best. */
#ifndef N3P_NEWTON_ATTEMPTS_H
#define N3P_NEWTON_ATTEMPTS_H

#include "newton/walk.h"

/* How an attempt goes on from its first point. */
typedef enum {
    N3P_AS_USUAL,
    N3P_PLAINLY, /* by full steps, whatever becomes of the merit */
    N3P_FREELY,  /* by Newton's direction even where it climbs, which crosses ridges of the merit */
    N3P_RESTRAINED,  /* within the trust region, in case a long early step led astray */
    N3P_ALONG_PATH,  /* by steps so short that all equations fall in proportion */
    N3P_LAST_ATTEMPT /* on ||F|| itself, until it falls no further */
} n3p_manner;

typedef struct {
    n3p_walk *walk;
    n3p_manner manner;
    size_t steps_left; /* of plain, free or path steps */
    double path_part;
    size_t next_plan, started_at;
    bool has_tried_plainly, owes_plain_steps;
    size_t climbs;
    n3p_bookmark stall; /* from which plain steps took over */
    double *marked_f;
    size_t idle_steps; /* since the residual was last well below marked_f */
} n3p_attempts;

void n3p_attempts_lay_out(n3p_attempts *a, n3p_arena *arena, n3p_walk *walk);
void n3p_attempts_start(n3p_attempts *a);

/* To be asked once before each step. */
bool n3p_is_crawling(n3p_attempts *a);

/* Progress counts from here. */
void n3p_mark_progress(n3p_attempts *a);

typedef enum { N3P_NO_SPECIAL_STEP, N3P_SPECIAL_STEP_TAKEN, N3P_SPECIAL_STEP_FAILED } n3p_special;

/* Takes the step that the manner prescribes, if it does. `step` is NULL if Newton has none. */
n3p_special n3p_step_in_manner(n3p_attempts *a, const double *step, double contraction,
                               double *work);

/* Begins the next attempt, or returns false if there is none. */
bool n3p_try_again(n3p_attempts *a);

/* For a strategy on its own, the only second attempt: from the start, on ||F|| itself. */
bool n3p_try_unweighted(n3p_attempts *a);

#endif
