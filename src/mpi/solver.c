/* The nonlinear calls of mpi.h. */
#include "solver.h"

#include "descriptor.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static n3p_status refuse(n3p_status status, const char *message, n3p_report *report)
{
    if (report != NULL) {
        *report = (n3p_report){
            .status = status, .initial_residual_norm = NAN, .residual_norm = NAN, .kernel = ""};
        snprintf(report->message, sizeof report->message, "%s", message);
    }
    return status;
}

/* ---- Making a solver ---- */

/* A square grid moves the fewest bytes, and a flat one searches for pivots among fewer ranks. */
static size_t best_grid_rows(size_t ranks)
{
    size_t best = 1;
    for (size_t rows = 2; rows * rows <= ranks; rows++) {
        best = ranks % rows == 0 ? rows : best;
    }
    return best;
}

static n3p_status choose_cycles(MPI_Comm comm, const n3p_mpi_problem *problem,
                                n3p_cycle cycles[N3P_SIDES])
{
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &size);
    const size_t ranks = (size_t)size;
    size_t rows = problem->grid_rows;
    size_t columns = problem->grid_columns;
    if (rows == 0) {
        rows = columns == 0 ? best_grid_rows(ranks) : ranks / columns;
    }
    columns = columns == 0 ? ranks / rows : columns;
    if (rows > ranks || columns > ranks || rows * columns != ranks) {
        return N3P_FAIL(
            N3P_INVALID_DISTRIBUTION,
            "grid_rows is %zu and grid_columns is %zu, which makes no grid of %zu ranks",
            problem->grid_rows, problem->grid_columns, ranks);
    }
    const size_t block = problem->block_size > 0
                             ? n3p_min(problem->block_size, problem->n)
                             : n3p_best_block(problem->n, rows > columns ? rows : columns);
    cycles[N3P_ROWS] = (n3p_cycle){block, rows, 0, (size_t)rank / columns};
    cycles[N3P_COLUMNS] = (n3p_cycle){block, columns, 0, (size_t)rank % columns};
    return N3P_OK;
}

/* The serial solver checks the rest. */
static n3p_status check_problem(const n3p_mpi_problem *problem, const n3p_options *options)
{
    static const n3p_mpi_problem empty;
    if (memcmp(problem->reserved, empty.reserved, sizeof empty.reserved) != 0) {
        return N3P_FAIL(N3P_INVALID_OPTION, "the problem's reserved words are not zero");
    }
    if (options->jacobian_form != NULL) {
        return N3P_FAIL(N3P_UNSUPPORTED,
                        "a distributed Jacobian is dense, and has no jacobian_form");
    }
    if (options->jacobian_precision == N3P_SINGLE && problem->jacobian == NULL &&
        problem->jacobian_f64 != NULL) {
        return N3P_FAIL(N3P_UNSUPPORTED, "a distributed Jacobian is not rounded from jacobian_f64 "
                                         "to single; give the callback `jacobian`");
    }
    return n3p_check_distributed_order(problem->n);
}

static n3p_status allocate(n3p_mpi_solver **solver, MPI_Comm comm, const n3p_mpi_problem *problem,
                           const n3p_options *given)
{
    if (problem == NULL) {
        return N3P_REFUSE_NULL("the problem");
    }
    n3p_mpi_solver model = {.share = n3p_share_in_step(),
                            .spread.n = problem->n,
                            .problem = *problem,
                            .options = given != NULL ? *given : n3p_default_options()};
    n3p_status status = check_problem(problem, &model.options);
    status = status == N3P_OK ? choose_cycles(comm, problem, model.spread.cycles) : status;
    if (status != N3P_OK) {
        return status;
    }
    *solver = n3p_alloc_uncleared(sizeof model + problem->n * sizeof(double));
    if (*solver == NULL) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY, "could not allocate a solver of order %zu", problem->n);
    }
    model.x = (double *)(*solver + 1);
    model.share.is_first = model.spread.cycles[0].me == 0 && model.spread.cycles[1].me == 0;
    **solver = model;
    return N3P_OK;
}

static n3p_status agree_on_problem(MPI_Comm comm, const n3p_mpi_solver *s, n3p_status status)
{
    if (s == NULL) {
        return n3p_agree(comm, status);
    }
    const n3p_cycle rows = s->spread.cycles[N3P_ROWS];
    const n3p_claim claims[] = {
        {"n", s->problem.n},
        {"the grid or block_size", n3p_digest(n3p_digest(0, rows.block), rows.ranks)},
        {"which Jacobian callbacks they give",
         2U * (s->problem.jacobian != NULL) + (s->problem.jacobian_f64 != NULL)}};
    return n3p_agree_on(comm, status, 3, claims);
}

static uint64_t digest_options(const n3p_options *o)
{
    const double fields[] = {
        o->tolerance,          o->rtol,           o->atol,           o->globalization,
        o->jacobian_precision, o->step_precision, o->forcing,        o->eta,
        o->reuse_factors,      o->keep_factors,   o->jacobian_reuse, o->restarts,
        o->pseudo_time_step};
    const uint64_t digest = n3p_digest(n3p_digest_linear_options(&o->linear), o->max_iterations);
    return n3p_digest_reals(n3p_digest(digest, o->jacobian_interval),
                            sizeof fields / sizeof *fields, fields);
}

