/* The life of a handle. */
#include "handle.h"

#include "base/precision.h"
#include "iterate/krylov.h"
#include "options.h"

/* The arrays of every solve come first, so that the rest of a large block is never touched. */
static void lay_out(n3p_mplu *lu, n3p_arena *arena)
{
    const size_t n = lu->n;
    lu->op->options = &lu->options;
    lu->op->methods->lay_out(lu->op, arena);
    lu->block_space = n3p_take(arena, N3P_BLOCK_VECTORS * lu->op->block_width * n, sizeof(double));
    lu->estimate_space = n3p_take(arena, N3P_ESTIMATE_VECTORS * n, sizeof(double));
    lu->low = n3p_take(arena, n, sizeof(double));
    lu->krylov_space = n3p_take(
        arena, n3p_krylov_space(n, n3p_min(n3p_basis_size(&lu->options, n), n)), sizeof(double));
}

n3p_precision n3p_starting_precision(const n3p_mplu *lu, n3p_precision data)
{
    const n3p_precision chosen = lu->options.factor_precision != N3P_PRECISION_AUTO
                                     ? lu->options.factor_precision
                                     : lu->op->methods->cheapest_precision(lu->op, data);
    return n3p_finer(chosen, lu->needed_precision);
}

static n3p_status allocate(n3p_mplu **lu, n3p_mplu *model)
{
    const size_t operator_size = model->op->methods->size;
    n3p_arena arena = {NULL, 0};
    n3p_take(&arena, 1, sizeof *model);
    n3p_take(&arena, 1, operator_size);
    lay_out(model, &arena);
    n3p_mplu *handle = n3p_alloc_main_block(arena.used);
    if (handle == NULL) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY, "could not allocate %.3g MB of work space for order %zu",
                        (double)arena.used / 1e6, model->n);
    }
    *handle = *model;
    arena = (n3p_arena){(char *)handle, 0};
    n3p_take(&arena, 1, sizeof *handle);
    handle->op = memcpy(n3p_take(&arena, 1, operator_size), model->op, operator_size);
    lay_out(handle, &arena);
    *lu = handle;
    return N3P_OK;
}

static n3p_status prepare(n3p_mplu *lu, size_t nrhs, n3p_precision type)
{
    const n3p_operator_methods *methods = lu->op->methods;
    const n3p_status status = methods->analyse != NULL ? methods->analyse(lu->op) : N3P_OK;
    if (status != N3P_OK) {
        return status;
    }
    if (nrhs > 1 && lu->options.factor_precision == N3P_PRECISION_AUTO &&
        n3p_may_escalate(&lu->options) && methods->too_many_columns(lu->op, nrhs)) {
        lu->needed_precision = type;
    }
    return methods->reserve != NULL
               ? methods->reserve(lu->op, n3p_starting_precision(lu, N3P_DOUBLE))
               : N3P_OK;
}

n3p_status n3p_create_handle(n3p_mplu **lu, n3p_operator *model, const n3p_linear_options *options,
                             size_t nrhs, n3p_precision type)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    *lu = NULL;
    n3p_mplu handle = {.n = model->n, .op = model};
    if (options != NULL) {
        handle.options = *options;
        handle.given_tolerance = options->tolerance;
    }
    const n3p_kernels *kernels = NULL;
    n3p_status status = n3p_check_order(model->n);
    if (status == N3P_OK) {
        status = n3p_check_options(&handle.options, &kernels);
    }
    if (status == N3P_OK) {
        handle.options.kernel = kernels->name; /* The caller's string may not last. */
        status = n3p_check_support(&handle.options, model->methods);
    }
    if (status == N3P_OK) {
        status = allocate(lu, &handle);
    }
    if (status == N3P_OK) {
        status = prepare(*lu, nrhs, type);
    }
    if (status != N3P_OK) {
        n3p_mplu_free(*lu);
        *lu = NULL;
    }
    return status;
}

n3p_status n3p_set_tolerance(n3p_mplu *lu, double tolerance)
{
    const n3p_status status = lu == NULL ? N3P_REFUSE_NULL("lu") : n3p_check_tolerance(tolerance);
    if (status == N3P_OK) {
        lu->options.tolerance = tolerance;
    }
    return status;
}

void n3p_mplu_reset(n3p_mplu *lu)
{
    if (lu == NULL) {
        return;
    }
    lu->options.tolerance = lu->given_tolerance;
    lu->data = N3P_PRECISION_AUTO;
    lu->factored = lu->stale = lu->needed_krylov = false;
    lu->needed_precision = N3P_PRECISION_AUTO;
    lu->failure_count = lu->factorizations = 0;
    lu->factor_seconds = 0;
    if (lu->op->methods->forget != NULL) {
        lu->op->methods->forget(lu->op);
    }
}

void n3p_mplu_free(n3p_mplu *lu)
{
    if (lu != NULL && lu->op->methods->release != NULL) {
        lu->op->methods->release(lu->op);
    }
    n3p_free(lu);
}

n3p_status n3p_describe_handle(const n3p_mplu *lu, n3p_mplu_info *info)
{
    if (lu == NULL || info == NULL) {
        return N3P_REFUSE_NULL(lu == NULL ? "lu" : "info");
    }
    const n3p_precision data = lu->data != N3P_PRECISION_AUTO ? lu->data : N3P_DOUBLE;
    const n3p_precision precision =
        lu->factored ? lu->op->precision : n3p_starting_precision(lu, data);
    const n3p_cost cost = lu->op->methods->cost(lu->op, data, precision, precision);
    *info = (n3p_mplu_info){
        .n = lu->n,
        .factor_precision = precision,
        .kernel = lu->options.kernel,
        .threads = lu->op->threads > 0 ? lu->op->threads : 1,
        .factorizations = lu->factorizations,
        .factor_seconds = lu->factor_seconds,
        .factor_cost = cost.steps,
        .factor_entries = cost.entries,
        .factor_flops = cost.flops,
    };
    return N3P_OK;
}
