/* Bringing all ranks to one status. Messages are those of n3p_linear_last_error(). */
#ifndef N3P_MPI_AGREEMENT_H
#define N3P_MPI_AGREEMENT_H

#include "linear/error.h"

#include <mpi.h>

enum { N3P_MOST_CLAIMS = 6 };

/* An argument that must be the same on every rank. */
typedef struct {
    const char *name;
    uint64_t digest;
} n3p_claim;

/* These add to a digest, which starts as 0. */
uint64_t n3p_digest(uint64_t digest, uint64_t word);
uint64_t n3p_digest_reals(uint64_t digest, size_t count, const double *values);

/* Of all that steers a solve. NULL stands for the defaults. */
uint64_t n3p_digest_linear_options(const n3p_linear_options *options);

/* Not collective: whether collective calls can be made at all. */
n3p_status n3p_check_communicator(MPI_Comm comm);

/* Gives every rank the status and message of the first one that failed. If none did, it refuses
 * the first claim on which they differ. */
n3p_status n3p_agree_on(MPI_Comm comm, n3p_status status, size_t count, const n3p_claim *claims);

static inline n3p_status n3p_agree(MPI_Comm comm, n3p_status status)
{
    const n3p_status agreed = n3p_agree_on(comm, status, 0, NULL);
    return agreed != N3P_OK ? agreed : status;
}

#endif
