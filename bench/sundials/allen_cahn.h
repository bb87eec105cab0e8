/* A stiff system with a dense Jacobian: the fractional Allen-Cahn equation
 *     y' = -K y + y - y^3,  K = 0.003 (-d^2/dx^2)^0.75,
 * at n inner points of (0, 1), with y = 0 outside, by fractional centred differences. */
#ifndef N3P_BENCH_ALLEN_CAHN_H
#define N3P_BENCH_ALLEN_CAHN_H

#include <sundials/sundials_linearsolver.h>

#include <stddef.h>

typedef struct {
    size_t n;
    double *weights; /* K(i, j) is weights[n - 1 + j - i]; NULL if memory ran out */
} allen_cahn;

allen_cahn allen_cahn_create(size_t n);
void allen_cahn_free(allen_cahn *system);

void allen_cahn_start(const allen_cahn *system, double *y);
void allen_cahn_rate(const allen_cahn *system, const double *y, double *rate);
void allen_cahn_jacobian(const allen_cahn *system, const double *y, double *J);

typedef SUNLinearSolver solver_maker(N_Vector y, SUNMatrix A, SUNContext context);

typedef struct {
    int flag; /* CVODE's */
    long steps, setups, iterations;
} cvode_counts;

/* Takes y from the start to t = 10 by CVODE's BDF, with rtol = 1e-6 and atol = 1e-8. */
cvode_counts allen_cahn_integrate(allen_cahn *system, solver_maker *make_solver, double *y);

/* NULL on failure. */
SUNContext new_context(void);

#endif
