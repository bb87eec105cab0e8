/* The automatic mode: which method to try on which factors, and when to move on. */
#ifndef N3P_ESCALATION_H
#define N3P_ESCALATION_H

#include "handle.h"
#include "iterate/block.h"

/* Replaces the factors at once if that is plainly cheaper than solving nrhs columns with them. */
n3p_status n3p_prepare_factors(n3p_mplu *lu, const n3p_system *system, size_t nrhs,
                               n3p_linear_report *report);

/* Takes a block through as many stages as it needs and the options allow. `nrhs` counts its
 * columns and those still to come, which share the cost of any new factorization. */
n3p_status n3p_solve_block(n3p_mplu *lu, n3p_system system, size_t nrhs, n3p_rhs_block *block,
                           n3p_linear_report *report);

/* Lists the attempts that the last factorization gave up on. */
void n3p_record_failures(const n3p_mplu *lu, n3p_linear_report *report);

#endif
