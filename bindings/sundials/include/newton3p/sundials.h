/* The linear layer as a SUNLinearSolver, for KINSOL, CVODE, IDA and the rest of SUNDIALS 6 and 7.
 * Link newton3p-sundials, and after it the SUNDIALS libraries that you use already. */
#ifndef NEWTON3P_SUNDIALS_H
#define NEWTON3P_SUNDIALS_H

#include <newton3p/linear.h>
#include <newton3p/sundials_build.h>

#include <sundials/sundials_linearsolver.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Takes the place of SUNLinSol_Dense(y, A, context); free it with SUNLinSolFree(). Returns NULL
 * unless A is a square SUNDenseMatrix and y is an array of its order, or if memory runs out.
 *
 * It is a direct solver. It refines the answers of low-precision factors while that is cheaper than
 * double factors would have been, and then moves to those for good; a solve is then one pair of
 * triangular solves. A is never written, and must not change between a setup and its solves.
 *
 * A singular matrix (SUNLS_LUFACT_FAIL), a NaN or Inf (SUNLS_PACKAGE_FAIL_REC) and a missed
 * tolerance (SUNLS_CONV_FAIL) are recoverable; n3p_linear_last_error() has the particulars. */
N3P_API SUNLinearSolver n3p_sunlinsol_dense(N_Vector y, SUNMatrix A, SUNContext context);

/* Starts again with these options, so call it before a setup. If they name a precision, a method or
 * N3P_STOP_CORRECTION, the solver does as it is told and tests every answer. On failure nothing
 * changes. A solver that is not ours is N3P_UNSUPPORTED. */
N3P_API n3p_status n3p_sunlinsol_set_options(SUNLinearSolver solver,
                                             const n3p_linear_options *options);

/* The precision of the factors, and the count and time of all factorizations so far. */
N3P_API n3p_status n3p_sunlinsol_get_info(SUNLinearSolver solver, n3p_mplu_info *info);

#ifdef __cplusplus
}
#endif

#endif
