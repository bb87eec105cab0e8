/* What the serial driver calls. After each of the caller's callbacks, all ranks take the outcome of
 * the one that fared worst, so they take the same decisions. */
#include "base/vector.h"
#include "solver.h"

#include <math.h>

typedef enum { SUCCEEDED, NOT_FINITE, REFUSED, STOPPED } severity;

/* Replaces *outcome, and returns the rank that it came from: the first of the worst. */
static int agree_on_outcome(const n3p_mpi_solver *s, int *outcome, bool is_finite)
{
    MPI_Comm all = s->spread.grid.all;
    int worst[2] = {is_finite ? SUCCEEDED : NOT_FINITE, 0};
    if (*outcome != 0) {
        worst[0] = *outcome < 0 ? STOPPED : REFUSED;
    }
    MPI_Comm_rank(all, &worst[1]);
    MPI_Allreduce(MPI_IN_PLACE, worst, 1, MPI_2INT, MPI_MAXLOC, all);
    if (worst[0] >= REFUSED) {
        MPI_Bcast(outcome, 1, MPI_INT, worst[1], all);
    }
    return worst[1];
}

/* One rank's values serve all, since even the same code may round differently on another. */
static int residual(size_t n, const double *x, double *f, void *user)
{
    n3p_mpi_solver *s = user;
    if (!s->has_met) {
        n3p_meet(s, N3P_OK);
    }
    if (s->refusal != N3P_OK) {
        return -1;
    }
    int outcome = s->problem.residual(n, x, f, s->problem.user);
    n3p_environment host;
    n3p_environment_enter(&host);
    const bool is_finite = outcome != 0 || n3p_vector_find_not_finite(n, f) == n;
    n3p_environment_leave(&host);
    const int source = agree_on_outcome(s, &outcome, is_finite);
    if (outcome == 0) {
        MPI_Bcast(f, (int)n, MPI_DOUBLE, source, s->spread.grid.all);
    }
    return outcome;
}

/* The length of the run of consecutive indices from the k-th on. */
static size_t run_from(const size_t *indices, size_t count, size_t k)
{
    size_t length = 1;
    while (k + length < count && indices[k + length] == indices[k] + length) {
        length++;
    }
    return length;
}

static int fill_share(n3p_mpi_solver *s, const double *x, const double *f, n3p_precision type,
                      void *J)
{
    const n3p_mpi_problem *p = &s->problem;
    const n3p_share *share = &s->share;
    const size_t ldj = share->row_count;
    n3p_mpi_block block = {0};
    int outcome = 0;
    for (size_t j = 0; j < share->column_count && outcome == 0; j += block.columns) {
        block.column = share->columns[j];
        block.columns = run_from(share->columns, share->column_count, j);
        for (size_t i = 0; i < share->row_count && outcome == 0; i += block.rows) {
            block.row = share->rows[i];
            block.rows = run_from(share->rows, share->row_count, i);
            const size_t at = i + j * ldj;
            outcome = type == N3P_SINGLE
                          ? p->jacobian(p->n, x, f, &block, (float *)J + at, ldj, p->user)
                          : p->jacobian_f64(p->n, x, f, &block, (double *)J + at, ldj, p->user);
        }
    }
    agree_on_outcome(s, &outcome, true);
    return outcome;
}

static int jacobian(size_t n, const double *x, const double *f, float *J, size_t ldj, void *user)
{
    (void)n, (void)ldj;
    return fill_share(user, x, f, N3P_SINGLE, J);
}

static int jacobian_f64(size_t n, const double *x, const double *f, double *J, size_t ldj,
                        void *user)
{
    (void)n, (void)ldj;
    return fill_share(user, x, f, N3P_DOUBLE, J);
}

n3p_problem n3p_problem_in_step(n3p_mpi_solver *solver)
{
    const n3p_mpi_problem *p = &solver->problem;
    return (n3p_problem){.n = p->n,
                         .residual = p->residual != NULL ? residual : NULL,
                         .jacobian = p->jacobian != NULL ? jacobian : NULL,
                         .jacobian_f64 = p->jacobian_f64 != NULL ? jacobian_f64 : NULL,
                         .user = solver,
                         .lower = p->lower,
                         .upper = p->upper};
}

int n3p_monitor_in_step(const n3p_progress *progress, void *solver)
{
    const n3p_mpi_solver *s = solver;
    const n3p_options *options = &s->options;
    int outcome = options->monitor != NULL ? options->monitor(progress, options->monitor_user) : 0;
    agree_on_outcome(s, &outcome, true);
    return outcome;
}

/* ---- The share, with which a solver begins ---- */

static n3p_spread *spread_of(n3p_share *share)
{
    return &((n3p_mpi_solver *)share)->spread;
}

static n3p_status create_handle(n3p_share *share, n3p_mplu **lu, const n3p_linear_options *options)
{
    const n3p_status status = n3p_create_spread_handle(lu, spread_of(share), options);
    if (status == N3P_OK) {
        const n3p_spread_matrix *J = spread_of(share)->matrix;
        share->row_count = J->counts[N3P_ROWS];
        share->column_count = J->counts[N3P_COLUMNS];
        share->rows = J->indices[N3P_ROWS];
        share->columns = J->indices[N3P_COLUMNS];
    }
    return status;
}

static bool all(n3p_share *share, bool holds_here)
{
    const n3p_spread *spread = spread_of(share);
    return spread->is_live ? n3p_least(&spread->grid, holds_here) == 1 : holds_here;
}

static void add_up(n3p_share *share, size_t count, double *values)
{
    n3p_combine(&spread_of(share)->grid, MPI_SUM, count, values);
}

/* MPI does not say what the maximum of a NaN is. */
static double largest(n3p_share *share, double value)
{
    value = isnan(value) ? INFINITY : value;
    n3p_combine(&spread_of(share)->grid, MPI_MAX, 1, &value);
    return value;
}

static void terms(n3p_share *share, const void *entries, n3p_precision type, double *v)
{
    n3p_spread_matrix J = *spread_of(share)->matrix;
    J.part = (n3p_tile){entries, share->row_count, type, false};
    n3p_spread_terms(&J, false, v, v);
}

n3p_share n3p_share_in_step(void)
{
    return (n3p_share){.create_handle = create_handle,
                       .all = all,
                       .add_up = add_up,
                       .largest = largest,
                       .terms = terms};
}
