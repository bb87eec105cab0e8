#include "linear_contenders.h"

#include <peers/dgesv.h>

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* ---- Ours ---- */

static void prepare_ours(void *context)
{
    const our_linear_run *run = context;
    spoil_answer(run->system);
}

static void refactor(void *context)
{
    our_linear_run *run = context;
    run->status = n3p_mplu_refactor_f64(run->lu, run->system->A, run->system->n);
}

static void refine(void *context)
{
    our_linear_run *run = context;
    run->status = n3p_mplu_solve_f64(run->lu, run->system->b, run->system->x, &run->report);
}

static void solve(void *context)
{
    our_linear_run *run = context;
    const linear_system *s = run->system;
    run->status = n3p_solve_f64(N3P_NO_TRANSPOSE, s->n, 1, s->A, s->n, s->b, s->n, s->x, s->n,
                                &run->options, &run->report);
}

static bool check_answer(void *context, char *note)
{
    const our_linear_run *run = context;
    if (run->status != N3P_OK) {
        snprintf(note, NOTE_SIZE, "%s", n3p_linear_last_error());
        return false;
    }
    const double error = backward_error(run->system);
    snprintf(note, NOTE_SIZE, "backward error %.0e", error);
    for (size_t k = 0; k < run->report.stage_count; k++) {
        const n3p_stage *stage = &run->report.stages[k];
        const size_t used = strlen(note);
        snprintf(note + used, NOTE_SIZE - used, "%s %s %s × %zu", k == 0 ? ";" : ",",
                 n3p_precision_name(stage->factor_precision), n3p_method_name(stage->method),
                 stage->steps);
    }
    return is_accurate(run->system, error, DBL_EPSILON);
}

static bool check_factors(void *context, char *note)
{
    const our_linear_run *run = context;
    if (run->status == N3P_OK)
        refine(context);
    return check_answer(context, note);
}

contender our_refactor(our_linear_run *run)
{
    run->options.factor_precision = N3P_HALF;
    const n3p_status status =
        n3p_mplu_f64(&run->lu, run->system->n, run->system->A, run->system->n, &run->options);
    require(status == N3P_OK, n3p_linear_last_error());
    return (contender){"half LU", run, prepare_ours, refactor, check_factors, false};
}

contender our_refinement(our_linear_run *run)
{
    return (contender){"refinement", run, prepare_ours, refine, check_answer, false};
}

contender our_solve(our_linear_run *run)
{
    return (contender){"newton3p", run, prepare_ours, solve, check_answer, false};
}

/* ---- LAPACK's ---- */

enum { DIVERGED = -100 }; /* below any count that dsgesv reports */

typedef struct {
    const linear_system *system;
    const openblas_build *build;
    void *copy;
    float *single_x;
    lapack_int *pivots;
    lapack_int info, iterations;
} lapack_run;

static void copy_double(void *context)
{
    const lapack_run *run = context;
    const linear_system *s = run->system;
    memcpy(run->copy, s->A, s->n * s->n * sizeof *s->A);
    memcpy(s->x, s->b, s->n * sizeof *s->b);
}

static void copy_single(void *context)
{
    const lapack_run *run = context;
    const linear_system *s = run->system;
    float *copy = run->copy;
    for (size_t k = 0; k < s->n * s->n; k++)
        copy[k] = (float)s->A[k];
    for (size_t i = 0; i < s->n; i++)
        run->single_x[i] = (float)s->b[i];
}

static void call_dgetrf(void *context)
{
    lapack_run *run = context;
    const lapack_int n = (lapack_int)run->system->n;
    run->info = run->build->dgetrf(LAPACK_COL_MAJOR, n, n, run->copy, n, run->pivots);
}

static void call_sgetrf(void *context)
{
    lapack_run *run = context;
    const lapack_int n = (lapack_int)run->system->n;
    run->info = run->build->sgetrf(LAPACK_COL_MAJOR, n, n, run->copy, n, run->pivots);
}

static void call_dgesv(void *context)
{
    lapack_run *run = context;
    const lapack_int n = (lapack_int)run->system->n;
    double *x = run->system->x;
    if (n >= DGESV_PAYS_FROM) {
        run->info = run->build->dgesv(LAPACK_COL_MAJOR, n, 1, run->copy, n, run->pivots, x, n);
    } else {
        call_dgetrf(run);
        run->build->dgetrs(LAPACK_COL_MAJOR, 'N', n, 1, run->copy, n, run->pivots, x, n);
    }
}

