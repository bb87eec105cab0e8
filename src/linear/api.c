/* The calls of linear.h that compute. Each runs its body in the library's floating-point
 * environment. */
#include "dense/dense.h"
#include "guest.h"
#include "solve.h"

static n3p_status solve_dense(size_t n, n3p_values A, const n3p_request *request,
                              const n3p_linear_options *options, n3p_linear_report *report)
{
    n3p_status status = n3p_check_order(n);
    if (status == N3P_OK) {
        status = n3p_check_array("A", "lda", A.data, n, n, A.stride);
    }
    n3p_dense model = n3p_dense_model(n);
    return status == N3P_OK ? n3p_solve_once(&model.op, A, request, options, report)
                            : n3p_refuse_request(status, report);
}

n3p_status n3p_solve_f64(n3p_transpose transpose, size_t n, size_t nrhs, const double *A,
                         size_t lda, const double *B, size_t ldb, double *X, size_t ldx,
                         const n3p_linear_options *options, n3p_linear_report *report)
{
    const n3p_request request = {transpose, N3P_DOUBLE, nrhs, B, ldb, X, ldx};
    N3P_RETURN_AS_GUEST(
        NULL, solve_dense(n, (n3p_values){A, N3P_DOUBLE, lda}, &request, options, report));
}

n3p_status n3p_solve_f32(n3p_transpose transpose, size_t n, size_t nrhs, const float *A, size_t lda,
                         const float *B, size_t ldb, float *X, size_t ldx,
                         const n3p_linear_options *options, n3p_linear_report *report)
{
    const n3p_request request = {transpose, N3P_SINGLE, nrhs, B, ldb, X, ldx};
    N3P_RETURN_AS_GUEST(
        NULL, solve_dense(n, (n3p_values){A, N3P_SINGLE, lda}, &request, options, report));
}

n3p_status n3p_private_create_handle(n3p_mplu **lu, n3p_operator *model,
                                     const n3p_linear_options *options)
{
    N3P_RETURN_AS_GUEST(NULL, n3p_create_handle(lu, model, options, 1, N3P_DOUBLE));
}

void n3p_private_nest_handle(n3p_mplu *lu)
{
    lu->nested = true;
}

n3p_status n3p_mplu_create(n3p_mplu **lu, size_t n, const n3p_linear_options *options)
{
    n3p_dense model = n3p_dense_model(n);
    return n3p_private_create_handle(lu, &model.op, options);
}

static n3p_status take_matrix(n3p_mplu *lu, n3p_values A, bool keep_factors)
{
    N3P_RETURN_AS_GUEST(lu, n3p_take_matrix(lu, A, keep_factors));
}

static n3p_status create_and_factor(n3p_mplu **lu, size_t n, n3p_values A,
                                    const n3p_linear_options *options)
{
    n3p_status status = n3p_mplu_create(lu, n, options);
    if (status != N3P_OK) {
        return status;
    }
    status = take_matrix(*lu, A, false);
    if (status != N3P_OK) {
        n3p_mplu_free(*lu);
        *lu = NULL;
    }
    return status;
}

n3p_status n3p_mplu_f64(n3p_mplu **lu, size_t n, const double *A, size_t lda,
                        const n3p_linear_options *options)
{
    return create_and_factor(lu, n, (n3p_values){A, N3P_DOUBLE, lda}, options);
}

n3p_status n3p_mplu_f32(n3p_mplu **lu, size_t n, const float *A, size_t lda,
                        const n3p_linear_options *options)
{
    return create_and_factor(lu, n, (n3p_values){A, N3P_SINGLE, lda}, options);
}

n3p_status n3p_mplu_refactor_f64(n3p_mplu *lu, const double *A, size_t lda)
{
    return take_matrix(lu, (n3p_values){A, N3P_DOUBLE, lda}, false);
}

n3p_status n3p_mplu_refactor_f32(n3p_mplu *lu, const float *A, size_t lda)
{
    return take_matrix(lu, (n3p_values){A, N3P_SINGLE, lda}, false);
}

n3p_status n3p_mplu_update_f64(n3p_mplu *lu, const double *A, size_t lda)
{
    return take_matrix(lu, (n3p_values){A, N3P_DOUBLE, lda}, true);
}

n3p_status n3p_mplu_update_f32(n3p_mplu *lu, const float *A, size_t lda)
{
    return take_matrix(lu, (n3p_values){A, N3P_SINGLE, lda}, true);
}

