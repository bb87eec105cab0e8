/* Whether F really has a root where it is small, judged by its values nearby. */
#ifndef N3P_NEWTON_FLATNESS_H
#define N3P_NEWTON_FLATNESS_H

#include "stopping.h"

/* Returns an equation that is 0 only because it underflowed, or rounded away while x ran off, as
 * exp(-x) and tanh(x) - 1 do; or n. `has_terms` says that the Jacobian is known here. */
size_t n3p_find_false_zero(n3p_judge *judge, bool has_terms);

/* Whether each equation that has not fallen since the start is far larger somewhere. If the dip
 * must be `steep`, as when no entries vouch for the sizes of the terms, every equation must change
 * by its own value within the tolerance. */
bool n3p_is_a_dip(n3p_judge *judge, bool steep);

#endif
