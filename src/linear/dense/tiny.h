/* LU in double by plain loops, at orders where calling LAPACK or a kernel costs more than that. */
#ifndef N3P_TINY_H
#define N3P_TINY_H

#include "factors.h"

#include <lapacke.h>

enum { N3P_TINY_ORDER = 16 };

/* Takes and gives what dgetrf does, but stops at a zero pivot. */
lapack_int n3p_factor_tiny(size_t n, double *A, size_t stride, lapack_int *pivots);

/* Overwrites v with the solution of A x = v, from double LU factors. */
void n3p_solve_tiny(const n3p_factors *factors, double *v);

#endif
