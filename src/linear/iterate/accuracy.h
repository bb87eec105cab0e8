/* What is asked of an answer beyond a small residual norm: that each equation is solved, and that x
 * is as accurate as a direct solver's. */
#ifndef N3P_ACCURACY_H
#define N3P_ACCURACY_H

#include "stopping.h"

double n3p_componentwise_error(size_t n, const n3p_iterate *it);

/* Completes a grade under the default test. `normwise` is the largest excess over any further
 * bounds on the residual's norm. */
void n3p_judge_by_default(const n3p_system *system, const n3p_test *test, const n3p_iterate *it,
                          const n3p_grade *before, double normwise, n3p_grade *grade);

/* Lowers the verdict on an iterate that passes if one of its equations proves it inaccurate. It
 * may take a product with A. */
n3p_status n3p_check_rows(const n3p_system *system, const n3p_test *test, const n3p_iterate *it,
                          n3p_grade *grade);

/* A lower bound on a grade's sensitivity, before any correction has shown it. */
double n3p_least_sensitivity(const n3p_system *system, double solution, double b_norm);

/* Whether the rounding errors of a residual would keep such an x from the accuracy asked for. */
bool n3p_needs_exact_residual(const n3p_system *system, const n3p_test *test, double sensitivity);

/* The equations' scales, lowered for those whose terms are so large that their rounding errors
 * would drown the other residuals. The scaling must not be uniform. `weights` may be the terms. */
void n3p_weigh_equations(const n3p_system *system, const n3p_iterate *it, double solution,
                         double *weights);

#endif
