/* The serial solver on every rank, with callbacks that keep the ranks in step. */
#ifndef N3P_MPI_SOLVER_H
#define N3P_MPI_SOLVER_H

#include <newton3p/mpi.h>

#include "newton/share.h"
#include "operator.h"

struct n3p_mpi_solver {
    n3p_share share;
    n3p_spread spread;
    n3p_mpi_problem problem;
    n3p_options options;
    n3p_solver *serial;

    /* Of the solve in hand. */
    double *x;
    bool has_met;       /* the ranks have agreed on its arguments */
    n3p_status refusal; /* what they agreed */
    char message[N3P_MESSAGE_SIZE];
};

/* Has the ranks agree on a solve's arguments, given what the serial solver made of them here. */
void n3p_meet(n3p_mpi_solver *solver, n3p_status status);

/* The problem and the share that the serial solver is given, and its monitor. */
n3p_problem n3p_problem_in_step(n3p_mpi_solver *solver);
n3p_share n3p_share_in_step(void);
int n3p_monitor_in_step(const n3p_progress *progress, void *solver);

#endif
