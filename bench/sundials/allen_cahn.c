#include "allen_cahn.h"

#include <cblas.h>
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>
#include <stdlib.h>

allen_cahn allen_cahn_create(size_t n)
{
    const double order = 1.5;
    const allen_cahn system = {n, calloc(2 * n - 1, sizeof(double))};
    double weight =
        0.003 * pow((double)n + 1, order) * tgamma(order + 1) / pow(tgamma(order / 2 + 1), 2);
    for (size_t k = 0; system.weights && k < n; k++) {
        system.weights[n - 1 + k] = system.weights[n - 1 - k] = weight;
        weight *= ((double)k - order / 2) / ((double)k + 1 + order / 2);
    }
    return system;
}

void allen_cahn_free(allen_cahn *system)
{
    free(system->weights);
}

void allen_cahn_start(const allen_cahn *system, double *y)
{
    for (size_t i = 0; i < system->n; i++) {
        const double angle = M_PI * (double)(i + 1) / (double)(system->n + 1);
        y[i] = 0.3 * sin(3 * angle) + 0.2 * sin(8 * angle);
    }
}

void allen_cahn_rate(const allen_cahn *system, const double *y, double *rate)
{
    const size_t n = system->n;
    for (size_t i = 0; i < n; i++) {
        const double diffusion = cblas_ddot((int)n, system->weights + n - 1 - i, 1, y, 1);
        rate[i] = y[i] - y[i] * y[i] * y[i] - diffusion;
    }
}

void allen_cahn_jacobian(const allen_cahn *system, const double *y, double *J)
{
    const size_t n = system->n;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            J[i + j * n] = -system->weights[n - 1 + i - j];
        }
        J[j + j * n] += 1 - 3 * y[j] * y[j];
    }
}

static int rate(sunrealtype t, N_Vector y, N_Vector f, void *system)
{
    (void)t;
    allen_cahn_rate(system, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
    return 0;
}

static int jacobian(sunrealtype t, N_Vector y, N_Vector f, SUNMatrix J, void *system,
                    N_Vector work1, N_Vector work2, N_Vector work3)
{
    (void)t, (void)f, (void)work1, (void)work2, (void)work3;
    allen_cahn_jacobian(system, N_VGetArrayPointer(y), SUNDenseMatrix_Data(J));
    return 0;
}

cvode_counts allen_cahn_integrate(allen_cahn *system, solver_maker *make_solver, double *y)
{
    const sunindextype n = (sunindextype)system->n;
    allen_cahn_start(system, y);
    SUNContext context = new_context();
    N_Vector state = N_VMake_Serial(n, y, context);
    SUNMatrix A = SUNDenseMatrix(n, n, context);
    SUNLinearSolver solver = state && A ? make_solver(state, A, context) : NULL;
    void *cvode = CVodeCreate(CV_BDF, context);
    cvode_counts counts = {.flag = CV_MEM_FAIL};
    if (solver && CVodeInit(cvode, rate, 0, state) == 0 && CVodeSetUserData(cvode, system) == 0 &&
        CVodeSStolerances(cvode, 1e-6, 1e-8) == 0 && CVodeSetLinearSolver(cvode, solver, A) == 0 &&
        CVodeSetJacFn(cvode, jacobian) == 0 && CVodeSetMaxNumSteps(cvode, 5000) == 0) {
        sunrealtype t = 0;
        counts.flag = CVode(cvode, 10, state, &t, CV_NORMAL);
        CVodeGetNumSteps(cvode, &counts.steps);
        CVodeGetNumLinSolvSetups(cvode, &counts.setups);
        CVodeGetNumNonlinSolvIters(cvode, &counts.iterations);
    }
    CVodeFree(&cvode);
    SUNLinSolFree(solver);
    SUNMatDestroy(A);
    N_VDestroy(state);
    SUNContext_Free(&context);
    return counts;
}

SUNContext new_context(void)
{
    SUNContext context = NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_Create(SUN_COMM_NULL, &context);
#else
    SUNContext_Create(NULL, &context);
#endif
    return context;
}
