/* Solving A d = r by a preconditioned Krylov method. */
#ifndef N3P_CORRECTION_H
#define N3P_CORRECTION_H

#include "krylov.h"
#include "system.h"

/* Overwrites a nonzero r with d, by the method in the options or else by flexible GMRES.
 * `needed_cut` is the reduction of r that the caller's test needs. */
n3p_krylov_result n3p_krylov_correction(const n3p_system *system, double needed_cut, double budget,
                                        double *r);

#endif
