/* A SUNLinearSolver on dgetrf and dgetrs, which many builds of SUNDIALS lack. */
#ifndef N3P_BENCH_LAPACK_SOLVER_H
#define N3P_BENCH_LAPACK_SOLVER_H

#include "speed/openblas.h"

#include <sundials/sundials_linearsolver.h>

SUNLinearSolver lapack_solver(const openblas_build *openblas, SUNMatrix A, SUNContext context);

#endif
