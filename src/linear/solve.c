#include "solve.h"

#include "arguments.h"
#include "base/precision.h"
#include "dense/costs.h"
#include "error.h"
#include "escalation.h"
#include "options.h"
#include "report.h"

static n3p_status check_request(size_t n, const n3p_request *request)
{
    const size_t nrhs = request->nrhs;
    const char *b_name = nrhs == 1 ? "b" : "B";
    n3p_status status = n3p_check_array(b_name, "ldb", request->B, n, nrhs, request->ldb);
    if (status == N3P_OK) {
        status = n3p_check_array(nrhs == 1 ? "x" : "X", "ldx", request->X, n, nrhs, request->ldx);
    }
    if (status != N3P_OK) {
        return status;
    }
    if (request->X == request->B && nrhs > 1 && request->ldx != request->ldb) {
        return N3P_FAIL(N3P_INVALID_LEADING_DIMENSION, "X is B, but ldx is %zu and ldb is %zu",
                        request->ldx, request->ldb);
    }
    return n3p_check_finite(b_name, request->type, request->B, n, nrhs, request->ldb);
}

static n3p_system system_for(n3p_mplu *lu, const n3p_linear_options *options,
                             const n3p_request *request)
{
    const bool transposed = request->transpose == N3P_TRANSPOSE;
    const n3p_precision data = n3p_finer(request->type, lu->A.matrix.precision);
    return (n3p_system){
        .n = lu->n,
        .options = options,
        .A = n3p_transposed_if(transposed, lu->A.matrix),
        .norm = n3p_norm_of(lu, transposed),
        .inverse = {&lu->engine, &lu->factors, transposed, N3P_PRECISION_AUTO},
        .working = request->type,
        .residual = n3p_residual_arithmetic(options, lu->n, data),
        .product = n3p_product_arithmetic(options, data),
        .krylov_space = lu->krylov_space,
    };
}

/* After a failure that leaves the factors usable, the other columns still get their answers. In
 * place they would be mixed up with right-hand sides, so there it stops. */
static n3p_status solve_blocks(n3p_mplu *lu, const n3p_system *system, const n3p_request *request,
                               n3p_linear_report *report)
{
    const size_t nrhs = request->nrhs;
    const bool in_place = request->X == request->B;
    n3p_status status = n3p_prepare_factors(lu, system, nrhs, report);
    n3p_rhs_block block;
    n3p_linear_report later;
    for (size_t first = 0; first < nrhs; first += block.count) {
        n3p_load_block(&block, system, lu->block_space, request->B, request->ldb, first,
                       n3p_min(lu->block_width, nrhs - first));
        n3p_linear_report *log = first == 0 ? report : memset(&later, 0, sizeof later);
        n3p_record_iteration(log, &block, 0);
        if (lu->factored && status != N3P_OUT_OF_MEMORY) {
            const n3p_status outcome = n3p_solve_block(lu, *system, nrhs - first, &block, log);
            status = outcome == N3P_OK ? status : outcome;
        }
        if (first > 0 && later.stage_count > 0) {
            n3p_merge_reports(report, &later);
        }
        n3p_record_errors(report, &block);
        if (status != N3P_OK && in_place) {
            if (first > 0) {
                n3p_append_error("; only the first %zu columns of B were overwritten", first);
            }
            break;
        }
        n3p_store_block(&block, request->type, request->X, request->ldx);
    }
    return status;
}

static void start_report(const n3p_mplu *lu, n3p_linear_report *report)
{
    report->kernel = lu->engine.kernels->name;
    n3p_record_failures(lu, report);
    report->factor_precision = lu->factors.recipe.precision;
    report->method = lu->options.method;
}

static n3p_status solve_checked(n3p_mplu *lu, const n3p_linear_options *options,
                                const n3p_request *request, n3p_linear_report *report)
{
    const n3p_status status =
        n3p_check_precisions(options, n3p_finer(request->type, lu->A.matrix.precision));
    if (status != N3P_OK) {
        return status;
    }
    const n3p_system system = system_for(lu, options, request);
    return solve_blocks(lu, &system, request, report);
}

static n3p_linear_report *cleared(n3p_linear_report *report, n3p_linear_report *spare)
{
    report = memset(report != NULL ? report : spare, 0, sizeof *report);
    report->kernel = "";
    return report;
}

