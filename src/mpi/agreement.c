#include "agreement.h"

#include <stdio.h>
#include <string.h>

/* Each step is one-to-one, so a single difference always shows. */
uint64_t n3p_digest(uint64_t digest, uint64_t word)
{
    const uint64_t mixed = (~digest ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return mixed ^ (mixed >> 29);
}

uint64_t n3p_digest_reals(uint64_t digest, size_t count, const double *values)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t bits = 0;
        memcpy(&bits, &values[i], sizeof bits);
        digest = n3p_digest(digest, bits);
    }
    return digest;
}

/* Field by field, since padding may differ. The thread count changes no result, and the kernels
 * are compared once they are found. */
uint64_t n3p_digest_linear_options(const n3p_linear_options *options)
{
    const n3p_linear_options o = options != NULL ? *options : n3p_default_linear_options();
    const double fields[] = {o.factor_precision, o.arithmetic,         o.method,
                             o.structure,        o.escalate,           o.equilibrate,
                             o.solve_precision,  o.residual_precision, o.product_precision,
                             o.stopping,         o.tolerance,          o.stagnation_ratio,
                             o.krylov_tolerance};
    return n3p_digest_reals(n3p_digest(n3p_digest(0, o.max_iterations), o.basis_size),
                            sizeof fields / sizeof *fields, fields);
}

n3p_status n3p_check_communicator(MPI_Comm comm)
{
    int has_started = 0;
    int has_ended = 0;
    MPI_Initialized(&has_started);
    MPI_Finalized(&has_ended);
    if (!has_started || has_ended) {
        return N3P_FAIL(N3P_INVALID_DISTRIBUTION,
                        "MPI is not running; call this between MPI_Init() and MPI_Finalize()");
    }
    if (comm == MPI_COMM_NULL) {
        return N3P_FAIL(N3P_INVALID_DISTRIBUTION, "the communicator is MPI_COMM_NULL");
    }
    int joins_two_groups = 0;
    MPI_Comm_test_inter(comm, &joins_two_groups);
    return joins_two_groups
               ? N3P_FAIL(N3P_INVALID_DISTRIBUTION, "the communicator is an intercommunicator")
               : N3P_OK;
}

static n3p_status adopt_failure(MPI_Comm comm, n3p_status status, int culprit, int is_named)
{
    struct {
        n3p_status status;
        char message[N3P_MESSAGE_SIZE];
    } failure = {status, ""};
    snprintf(failure.message, sizeof failure.message, "%s", n3p_linear_last_error());
    MPI_Bcast(&failure, sizeof failure, MPI_BYTE, culprit, comm);
    return is_named ? N3P_FAIL(failure.status, "on rank %d: %s", culprit, failure.message)
                    : N3P_FAIL(failure.status, "%s", failure.message);
}

n3p_status n3p_agree_on(MPI_Comm comm, n3p_status status, size_t count, const n3p_claim *claims)
{
    enum { FIRST_FAILED, FIRST_PASSED, DIGESTS };
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &size);
    /* A digest and its negative give its least and its greatest value in the same reduction.
     * Its length is fixed, so that ranks in different calls still meet. */
    int64_t least[DIGESTS + 2 * N3P_MOST_CLAIMS] = {size, size};
    least[status != N3P_OK ? FIRST_FAILED : FIRST_PASSED] = rank;
    for (size_t k = 0; k < count; k++) {
        least[DIGESTS + 2 * k] = (int64_t)(claims[k].digest % INT64_MAX);
        least[DIGESTS + 2 * k + 1] = -least[DIGESTS + 2 * k];
    }
    MPI_Allreduce(MPI_IN_PLACE, least, DIGESTS + 2 * N3P_MOST_CLAIMS, MPI_INT64_T, MPI_MIN, comm);
    if (least[FIRST_FAILED] < size) {
        return adopt_failure(comm, status, (int)least[FIRST_FAILED], least[FIRST_PASSED] < size);
    }
    for (size_t k = 0; k < count; k++) {
        if (least[DIGESTS + 2 * k] != -least[DIGESTS + 2 * k + 1]) {
            return N3P_FAIL(N3P_RANKS_DISAGREE, "the ranks differ in %s", claims[k].name);
        }
    }
    return N3P_OK;
}
