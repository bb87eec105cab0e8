/* CVODE, KINSOL and IDA give the same answers with our linear solver as with their own. */
#include "sundials/allen_cahn.h"
#include "support/check.h"

#include <newton3p/sundials.h>

#include <cvode/cvode.h>
#include <ida/ida.h>
#include <kinsol/kinsol.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>

#include <string.h>

enum { N = 260 }; /* enough for half factors */

/* The default soon moves to double factors at this size. */
static SUNLinearSolver half_solver(N_Vector y, SUNMatrix A, SUNContext context)
{
    const n3p_linear_options options = {.factor_precision = N3P_HALF, .escalate = N3P_ON};
    SUNLinearSolver solver = n3p_sunlinsol_dense(y, A, context);
    assert_int_equal(n3p_sunlinsol_set_options(solver, &options), N3P_OK);
    return solver;
}

typedef struct {
    SUNContext context;
    N_Vector y, other;
    SUNMatrix A;
    SUNLinearSolver solver;
} parts;

static parts open_parts(sunindextype n, double *y, solver_maker *make_solver)
{
    parts p = {.context = new_context()};
    p.y = N_VMake_Serial(n, y, p.context);
    p.other = N_VClone(p.y);
    p.A = SUNDenseMatrix(n, n, p.context);
    p.solver = make_solver(p.y, p.A, p.context);
    assert_non_null(p.solver);
    return p;
}

static void close_parts(parts *p)
{
    SUNLinSolFree(p->solver);
    SUNMatDestroy(p->A);
    N_VDestroy(p->y);
    N_VDestroy(p->other);
    SUNContext_Free(&p->context);
}

/* Writes N values, and returns its count of steps. */
typedef long computation(allen_cahn *system, solver_maker *make_solver, double *y);

/* Rounding can tip one choice of an integrator's step, so they agree to its tolerance. */
static void assert_same_as_with_dense(computation *compute, double tolerance)
{
    solver_maker *const ours[] = {n3p_sunlinsol_dense, half_solver};
    allen_cahn system = allen_cahn_create(N);
    double expected[N] = {0};
    const long steps = compute(&system, SUNLinSol_Dense, expected);
    assert_true(steps >= 3);
    for (size_t k = 0; k < COUNT_OF(ours); k++) {
        double y[N] = {0};
        assert_near(compute(&system, ours[k], y), steps, 0.05 * (double)steps);
        for (size_t i = 0; i < N; i++) {
            assert_near(y[i], expected[i], tolerance * fabs(expected[i]));
        }
    }
    allen_cahn_free(&system);
}

/* ---- CVODE ---- */

static long by_cvode(allen_cahn *system, solver_maker *make_solver, double *y)
{
    const cvode_counts counts = allen_cahn_integrate(system, make_solver, y);
    assert_int_equal(counts.flag, CV_SUCCESS);
    return counts.steps;
}

static void cvode_integrates_a_stiff_dense_system(void **state)
{
    (void)state;
    assert_same_as_with_dense(by_cvode, 1e-6);
}

/* Robertson's reactions, with amounts that span 18 decades from one reactor to another. */
static double unit_of(size_t i)
{
    return pow(10, -(double)(i / 4 % 19));
}

static int reactions(sunrealtype t, N_Vector amounts, N_Vector rates, void *user)
{
    (void)t, (void)user;
    for (size_t i = 0; i < N; i += 4) {
        const double *y = N_VGetArrayPointer(amounts) + i;
        double *f = N_VGetArrayPointer(rates) + i;
        f[0] = -0.04 * y[0] + 1e4 * y[1] * y[2] / unit_of(i);
        f[2] = 3e7 * y[1] * y[1] / unit_of(i);
        f[1] = -f[0] - f[2];
        f[3] = y[1];
    }
    return 0;
}

static long robertson_by_cvode(allen_cahn *system, solver_maker *make_solver, double *y)
{
    (void)system;
    parts p = open_parts(N, y, make_solver);
    for (size_t i = 0; i < N; i++) {
        y[i] = i % 4 == 0 ? unit_of(i) : 0;
        N_VGetArrayPointer(p.other)[i] = 1e-10 * unit_of(i);
    }
    void *cvode = CVodeCreate(CV_BDF, p.context);
    sunrealtype t = 0;
    long steps = 0;
    assert_int_equal(CVodeInit(cvode, reactions, 0, p.y), 0);
    assert_int_equal(CVodeSVtolerances(cvode, 1e-5, p.other), 0);
    assert_int_equal(CVodeSetLinearSolver(cvode, p.solver, p.A), 0);
    assert_int_equal(CVode(cvode, 40, p.y, &t, CV_NORMAL), CV_SUCCESS);
    CVodeGetNumSteps(cvode, &steps);
    for (size_t i = 0; i < N; i += 4) {
        assert_near((y[i] + y[i + 1] + y[i + 2]) / unit_of(i), 1, 1e-9);
    }
    CVodeFree(&cvode);
    close_parts(&p);
    return steps;
}

static void cvode_resolves_trace_species(void **state)
{
    (void)state;
    assert_same_as_with_dense(robertson_by_cvode, 1e-4);
}

static int growth(sunrealtype t, N_Vector y, N_Vector f, void *user)
{
    (void)t, (void)user;
    N_VScale(4, y, f);
    return 0;
}

