/* The newton3p-mpi command. Rank 0 alone reads the command line and writes anything. */
#include "commands.h"
#include "heq_blocks.h"
#include "heq_summary.h"
#include "history.h"
#include "linear_options.h"
#include "support/complain.h"
#include "support/memory_limit.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char description[] =
    "Solves Chandrasekhar's H-equation from H = 1 on the ranks that mpirun starts, and prints\n"
    "the residual history, the precisions, the kernel and the times. The exit status is 0 on\n"
    "success, 1 if the solve did not converge, and 2 for a bad argument.\n";

/* It holds no pointer, so that it can be broadcast. */
typedef struct {
    bool goes_on;
    exit_status status; /* if it does not */
    size_t n, grid_rows, block_size;
    double c;
    n3p_options options;
} request;

static bool is_first_rank(void)
{
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank == 0;
}

static arguments_outcome parse_heq(int argc, char **argv, request *r)
{
    static const real_range albedo = {0, 1, "a number with 0 < c <= 1"};
    static const choice factors[] = {{"bfloat16", N3P_BFLOAT16},
                                     {"half", N3P_HALF},
                                     {"single", N3P_SINGLE},
                                     {"double", N3P_DOUBLE},
                                     {0}};
    n3p_options *o = &r->options;
    const option list[] = {
        {"--n", "N", "the number of nodes (default 4096)", .count = &r->n},
        {"--c", "C", "0 < c <= 1, and harder near 1 (default 0.99)", .real = &r->c,
         .range = &albedo},
        {"--grid-rows", "N", "the rows of the process grid", .count = &r->grid_rows},
        {"--block-size", "N", "the order of the blocks dealt to the ranks",
         .count = &r->block_size},
        {"--jacobian", .help = "the precision of the Jacobian", .chosen = &o->jacobian_precision,
         .choices = single_or_double},
        {"--factors", .help = "the precision of the factors", .chosen = &o->linear.factor_precision,
         .choices = factors},
        {"--reuse", .help = "precondition new Jacobians with old factors",
         .chosen = &o->reuse_factors, .choices = on_or_off},
        {"--tolerance", "X", "the relative error to leave in H (default 1e-10)",
         .real = &o->tolerance, .range = &between_0_and_1},
        {"--max-iterations", "N", "the most steps", .count = &o->max_iterations},
        {"--threads", "N", "for each rank's share of a half factorization (default 1)",
         .count = &o->linear.threads},
        {0}};
    const syntax grammar = {"mpirun [-np RANKS] newton3p-mpi heq", .description = description,
                            .options = {list}};
    return parse_arguments(&grammar, argc, argv, NULL);
}

static arguments_outcome parse(int argc, char **argv, request *r)
{
    const char *word = argc > 1 ? argv[1] : "";
    if (strcmp(word, "heq") == 0)
        return parse_heq(argc - 1, argv + 1, r);
    if (argc == 2 && (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0))
        return parse_heq(argc, argv, r);
    if (argc == 2 && strcmp(word, "--version") == 0) {
        printf("newton3p-mpi %s\n", n3p_version());
        return ARGUMENTS_HELP_SHOWN;
    }
    complain("the one command is heq; see 'newton3p-mpi --help'");
    return ARGUMENTS_REFUSED;
}

/* Linux grants more memory than a machine has, and then kills the ranks that use it. */
static bool shares_fit(const request *r)
{
    MPI_Comm machine;
    int here = 0;
    int ranks = 0;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &here);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_free(&machine);
    const double entry = (r->options.jacobian_precision == N3P_DOUBLE ? 8 : 4) +
                         (r->options.linear.factor_precision == N3P_DOUBLE ? 8 : 4);
    const double needed = entry * (double)r->n * (double)r->n;
    int fits = needed * here / ranks <= memory_limit();
    MPI_Allreduce(MPI_IN_PLACE, &fits, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (!fits && is_first_rank())
        complain(
            "n = %zu needs %.3g GB in all, which is more than these machines have; use more of "
            "them, or a smaller n",
            r->n, needed / 1e9);
    return fits;
}

static void print_outcome(const request *r, const double *H, solve_result *result)
{
    long double sum = 0;
    for (size_t i = 0; i < r->n; i++)
        sum += H[i];
    result->mean_error = fabs((double)(sum / (long double)r->n) - 2 / (1 + sqrt(1 - r->c)));
    char title[80];
    snprintf(title, sizeof title, "H-equation, N = %zu, c = %.15g", r->n, r->c);
    plot_panel histories = newton_histories(title);
    add_newton_history(&histories, result->label, &result->report);
    printf("%s: %s\n\n", histories.title, histories.y_label);
    print_histories(stdout, &histories);
    putchar('\n');
    print_heq_summary(stdout, result, 1);
}

static exit_status solve(const request *r, heq_in_blocks *equation, double *H)
{
    n3p_mpi_problem problem = heq_blocks_problem(equation);
    problem.grid_rows = r->grid_rows;
    problem.block_size = r->block_size;
    for (size_t i = 0; i < r->n; i++)
        H[i] = 1;
    solve_result result = {.label = "residual"};
    const n3p_status status =
        n3p_mpi_newton(MPI_COMM_WORLD, &problem, H, &r->options, &result.report);
    if (is_first_rank() && !is_refusal(status))
        print_outcome(r, H, &result);
    if (is_first_rank() && status != N3P_OK)
        complain("%s: %s", n3p_status_name(status), result.report.message);
    if (is_refusal(status))
        return REFUSED;
    return status == N3P_OK ? DONE : NOT_SOLVED;
}

static exit_status run(const request *r)
{
    if (!shares_fit(r))
        return REFUSED;
    heq_in_blocks equation = {.c = r->c};
    double *H = malloc(r->n * sizeof *H);
    int worst = (int)(H ? n3p_heq_create(&equation.heq, r->n, r->c) : N3P_OUT_OF_MEMORY);
    MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    if (worst != N3P_OK && is_first_rank())
        complain("cannot set up the H-equation: %s", n3p_status_message((n3p_status)worst));
    const exit_status status = worst == N3P_OK && H ? solve(r, &equation, H) : REFUSED;
    n3p_heq_free(equation.heq);
    free(H);
    return status;
}

int main(int argc, char **argv)
{
    int threading = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
    complain_as("newton3p-mpi");
    request r = {.n = 4096, .c = 0.99, .options = n3p_default_options()};
    if (is_first_rank()) {
        const arguments_outcome outcome = parse(argc, argv, &r);
        r.goes_on = outcome == ARGUMENTS_ACCEPTED;
        r.status = exit_after_arguments(outcome);
    }
    MPI_Bcast(&r, sizeof r, MPI_BYTE, 0, MPI_COMM_WORLD);
    exit_status status = r.goes_on ? run(&r) : r.status;
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain("cannot write to standard output: %s", strerror(errno));
        status = REFUSED;
    }
    MPI_Finalize();
    return (int)status;
}
