/* The nonlinear methods that `heq` can run, and the options that choose and tune them. */
#ifndef N3P_CLI_HEQ_SOLVERS_H
#define N3P_CLI_HEQ_SOLVERS_H

#include "linear_options.h"

#include <newton3p/newton.h>

typedef enum {
    SOLVER_NEWTON = 0,
    SOLVER_AUTO,
    SOLVER_NEWTON_GMRES,
    SOLVER_NEWTON_BICGSTAB,
    SOLVER_BROYDEN,
    SOLVER_PRECONDITIONED,
    SOLVER_PSEUDO_TRANSIENT,
    SOLVER_ANDERSON
} solver_kind;

/* With all but the options zero, it is Newton's method on the equation's own Jacobian. */
typedef struct {
    n3p_options options;
    solver_kind kind;
    bool differences; /* the Jacobian callbacks are withheld */
    size_t depth;
    double damping;
} heq_solver;

option_group solver_options(heq_solver *target);

/* Turns the kind into settings, once the command line is read. Complains of an option that the
 * solver has no use for. */
bool solver_settle(heq_solver *solver);

/* Its word on the command line. */
const char *solver_name(const heq_solver *solver);

/* Complains unless a solve of that size can fit in memory. */
bool solver_fits(const heq_solver *solver, size_t n);

#endif
