#ifndef N3P_BENCH_METHODS_REFERENCE_H
#define N3P_BENCH_METHODS_REFERENCE_H

#include "workload.h"

/* Finds the workload's root to about 1e-13, by an iteration that suits only that problem and owes
 * nothing to the solvers being compared. Exits if it cannot. */
void find_reference_root(const workload *work, double *root);

#endif
