/* Reading a ScaLAPACK descriptor. */
#ifndef N3P_MPI_DESCRIPTOR_H
#define N3P_MPI_DESCRIPTOR_H

#include "agreement.h"
#include "cycle.h"

/* Where a matrix lies in the ranks' arrays. */
typedef struct {
    n3p_cycle cycles[N3P_SIDES];
    size_t counts[N3P_SIDES]; /* of the rows and columns on this rank */
    size_t start, stride;     /* of those, in this rank's array */
    size_t place;             /* of this rank in the caller's grid, row by row */
    uint64_t digest;          /* of all that the ranks have in common */
} n3p_distribution;

/* A matrix as the caller describes it. */
typedef struct {
    char letter; /* 'a' for the arguments ia, ja and desca */
    size_t lengths[N3P_SIDES];
    int firsts[N3P_SIDES];
    const int *descriptor;
} n3p_description;

/* Refuses an order that the indices of MPI and ScaLAPACK cannot reach. */
n3p_status n3p_check_distributed_order(size_t n);

/* Not collective. */
n3p_status n3p_read_descriptor(MPI_Comm comm, const n3p_description *given,
                               n3p_distribution *distribution);

/* Refuses NULL on a rank that holds entries. */
n3p_status n3p_check_local_array(const char *name, const n3p_distribution *distribution,
                                 const void *array);

static inline bool n3p_holds_entries(const n3p_distribution *distribution)
{
    return distribution->counts[N3P_ROWS] > 0 && distribution->counts[N3P_COLUMNS] > 0;
}

#endif
