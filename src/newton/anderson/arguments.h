#ifndef N3P_ANDERSON_ARGUMENTS_H
#define N3P_ANDERSON_ARGUMENTS_H

#include <newton3p/anderson.h>

/* Checks a call, and fills in the defaults of *options. The depth becomes the number of steps to
 * keep, from 0 to n. */
n3p_status n3p_anderson_prepare(const n3p_fixed_point_problem *problem, const double *x,
                                n3p_anderson_options *options, char *message);

#endif
