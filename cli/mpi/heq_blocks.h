/* The H-equation with its Jacobian in blocks, for the MPI command, benchmark and tests. */
#ifndef N3P_CLI_HEQ_BLOCKS_H
#define N3P_CLI_HEQ_BLOCKS_H

#include <newton3p/mpi.h>
#include <newton3p/problems.h>

typedef struct {
    n3p_heq *heq;
    double c; /* the one that it was made with */
} heq_in_blocks;

/* The problem borrows `equation`. */
n3p_mpi_problem heq_blocks_problem(heq_in_blocks *equation);

#endif
