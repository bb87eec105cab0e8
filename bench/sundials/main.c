/* Times CVODE with our linear solver, its own, and LAPACK's. */
#include "allen_cahn.h"
#include "lapack_solver.h"
#include "speed/machine.h"
#include "speed/markdown.h"
#include "support/arguments.h"

#include <newton3p/sundials.h>

#include <sunlinsol/sunlinsol_dense.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { BAD_ARGUMENT = 2 };

static SUNLinearSolver loose_solver(N_Vector y, SUNMatrix A, SUNContext context)
{
    const n3p_linear_options options = {.stopping = N3P_STOP_RELATIVE_RESIDUAL, .tolerance = 1e-2};
    SUNLinearSolver solver = n3p_sunlinsol_dense(y, A, context);
    require(n3p_sunlinsol_set_options(solver, &options) == N3P_OK, "could not make the solver");
    return solver;
}

static SUNLinearSolver system_lapack(N_Vector y, SUNMatrix A, SUNContext context)
{
    (void)y;
    return lapack_solver(openblas_at(0), A, context);
}

static SUNLinearSolver current_lapack(N_Vector y, SUNMatrix A, SUNContext context)
{
    (void)y;
    return lapack_solver(openblas_at(1), A, context);
}

typedef struct {
    const char *name;
    solver_maker *make_solver;
    allen_cahn *system;
    double *y;
    cvode_counts counts;
} integration;

static void integrate(void *context)
{
    integration *run = context;
    run->counts = allen_cahn_integrate(run->system, run->make_solver, run->y);
}

static bool reached_the_end(void *context, char *note)
{
    const integration *run = context;
    snprintf(note, NOTE_SIZE, "CVODE returned %d", run->counts.flag);
    return run->counts.flag == 0;
}

static double distance(const integration *a, const integration *b)
{
    double largest = 0;
    for (size_t i = 0; i < a->system->n; i++)
        largest = fmax(largest, fabs(a->y[i] - b->y[i]));
    return largest;
}

/* Returns whether the solutions agree. */
static bool compare(allen_cahn *system, bool with_own)
{
    enum { LAPACK = 2, CURRENT_LAPACK, OWN, COUNT };
    integration runs[COUNT] = {
        {"newton3p", .make_solver = n3p_sunlinsol_dense},
        {"newton3p, relative residual 1e-2", .make_solver = loose_solver},
        {"dgetrf", .make_solver = system_lapack},
        {"dgetrf of the current OpenBLAS", .make_solver = openblas_at(1) ? current_lapack : NULL},
        {"SUNLinSol_Dense", .make_solver = with_own ? SUNLinSol_Dense : NULL}};
    contender contenders[COUNT];
    for (size_t k = 0; k < COUNT; k++) {
        runs[k].system = system;
        runs[k].y = allocate(system->n, 1, sizeof(double));
        contenders[k] = (contender){runs[k].name, &runs[k], .check = reached_the_end,
                                    .run = runs[k].make_solver ? integrate : NULL};
    }
    timing t[COUNT];
    measure(contenders, OWN, t);
    settings.rounds = 1; /* It is far behind. */
    measure(contenders + OWN, 1, t + OWN);

    bool agree = true;
    begin_table("Linear solver | Time | Over newton3p's | Steps | Setups | Solves | Difference");
    for (size_t k = 0; k < COUNT; k++) {
        if (!runs[k].make_solver)
            continue;
        const double difference = distance(&runs[k], &runs[with_own ? OWN : LAPACK]);
        agree = agree && difference <= 1e-4;
        cell("%s", runs[k].name);
        time_cell(&t[k]);
        ratio_cell(t[k].seconds / t[0].seconds);
        cell("%ld", runs[k].counts.steps);
        cell("%ld", runs[k].counts.setups);
        cell("%ld", runs[k].counts.iterations);
        cell("%.0e", difference);
        end_row();
    }
    for (size_t k = 0; k < COUNT; k++)
        n3p_free(runs[k].y);
    return agree;
}

int main(int argc, char **argv)
{
    complain_as("bench_sundials");
    size_t n = 2000;
    bool quick = false;
    const option options[] = {
        {"--n", "N", "the number of equations (default 2000)", .count = &n},
        {"--rounds", "N", "turns for each solver (default 3)", .count = &settings.rounds},
        {"--quick", NULL, "leave out SUNLinSol_Dense, which takes most of the time",
         .flag = &quick},
        {0}};
    const syntax grammar = {
        "bench_sundials",
        NULL,
        "Times CVODE on a stiff dense system with each linear solver, and prints\n"
        "Markdown. The exit status is 1 if the solutions differ.\n",
        0,
        {options}};
    const arguments_outcome outcome = parse_arguments(&grammar, argc, argv, NULL);
    if (outcome != ARGUMENTS_ACCEPTED)
        return outcome == ARGUMENTS_HELP_SHOWN ? EXIT_SUCCESS : BAD_ARGUMENT;

    restart_on_best_openblas(argv);
    puts("### Machine and method");
    print_machine();
    printf("\n### CVODE %s on the fractional Allen-Cahn equation, n = %zu\n\n"
           "BDF with rtol 1e-6 and an analytic Jacobian. A time is the whole integration, and the\n"
           "best of %zu turns; SUNLinSol_Dense runs once. The difference is the largest from the\n"
           "solution by %s, whose entries are about 1.\n",
           SUNDIALS_VERSION, n, settings.rounds, quick ? "dgetrf" : "SUNLinSol_Dense");
    allen_cahn system = allen_cahn_create(n);
    require(system.weights != NULL, "out of memory");
    const bool agree = compare(&system, !quick);
    allen_cahn_free(&system);
    return agree && !any_answer_was_wrong() && fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