static n3p_status solve(n3p_mplu *lu, const n3p_request *request, n3p_linear_report *report)
{
    N3P_RETURN_AS_GUEST(lu,
                        n3p_solve_request(lu, lu == NULL ? NULL : &lu->options, request, report));
}

n3p_status n3p_mplu_solve_many_f64(n3p_mplu *lu, n3p_transpose transpose, size_t nrhs,
                                   const double *B, size_t ldb, double *X, size_t ldx,
                                   n3p_linear_report *report)
{
    return solve(lu, &(n3p_request){transpose, N3P_DOUBLE, nrhs, B, ldb, X, ldx}, report);
}

n3p_status n3p_mplu_solve_many_f32(n3p_mplu *lu, n3p_transpose transpose, size_t nrhs,
                                   const float *B, size_t ldb, float *X, size_t ldx,
                                   n3p_linear_report *report)
{
    return solve(lu, &(n3p_request){transpose, N3P_SINGLE, nrhs, B, ldb, X, ldx}, report);
}

n3p_status n3p_mplu_solve_f64(n3p_mplu *lu, const double *b, double *x, n3p_linear_report *report)
{
    const size_t n = lu == NULL ? 0 : lu->n;
    return solve(lu, &(n3p_request){N3P_NO_TRANSPOSE, N3P_DOUBLE, 1, b, n, x, n}, report);
}

n3p_status n3p_mplu_solve_f32(n3p_mplu *lu, const float *b, float *x, n3p_linear_report *report)
{
    const size_t n = lu == NULL ? 0 : lu->n;
    return solve(lu, &(n3p_request){N3P_NO_TRANSPOSE, N3P_SINGLE, 1, b, n, x, n}, report);
}

n3p_status n3p_mplu_set_tolerance(n3p_mplu *lu, double tolerance)
{
    N3P_RETURN_AS_GUEST(lu, n3p_set_tolerance(lu, tolerance));
}

n3p_status n3p_mplu_condition(n3p_mplu *lu, n3p_transpose transpose, double *condition)
{
    N3P_RETURN_AS_GUEST(lu, n3p_estimate_condition(lu, transpose, condition));
}

n3p_status n3p_mplu_forward_error_f64(n3p_mplu *lu, n3p_transpose transpose, const double *b,
                                      const double *x, double *error)
{
    N3P_RETURN_AS_GUEST(lu, n3p_estimate_error(lu, transpose, N3P_DOUBLE, b, x, error));
}

n3p_status n3p_mplu_forward_error_f32(n3p_mplu *lu, n3p_transpose transpose, const float *b,
                                      const float *x, double *error)
{
    N3P_RETURN_AS_GUEST(lu, n3p_estimate_error(lu, transpose, N3P_SINGLE, b, x, error));
}

n3p_status n3p_mplu_apply_f64(n3p_mplu *lu, n3p_transpose transpose, const double *r, double *z)
{
    N3P_RETURN_AS_GUEST(lu, n3p_apply_once(lu, transpose, N3P_DOUBLE, r, z));
}

n3p_status n3p_mplu_apply_f32(n3p_mplu *lu, n3p_transpose transpose, const float *r, float *z)
{
    N3P_RETURN_AS_GUEST(lu, n3p_apply_once(lu, transpose, N3P_SINGLE, r, z));
}

n3p_status n3p_mplu_multiply_f64(n3p_mplu *lu, n3p_transpose transpose, const double *x, double *y)
{
    N3P_RETURN_AS_GUEST(lu, n3p_multiply_once(lu, transpose, N3P_DOUBLE, x, y));
}

n3p_status n3p_mplu_multiply_f32(n3p_mplu *lu, n3p_transpose transpose, const float *x, float *y)
{
    N3P_RETURN_AS_GUEST(lu, n3p_multiply_once(lu, transpose, N3P_SINGLE, x, y));
}

n3p_status n3p_mplu_get_factors(const n3p_mplu *lu, double *factors, size_t ldf, size_t *rows,
                                double *row_scale, double *column_scale)
{
    const n3p_status status = n3p_check_handle(lu, N3P_NO_TRANSPOSE, true);
    if (status != N3P_OK) {
        return status;
    }
    N3P_RETURN_AS_GUEST(NULL,
                        n3p_copy_factors(lu->op, factors, ldf, rows, row_scale, column_scale));
}

n3p_status n3p_mplu_get_info(const n3p_mplu *lu, n3p_mplu_info *info)
{
    if (n3p_is_nested(lu)) {
        return n3p_describe_handle(lu, info);
    }
    N3P_RETURN_AS_GUEST(NULL, n3p_describe_handle(lu, info));
}
