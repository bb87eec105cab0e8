/* The library's own process grid, on communicators that carry nobody else's messages. */
#ifndef N3P_MPI_GRID_H
#define N3P_MPI_GRID_H

#include "cycle.h"

#include <newton3p/status.h>

#include <mpi.h>

typedef struct {
    MPI_Comm all; /* with the caller's ranks, which messages name */
    /* along[N3P_ROWS] joins the ranks that share the rows of a column, ordered by their rows. */
    MPI_Comm along[N3P_SIDES];
    int context;        /* of the BLACS, for the whole grid */
    int column_context; /* for this process column alone */
} n3p_grid;

/* Puts this rank at cycles[].me. The shape is the same on every rank, and as large as `comm`. */
n3p_status n3p_grid_create(n3p_grid *grid, MPI_Comm comm, const n3p_cycle cycles[N3P_SIDES]);
void n3p_grid_free(n3p_grid *grid);

/* Every rank gets the same bits, as MPI promises of its all-reduce. */
static inline void n3p_combine(const n3p_grid *grid, MPI_Op op, size_t count, double *values)
{
    MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, op, grid->all);
}

static inline size_t n3p_least(const n3p_grid *grid, size_t value)
{
    long long least = (long long)value;
    MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPI_LONG_LONG, MPI_MIN, grid->all);
    return (size_t)least;
}

/* Sends words of four bytes from the rank `root` of a cycle to the others, in one of the grid's
 * contexts. `side` is that of the cycle. */
void n3p_broadcast(int context, int side, n3p_cycle cycle, size_t root, size_t words, void *data);

#endif
