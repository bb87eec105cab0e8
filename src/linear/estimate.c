/* Condition and forward error estimates: Higham, "FORTRAN Codes for Estimating the One-Norm of a
 * Real or Complex Matrix". Coarse factors say nothing about a large condition number, so each
 * product with the inverse is a refined solve. */
#include "arguments.h"
#include "base/precision.h"
#include "base/typed_vector.h"
#include "error.h"
#include "options.h"
#include "solve.h"

#include <lapacke.h>

/* A power of two near ||A||. Right-hand sides of this size give solutions that are in range. */
static double size_of(n3p_norm norm)
{
    return smaller(larger(n3p_binade(norm.value / norm.scale), 0x1p-900), 0x1p900);
}

static n3p_status solve_in_place(n3p_mplu *lu, bool transposed, double *x)
{
    /* The user's method and test may be too coarse, but the size of the work space is theirs. */
    const n3p_linear_options options = {
        .factor_precision = lu->options.factor_precision,
        .escalate = n3p_may_escalate(&lu->options) ? N3P_ON : N3P_OFF,
        .basis_size = n3p_basis_size(&lu->options, lu->n),
    };
    const n3p_request request = {
        transposed ? N3P_TRANSPOSE : N3P_NO_TRANSPOSE, N3P_DOUBLE, 1, x, lu->n, x, lu->n};
    return n3p_solve_request(lu, &options, &request, NULL);
}

/* The infinity norm of inverse(A) diag(w) times `size`, with w first in the estimate space. */
static n3p_status estimate_norm(n3p_mplu *lu, bool transposed, double size, double *estimate)
{
    const size_t n = lu->n;
    const double *weights = lu->estimate_space;
    double *x = lu->estimate_space + n;
    lapack_int *signs = (void *)(x + 2 * n);
    lapack_int request = 0;
    lapack_int state[3] = {0};
    for (*estimate = 0;;) {
        LAPACKE_dlacn2_work((lapack_int)n, x + n, x, signs, estimate, &request, state);
        if (request == 0) {
            return N3P_OK;
        }
        /* LAPACK estimates a 1-norm, so its matrix is the transpose of ours. */
        const bool weights_first = request == 2;
        for (size_t i = 0; i < n; i++) {
            x[i] *= weights_first ? weights[i] * size : size;
        }
        const n3p_status status = solve_in_place(lu, transposed == weights_first, x);
        if (status != N3P_OK) {
            return status;
        }
        for (size_t i = 0; i < n && !weights_first; i++) {
            x[i] *= weights[i];
        }
    }
}

n3p_status n3p_estimate_condition(n3p_mplu *lu, n3p_transpose transpose, double *condition)
{
    n3p_status status = n3p_check_handle(lu, transpose, true);
    if (status != N3P_OK || condition == NULL) {
        return status != N3P_OK ? status : N3P_REFUSE_NULL("condition");
    }
    const bool transposed = transpose == N3P_TRANSPOSE;
    n3p_norm norm;
    status = n3p_norm_of(lu, transposed, &norm);
    if (status != N3P_OK) {
        return status;
    }
    const double size = size_of(norm);
    for (size_t i = 0; i < lu->n; i++) {
        lu->estimate_space[i] = 1;
    }
    double estimate = 0;
    status = estimate_norm(lu, transposed, size, &estimate);
    if (status == N3P_OK) {
        *condition = estimate * (norm.value / size / norm.scale);
    }
    return status;
}

/* w = |r| + u (|A| |x| + |b|), so that the error is at most |inverse(A)| w even if the data were
 * rounded. It takes x scaled to unit norm, and b with it, which it overwrites with r. */
static n3p_status bound_residual(n3p_mplu *lu, bool transposed, double roundoff, double *b,
                                 double *x)
{
    const size_t n = lu->n;
    const n3p_operator_methods *methods = lu->op->methods;
    double *w = memcpy(lu->estimate_space, b, n * sizeof *b);
    double *magnitudes = lu->estimate_space + 3 * n;
    const n3p_status status = methods->multiply(
        lu->op, &(n3p_product){transposed, methods->finest_arithmetic, 1, x, w, NULL, magnitudes});
    for (size_t i = 0; i < n && status == N3P_OK; i++) {
        const double r = w[i];
        w[i] = fabs(r) + roundoff * fabs(b[i]) + roundoff * magnitudes[i];
        b[i] = r;
    }
    return status;
}

/* The norm of |inverse(A)| w, times `size`. Its estimate can fall short by any factor, so the error
 * that r stands for is solved for too. That gets a margin for the errors of its own solve. */
static n3p_status bound_error(n3p_mplu *lu, bool transposed, double size, double *r, double *bound)
{
    n3p_vector_scale(lu->n, size, r);
    n3p_status status = solve_in_place(lu, transposed, r);
    const double error = n3p_vector_max_norm(lu->n, r, NULL);
    if (status == N3P_OK) {
        status = estimate_norm(lu, transposed, size, bound);
        *bound = larger(*bound, (1 + 0x1p-15) * error);
    }
    return status;
}

n3p_status n3p_estimate_error(n3p_mplu *lu, n3p_transpose transpose, n3p_precision type,
                              const void *given_b, const void *given_x, double *error)
{
    n3p_status status = n3p_check_handle(lu, transpose, true);
    if (status != N3P_OK) {
        return status;
    }
    if (given_b == NULL || given_x == NULL || error == NULL) {
        return N3P_REFUSE_NULL(given_b == NULL ? "b" : (given_x == NULL ? "x" : "error"));
    }
    const size_t n = lu->n;
    status = n3p_check_finite("b", type, given_b, n, 1, n);
    if (status == N3P_OK) {
        status = n3p_check_finite("x", type, given_x, n, 1, n);
    }
    if (status != N3P_OK) {
        return status;
    }
    double *b = lu->estimate_space + n;
    double *x = b + n;
    n3p_vector_read(n, type, given_b, 0, b);
    n3p_vector_read(n, type, given_x, 0, x);
    const double x_norm = n3p_vector_max_norm(n, x, NULL);
    if (x_norm == 0) {
        *error = n3p_vector_max_norm(n, b, NULL) == 0 ? 0 : INFINITY;
        return N3P_OK;
    }

    /* With ||x|| near 1 / sqrt(||A||), both x and A x are far from the ends of the range. */
    const bool transposed = transpose == N3P_TRANSPOSE;
    n3p_norm norm;
    status = n3p_norm_of(lu, transposed, &norm);
    if (status != N3P_OK) {
        return status;
    }
    const int exponent = -ilogb(x_norm) - n3p_norm_exponent(norm) / 2;
    n3p_vector_shift(n, exponent, b);
    n3p_vector_shift(n, exponent, x);
    status = bound_residual(lu, transposed, n3p_epsilon(type), b, x);
    const double largest = n3p_vector_max_norm(n, lu->estimate_space, NULL);
    double estimate = INFINITY;
    if (status == N3P_OK && isfinite(largest) && largest > 0) {
        n3p_vector_scale(n, 1 / largest, lu->estimate_space);
        n3p_vector_scale(n, 1 / largest, b);
        status = bound_error(lu, transposed, size_of(norm), b, &estimate);
        estimate *= largest / size_of(norm) / ldexp(x_norm, exponent);
    }
    if (status == N3P_OK) {
        *error = estimate;
    }
    return status;
}
