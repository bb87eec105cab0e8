/* Comparing a callback's values or products with differences. */
#ifndef N3P_CHECKER_COMPARISON_H
#define N3P_CHECKER_COMPARISON_H

#include "claim.h"
#include "ladder.h"

/* The claim's sparsity must hold every entry. Fills in the check for the worst one. */
n3p_status n3p_compare_with_differences(const n3p_claim *claim, const n3p_ladder *ladder,
                                        n3p_jacobian_check *check);

#endif
