/* Checking that a band or pattern holds every entry. */
#ifndef N3P_CHECKER_COVERAGE_H
#define N3P_CHECKER_COVERAGE_H

#include "claim.h"
#include "ladder.h"

/* With N3P_JACOBIAN_MISMATCH, fills in the check for one of the entries that the claim misses. */
n3p_status n3p_check_coverage(const n3p_claim *claim, const n3p_ladder *ladder,
                              n3p_jacobian_check *check);

#endif
