/* The life of a handle. */
#include "handle.h"

#include "arguments.h"
#include "base/memory.h"
#include "base/precision.h"
#include "base/threads.h"
#include "dense/costs.h"
#include "error.h"
#include "iterate/krylov.h"
#include "options.h"

enum { MOST_THREADS = 1024 };

/* The arrays of every solve come first, so that the rest of a large block is never touched. */
static void lay_out(n3p_mplu *lu, n3p_arena *arena)
{
    const size_t n = lu->n;
    const size_t padded = n3p_round_up(n, N3P_STRIP);
    const size_t tile = n3p_min(padded, N3P_BLAS_TILE);
    lu->A.row_sums = n3p_take(arena, n, sizeof(double));
    lu->factors.scaling.row = n3p_take(arena, n, sizeof(double));
    lu->factors.scaling.column = n3p_take(arena, n, sizeof(double));
    lu->factors.scaling.column_sums = n3p_take(arena, n, sizeof(double));
    lu->factors.rows = n3p_take(arena, n, sizeof(size_t));
    lu->factors.pivots = n3p_take(arena, padded, sizeof(size_t));
    lu->estimate_space = n3p_take(arena, N3P_ESTIMATE_VECTORS * n, sizeof(double));
    const size_t panels = lu->factors.recipe.threads > 1 ? N3P_MOST_PANELS : 1;
    lu->engine.panel_sums = n3p_take(arena, panels * padded, sizeof(double));
    lu->engine.columns = n3p_take(arena, lu->block_width * padded, sizeof(double));
    lu->block_space = n3p_take(arena, N3P_BLOCK_VECTORS * lu->block_width * n, sizeof(double));
    lu->krylov_space = n3p_take(
        arena, n3p_krylov_space(n, n3p_min(n3p_basis_size(&lu->options, n), n)), sizeof(double));
    lu->engine.tile = n3p_take(arena, tile * tile, sizeof(double));
}

static size_t block_width(size_t n)
{
    if (n < 64) {
        return 16;
    }
    return n < 1024 ? 32 : N3P_MOST_COLUMNS;
}

n3p_precision n3p_starting_precision(const n3p_mplu *lu, n3p_precision data)
{
    const n3p_precision chosen = lu->options.factor_precision != N3P_PRECISION_AUTO
                                     ? lu->options.factor_precision
                                     : n3p_cheapest_precision(lu->engine.kernels, lu->n, data);
    return n3p_finer(chosen, lu->needed_precision);
}

/* At small orders a second thread gains little, and can lose much to another pool's threads. */
static size_t threads_for(const n3p_linear_options *options, size_t n)
{
    if (options->threads > 0) {
        return n3p_min(options->threads, MOST_THREADS);
    }
    return n < N3P_THREADS_PAY_FROM ? 1 : n3p_min(n3p_default_threads(), MOST_THREADS);
}

static n3p_status allocate(n3p_mplu **lu, n3p_mplu *model)
{
    n3p_arena arena = {NULL, 0};
    n3p_take(&arena, 1, sizeof *model);
    lay_out(model, &arena);
    n3p_mplu *handle = n3p_alloc_uncleared(arena.used);
    if (handle == NULL) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY, "could not allocate %.3g MB of work space for order %zu",
                        (double)arena.used / 1e6, model->n);
    }
    *handle = *model;
    arena = (n3p_arena){(char *)handle, 0};
    n3p_take(&arena, 1, sizeof *handle);
    lay_out(handle, &arena);

    const n3p_status status =
        n3p_reserve_factors(&handle->factors, n3p_starting_precision(handle, N3P_DOUBLE));
    if (status == N3P_OK) {
        *lu = handle;
    } else {
        n3p_free(handle);
    }
    return status;
}

n3p_status n3p_create_handle(n3p_mplu **lu, size_t n, const n3p_linear_options *options,
                             n3p_precision at_least)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    *lu = NULL;
    n3p_mplu model = {.n = n, .needed_precision = at_least, .block_width = block_width(n)};
    if (options != NULL) {
        model.options = *options;
    }
    const n3p_kernels *kernels = NULL;
    n3p_status status = n3p_check_order(n);
    if (status == N3P_OK) {
        status = n3p_check_options(&model.options, &kernels);
    }
    if (status != N3P_OK) {
        return status;
    }
    model.engine.kernels = kernels;
    model.options.kernel = kernels->name; /* The caller's string may not last. */
    model.factors.n = n;
    model.factors.recipe = (n3p_recipe){
        .kernels = kernels,
        .threads = threads_for(&model.options, n),
        .strict = model.options.arithmetic == N3P_ARITHMETIC_STRICT,
        .cholesky = model.options.structure == N3P_POSITIVE_DEFINITE,
    };
    return allocate(lu, &model);
}

n3p_status n3p_mplu_create(n3p_mplu **lu, size_t n, const n3p_linear_options *options)
{
    return n3p_create_handle(lu, n, options, N3P_PRECISION_AUTO);
}

n3p_status n3p_mplu_set_tolerance(n3p_mplu *lu, double tolerance)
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
    lu->A.matrix = (n3p_matrix){0};
    lu->factored = lu->stale = lu->needed_krylov = false;
    lu->needed_precision = N3P_PRECISION_AUTO;
    lu->failure_count = lu->factorizations = 0;
    lu->factor_seconds = 0;
}

void n3p_mplu_free(n3p_mplu *lu)
{
    if (lu != NULL) {
        n3p_free(lu->factors.storage);
        n3p_free(lu);
    }
}

n3p_status n3p_mplu_get_info(const n3p_mplu *lu, n3p_mplu_info *info)
{
    if (lu == NULL || info == NULL) {
        return N3P_REFUSE_NULL(lu == NULL ? "lu" : "info");
    }
    const n3p_precision data = lu->A.matrix.data != NULL ? lu->A.matrix.precision : N3P_DOUBLE;
    const n3p_precision precision =
        lu->factored ? lu->factors.recipe.precision : n3p_starting_precision(lu, data);
    *info = (n3p_mplu_info){
        .n = lu->n,
        .factor_precision = precision,
        .kernel = lu->engine.kernels->name,
        .threads = lu->factors.recipe.threads,
        .factorizations = lu->factorizations,
        .factor_seconds = lu->factor_seconds,
        .factor_cost = n3p_factor_cost(&lu->factors.recipe, lu->n, data, precision, precision),
    };
    return N3P_OK;
}
