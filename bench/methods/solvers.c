#include "solvers.h"

#include "job.h"

#include <newton3p/anderson.h>
#include <peers/kinsol_method.h>

#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Settled before the clock starts. */
static n3p_jacobian_form form;
static n3p_options options;
static const n3p_options *given_options;
static n3p_anderson_options anderson_options;
static kinsol_method method;

/* What follows the word, or NULL. */
static const char *after_word(const char *solver, const char *word)
{
    const size_t length = strlen(word);
    for (const char *found = solver; (found = strstr(found, word)); found++)
        if ((found == solver || found[-1] == ' ') && strchr(" =", found[length]))
            return found + length;
    return NULL;
}

bool has_word(const char *solver, const char *word)
{
    return after_word(solver, word) != NULL;
}

static double number(const char *solver, const char *word)
{
    const char *rest = after_word(solver, word);
    return rest && *rest == '=' ? strtod(rest + 1, NULL) : 0;
}

const char *program_for(const char *solver, const char *this_program)
{
    if (has_word(solver, "petsc")) {
#ifdef PETSC_PROGRAM
        return PETSC_PROGRAM;
#else
        return NULL;
#endif
    }
    const bool missing = (has_word(solver, "minpack") && !peer_available(PEER_MINPACK)) ||
                         (has_word(solver, "kinsol") && !peer_available(PEER_KINSOL_GMRES)) ||
                         (has_word(solver, "klu") && !peer_has_klu());
    return missing ? NULL : this_program;
}

static void choose_form(const attempt *run, n3p_jacobian_kind kind)
{
    form = form_of(&run->work, kind);
    if (has_word(run->task->solver, "differences"))
        form.values = NULL;
}

/* ---- newton3p ---- */

static void choose_options(const attempt *run)
{
    const char *solver = run->task->solver;
    if (has_word(solver, "values") || has_word(solver, "band")) {
        choose_form(run, has_word(solver, "band") ? N3P_JACOBIAN_BANDED : N3P_JACOBIAN_SPARSE);
    } else if (has_word(solver, "gmres") || has_word(solver, "bicgstab")) {
        form.kind = N3P_JACOBIAN_MATRIX_FREE;
        options.linear.method = has_word(solver, "gmres") ? N3P_METHOD_GMRES : N3P_METHOD_BICGSTAB;
        options.linear.basis_size = (size_t)number(solver, "basis");
        options.eta = number(solver, "eta");
        options.forcing = options.eta > 0 ? N3P_FORCING_CONSTANT : N3P_FORCING_AUTO;
    }
    options.jacobian_form = &form;
    given_options = form.kind == N3P_JACOBIAN_AUTO ? NULL : &options;
}

static n3p_problem our_problem(const attempt *run)
{
    n3p_problem problem = run->work.problem;
    if (has_word(run->task->solver, "watched"))
        problem.residual = watched_residual;
    return problem;
}

static void describe_choices(const n3p_report *report, char *note)
{
    int used = 0;
    if (report->first_jacobian_kind != report->jacobian_kind)
        used = snprintf(note, NOTE_SIZE, "%s, then ",
                        n3p_jacobian_kind_name(report->first_jacobian_kind));
    if (report->jacobian_kind != N3P_JACOBIAN_AUTO)
        used += snprintf(note + used, NOTE_SIZE - (size_t)used, "%s; ",
                         n3p_jacobian_kind_name(report->jacobian_kind));
    used += snprintf(note + used, NOTE_SIZE - (size_t)used, "%zu steps", report->iterations);
    if (report->factorizations > 0)
        snprintf(note + used, NOTE_SIZE - (size_t)used,
                 ", %zu %s LU (%.0f%% of the time), %zu linear steps (%.0f%%)",
                 report->factorizations, n3p_precision_name(report->factor_precision),
                 100 * report->factor_seconds / report->total_seconds, report->linear_steps,
                 100 * report->solve_seconds / report->total_seconds);
}

/* Returns whether there is an answer. */
static bool take_report(attempt *run, const n3p_report *report)
{
    const bool answered = report->status == N3P_OK || root_was_reached();
    run->outcome.calls = report->residual_evaluations;
    run->outcome.jacobians = report->jacobian_evaluations;
    if (answered)
        describe_choices(report, run->outcome.time.note);
    else
        snprintf(run->outcome.time.note, NOTE_SIZE, "%s", report->message);
    return answered;
}

static bool solve_by_newton3p(attempt *run)
{
    const n3p_problem problem = our_problem(run);
    n3p_report report;
    newton3p(&problem, run->x, given_options, &report);
    return take_report(run, &report);
}

