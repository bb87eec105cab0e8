/* KINSOL from SUNDIALS. */
#include "adapter.h"
#include "kinsol_parts.h"

#include <kinsol/kinsol.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>
#ifdef N3P_HAVE_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <sys/mman.h>

/* KINSOL's default basis of 5 vectors would be a straw man. */
enum { GMRES_BASIS = 100, GMRES_RESTARTS = 10 };
/* KLU's default, COLAMD, fills a mesh's factors far more. */
enum { ORDER_BY_AMD = 0 };

static int residual(N_Vector x, N_Vector f, void *run)
{
    return peer_residual(run, NV_DATA_S(x), NV_DATA_S(f));
}

static int fixed_point_map(N_Vector x, N_Vector g, void *run)
{
    const int outcome = residual(x, g, run);
    N_VLinearSum(1, x, -1, g, g);
    return outcome;
}

/* The form's band has no rows for fill, so each column moves down, the last first. */
static void spread_band(SUNMatrix J)
{
    const sunindextype fill = SM_SUBAND_B(J) - SM_UBAND_B(J);
    const sunindextype height = SM_LDIM_B(J);
    double *data = SM_DATA_B(J);
    for (sunindextype j = SM_COLUMNS_B(J); j-- > 0;)
        for (sunindextype k = height; k-- > 0;)
            data[k + j * height] = k < fill ? 0 : data[k - fill + j * (height - fill)];
}

static int jacobian(N_Vector x, N_Vector f, SUNMatrix J, void *user, N_Vector work1, N_Vector work2)
{
    (void)work1;
    (void)work2;
    peer_run *run = user;
    const size_t n = run->problem->n;
    if (SUNMatGetID(J) == SUNMATRIX_DENSE)
        return peer_jacobian(run, NV_DATA_S(x), NV_DATA_S(f), SM_DATA_D(J), n);

    const n3p_jacobian_form *form = run->kinsol->form;
    const bool banded = SUNMatGetID(J) == SUNMATRIX_BAND;
    run->result.jacobians++;
    const int outcome = form->values(n, NV_DATA_S(x), NV_DATA_S(f),
                                     banded ? SM_DATA_B(J) : SM_DATA_S(J), run->problem->user);
    if (banded) {
        spread_band(J);
        return outcome;
    }
    /* KINSOL clears the pattern too. */
    for (size_t i = 0; i <= n; i++)
        SM_INDEXPTRS_S(J)[i] = (sunindextype)form->pattern.starts[i];
    for (size_t k = 0; k < form->pattern.starts[n]; k++)
        SM_INDEXVALS_S(J)[k] = (sunindextype)form->pattern.indices[k];
    return outcome;
}

/* Our Jacobian is on huge pages, so KINSOL's should be too. It has not been touched yet. */
static void ask_for_huge_pages(SUNMatrix J)
{
#ifdef MADV_HUGEPAGE
    const size_t huge_page = (size_t)2 << 20U;
    const size_t bytes = (size_t)SM_LDATA_D(J) * sizeof(double);
    const size_t offset = -(uintptr_t)SM_DATA_D(J) % huge_page;
    if (bytes >= offset + huge_page)
        madvise((char *)SM_DATA_D(J) + offset, bytes - offset, MADV_HUGEPAGE);
#else
    (void)J;
#endif
}

/* NULL for a method without one. */
static SUNMatrix make_matrix(const kinsol_method *method, sunindextype n, SUNContext context)
{
    const n3p_jacobian_form *form = method->form;
    SUNMatrix J = NULL;
    if (method->solver == KINSOL_DENSE_LAPACK && (J = SUNDenseMatrix(n, n, context)))
        ask_for_huge_pages(J);
    if (method->solver == KINSOL_BAND || method->solver == KINSOL_BAND_LAPACK)
        J = SUNBandMatrix(n, (sunindextype)form->upper_bandwidth,
                          (sunindextype)form->lower_bandwidth, context);
    if (method->solver == KINSOL_KLU)
        J = SUNSparseMatrix(n, n, (sunindextype)form->pattern.starts[n], CSR_MAT, context);
    return J;
}

static SUNLinearSolver make_solver(const kinsol_method *method, N_Vector x, SUNMatrix J,
                                   SUNContext context)
{
    const int basis = (int)fmin((double)method->basis, (double)NV_LENGTH_S(x));
    SUNLinearSolver solver = NULL;
    switch (method->solver) {
    case KINSOL_DENSE_LAPACK:
    case KINSOL_BAND_LAPACK:
        return J ? kinsol_lapack_solver(J, context) : NULL;
    case KINSOL_BAND:
        return J ? SUNLinSol_Band(x, J, context) : NULL;
    case KINSOL_KLU:
#ifdef N3P_HAVE_KLU
        if (J && (solver = SUNLinSol_KLU(x, J, context)))
            SUNLinSol_KLUSetOrdering(solver, ORDER_BY_AMD);
#endif
        return solver;
    case KINSOL_GMRES:
        solver = SUNLinSol_SPGMR(x, SUN_PREC_NONE, basis, context);
        SUNLinSol_SPGMRSetMaxRestarts(solver, (int)method->restarts);
        return solver;
    case KINSOL_BICGSTAB:
        return SUNLinSol_SPBCGS(x, SUN_PREC_NONE, basis, context);
    case KINSOL_CG:
        return SUNLinSol_PCG(x, SUN_PREC_NONE, basis, context);
    case KINSOL_ANDERSON:
        break;
    }
    return NULL;
}