static int growth_jacobian(sunrealtype t, N_Vector y, N_Vector f, SUNMatrix J, void *user,
                           N_Vector work1, N_Vector work2, N_Vector work3)
{
    (void)t, (void)y, (void)f, (void)user, (void)work1, (void)work2, (void)work3;
    return SUNMatScaleAddI(0, J) || SUNMatScaleAddI(3, J);
}

/* With y' = 4 y, the first step of 1/4 makes I - h J zero. */
static void cvode_recovers_from_a_singular_matrix(void **state)
{
    (void)state;
    double y[2] = {1, 2};
    parts p = open_parts(2, y, n3p_sunlinsol_dense);
    void *cvode = CVodeCreate(CV_BDF, p.context);
    sunrealtype t = 0;
    long failures = 0;
    assert_int_equal(CVodeInit(cvode, growth, 0, p.y), 0);
    assert_int_equal(CVodeSStolerances(cvode, 1e-6, 1e-6), 0);
    assert_int_equal(CVodeSetLinearSolver(cvode, p.solver, p.A), 0);
    assert_int_equal(CVodeSetJacFn(cvode, growth_jacobian), 0);
    assert_int_equal(CVodeSetInitStep(cvode, 0.25), 0);
    assert_int_equal(CVode(cvode, 0.5, p.y, &t, CV_NORMAL), CV_SUCCESS);
    CVodeGetNumNonlinSolvConvFails(cvode, &failures);
    assert_true(failures >= 1);
    assert_non_null(strstr(n3p_linear_last_error(), "singular"));
    assert_near(y[1], 2 * exp(2), 1e-3);
    CVodeFree(&cvode);
    close_parts(&p);
}

/* ---- KINSOL ---- */

static int steady_state(N_Vector y, N_Vector f, void *system)
{
    allen_cahn_rate(system, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
    return 0;
}

/* The second solve goes on with the factors of the first. */
static long by_kinsol(allen_cahn *system, solver_maker *make_solver, double *y)
{
    parts p = open_parts(N, y, make_solver);
    void *kinsol = KINCreate(p.context);
    long steps = 0;
    N_VConst(1, p.y);
    N_VConst(1, p.other);
    assert_int_equal(KINInit(kinsol, steady_state, p.y), 0);
    assert_int_equal(KINSetUserData(kinsol, system), 0);
    assert_int_equal(KINSetLinearSolver(kinsol, p.solver, p.A), 0);
    assert_int_equal(KINSetFuncNormTol(kinsol, 1e-10), 0);
    assert_int_equal(KINSetScaledStepTol(kinsol, 1e-15), 0);
    assert_int_equal(KINSol(kinsol, p.y, KIN_LINESEARCH, p.other, p.other), KIN_SUCCESS);
    KINGetNumNonlinSolvIters(kinsol, &steps);
    N_VScale(1.01, p.y, p.y);
    assert_int_equal(KINSetNoInitSetup(kinsol, SUNTRUE), 0);
    assert_int_equal(KINSol(kinsol, p.y, KIN_NONE, p.other, p.other), KIN_SUCCESS);
    steady_state(p.y, p.other, system);
    assert_at_most(N_VMaxNorm(p.other), 1e-10);
    KINFree(&kinsol);
    close_parts(&p);
    return steps;
}

static void kinsol_finds_a_steady_state(void **state)
{
    (void)state;
    assert_same_as_with_dense(by_kinsol, 1e-10);
}

/* ---- IDA ---- */

/* The last equation is algebraic: it ties the two ends together. */
static int tied_ends(sunrealtype t, N_Vector y, N_Vector rate, N_Vector residual, void *system)
{
    (void)t;
    steady_state(y, residual, system);
    N_VLinearSum(1, residual, -1, rate, residual);
    N_VGetArrayPointer(residual)[N - 1] = N_VGetArrayPointer(y)[N - 1] - N_VGetArrayPointer(y)[0];
    return 0;
}

static long by_ida(allen_cahn *system, solver_maker *make_solver, double *y)
{
    parts p = open_parts(N, y, make_solver);
    void *ida = IDACreate(p.context);
    sunrealtype t = 0;
    long steps = 0;
    allen_cahn_start(system, y);
    N_VConst(0, p.other);
    assert_int_equal(IDAInit(ida, tied_ends, 0, p.y, p.other), 0);
    assert_int_equal(IDASetUserData(ida, system), 0);
    assert_int_equal(IDASStolerances(ida, 1e-6, 1e-8), 0);
    assert_int_equal(IDASetLinearSolver(ida, p.solver, p.A), 0);
    N_VConst(1, p.other);
    N_VGetArrayPointer(p.other)[N - 1] = 0;
    assert_int_equal(IDASetId(ida, p.other), 0);
    assert_int_equal(IDACalcIC(ida, IDA_YA_YDP_INIT, 0.01), IDA_SUCCESS);
    assert_int_equal(IDASolve(ida, 3, &t, p.y, p.other, IDA_NORMAL), IDA_SUCCESS);
    IDAGetNumSteps(ida, &steps);
    assert_near(y[N - 1], y[0], 1e-8);
    IDAFree(&ida);
    close_parts(&p);
    return steps;
}

static void ida_integrates_with_a_constraint(void **state)
{
    (void)state;
    assert_same_as_with_dense(by_ida, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cvode_integrates_a_stiff_dense_system),
        cmocka_unit_test(cvode_resolves_trace_species),
        cmocka_unit_test(cvode_recovers_from_a_singular_matrix),
        cmocka_unit_test(kinsol_finds_a_steady_state),
        cmocka_unit_test(ida_integrates_with_a_constraint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
