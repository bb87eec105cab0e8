/* What Debian's SUNDIALS needs to run at its best. It is built without LAPACK, so its dense LU is
 * unblocked, and without optimization, so its vector operations are several times too slow. */
#ifndef N3P_BENCH_PEERS_KINSOL_PARTS_H
#define N3P_BENCH_PEERS_KINSOL_PARTS_H

#include <sundials/sundials_linearsolver.h>

/* dgetrf for a dense matrix, or dgbtrf for a band. NULL if memory runs out. */
SUNLinearSolver kinsol_lapack_solver(SUNMatrix J, SUNContext context);

/* Gives a serial vector, and all later clones of it, optimized operations. */
void kinsol_speed_up_vector(N_Vector x);

#endif
