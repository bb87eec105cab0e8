/* Filling an n3p_linear_report. */
#ifndef N3P_REPORT_H
#define N3P_REPORT_H

#include "iterate/block.h"

/* Appends the block's largest residual to the history. The first entry is that of x = 0. */
void n3p_record_iteration(n3p_linear_report *report, const n3p_rhs_block *block,
                          size_t krylov_iterations);

void n3p_record_stage(n3p_linear_report *report, n3p_stage stage);

/* Raises the report's errors to those of the block's best iterates. */
void n3p_record_errors(n3p_linear_report *report, const n3p_rhs_block *block);

/* Adds the counts of a later block. */
void n3p_merge_reports(n3p_linear_report *report, const n3p_linear_report *later);

/* N3P_OK if every column passed. Otherwise it sets the error message from the last stage. */
n3p_status n3p_block_status(const n3p_rhs_block *block, const n3p_system *system,
                            const n3p_test *test);

/* Sets the status and the message, and returns the status. Accepts NULL. */
n3p_status n3p_finish_report(n3p_linear_report *report, n3p_status status);

#endif