static int map(size_t n, const double *x, double *g, void *user)
{
    const n3p_problem *problem = user;
    const int outcome = problem->residual(n, x, g, problem->user);
    for (size_t j = 0; j < n; j++)
        g[j] = x[j] - g[j];
    return outcome;
}

static bool solve_by_anderson(attempt *run)
{
    n3p_problem problem = our_problem(run);
    const n3p_fixed_point_problem fixed_point = {.n = problem.n, .map = map, .user = &problem};
    n3p_report report;
    n3p_anderson(&fixed_point, run->x, &anderson_options, &report);
    return take_report(run, &report);
}

/* The yardstick for growth: ordering, factoring and one refined solve. */
static bool solve_one_linear_system(attempt *run)
{
    const n3p_problem *problem = &run->work.problem;
    const size_t n = problem->n;
    double *f = allocate(n + form.pattern.starts[n], 1, sizeof *f);
    double *values = f + n;
    problem->residual(n, run->x, f, problem->user);
    form.values(n, run->x, f, values, problem->user);
    run->outcome.calls = run->outcome.jacobians = 1;
    run->seeks_no_root = true;
    n3p_linear_report report;
    const n3p_status status = n3p_solve_sparse_f64(N3P_NO_TRANSPOSE, n, 1, &form.pattern, values, f,
                                                   n, run->x, n, NULL, &report);
    snprintf(run->outcome.time.note, NOTE_SIZE, "%s", status == N3P_OK ? "" : report.message);
    n3p_free(f);
    return status == N3P_OK;
}

/* ---- The peers ---- */

static void choose_kinsol_method(const attempt *run)
{
    static const char *const names[] = {[KINSOL_DENSE_LAPACK] = "dense",
                                        [KINSOL_BAND] = "band",
                                        [KINSOL_BAND_LAPACK] = "band-lapack",
                                        [KINSOL_KLU] = "klu",
                                        [KINSOL_GMRES] = "gmres",
                                        [KINSOL_BICGSTAB] = "bicgstab",
                                        [KINSOL_CG] = "cg",
                                        [KINSOL_ANDERSON] = "anderson"};
    const char *solver = run->task->solver;
    size_t k = 0;
    while (k < COUNT_OF(names) && !has_word(solver, names[k]))
        k++;
    require(k < COUNT_OF(names), "name one of KINSOL's methods");
    method = (kinsol_method){.solver = (kinsol_solver)k,
                             .full_steps = has_word(solver, "full-steps"),
                             .setup_interval = (size_t)number(solver, "setups"),
                             .basis = (size_t)number(solver, "basis"),
                             .restarts = (size_t)number(solver, "restarts"),
                             .eta = number(solver, "eta"),
                             .damping = number(solver, "damping")};
    if (k == KINSOL_BAND || k == KINSOL_BAND_LAPACK || k == KINSOL_KLU) {
        choose_form(run, k == KINSOL_KLU ? N3P_JACOBIAN_SPARSE : N3P_JACOBIAN_BANDED);
        method.form = &form;
    }
}

static bool solve_by_peer(attempt *run)
{
    const peer_settings tests_off = {.residual_tolerance = DBL_MIN};
    n3p_problem problem = run->work.problem;
    problem.residual = watched_residual;
    const peer_result result = has_word(run->task->solver, "minpack")
                                   ? peer_solve(PEER_MINPACK, &problem, run->x, &tests_off)
                                   : peer_solve_by_kinsol(&method, &problem, run->x, &tests_off);
    run->outcome.jacobians = result.jacobians;
    return root_was_reached();
}

void serve_job(void)
{
    const attempt *run = accept_job();
    const char *solver = run->task->solver;
    if (has_word(solver, "sparse-lu")) {
        choose_form(run, N3P_JACOBIAN_SPARSE);
        complete_job(solve_one_linear_system);
        return;
    }
    if (has_word(solver, "newton3p") && has_word(solver, "anderson")) {
        anderson_options.depth = (size_t)number(solver, "basis");
        anderson_options.damping = number(solver, "damping");
        complete_job(solve_by_anderson);
        return;
    }
    if (has_word(solver, "newton3p")) {
        choose_options(run);
        complete_job(solve_by_newton3p);
        return;
    }
    if (has_word(solver, "kinsol"))
        choose_kinsol_method(run);
    else
        require(has_word(solver, "minpack"), "no such solver");
    complete_job(solve_by_peer);
}
