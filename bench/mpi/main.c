/* Distributed solves beside ScaLAPACK's, at one size, as a Markdown table. */
#include "mpi/scalapack.h"
#include "support/arguments.h"
#include "support/complain.h"
#include "team.h"

#include <cblas.h>
#include <stdlib.h>

static arguments_outcome parse(int argc, char **argv, team *t)
{
    static const real_range albedo = {0, 1, "a number with 0 < c <= 1"};
    size_t rows = 1;
    size_t block = 0;
    const option list[] = {
        {"--n", "N", "the order (default 8192)", .count = &t->n},
        {"--rounds", "N", "runs of each, of which the best counts (default 3)",
         .count = &t->rounds},
        {"--only", "TEXT", "run the rows whose names hold this", .text = &t->only},
        {"--grid-rows", "N", "the rows of the process grid (default 1)", .count = &rows},
        {"--block-size", "N", "pdgesv's, in place of the best of 64, 128 and 192", .count = &block},
        {"--c", "C", "of the H-equation (default 0.99)", .real = &t->c, .range = &albedo},
        {0}};
    const syntax grammar = {"mpirun -np 2 bench_mpi",
                            .description = "Times newton3p::mpi and pdgesv on the same ranks.\n",
                            .options = {list}};
    const arguments_outcome outcome = parse_arguments(&grammar, argc, argv, NULL);
    require((size_t)t->ranks % rows == 0, "--grid-rows must divide the number of ranks");
    require(t->n < 1 << 23 && block < 1 << 23, "the order or the block size is too large");
    t->rows = (int)rows;
    if (block > 0) {
        t->blocks[0] = (int)block;
        t->block_count = 1;
    }
    return outcome;
}

static void run(team *t)
{
    t->context = Csys2blacs_handle(MPI_COMM_WORLD);
    Cblacs_gridinit(&t->context, "Row", t->rows, t->ranks / t->rows);
    Cblacs_gridinfo(t->context, &t->rows, &t->columns, &t->row, &t->column);
    if (t->row == 0 && t->column == 0)
        printf("A grid of %d × %d, with %d OpenBLAS thread a rank on its %s kernel, and ours on "
               "%s.\n\n"
               "| | n | time | speed | |\n|---|---|---|---|---|\n",
               t->rows, t->columns, openblas_get_num_threads(), openblas_get_corename(),
               getenv("N3P_KERNEL") ? getenv("N3P_KERNEL") : n3p_kernel_name(0));
    /* First, so that the peak memory is its own. */
    newton_result ours = time_our_newton(t);
    compare_with_plain_newton(t, time_solves(t), &ours);
    Cblacs_gridexit(t->context);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    complain_as("bench_mpi");
    team t = {.n = 8192, .rounds = 3, .blocks = {128, 64, 192}, .block_count = 3, .c = 0.99};
    MPI_Comm_size(MPI_COMM_WORLD, &t.ranks);
    const arguments_outcome outcome = parse(argc, argv, &t);
    if (outcome == ARGUMENTS_ACCEPTED)
        run(&t);
    MPI_Finalize();
    return outcome == ARGUMENTS_REFUSED ? 2 : 0;
}
