/* Proving how near the diagonal a black box's entries lie, in one call of F for each bit of n. */
#ifndef N3P_LOCALITY_H
#define N3P_LOCALITY_H

#include "prober.h"

/* Widens *reach, a guess at the half-bandwidth, until this holds: with the unknowns in the least
 * blocks of 2^bits >= 2 * reach, equation i depends only on the one or two blocks that hold
 * i - reach to i + reach. It stops, and proves nothing, once n3p_is_local() fails. */
n3p_status n3p_establish_reach(n3p_prober *p, size_t *reach);

#endif
