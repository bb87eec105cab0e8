/* Iterative refinement: one method on one factorization. */
#ifndef N3P_REFINE_H
#define N3P_REFINE_H

#include "block.h"

typedef struct {
    n3p_method method;   /* never N3P_METHOD_AUTO */
    double slowest_rate; /* A correction that leaves more of the residual ends the stage. */
    double budget;       /* in steps for each column; a stage that would take more ends */
} n3p_plan;

/* Refines the active columns, and adds its counts and history to the report. The status is the
 * operator's; how refinement went is in *stage. */
n3p_status n3p_refine(const n3p_system *system, const n3p_test *test, const n3p_plan *plan,
                      n3p_rhs_block *block, n3p_linear_report *report, n3p_stage *stage);

#endif
