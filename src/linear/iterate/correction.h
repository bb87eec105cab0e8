/* Solving A d = r by a preconditioned Krylov method. */
#ifndef N3P_CORRECTION_H
#define N3P_CORRECTION_H

#include "system.h"

typedef struct {
    size_t iterations;
    size_t steps;
    n3p_stage_end end; /* N3P_STAGE_TOO_SLOW, N3P_STAGE_OVERFLOW, or else N3P_STAGE_CONVERGED */
    n3p_status status; /* the operator's */
    double cut;        /* of the residual, as the method saw it */
} n3p_correction;

/* Overwrites a nonzero r with d, by the method in the options or else by flexible GMRES.
 * `needed_cut` is the reduction of r that the caller's test needs. With right
 * preconditioning, r is measured with these weights. */
n3p_correction n3p_krylov_correction(const n3p_system *system, const double *weights,
                                     double needed_cut, double budget, double *r);

#endif
