/* CVODE with newton3p as its dense linear solver.
 *     cc in_cvode.c $(pkg-config --cflags --libs newton3p-sundials) \
 *         -lsundials_cvode -lsundials_nvecserial
 * For SUNDIALS 7, add -lsundials_core. */
#include <newton3p/sundials.h>

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>
#include <stdio.h>

enum { N = 300 };

/* Each y[i] is pulled hard towards the mean, which decays as exp(-t). */
static int rate(sunrealtype t, N_Vector state, N_Vector rates, void *user)
{
    (void)t, (void)user;
    const double *y = N_VGetArrayPointer(state);
    double *f = N_VGetArrayPointer(rates);
    double mean = 0;
    for (int i = 0; i < N; i++)
        mean += y[i] / N;
    for (int i = 0; i < N; i++)
        f[i] = 1e4 * (mean - y[i]) - y[i];
    return 0;
}

int main(void)
{
    SUNContext context = NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNContext_Create(SUN_COMM_NULL, &context);
#else
    SUNContext_Create(NULL, &context);
#endif
    double y[N];
    for (int i = 0; i < N; i++)
        y[i] = 2.0 * i / (N - 1);
    N_Vector state = N_VMake_Serial(N, y, context);
    SUNMatrix A = SUNDenseMatrix(N, N, context);

    /* The one line that changes. It was SUNLinSol_Dense(state, A, context). */
    SUNLinearSolver solver = n3p_sunlinsol_dense(state, A, context);

    void *cvode = CVodeCreate(CV_BDF, context);
    sunrealtype t = 0;
    const int failed = CVodeInit(cvode, rate, t, state) || CVodeSStolerances(cvode, 1e-6, 1e-9) ||
                       CVodeSetLinearSolver(cvode, solver, A) ||
                       CVode(cvode, 1, state, &t, CV_NORMAL);
    printf("y[0] is %.6f at t = %g, and should be %.6f\n", y[0], t, exp(-1));

    CVodeFree(&cvode);
    SUNLinSolFree(solver);
    SUNMatDestroy(A);
    N_VDestroy(state);
    SUNContext_Free(&context);
    return !failed && fabs(y[0] - exp(-1)) < 1e-4 ? 0 : 1;
}