static n3p_status create_serial(n3p_mpi_solver *s)
{
    const n3p_jacobian_form dense = {.kind = N3P_JACOBIAN_DENSE};
    const n3p_problem problem = n3p_problem_in_step(s);
    n3p_options options = s->options;
    options.jacobian_form = &dense;
    options.monitor = n3p_monitor_in_step;
    options.monitor_user = s;
    n3p_report report;
    n3p_status status =
        n3p_private_create_solver(&s->serial, &problem, &options, &s->share, &report);
    if (status == N3P_OUT_OF_MEMORY) {
        const double ranks = (double)(s->spread.cycles[0].ranks * s->spread.cycles[1].ranks);
        n3p_private_set_error(
            "there is not enough memory for a share of a Jacobian of order %zu and "
            "its factors, about %.3g bytes; use more ranks",
            problem.n, 8 * (double)problem.n * (double)problem.n / ranks);
    } else if (status != N3P_OK) {
        n3p_private_set_error("%s", report.message);
    }
    status = n3p_agree_on(s->spread.grid.all, status, 1,
                          &(n3p_claim){"the options", digest_options(&s->options)});
    return status == N3P_OK ? n3p_launch_spread_handle(&s->spread, status) : status;
}

static n3p_status create(n3p_mpi_solver **solver, MPI_Comm comm, const n3p_mpi_problem *problem,
                         const n3p_options *options)
{
    n3p_mpi_solver *s = NULL;
    n3p_status status = solver == NULL ? N3P_REFUSE_NULL("the place for the solver")
                                       : allocate(&s, comm, problem, options);
    status = agree_on_problem(comm, s, status);
    if (status == N3P_OK && s != NULL) {
        status = n3p_grid_create(&s->spread.grid, comm, s->spread.cycles);
    }
    if (status != N3P_OK || s == NULL) {
        n3p_release(s);
        return status;
    }
    status = create_serial(s);
    if (status == N3P_OK) {
        *solver = s;
    } else {
        n3p_mpi_solver_free(s);
    }
    return status;
}

n3p_status n3p_mpi_solver_create(n3p_mpi_solver **solver, MPI_Comm comm,
                                 const n3p_mpi_problem *problem, const n3p_options *options,
                                 n3p_report *report)
{
    if (solver != NULL) {
        *solver = NULL;
    }
    n3p_environment host;
    n3p_environment_enter(&host);
    n3p_status status = n3p_check_communicator(comm);
    status = status == N3P_OK ? create(solver, comm, problem, options) : status;
    n3p_environment_leave(&host);
    return refuse(status, status == N3P_OK ? "" : n3p_linear_last_error(), report);
}

void n3p_mpi_solver_reset(n3p_mpi_solver *solver)
{
    n3p_solver_reset(solver != NULL ? solver->serial : NULL);
}

void n3p_mpi_solver_free(n3p_mpi_solver *solver)
{
    if (solver != NULL) {
        n3p_solver_free(solver->serial);
        n3p_grid_free(&solver->spread.grid);
        n3p_release(solver);
    }
}

/* ---- Solving ---- */

static n3p_claim claim_on(const char *name, size_t n, const double *values)
{
    return (n3p_claim){name, values != NULL ? n3p_digest_reals(0, n, values) : 0};
}

/* A rank whose serial solver refuses never gets to a callback. So each rank comes here once: from
 * its first call of F, or after that refusal. */
void n3p_meet(n3p_mpi_solver *solver, n3p_status status)
{
    const size_t n = solver->problem.n;
    const n3p_claim claims[] = {claim_on("x", n, status == N3P_OK ? solver->x : NULL),
                                claim_on("the lower bounds", n, solver->problem.lower),
                                claim_on("the upper bounds", n, solver->problem.upper),
                                claim_on("typical_x", n, solver->options.typical_x),
                                claim_on("typical_f", n, solver->options.typical_f),
                                claim_on("mass", n, solver->options.mass)};
    solver->has_met = true;
    solver->refusal =
        n3p_agree_on(solver->spread.grid.all, status, sizeof claims / sizeof *claims, claims);
    snprintf(solver->message, sizeof solver->message, "%s", n3p_linear_last_error());
}

n3p_status n3p_mpi_solver_solve(n3p_mpi_solver *solver, double *x, n3p_report *report)
{
    if (solver == NULL) {
        return n3p_solver_solve(NULL, x, report);
    }
    n3p_report spare;
    n3p_report *log = report != NULL ? report : &spare;
    const size_t bytes = solver->problem.n * sizeof *x;
    solver->has_met = false;
    /* On a copy, since another rank may yet refuse the call. */
    const n3p_status status =
        n3p_solver_solve(solver->serial, x != NULL ? memcpy(solver->x, x, bytes) : NULL, log);
    if (!solver->has_met) {
        n3p_meet(solver, N3P_FAIL(status, "%s", log->message));
    }
    if (solver->refusal != N3P_OK || x == NULL) {
        n3p_solver_reset(solver->serial); /* The ranks got to different points. */
        return refuse(solver->refusal, solver->message, report);
    }
    memcpy(x, solver->x, bytes);
    return status;
}

n3p_status n3p_mpi_newton(MPI_Comm comm, const n3p_mpi_problem *problem, double *x,
                          const n3p_options *options, n3p_report *report)
{
    n3p_mpi_solver *solver = NULL;
    n3p_status status = n3p_mpi_solver_create(&solver, comm, problem, options, report);
    if (status == N3P_OK) {
        status = n3p_mpi_solver_solve(solver, x, report);
    }
    n3p_mpi_solver_free(solver);
    return status;
}
