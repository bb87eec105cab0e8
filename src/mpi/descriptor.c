#include "descriptor.h"

#include "scalapack.h"

/* psamax carries a row's index in a float, and MPI counts a block of vectors in an int. */
static const size_t LARGEST_ORDER = (size_t)1 << 23;

n3p_status n3p_check_distributed_order(size_t n)
{
    if (n == 0) {
        return N3P_FAIL(N3P_INVALID_SIZE, "n is 0");
    }
    if (n > LARGEST_ORDER) {
        return N3P_FAIL(N3P_SIZE_OVERFLOW, "n is %zu, and a distributed matrix ends at %zu", n,
                        LARGEST_ORDER);
    }
    return N3P_OK;
}

static n3p_status read_side(const n3p_description *given, int side, int ranks, int me,
                            n3p_cycle *cycle)
{
    const char *name = side == N3P_ROWS ? "row" : "column";
    const int first = given->firsts[side];
    const int length = given->descriptor[DESC_ROWS + side];
    const int block = given->descriptor[DESC_ROW_BLOCK + side];
    const int source = given->descriptor[DESC_ROW_SOURCE + side];
    if (block < 1) {
        return N3P_FAIL(N3P_INVALID_DISTRIBUTION, "desc%c has blocks of %d %ss", given->letter,
                        block, name);
    }
    if (source < 0 || source >= ranks) {
        return N3P_FAIL(N3P_INVALID_DISTRIBUTION,
                        "desc%c starts on process %s %d, which is not one of 0 to %d",
                        given->letter, name, source, ranks - 1);
    }
    if (first < 1) {
        return N3P_FAIL(N3P_INVALID_DISTRIBUTION, "%c%c is %d, but ScaLAPACK counts from 1",
                        "ij"[side], given -> letter, first);
    }
    if (length < first - 1 || given->lengths[side] > (size_t)(length - (first - 1))) {
        return N3P_FAIL(N3P_INVALID_SIZE, "desc%c has %d %ss, too few for %zu from %s %d on",
                        given->letter, length, name, given->lengths[side], name, first);
    }
    *cycle = (n3p_cycle){(size_t)block, (size_t)ranks, (size_t)first - 1,
                         (size_t)((me - source + ranks) % ranks)};
    return N3P_OK;
}

static n3p_status read_grid(MPI_Comm comm, const n3p_description *given, int *shape, int *me)
{
    if (given->descriptor == NULL) {
        return N3P_FAIL(N3P_NULL_ARGUMENT, "desc%c is NULL", given->letter);
    }
    if (given->descriptor[DESC_TYPE] != BLOCK_CYCLIC) {
        return N3P_FAIL(N3P_INVALID_DISTRIBUTION,
                        "desc%c has type %d, where a dense matrix has 1; fill it with descinit",
                        given->letter, given->descriptor[DESC_TYPE]);
    }
    Cblacs_gridinfo(given->descriptor[DESC_CONTEXT], &shape[0], &shape[1], &me[0], &me[1]);
    if (shape[0] < 1) {
        return N3P_FAIL(N3P_INVALID_DISTRIBUTION,
                        "the context of desc%c is no BLACS grid that this rank is part of; the "
                        "communicator must hold the grid's ranks alone",
                        given->letter);
    }
    int size = 0;
    MPI_Comm_size(comm, &size);
    if (shape[0] * shape[1] != size) {
        return N3P_FAIL(N3P_INVALID_DISTRIBUTION,
                        "desc%c has a grid of %d x %d, but the communicator has %d ranks",
                        given->letter, shape[0], shape[1], size);
    }
    return N3P_OK;
}

n3p_status n3p_read_descriptor(MPI_Comm comm, const n3p_description *given,
                               n3p_distribution *distribution)
{
    n3p_distribution d = {0};
    int shape[N3P_SIDES];
    int me[N3P_SIDES];
    n3p_status status = read_grid(comm, given, shape, me);
    for (int side = 0; side < N3P_SIDES && status == N3P_OK; side++) {
        status = read_side(given, side, shape[side], me[side], &d.cycles[side]);
    }
    if (status != N3P_OK) {
        return status;
    }
    const int *descriptor = given->descriptor;
    n3p_cycle array_rows = d.cycles[N3P_ROWS];
    array_rows.offset = 0;
    const size_t rows = n3p_held(array_rows, (size_t)descriptor[DESC_ROWS]);
    if (descriptor[DESC_STRIDE] < (int)rows) {
        return N3P_FAIL(N3P_INVALID_LEADING_DIMENSION,
                        "desc%c has a leading dimension of %d, less than this rank's %zu rows",
                        given->letter, descriptor[DESC_STRIDE], rows);
    }
    for (int side = 0; side < N3P_SIDES; side++) {
        d.counts[side] = n3p_share_of(d.cycles[side], d.cycles[side].me, given->lengths[side]);
    }
    d.stride = (size_t)descriptor[DESC_STRIDE];
    d.start = n3p_held(d.cycles[N3P_ROWS], 0) + n3p_held(d.cycles[N3P_COLUMNS], 0) * d.stride;
    d.place = (size_t)me[N3P_ROWS] * (size_t)shape[N3P_COLUMNS] + (size_t)me[N3P_COLUMNS];
    d.digest = n3p_digest(0, (uint64_t)shape[N3P_ROWS]);
    for (int side = 0; side < N3P_SIDES; side++) {
        d.digest = n3p_digest(n3p_digest(d.digest, d.cycles[side].block), d.cycles[side].offset);
        d.digest = n3p_digest(d.digest, (uint64_t)descriptor[DESC_ROW_SOURCE + side]);
    }
    *distribution = d;
    return N3P_OK;
}

n3p_status n3p_check_local_array(const char *name, const n3p_distribution *distribution,
                                 const void *array)
{
    return array == NULL && n3p_holds_entries(distribution) ? N3P_REFUSE_NULL(name) : N3P_OK;
}
