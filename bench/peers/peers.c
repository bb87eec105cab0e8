#include "adapter.h"

#include <cblas.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_MAX_ITERATIONS = 1000 };

static const char *const names[PEER_COUNT] = {
    [PEER_NEWTON_DGESV] = "Newton on dgesv",
    [PEER_KINSOL_LAPACK] = "KINSOL with LAPACK",
    [PEER_KINSOL_GMRES] = "KINSOL Newton-GMRES",
    [PEER_MINPACK] = "cminpack",
    [PEER_GSL] = "GSL",
};

static bool (*const adapters[PEER_COUNT])(peer_run *, double *) = {
    [PEER_NEWTON_DGESV] = peer_newton_dgesv,
#ifdef N3P_HAVE_KINSOL
    [PEER_KINSOL_LAPACK] = peer_kinsol_lapack,
    [PEER_KINSOL_GMRES] = peer_kinsol_gmres,
#endif
#ifdef N3P_HAVE_CMINPACK
    [PEER_MINPACK] = peer_minpack,
#endif
#ifdef N3P_HAVE_GSL
    [PEER_GSL] = peer_gsl,
#endif
};

const char *peer_name(peer_id peer)
{
    return names[peer];
}

bool peer_available(peer_id peer)
{
    return adapters[peer] != NULL;
}

int peer_residual(peer_run *run, const double *x, double *f)
{
    if (run->found)
        return -1;
    const n3p_problem *problem = run->problem;
    run->result.residuals++;
    const int outcome = problem->residual(problem->n, x, f, problem->user);
    if (outcome != 0 || run->settings.residual_tolerance == 0)
        return outcome;

    const double norm = cblas_dnrm2((blasint)problem->n, f, 1);
    if (!(norm <= run->settings.residual_tolerance))
        return 0;
    memcpy(run->root, x, problem->n * sizeof *x);
    run->result.residual_norm = norm;
    run->found = true;
    return -1;
}

int peer_jacobian(peer_run *run, const double *x, const double *f, double *J, size_t ldj)
{
    const n3p_problem *problem = run->problem;
    run->result.jacobians++;
    /* Callbacks may skip entries that are always zero, and the peers factor J in place. */
    if (!run->settings.jacobian_is_dense)
        memset(J, 0, problem->n * ldj * sizeof *J);
    return problem->jacobian_f64(problem->n, x, f, J, ldj, problem->user);
}

static peer_result solve(bool (*adapter)(peer_run *, double *), const kinsol_method *method,
                         const n3p_problem *problem, double *x, const peer_settings *settings)
{
    const size_t n = problem->n;
    peer_run run = {.problem = problem, .kinsol = method, .result.residual_norm = NAN};
    if (settings)
        run.settings = *settings;
    if (run.settings.max_iterations == 0)
        run.settings.max_iterations = DEFAULT_MAX_ITERATIONS;

    double *work = adapter ? malloc(n * sizeof *work) : NULL;
    if (!work)
        return run.result;
    run.root = work;
    run.result.claims_root = adapter(&run, x) || run.found;
    if (run.found)
        memcpy(x, run.root, n * sizeof *x);
    else if (problem->residual(n, x, work, problem->user) == 0)
        run.result.residual_norm = cblas_dnrm2((blasint)n, work, 1);
    free(work);
    return run.result;
}

peer_result peer_solve(peer_id peer, const n3p_problem *problem, double *x,
                       const peer_settings *settings)
{
    return solve(adapters[peer], NULL, problem, x, settings);
}

peer_result peer_solve_by_kinsol(const kinsol_method *method, const n3p_problem *problem, double *x,
                                 const peer_settings *settings)
{
#ifdef N3P_HAVE_KINSOL
    return solve(peer_kinsol, method, problem, x, settings);
#else
    return solve(NULL, method, problem, x, settings);
#endif
}

bool peer_has_klu(void)
{
#if defined(N3P_HAVE_KINSOL) && defined(N3P_HAVE_KLU)
    return true;
#else
    return false;
#endif
}