static void call_dsgesv(void *context)
{
    lapack_run *run = context;
    const linear_system *s = run->system;
    const lapack_int n = (lapack_int)s->n;
    double *work = allocate(s->n, 1, sizeof *work);
    float *single_work = allocate(s->n, s->n + 1, sizeof *single_work);
    run->info = run->build->dsgesv(LAPACK_COL_MAJOR, n, 1, run->copy, n, run->pivots, s->b, n, s->x,
                                   n, work, single_work, &run->iterations);
    /* Refinement that diverges to NaN passes dsgesv's test. It is then charged for the fallback
     * that it should have made. */
    if (isnan(s->x[0])) {
        memcpy(s->x, s->b, s->n * sizeof *s->b);
        call_dgesv(run);
        run->iterations = DIVERGED;
    }
    n3p_free(single_work);
    n3p_free(work);
}

static bool check_lapack(const lapack_run *run, double epsilon, char *note)
{
    const double error = backward_error(run->system);
    snprintf(note, NOTE_SIZE, "backward error %.0e", error);
    return run->info == 0 && is_accurate(run->system, error, epsilon);
}

static bool check_dgesv(void *context, char *note)
{
    return check_lapack(context, DBL_EPSILON, note);
}

static bool check_dsgesv(void *context, char *note)
{
    const lapack_run *run = context;
    const bool right = check_dgesv(context, note);
    const size_t used = strlen(note);
    if (run->iterations == DIVERGED)
        snprintf(note + used, NOTE_SIZE - used, "; gave NaN as success, so dgesv was added");
    else if (run->iterations < 0)
        snprintf(note + used, NOTE_SIZE - used, "; fell back to double");
    else
        snprintf(note + used, NOTE_SIZE - used, "; single ir × %d", (int)run->iterations + 1);
    return right;
}

static bool check_dgetrf(void *context, char *note)
{
    const lapack_run *run = context;
    const lapack_int n = (lapack_int)run->system->n;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, 1, run->copy, n, run->pivots, run->system->x, n);
    return check_dgesv(context, note);
}

static bool check_sgetrf(void *context, char *note)
{
    const lapack_run *run = context;
    const lapack_int n = (lapack_int)run->system->n;
    LAPACKE_sgetrs_work(LAPACK_COL_MAJOR, 'N', n, 1, run->copy, n, run->pivots, run->single_x, n);
    for (size_t i = 0; i < run->system->n; i++)
        run->system->x[i] = run->single_x[i];
    return check_lapack(run, FLT_EPSILON, note);
}

static const contender routines[] = {
    [LAPACK_DGETRF] = {"dgetrf", NULL, copy_double, call_dgetrf, check_dgetrf, false},
    [LAPACK_SGETRF] = {"sgetrf", NULL, copy_single, call_sgetrf, check_sgetrf, false},
    [LAPACK_DGESV] = {"dgesv", NULL, copy_double, call_dgesv, check_dgesv, false},
    [LAPACK_DSGESV] = {"dsgesv", NULL, copy_double, call_dsgesv, check_dsgesv, false},
};

/* A timing's name is "dgesv 0.3.21", and must outlast the measurement. */
static const char *name_on(lapack_routine routine, size_t build)
{
    static char names[COUNT_OF(routines)][MAX_BUILDS][48];
    char *name = names[routine][build];
    snprintf(name, sizeof names[0][0], "%s %s", routines[routine].name,
             openblas_at(build)->version);
    return name;
}

const char *build_of(const timing *t)
{
    return strchr(t->name, ' ') + 1;
}

void measure_beside_lapack(contender ours, const linear_system *system, lapack_routine first,
                           lapack_routine second, timing timings[LINEAR_RIVALS])
{
    const lapack_run shared = {.system = system,
                               .copy = allocate(system->n, system->n, sizeof(double)),
                               .single_x = allocate(system->n, 1, sizeof(float)),
                               .pivots = allocate(system->n, 1, sizeof(lapack_int))};
    lapack_run runs[MAX_BUILDS];
    contender contenders[1 + 2 * MAX_BUILDS] = {ours};
    size_t count = 1;
    for (size_t build = 0; openblas_at(build); build++) {
        runs[build] = shared;
        runs[build].build = openblas_at(build);
        for (size_t k = 0; k < 2; k++, count++) {
            contenders[count] = routines[k == 0 ? first : second];
            contenders[count].name = name_on(k == 0 ? first : second, build);
            contenders[count].context = &runs[build];
        }
    }
    timing all[COUNT_OF(contenders)];
    measure(contenders, count, all);
    memcpy(timings, all, LINEAR_RIVALS * sizeof *all);
    for (size_t k = LINEAR_RIVALS; k < count; k++) {
        timing *best = &timings[2 - k % 2];
        if (all[k].seconds < best->seconds || isnan(best->seconds))
            *best = all[k];
    }
    n3p_free(shared.pivots);
    n3p_free(shared.single_x);
    n3p_free(shared.copy);
}