n3p_status n3p_solve_request(n3p_mplu *lu, const n3p_linear_options *options,
                             const n3p_request *request, n3p_linear_report *report)
{
    n3p_linear_report spare;
    n3p_linear_report *log = cleared(report, &spare);
    n3p_status status = n3p_check_handle(lu, request->transpose, true);
    if (status == N3P_OK) {
        start_report(lu, log);
        status = check_request(lu->n, request);
    }
    if (status == N3P_OK) {
        status = solve_checked(lu, options, request, log);
    }
    return n3p_finish_report(report, status);
}

/* Everything that can be refused is, before the O(n^3) work. */
static n3p_status solve_once(size_t n, const void *A, size_t lda, const n3p_request *request,
                             const n3p_linear_options *options, n3p_linear_report *report)
{
    n3p_linear_report spare;
    n3p_linear_report *log = cleared(report, &spare);
    const bool automatic = options == NULL || (options->factor_precision == N3P_PRECISION_AUTO &&
                                               n3p_may_escalate(options));
    const bool many = automatic && n3p_too_many_columns(n, request->nrhs);
    n3p_mplu *lu = NULL;
    n3p_status status = n3p_check_order(n);
    if (status == N3P_OK) {
        status = n3p_check_transpose(request->transpose);
    }
    if (status == N3P_OK) {
        status = n3p_check_array("A", "lda", A, n, n, lda);
    }
    if (status == N3P_OK) {
        status = n3p_create_handle(&lu, n, options, many ? request->type : N3P_PRECISION_AUTO);
    }
    if (status == N3P_OK) {
        status = check_request(n, request);
    }
    if (status == N3P_OK) {
        status = n3p_take_matrix(lu, A, request->type, lda, false);
        start_report(lu, log);
    }
    if (status == N3P_OK) {
        status = solve_checked(lu, &lu->options, request, log);
    }
    n3p_mplu_free(lu);
    return n3p_finish_report(report, status);
}

n3p_status n3p_solve_f64(n3p_transpose transpose, size_t n, size_t nrhs, const double *A,
                         size_t lda, const double *B, size_t ldb, double *X, size_t ldx,
                         const n3p_linear_options *options, n3p_linear_report *report)
{
    return solve_once(n, A, lda, &(n3p_request){transpose, N3P_DOUBLE, nrhs, B, ldb, X, ldx},
                      options, report);
}

n3p_status n3p_solve_f32(n3p_transpose transpose, size_t n, size_t nrhs, const float *A, size_t lda,
                         const float *B, size_t ldb, float *X, size_t ldx,
                         const n3p_linear_options *options, n3p_linear_report *report)
{
    return solve_once(n, A, lda, &(n3p_request){transpose, N3P_SINGLE, nrhs, B, ldb, X, ldx},
                      options, report);
}

n3p_status n3p_mplu_solve_many_f64(n3p_mplu *lu, n3p_transpose transpose, size_t nrhs,
                                   const double *B, size_t ldb, double *X, size_t ldx,
                                   n3p_linear_report *report)
{
    return n3p_solve_request(lu, lu == NULL ? NULL : &lu->options,
                             &(n3p_request){transpose, N3P_DOUBLE, nrhs, B, ldb, X, ldx}, report);
}

n3p_status n3p_mplu_solve_many_f32(n3p_mplu *lu, n3p_transpose transpose, size_t nrhs,
                                   const float *B, size_t ldb, float *X, size_t ldx,
                                   n3p_linear_report *report)
{
    return n3p_solve_request(lu, lu == NULL ? NULL : &lu->options,
                             &(n3p_request){transpose, N3P_SINGLE, nrhs, B, ldb, X, ldx}, report);
}

n3p_status n3p_mplu_solve_f64(n3p_mplu *lu, const double *b, double *x, n3p_linear_report *report)
{
    const size_t n = lu == NULL ? 0 : lu->n;
    return n3p_mplu_solve_many_f64(lu, N3P_NO_TRANSPOSE, 1, b, n, x, n, report);
}

n3p_status n3p_mplu_solve_f32(n3p_mplu *lu, const float *b, float *x, n3p_linear_report *report)
{
    const size_t n = lu == NULL ? 0 : lu->n;
    return n3p_mplu_solve_many_f32(lu, N3P_NO_TRANSPOSE, 1, b, n, x, n, report);
}
