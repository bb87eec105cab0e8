#ifndef N3P_ANDERSON_ARGUMENTS_H
#define N3P_ANDERSON_ARGUMENTS_H

#include "newton/call.h"

#include <newton3p/anderson.h>

/* Checks what the caller passed, describes it in `call` with G as the residual callback, and fills
 * in the options' defaults. A refusal is explained in the call's report. */
n3p_status n3p_anderson_prepare(n3p_call *call, const n3p_fixed_point_problem *problem,
                                const double *x, n3p_anderson_options *options);

#endif
