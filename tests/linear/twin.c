#include "twin.h"

#include "support/check.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

void expect_solved(n3p_transpose transpose, size_t n, size_t nrhs, const double *A, const double *B,
                   const double *X)
{
    for (size_t k = 0; k < nrhs; k++) {
        assert_at_most(backward_error(transpose, n, A, B + k * n, X + k * n), default_bound(n));
    }
}

/* Overwrites b with LAPACK's solution, and returns its estimate of the condition number. */
static double solve_by_lapack(n3p_transpose transpose, size_t n, const double *A, double *b)
{
    const lapack_int order = (lapack_int)n;
    const char norm = transpose == N3P_TRANSPOSE ? '1' : 'I';
    double *factors = memcpy(zeros(n * n), A, n * n * sizeof *A);
    lapack_int *pivots = (void *)zeros(n);
    double reciprocal = 0;
    assert_int_equal(LAPACKE_dgetrf(LAPACK_COL_MAJOR, order, order, factors, order, pivots), 0);
    LAPACKE_dgetrs(LAPACK_COL_MAJOR, transpose == N3P_TRANSPOSE ? 'T' : 'N', order, 1, factors,
                   order, pivots, b, order);
    LAPACKE_dgecon(LAPACK_COL_MAJOR, norm, order, factors, order,
                   LAPACKE_dlange(LAPACK_COL_MAJOR, norm, order, order, A, order), &reciprocal);
    free(pivots);
    free(factors);
    return 1 / reciprocal;
}

n3p_linear_report expect_same_as_dense(n3p_mplu *lu, size_t n, const double *A)
{
    n3p_linear_report report;
    double *B = uniform_matrix(n, 2, n);
    double *X = zeros(2 * n);
    double *y = zeros(n);
    for (n3p_transpose t = N3P_NO_TRANSPOSE; t <= N3P_TRANSPOSE; t++) {
        if (n3p_mplu_solve_many_f64(lu, t, 2, B, n, X, n, &report) != N3P_OK) {
            fail_msg("order %zu: %s", n, report.message);
        }
        expect_solved(t, n, 2, A, B, X);
        assert_int_equal(n3p_mplu_multiply_f64(lu, t, B, y), N3P_OK);
        assert_at_most(backward_error(t, n, A, y, B), 2 * default_bound(n));

        const double expected = solve_by_lapack(t, n, A, memcpy(y, B, n * sizeof *y));
        if (expected < 1e10) {
            double condition = 0;
            double bound = 0;
            assert_int_equal(n3p_mplu_condition(lu, t, &condition), N3P_OK);
            assert_near(log(condition), log(expected), log(3));
            assert_at_most(max_difference(n, X, y) / max_norm(n, y),
                           8 * expected * default_bound(n));
            X[0] += 1e-3 * max_norm(n, X);
            assert_int_equal(n3p_mplu_forward_error_f64(lu, t, B, X, &bound), N3P_OK);
            assert_at_most(1e-3 / 3, bound);
        }
    }
    free(y);
    free(X);
    free(B);
    return report;
}
