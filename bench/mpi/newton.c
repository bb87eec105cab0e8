/* The H-equation, beside Newton's method on pdgesv. */
#include "mpi/heq_blocks.h"
#include "team.h"

#include <math.h>
#include <string.h>
#include <sys/resource.h>

static const char our_name[] = "H-equation, newton3p";
static const char peer_name[] = "H-equation, Newton on pdgesv";

static double *ones(size_t n)
{
    double *x = n3p_alloc(n, 1, sizeof *x);
    require(x, "there is not enough memory");
    for (size_t i = 0; i < n; i++)
        x[i] = 1;
    return x;
}

static heq_in_blocks make_equation(const team *t)
{
    heq_in_blocks equation = {.c = t->c};
    require(n3p_heq_create(&equation.heq, t->n, t->c) == N3P_OK, "cannot set up the H-equation");
    return equation;
}

newton_result time_our_newton(const team *t)
{
    newton_result result = {.seconds = INFINITY};
    if (!is_wanted(t, our_name) && !is_wanted(t, peer_name))
        return result;
    heq_in_blocks equation = make_equation(t);
    n3p_mpi_problem problem = heq_blocks_problem(&equation);
    problem.grid_rows = (size_t)t->rows;
    for (size_t round = 0; round < t->rounds; round++) {
        n3p_free(result.root);
        result.root = ones(t->n);
        const double start = meeting_time();
        n3p_mpi_newton(MPI_COMM_WORLD, &problem, result.root, NULL, &result.report);
        result.seconds = fmin(result.seconds, meeting_time() - start);
        require(result.report.status == N3P_OK, result.report.message);
    }
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    result.peak_bytes = 1024 * (double)usage.ru_maxrss;
    MPI_Allreduce(MPI_IN_PLACE, &result.peak_bytes, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    n3p_heq_free(equation.heq);
    return result;
}

static size_t block_length(const system_parts *s, int remaining)
{
    return (size_t)(remaining < s->block ? remaining : s->block);
}

static void take_step(const team *t, const n3p_mpi_problem *p, system_parts *s, double *x,
                      double *f)
{
    const size_t stride = (size_t)s->stride;
    p->residual(t->n, x, f, p->user);
    for (int j = 0; j < s->columns; j += s->block)
        for (int i = 0; i < s->rows; i += s->block) {
            const n3p_mpi_block block = {global_row(t, s, i), block_length(s, s->rows - i),
                                         global_column(t, s, j), block_length(s, s->columns - j)};
            p->jacobian_f64(t->n, x, f, &block, s->A + i + (size_t)j * stride, stride, p->user);
        }
    for (int i = 0; i < s->rows; i++)
        s->b[i] = f[global_row(t, s, i)];
    call_pdgesv(s);
    memset(f, 0, t->n * sizeof *f);
    for (int i = 0; i < s->rows && t->column == 0; i++)
        f[global_row(t, s, i)] = s->b[i];
    MPI_Allreduce(MPI_IN_PLACE, f, s->n, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    for (size_t i = 0; i < t->n; i++)
        x[i] -= f[i];
}

static bool is_near(size_t n, const double *x, const double *root)
{
    for (size_t i = 0; i < n; i++)
        if (!(fabs(x[i] - root[i]) <= 1e-10 * root[i]))
            return false;
    return true;
}

/* It is told when it has our accuracy, and so spends no step on finding that out. One round will
 * do, since each of its steps repeats the same work. */
static double time_plain_newton(const team *t, int block, const double *root)
{
    heq_in_blocks equation = make_equation(t);
    const n3p_mpi_problem problem = heq_blocks_problem(&equation);
    system_parts s = make_system(t, block);
    double *x = ones(t->n);
    double *f = ones(t->n);
    const double start = meeting_time();
    size_t steps = 0;
    for (; !is_near(t->n, x, root); steps++) {
        require(steps < 50, "Newton's method on pdgesv did not reach our root");
        take_step(t, &problem, &s, x, f);
    }
    const double seconds = meeting_time() - start;
    print_row(t, peer_name, seconds, NAN, "%zu iterations, blocks of %d", steps, block);
    n3p_free(f);
    n3p_free(x);
    free_system(&s);
    n3p_heq_free(equation.heq);
    return seconds;
}

void compare_with_plain_newton(const team *t, int block, newton_result *ours)
{
    if (!ours->root)
        return;
    const double peer = is_wanted(t, peer_name) ? time_plain_newton(t, block, ours->root) : NAN;
    const double entries = (double)t->n * (double)t->n / t->ranks;
    print_row(t, our_name, ours->seconds, peer,
              "%zu iterations, %zu %s LU; peak on a rank %.0f MB, or 8 n²/P + %.0f MB",
              ours->report.iterations, ours->report.factorizations,
              n3p_precision_name(ours->report.factor_precision), ours->peak_bytes / 1e6,
              (ours->peak_bytes - 8 * entries) / 1e6);
    n3p_free(ours->root);
}
