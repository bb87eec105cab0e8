#include "system.h"

#include "reference.h"
#include "support/check.h"

#include <stdlib.h>

test_system system_solved_by_ones(size_t n, double *A)
{
    return (test_system){.n = n, .A = A, .b = times_ones(n, A), .x = zeros(n)};
}

test_system system_with_random_b(size_t n, double *A)
{
    return (test_system){.n = n, .A = A, .b = uniform_matrix(n, 1, n), .x = zeros(n)};
}

void release_system(test_system *s)
{
    free(s->x);
    free(s->b);
    free(s->A);
}

n3p_status solve_columns_in(n3p_precision working, n3p_transpose transpose, size_t n, size_t nrhs,
                            const double *A, const double *B, double *X,
                            const n3p_linear_options *options, n3p_linear_report *report)
{
    if (working == N3P_DOUBLE) {
        return n3p_solve_f64(transpose, n, nrhs, A, n, B, n, X, n, options, report);
    }
    float *A32 = to_single(n * n, A);
    float *B32 = to_single(n * nrhs, B);
    float *X32 = to_single(n * nrhs, X);
    const n3p_status status =
        n3p_solve_f32(transpose, n, nrhs, A32, n, B32, n, X32, n, options, report);
    for (size_t i = 0; i < n * nrhs; i++) {
        X[i] = X32[i];
    }
    free(X32);
    free(B32);
    free(A32);
    return status;
}

n3p_status solve_in(n3p_precision working, test_system *s, const n3p_linear_options *options)
{
    if (working == N3P_SINGLE) {
        round_to_single(s->n * s->n, s->A);
        round_to_single(s->n, s->b);
    }
    return solve_columns_in(working, N3P_NO_TRANSPOSE, s->n, 1, s->A, s->b, s->x, options,
                            &s->report);
}

double system_backward_error(const test_system *s)
{
    return backward_error(N3P_NO_TRANSPOSE, s->n, s->A, s->b, s->x);
}

double system_forward_error(const test_system *s)
{
    double *exact = exact_solutions(s->n, 1, s->A, s->b);
    assert_non_null(exact);
    const double error = forward_error(s->n, s->x, exact);
    free(exact);
    return error;
}
