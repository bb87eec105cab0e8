#include "judge.h"

#include "../models/model.h"

#include <lapacke.h>

#include <stdlib.h>
#include <string.h>

enum { MOST_STEPS = 100 };
static const double tolerance = 1e-10;

typedef struct {
    double *J, *iterates;
    lapack_int *pivots;
} workspace;

static bool take_step(const n3p_problem *problem, const workspace *work, const double *x,
                      double *next)
{
    const size_t n = problem->n;
    const lapack_int order = (lapack_int)n;
    memset(work->J, 0, n * n * sizeof *work->J);
    problem->residual(n, x, next, problem->user);
    problem->jacobian_f64(n, x, next, work->J, n, problem->user);
    if (LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, order, order, work->J, order, work->pivots) != 0) {
        return false;
    }
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', order, 1, work->J, order, work->pivots, next, order);
    bool finite = true;
    for (size_t j = 0; j < n; j++) {
        next[j] = x[j] - next[j];
        finite &= isfinite(next[j]) != 0;
    }
    return finite;
}

static bool has_settled(size_t n, const double *x, const double *next)
{
    for (size_t j = 0; j < n; j++) {
        if (fabs(next[j] - x[j]) > tolerance * fabs(next[j])) {
            return false;
        }
    }
    return true;
}

/* Returns the number of steps. */
static size_t iterate(const model_judge *judge, const n3p_problem *problem, const workspace *work)
{
    const size_t n = problem->n;
    for (size_t steps = 0; steps < MOST_STEPS; steps++) {
        double *x = work->iterates + steps * n;
        if (judge_is_right(judge, x, tolerance) || !take_step(problem, work, x, x + n)) {
            return steps;
        }
        if (has_settled(n, x, x + n)) {
            return steps + 1;
        }
    }
    return MOST_STEPS;
}

static double distance(const n3p_model *model, const double *x, const double *next)
{
    double length = 0;
    for (size_t j = 0; j < model->system.n; j++) {
        length = hypot(length, model->x_unit[j] * (next[j] - x[j]));
    }
    return length;
}

static void describe(const model_judge *judge, const n3p_model *model, const double *iterates,
                     size_t steps, plain_newton_run *run)
{
    const size_t n = model->system.n;
    double last_length = INFINITY;
    size_t k = 0;
    run->steady = true;
    for (; k < steps && !judge_is_last_root(judge, iterates + k * n, tolerance); k++) {
        const double length = distance(model, iterates + k * n, iterates + (k + 1) * n);
        run->steady &= length < last_length;
        last_length = length;
    }
    run->steps = k + 1;
}

bool judge_plain_newton(model_judge *judge, n3p_model *model, double *x, plain_newton_run *run)
{
    const n3p_problem problem = n3p_model_problem(model);
    const size_t n = problem.n;
    const workspace work = {.J = malloc(n * n * sizeof *work.J),
                            .iterates = malloc((MOST_STEPS + 1) * n * sizeof *work.iterates),
                            .pivots = malloc(n * sizeof *work.pivots)};
    const bool allocated = work.J && work.iterates && work.pivots;
    if (allocated) {
        memcpy(work.iterates, model->start, n * sizeof *x);
        const size_t steps = iterate(judge, &problem, &work);
        memcpy(x, work.iterates + steps * n, n * sizeof *x);
        *run = (plain_newton_run){.reached = judge_answer(judge, x).kind};
        if (run->reached != NO_ROOT) {
            describe(judge, model, work.iterates, steps, run);
        }
    }
    free(work.J);
    free(work.iterates);
    free(work.pivots);
    return allocated;
}
