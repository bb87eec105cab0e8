/* Solves with L, the differences for minus the Laplacian with zero boundary values, in 1 or 2
 * dimensions. A sine transform along x leaves a tridiagonal system along y for each frequency. */
#ifndef N3P_PROBLEMS_PDE_POISSON_H
#define N3P_PROBLEMS_PDE_POISSON_H

#include <stdbool.h>
#include <stddef.h>

typedef struct poisson_solver poisson_solver;

/* Ready to solve with L. NULL if memory runs out. */
poisson_solver *n3p_poisson_create(size_t dimensions, size_t side);
void n3p_poisson_free(poisson_solver *solver);

/* From now on solves with L + diag(shift). The shift is NULL or, in 1 dimension, not negative. */
void n3p_poisson_factor(poisson_solver *solver, const double *shift);

/* z may be r. */
void n3p_poisson_solve(poisson_solver *solver, const double *r, double *z);

#endif
