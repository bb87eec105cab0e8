#include "grid.h"

#include "agreement.h"
#include "scalapack.h"

static int make_context(MPI_Comm comm, size_t rows, size_t columns)
{
    const int handle = Csys2blacs_handle(comm);
    int context = handle;
    Cblacs_gridinit(&context, "Row", (int)rows, (int)columns);
    Cfree_blacs_system_handle(handle);
    return context;
}

n3p_status n3p_grid_create(n3p_grid *grid, MPI_Comm comm, const n3p_cycle cycles[N3P_SIDES])
{
    const int row = (int)cycles[N3P_ROWS].me;
    const int column = (int)cycles[N3P_COLUMNS].me;
    const int place = row * (int)cycles[N3P_COLUMNS].ranks + column;
    MPI_Comm ordered = MPI_COMM_NULL;
    int rank = 0;
    MPI_Comm_split(comm, 0, place, &ordered);
    MPI_Comm_rank(ordered, &rank);
    const n3p_status status = n3p_agree(
        comm, rank == place ? N3P_OK
                            : N3P_FAIL(N3P_INVALID_DISTRIBUTION,
                                       "the ranks of the communicator do not form one grid"));
    if (status == N3P_OK) {
        MPI_Comm_dup(comm, &grid->all);
        MPI_Comm_split(ordered, column, row, &grid->along[N3P_ROWS]);
        MPI_Comm_split(ordered, row, column, &grid->along[N3P_COLUMNS]);
        grid->context = make_context(ordered, cycles[N3P_ROWS].ranks, cycles[N3P_COLUMNS].ranks);
        grid->column_context = make_context(grid->along[N3P_ROWS], cycles[N3P_ROWS].ranks, 1);
    }
    MPI_Comm_free(&ordered);
    return status;
}

void n3p_grid_free(n3p_grid *grid)
{
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    if (has_ended) {
        return; /* MPI has taken everything back, and would abort at any other call. */
    }
    Cblacs_gridexit(grid->column_context);
    Cblacs_gridexit(grid->context);
    MPI_Comm_free(&grid->along[N3P_COLUMNS]);
    MPI_Comm_free(&grid->along[N3P_ROWS]);
    MPI_Comm_free(&grid->all);
}

void n3p_broadcast(int context, int side, n3p_cycle cycle, size_t root, size_t words, void *data)
{
    if (cycle.ranks == 1 || words == 0) {
        return;
    }
    /* The BLACS read only that coordinate of the source which varies within the scope. */
    const char *scope = side == N3P_ROWS ? "Column" : "Row";
    if (cycle.me == root) {
        Cigebs2d(context, scope, " ", (int)words, 1, data, (int)words);
    } else {
        Cigebr2d(context, scope, " ", (int)words, 1, data, (int)words, (int)root, (int)root);
    }
}
