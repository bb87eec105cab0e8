/* Whether F is as small as rounding allows. Newton's method cannot show convergence there, so these
 * tests stand in for it. None depends on the units of F. */
#ifndef N3P_NEWTON_ROUNDING_H
#define N3P_NEWTON_ROUNDING_H

#include "stopping.h"

/* A first sieve, which needs no pass over J. */
bool n3p_is_near_rounding_level(const n3p_walk *walk, const n3p_point *point);

/* By the Jacobian: rounding x would change each equation by as much as is left of it. One
 * without entries does not object. */
bool n3p_is_at_rounding_level(n3p_judge *judge, const n3p_point *point);

/* Whether F itself bears that out at the current point. A Jacobian may be wrong, or old. */
bool n3p_is_as_steep_as_claimed(n3p_judge *judge);

/* By experiment, for F with more rounding error than the Jacobian shows. */
bool n3p_is_lost_in_noise(n3p_judge *judge, bool stalled);

#endif