static bool set_up_anderson(void *kinsol, const kinsol_method *method, N_Vector x)
{
    KINSetMAA(kinsol, (long)method->basis);
    if (method->damping > 0)
        KINSetDampingAA(kinsol, method->damping);
    return KINInit(kinsol, fixed_point_map, x) == KIN_SUCCESS;
}

static bool set_up_newton(void *kinsol, const peer_run *run, N_Vector x, SUNLinearSolver solver,
                          SUNMatrix J)
{
    const kinsol_method *method = run->kinsol;
    if (!solver || KINInit(kinsol, residual, x) != KIN_SUCCESS ||
        KINSetLinearSolver(kinsol, solver, J) != KINLS_SUCCESS)
        return false;
    /* The default cap on a step is 1 when x0 = 0, which ends such solves after five steps. */
    KINSetMaxNewtonStep(kinsol, 1000 * (N_VL1Norm(x) + (double)run->problem->n));
    KINSetMaxSetupCalls(kinsol, (long)method->setup_interval);
    if (method->setup_interval > 1)
        KINSetMaxSubSetupCalls(kinsol, (long)method->setup_interval); /* or slow steps end it */
    if (method->eta > 0) {
        KINSetEtaForm(kinsol, KIN_ETACONSTANT);
        KINSetEtaConstValue(kinsol, method->eta);
    }
    if (J && (method->form ? method->form->values != NULL : run->problem->jacobian_f64 != NULL))
        KINSetJacFn(kinsol, jacobian);
    return true;
}

static bool configure(void *kinsol, peer_run *run, N_Vector x, SUNLinearSolver solver, SUNMatrix J)
{
#if SUNDIALS_VERSION_MAJOR < 7
    KINSetErrFile(kinsol, NULL);
#endif
    KINSetUserData(kinsol, run);
    KINSetNumMaxIters(kinsol, (long)run->settings.max_iterations);
    if (run->settings.residual_tolerance > 0) {
        /* KINSOL tests the largest entry; this bound on it implies the one on the 2-norm. */
        KINSetFuncNormTol(kinsol, run->settings.residual_tolerance / sqrt((double)run->problem->n));
        KINSetScaledStepTol(kinsol, DBL_EPSILON);
    }
    return run->kinsol->solver == KINSOL_ANDERSON ? set_up_anderson(kinsol, run->kinsol, x)
                                                  : set_up_newton(kinsol, run, x, solver, J);
}

bool peer_kinsol(peer_run *run, double *start)
{
    const kinsol_method *method = run->kinsol;
    SUNContext context = NULL;
    if (SUNContext_Create(0, &context) != 0)
        return false;
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_ClearErrHandlers(context);
#endif
    const sunindextype n = (sunindextype)run->problem->n;
    N_Vector x = N_VMake_Serial(n, start, context);
    if (x && method->solver != KINSOL_DENSE_LAPACK)
        kinsol_speed_up_vector(x);
    N_Vector ones = x ? N_VClone(x) : NULL;
    SUNMatrix J = make_matrix(method, n, context);
    SUNLinearSolver solver = x ? make_solver(method, x, J, context) : NULL;
    void *kinsol = KINCreate(context);

    bool converged = false;
    if (ones && kinsol && configure(kinsol, run, x, solver, J)) {
        const int strategy = method->solver == KINSOL_ANDERSON ? KIN_FP
                             : method->full_steps              ? KIN_NONE
                                                               : KIN_LINESEARCH;
        N_VConst(1, ones);
        const int flag = KINSol(kinsol, x, strategy, ones, ones);
        converged = flag == KIN_SUCCESS || flag == KIN_INITIAL_GUESS_OK;
    }
    KINFree(&kinsol);
    SUNLinSolFree(solver);
    SUNMatDestroy(J);
    N_VDestroy(ones);
    N_VDestroy(x);
    SUNContext_Free(&context);
    return converged;
}

static bool solve_by(peer_run *run, double *x, kinsol_solver solver)
{
    const kinsol_method method = {.solver = solver,
                                  .setup_interval = run->settings.alternative,
                                  .basis = GMRES_BASIS,
                                  .restarts = GMRES_RESTARTS};
    run->kinsol = &method;
    const bool converged = peer_kinsol(run, x);
    run->kinsol = NULL;
    return converged;
}

bool peer_kinsol_lapack(peer_run *run, double *x)
{
    return solve_by(run, x, KINSOL_DENSE_LAPACK);
}

bool peer_kinsol_gmres(peer_run *run, double *x)
{
    return solve_by(run, x, KINSOL_GMRES);
}
