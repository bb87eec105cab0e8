/* A solver is named by a line of words, such as "kinsol gmres basis=30 eta=0.1".
 *
 *   newton3p                 F alone and NULL options
 *   newton3p watched         the same, but stopped as a peer is, at the first accurate point
 *   newton3p values|band     the sparse pattern or the band, and its values; differences
 *   newton3p gmres|bicgstab  matrix-free; basis=, eta=
 *   newton3p anderson        on the map x - F(x); basis=, damping=
 *   sparse-lu                no solver: the linear layer's one solve with J at the start
 *   minpack                  hybrd
 *   kinsol dense|band|band-lapack|klu     setups=, differences, full-steps
 *   kinsol gmres|bicgstab|cg              basis=, restarts=, eta=, full-steps
 *   kinsol anderson                       basis=, damping=
 *   petsc OPTIONS            SNES, given the sparse Jacobian's values, with PETSc's own options;
 *                            -one_blas_thread */
#ifndef N3P_BENCH_METHODS_SOLVERS_H
#define N3P_BENCH_METHODS_SOLVERS_H

#include <stdbool.h>

bool has_word(const char *solver, const char *word);

/* The program that runs the solver's jobs, or NULL if this build lacks it. */
const char *program_for(const char *solver, const char *this_program);

/* Does the job on stdin, for any solver but PETSc. */
void serve_job(void);

#endif
