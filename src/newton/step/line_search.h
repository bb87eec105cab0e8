/* How much of Newton's step to take. */
#ifndef N3P_NEWTON_LINE_SEARCH_H
#define N3P_NEWTON_LINE_SEARCH_H

#include "newton/walk.h"

/* A part of the step, and its contraction. */
typedef struct {
    double part, contraction;
} n3p_sample_of_step;

/* Moves by the first part that lowers the merit enough, going down from the one given, which is
 * the trial point if it does. Returns false if none is as long as `shortest`. */
bool n3p_line_search(n3p_walk *walk, const double *step, n3p_sample_of_step first, double shortest,
                     n3p_point *probe);

/* Moves by a part so short that all equations fall in proportion. *part is the last such. */
bool n3p_follow_path(n3p_walk *walk, const double *step, double *part, double *work);

/* Whether the whole step, at the trial point, is a long one that owes its value to luck. If so,
 * the trial point moves to a part that is not, and *sample describes that. */
bool n3p_is_a_leap_in_the_dark(n3p_walk *walk, const double *step, n3p_sample_of_step *sample,
                               n3p_point *probe);

/* The same for a whole step that raises F as only an exponential does. */
bool n3p_is_a_wall(n3p_walk *walk, const double *step, n3p_sample_of_step *sample,
                   n3p_point *probe);

#endif
