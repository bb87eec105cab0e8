#include "solve.h"

#include "arguments.h"
#include "base/precision.h"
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
    const n3p_precision data = n3p_finer(request->type, lu->data);
    const n3p_precision residual = n3p_residual_arithmetic(options, lu->n, data);
    const n3p_precision finest = lu->op->methods->finest_arithmetic;
    return (n3p_system){
        .n = lu->n,
        .options = options,
        .op = lu->op,
        .transposed = request->transpose == N3P_TRANSPOSE,
        .working = request->type,
        .residual = residual < finest ? residual : finest,
        .product = n3p_product_arithmetic(options, data),
        .krylov_space = lu->krylov_space,
        .low = lu->low,
    };
}

/* Whether a status concerns only the columns that gave it. */
static bool spares_other_columns(n3p_status status)
{
    return status == N3P_OK || status == N3P_OVERFLOW || status == N3P_STAGNATED ||
           status == N3P_ITERATION_LIMIT || status == N3P_INACCURATE;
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
                       n3p_min(lu->op->block_width, nrhs - first));
        n3p_linear_report *log = first == 0 ? report : memset(&later, 0, sizeof later);
        n3p_record_iteration(log, &block, 0);
        if (lu->factored && spares_other_columns(status)) {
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
    report->kernel = lu->options.kernel;
    n3p_record_failures(lu, report);
    report->factor_precision = lu->op->precision;
    report->method = lu->options.method;
}

static n3p_status solve_checked(n3p_mplu *lu, const n3p_linear_options *options,
                                const n3p_request *request, n3p_linear_report *report)
{
    n3p_system system = system_for(lu, options, request);
    n3p_status status = n3p_check_precisions(options, n3p_finer(request->type, lu->data));
    if (status == N3P_OK) {
        status = n3p_norm_of(lu, system.transposed, &system.norm);
    }
    return status == N3P_OK ? solve_blocks(lu, &system, request, report) : status;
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

n3p_status n3p_refuse_request(n3p_status status, n3p_linear_report *report)
{
    n3p_linear_report spare;
    return n3p_finish_report(cleared(report, &spare), status);
}

/* The request is checked before the work of factoring. */
n3p_status n3p_solve_once(n3p_operator *model, n3p_values A, const n3p_request *request,
                          const n3p_linear_options *options, n3p_linear_report *report)
{
    n3p_linear_report spare;
    n3p_linear_report *log = cleared(report, &spare);
    n3p_mplu *lu = NULL;
    n3p_status status = n3p_check_transpose(request->transpose);
    if (status == N3P_OK) {
        status = n3p_create_handle(&lu, model, options, request->nrhs, request->type);
    }
    if (status == N3P_OK) {
        status = check_request(lu->n, request);
    }
    if (status == N3P_OK) {
        status = n3p_take_matrix(lu, A, false);
        start_report(lu, log);
    }
    if (status == N3P_OK) {
        status = solve_checked(lu, &lu->options, request, log);
    }
    n3p_mplu_free(lu);
    return n3p_finish_report(report, status);
}
