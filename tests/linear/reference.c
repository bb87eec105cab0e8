#include "reference.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Dot2 of Ogita, Rump and Oishi, "Accurate Sum and Dot Product". */
static double *exact_residual(size_t n, const double *A, const double *b, const double *x)
{
    double *r = memcpy(zeros(2 * n), b, n * sizeof *b);
    double *errors = r + n;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            const double entry = A[i + j * n];
            if (entry != 0) {
                const double term = -entry * x[j];
                const double next = r[i] + term;
                const double taken = next - r[i];
                errors[i] += (r[i] - (next - taken)) + (term - taken) + fma(-entry, x[j], -term);
                r[i] = next;
            }
        }
    }
    for (size_t i = 0; i < n; i++) {
        r[i] += errors[i];
    }
    return r;
}

typedef struct {
    size_t n;
    double *LU, *row_sizes;
    lapack_int *pivots;
} scaled_factors;

static bool refine(const scaled_factors *f, const double *A, const double *b, double *x)
{
    const lapack_int order = (lapack_int)f->n;
    for (int step = 0; step < 20; step++) {
        double *d = exact_residual(f->n, A, b, x);
        for (size_t i = 0; i < f->n; i++) {
            d[i] /= f->row_sizes[i];
        }
        LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', order, 1, f->LU, order, f->pivots, d, order);
        for (size_t i = 0; i < f->n; i++) {
            x[i] += d[i];
        }
        const double change = max_norm(f->n, d);
        free(d);
        if (change <= DBL_EPSILON * max_norm(f->n, x)) {
            return true;
        }
    }
    return false;
}

double *exact_solutions(size_t n, size_t nrhs, const double *A, const double *B)
{
    const scaled_factors f = {n, zeros(n * n), zeros(n), calloc(n, sizeof(lapack_int))};
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            f.row_sizes[i] += fabs(A[i + j * n]);
        }
    }
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            f.LU[i + j * n] = A[i + j * n] / f.row_sizes[i];
        }
    }
    const lapack_int order = (lapack_int)n;
    double *X = zeros(n * nrhs);
    bool converged =
        LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, order, order, f.LU, order, f.pivots) == 0;
    for (size_t k = 0; k < nrhs && converged; k++) {
        converged = refine(&f, A, B + k * n, X + k * n);
    }
    free(f.pivots);
    free(f.row_sizes);
    free(f.LU);
    if (!converged) {
        free(X);
    }
    return converged ? X : NULL;
}

double *lapack_solutions(n3p_precision working, size_t n, size_t nrhs, const double *A,
                         const double *B)
{
    const lapack_int order = (lapack_int)n;
    const lapack_int count = (lapack_int)nrhs;
    lapack_int *pivots = calloc(n, sizeof *pivots);
    lapack_int info = 0;
    double *X = NULL;
    if (working == N3P_SINGLE) {
        float *LU = to_single(n * n, A);
        float *X32 = to_single(n * nrhs, B);
        info = LAPACKE_sgesv_work(LAPACK_COL_MAJOR, order, count, LU, order, pivots, X32, order);
        X = to_double(n * nrhs, X32);
        free(X32);
        free(LU);
    } else {
        double *LU = memcpy(zeros(n * n), A, n * n * sizeof *A);
        X = memcpy(zeros(n * nrhs), B, n * nrhs * sizeof *B);
        info = LAPACKE_dgesv_work(LAPACK_COL_MAJOR, order, count, LU, order, pivots, X, order);
        free(LU);
    }
    free(pivots);
    if (info != 0) {
        free(X);
    }
    return info == 0 ? X : NULL;
}

double forward_error(size_t n, const double *x, const double *exact)
{
    const double difference = max_difference(n, x, exact);
    return difference == 0 ? 0 : difference / max_norm(n, exact);
}

double componentwise_error(size_t n, const double *A, const double *b, const double *x)
{
    double *r = exact_residual(n, A, b, x);
    for (size_t i = 0; i < n; i++) {
        double terms = fabs(b[i]);
        for (size_t j = 0; j < n; j++) {
            terms += fabs(A[i + j * n] * x[j]);
        }
        r[i] = r[i] == 0 ? 0 : r[i] / terms;
    }
    const double error = max_norm(n, r);
    free(r);
    return error;
}
