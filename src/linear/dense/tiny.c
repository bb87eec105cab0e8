#include "tiny.h"

#include <math.h>

static void subtract_multiple(size_t first, size_t last, double factor,
                              const double *restrict column, double *restrict v)
{
    for (size_t i = first; i < last; i++) {
        v[i] -= factor * column[i];
    }
}

lapack_int n3p_factor_tiny(size_t n, double *A, size_t stride, lapack_int *pivots)
{
    for (size_t j = 0; j < n; j++) {
        double *column = A + j * stride;
        size_t row = j;
        double largest = fabs(column[j]);
        for (size_t i = j + 1; i < n; i++) {
            row = fabs(column[i]) > largest ? i : row;
            largest = fabs(column[i]) > largest ? fabs(column[i]) : largest;
        }
        if (largest == 0) {
            return (lapack_int)j + 1;
        }
        pivots[j] = (lapack_int)row + 1;
        for (size_t k = 0; row != j && k < n; k++) {
            const double held = A[j + k * stride];
            A[j + k * stride] = A[row + k * stride];
            A[row + k * stride] = held;
        }
        const double pivot = column[j];
        for (size_t i = j + 1; i < n; i++) {
            column[i] /= pivot;
        }
        for (size_t k = j + 1; k < n; k++) {
            subtract_multiple(j + 1, n, A[j + k * stride], column, A + k * stride);
        }
    }
    return 0;
}

void n3p_solve_tiny(const n3p_factors *factors, double *v)
{
    const size_t n = factors->n;
    const size_t stride = factors->matrix.stride;
    const double *LU = factors->matrix.data;
    double x[N3P_TINY_ORDER];
    for (size_t i = 0; i < n; i++) {
        double sum = v[factors->rows[i]] * factors->scaling.row[factors->rows[i]];
        for (size_t j = 0; j < i; j++) {
            sum -= LU[i + j * stride] * x[j];
        }
        x[i] = sum;
    }
    for (size_t i = n; i-- > 0;) {
        double sum = x[i];
        for (size_t j = n - 1; j > i; j--) {
            sum -= LU[i + j * stride] * x[j];
        }
        x[i] = sum / LU[i + i * stride];
        v[i] = x[i] * factors->scaling.column[i];
    }
}
