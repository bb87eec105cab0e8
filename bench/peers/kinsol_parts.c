#include "kinsol_parts.h"

#include <cblas.h>
#include <lapacke.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* ---- LAPACK's LU ---- */

static SUNLinearSolver_Type lapack_type(SUNLinearSolver solver)
{
    (void)solver;
    return SUNLINEARSOLVER_DIRECT;
}

static int dense_factor(SUNLinearSolver solver, SUNMatrix A)
{
    const lapack_int n = (lapack_int)SM_ROWS_D(A);
    return LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, SM_DATA_D(A), n, solver->content) != 0;
}

static int dense_solve(SUNLinearSolver solver, SUNMatrix A, N_Vector x, N_Vector b,
                       double tolerance)
{
    (void)tolerance;
    const lapack_int n = (lapack_int)SM_ROWS_D(A);
    N_VScale(1, b, x);
    return (int)LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, 1, SM_DATA_D(A), n, solver->content,
                                    NV_DATA_S(x), n);
}

static int band_factor(SUNLinearSolver solver, SUNMatrix A)
{
    const lapack_int n = (lapack_int)SM_ROWS_B(A);
    return LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, n, n, (lapack_int)SM_LBAND_B(A),
                               (lapack_int)SM_UBAND_B(A), SM_DATA_B(A), (lapack_int)SM_LDIM_B(A),
                               solver->content) != 0;
}

static int band_solve(SUNLinearSolver solver, SUNMatrix A, N_Vector x, N_Vector b, double tolerance)
{
    (void)tolerance;
    const lapack_int n = (lapack_int)SM_ROWS_B(A);
    N_VScale(1, b, x);
    return (int)LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, 'N', n, (lapack_int)SM_LBAND_B(A),
                                    (lapack_int)SM_UBAND_B(A), 1, SM_DATA_B(A),
                                    (lapack_int)SM_LDIM_B(A), solver->content, NV_DATA_S(x), n);
}

/* The content is the pivot vector, which SUNLinSolFree() releases. */
SUNLinearSolver kinsol_lapack_solver(SUNMatrix J, SUNContext context)
{
    SUNLinearSolver solver = SUNLinSolNewEmpty(context);
    if (!solver)
        return NULL;
    const bool dense = SUNMatGetID(J) == SUNMATRIX_DENSE;
    solver->ops->gettype = lapack_type;
    solver->ops->setup = dense ? dense_factor : band_factor;
    solver->ops->solve = dense ? dense_solve : band_solve;
    solver->content = malloc((size_t)(dense ? SM_ROWS_D(J) : SM_ROWS_B(J)) * sizeof(lapack_int));
    if (solver->content)
        return solver;
    SUNLinSolFree(solver);
    return NULL;
}

/* ---- Vector operations. An output may be one of the inputs. ---- */

static void fill(double c, N_Vector z)
{
    double *zs = NV_DATA_S(z);
    const sunindextype n = NV_LENGTH_S(z);
    for (sunindextype i = 0; i < n; i++)
        zs[i] = c;
}

static void scale(double c, N_Vector x, N_Vector z)
{
    const double *xs = NV_DATA_S(x);
    double *zs = NV_DATA_S(z);
    const sunindextype n = NV_LENGTH_S(z);
    for (sunindextype i = 0; i < n; i++)
        zs[i] = c * xs[i];
}

static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z)
{
    const double *xs = NV_DATA_S(x);
    const double *ys = NV_DATA_S(y);
    double *zs = NV_DATA_S(z);
    const sunindextype n = NV_LENGTH_S(z);
    for (sunindextype i = 0; i < n; i++)
        zs[i] = a * xs[i] + b * ys[i];
}

static void multiply(N_Vector x, N_Vector y, N_Vector z)
{
    const double *xs = NV_DATA_S(x);
    const double *ys = NV_DATA_S(y);
    double *zs = NV_DATA_S(z);
    const sunindextype n = NV_LENGTH_S(z);
    for (sunindextype i = 0; i < n; i++)
        zs[i] = xs[i] * ys[i];
}

static void divide(N_Vector x, N_Vector y, N_Vector z)
{
    const double *xs = NV_DATA_S(x);
    const double *ys = NV_DATA_S(y);
    double *zs = NV_DATA_S(z);
    const sunindextype n = NV_LENGTH_S(z);
    for (sunindextype i = 0; i < n; i++)
        zs[i] = xs[i] / ys[i];
}

static void invert(N_Vector x, N_Vector z)
{
    const double *xs = NV_DATA_S(x);
    double *zs = NV_DATA_S(z);
    const sunindextype n = NV_LENGTH_S(z);
    for (sunindextype i = 0; i < n; i++)
        zs[i] = 1 / xs[i];
}

static void magnitudes(N_Vector x, N_Vector z)
{
    const double *xs = NV_DATA_S(x);
    double *zs = NV_DATA_S(z);
    const sunindextype n = NV_LENGTH_S(z);
    for (sunindextype i = 0; i < n; i++)
        zs[i] = fabs(xs[i]);
}

static double dot(N_Vector x, N_Vector y)
{
    return cblas_ddot((blasint)NV_LENGTH_S(x), NV_DATA_S(x), 1, NV_DATA_S(y), 1);
}

static double sum_norm(N_Vector x)
{
    return cblas_dasum((blasint)NV_LENGTH_S(x), NV_DATA_S(x), 1);
}

static double max_norm(N_Vector x)
{
    return fabs(NV_Ith_S(x, cblas_idamax((blasint)NV_LENGTH_S(x), NV_DATA_S(x), 1)));
}

static double weighted_norm(N_Vector x, N_Vector w)
{
    const double *xs = NV_DATA_S(x);
    const double *ws = NV_DATA_S(w);
    double sum = 0;
    for (sunindextype i = 0; i < NV_LENGTH_S(x); i++)
        sum += (xs[i] * ws[i]) * (xs[i] * ws[i]);
    return sqrt(sum);
}

void kinsol_speed_up_vector(N_Vector x)
{
    x->ops->nvconst = fill;
    x->ops->nvscale = scale;
    x->ops->nvlinearsum = linear_sum;
    x->ops->nvprod = multiply;
    x->ops->nvdiv = divide;
    x->ops->nvinv = invert;
    x->ops->nvabs = magnitudes;
    x->ops->nvdotprod = x->ops->nvdotprodlocal = dot;
    x->ops->nvl1norm = sum_norm;
    x->ops->nvmaxnorm = max_norm;
    x->ops->nvwl2norm = weighted_norm;
}
