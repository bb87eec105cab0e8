#include "dense.h"

#include "apply.h"
#include "base/precision.h"
#include "base/threads.h"
#include "base/typed_vector.h"
#include "costs.h"
#include "linear/arguments.h"
#include "multiply.h"

enum { MOST_THREADS = 1024 };

/* At small orders a second thread gains little, and can lose much to another pool's threads. */
static size_t threads_for(const n3p_linear_options *options, size_t n)
{
    if (options->threads > 0) {
        return n3p_min(options->threads, MOST_THREADS);
    }
    return n < N3P_THREADS_PAY_FROM ? 1 : n3p_min(n3p_default_threads(), MOST_THREADS);
}

static void configure(n3p_dense *dense)
{
    n3p_operator *op = &dense->op;
    op->threads = threads_for(op->options, op->n);
    op->cholesky = op->options->structure == N3P_POSITIVE_DEFINITE;
    dense->engine.kernels = n3p_find_kernels(op->options->kernel);
    dense->factors.n = op->n;
    dense->factors.recipe = (n3p_recipe){
        .kernels = dense->engine.kernels,
        .threads = op->threads,
        .strict = op->options->arithmetic == N3P_ARITHMETIC_STRICT,
        .cholesky = op->cholesky,
    };
}

static void lay_out(n3p_operator *op, n3p_arena *arena)
{
    n3p_dense *dense = (n3p_dense *)op;
    if (arena->base == NULL) {
        configure(dense);
    }
    const size_t n = op->n;
    const size_t padded = n3p_round_up(n, N3P_STRIP);
    const size_t tile = n3p_min(padded, N3P_BLAS_TILE);
    op->scaling = &dense->factors.scaling;
    dense->A.row_sums = n3p_take(arena, n, sizeof(double));
    dense->factors.scaling.row = n3p_take(arena, n, sizeof(double));
    dense->factors.scaling.column = n3p_take(arena, n, sizeof(double));
    dense->factors.scaling.column_sums = n3p_take(arena, n, sizeof(double));
    dense->factors.rows = n3p_take(arena, n, sizeof(size_t));
    dense->factors.pivots.rows = n3p_take(arena, padded, sizeof(size_t));
    dense->factors.pivots.sizes = n3p_take(arena, padded, sizeof(double));
    const size_t panels = op->threads > 1 ? N3P_MOST_PANELS : 1;
    dense->engine.panel_sums = n3p_take(arena, 2 * panels * padded, sizeof(double));
    dense->engine.columns = n3p_take(arena, op->block_width * padded, sizeof(double));
    dense->engine.tile = n3p_take(arena, tile * tile, sizeof(double));
}

static void release(n3p_operator *op)
{
    n3p_release(((n3p_dense *)op)->factors.storage);
}

/* OpenBLAS's threads spin for a while after a factorization, and would fight ours for the cores. */
static void choose_threads(n3p_dense *dense, n3p_precision factors)
{
    const bool threaded = n3p_is_16_bit(factors) && dense->op.n >= N3P_THREADS_PAY_FROM;
    dense->engine.threads = threaded ? dense->op.threads : 1;
}

static n3p_status take(n3p_operator *op, n3p_values values, n3p_precision factors, n3p_norm *norm)
{
    n3p_dense *dense = (n3p_dense *)op;
    n3p_measured *A = &dense->A;
    A->matrix = (n3p_matrix){values.data, values.type, op->n, values.stride, false};
    choose_threads(dense, factors);
    n3p_status status = n3p_check_array("A", "lda", values.data, op->n, op->n, values.stride);
    if (status == N3P_OK) {
        status = n3p_measure_rows(&dense->engine, &A->matrix, A->row_sums, &A->norm);
    }
    if (status == N3P_OK && op->cholesky) {
        status = n3p_check_symmetry(&dense->engine, &A->matrix, A->row_sums, A->norm);
    }
    *norm = A->norm;
    return status;
}

static n3p_status transposed_norm(n3p_operator *op, n3p_norm *norm)
{
    const n3p_dense *dense = (n3p_dense *)op;
    const n3p_matrix A = n3p_transposed_if(true, dense->A.matrix);
    return n3p_measure_rows(&dense->engine, &A, dense->engine.columns + op->n, norm);
}

static n3p_status multiply(n3p_operator *op, const n3p_product *product)
{
    const n3p_dense *dense = (n3p_dense *)op;
    const n3p_matrix A = n3p_transposed_if(product->transposed, dense->A.matrix);
    n3p_subtract_product(&dense->engine, &A, product);
    return N3P_OK;
}

static n3p_status reserve(n3p_operator *op, n3p_precision precision)
{
    return n3p_reserve_factors(&((n3p_dense *)op)->factors, precision);
}

static n3p_status factor(n3p_operator *op, n3p_fit fit, n3p_outcome *outcome)
{
    n3p_dense *dense = (n3p_dense *)op;
    choose_threads(dense, op->precision);
    n3p_pivots *pivots = &dense->factors.pivots;
    pivots->watched = op->may_give_up && fit == N3P_FIT_ROWS_AND_COLUMNS && op->n >= N3P_WATCH_FROM;
    pivots->serves = N3P_PRECISION_AUTO;
    *outcome = n3p_compute_factors(&dense->factors, &dense->A, op->precision, fit);
    op->serves = pivots->serves;
    if (outcome->end == N3P_STAGE_INTERRUPTED) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY,
                        "this thread's stack is too small for LAPACK, and no other could be made");
    }
    return N3P_OK;
}

static n3p_status apply(n3p_operator *op, const n3p_application *a)
{
    const n3p_dense *dense = (n3p_dense *)op;
    const n3p_inverse inverse = {&dense->engine, &dense->factors, a->transposed, a->arithmetic};
    n3p_apply_inverse(&inverse, a->count, a->V, a->low);
    return N3P_OK;
}

static n3p_traits traits(const n3p_operator *op)
{
    const n3p_factors *factors = &((const n3p_dense *)op)->factors;
    return n3p_traits_of(factors->recipe.kernels, &factors->matrix, op->n, factors->pivots.sizes,
                         &factors->scaling, op->cholesky);
}

static n3p_precision cheapest_precision(const n3p_operator *op, n3p_precision data)
{
    return n3p_cheapest_precision(((const n3p_dense *)op)->engine.kernels, op->n, data);
}

static bool too_many_columns(const n3p_operator *op, size_t nrhs)
{
    return n3p_too_many_columns(op->n, nrhs);
}

static n3p_cost cost(const n3p_operator *op, n3p_precision data, n3p_precision held,
                     n3p_precision next)
{
    const double n = (double)op->n;
    const double share = op->cholesky ? 0.5 : 1;
    return (n3p_cost){
        .steps = n3p_factor_cost(&((const n3p_dense *)op)->factors.recipe, op->n, data, held, next),
        .entries = op->cholesky ? n * (n + 1) / 2 : n * n,
        .flops = share * 2 * n * n * n / 3};
}

static const n3p_operator_methods methods = {
    .name = "dense",
    .size = sizeof(n3p_dense),
    .coarsest_factors = N3P_BFLOAT16,
    .finest_arithmetic = N3P_DOUBLE_DOUBLE,
    .lay_out = lay_out,
    .release = release,
    .take = take,
    .transposed_norm = transposed_norm,
    .multiply = multiply,
    .reserve = reserve,
    .factor = factor,
    .apply = apply,
    .traits = traits,
    .cheapest_precision = cheapest_precision,
    .too_many_columns = too_many_columns,
    .cost = cost,
};

n3p_dense n3p_dense_model(size_t n)
{
    const size_t width = n < 1024 ? 32 : N3P_MOST_COLUMNS;
    return (n3p_dense){.op = {.methods = &methods, .n = n, .block_width = n < 64 ? 16 : width}};
}

static void copy_square(const n3p_factors *factors, size_t top, size_t left, double *out, size_t ld)
{
    const size_t rows = n3p_min(N3P_STRIP, factors->n - top);
    const size_t columns = n3p_min(N3P_STRIP, factors->n - left);
    const n3p_tile tile = n3p_tile_at(&factors->matrix, top, left);
    double square[N3P_STRIP * N3P_STRIP] = {0};
    if (!factors->recipe.cholesky || top >= left) {
        factors->recipe.kernels->f64.unpack(tile, tile.by_rows ? rows : columns,
                                            tile.by_rows ? N3P_STRIP : rows, square, N3P_STRIP);
    }
    for (size_t j = 0; j < columns; j++) {
        for (size_t i = 0; i < rows; i++) {
            const bool unused = factors->recipe.cholesky && top + i < left + j;
            const double entry = square[tile.by_rows ? i * N3P_STRIP + j : i + j * N3P_STRIP];
            out[top + i + (left + j) * ld] = unused ? 0 : entry;
        }
    }
}

n3p_status n3p_copy_factors(const n3p_operator *op, double *factors, size_t ldf, size_t *rows,
                            double *row_scale, double *column_scale)
{
    if (op->methods != &methods) {
        return N3P_FAIL(N3P_UNSUPPORTED, "a %s handle has no dense factors to copy out",
                        op->methods->name);
    }
    const n3p_status status =
        factors != NULL ? n3p_check_array("factors", "ldf", factors, op->n, op->n, ldf) : N3P_OK;
    if (status != N3P_OK) {
        return status;
    }
    const n3p_dense *dense = (const n3p_dense *)op;
    const size_t n = op->n;
    for (size_t left = 0; left < n && factors != NULL; left += N3P_STRIP) {
        for (size_t top = 0; top < n; top += N3P_STRIP) {
            copy_square(&dense->factors, top, left, factors, ldf);
        }
    }
    for (size_t i = 0; i < n && rows != NULL; i++) {
        rows[i] = dense->factors.rows[i];
    }
    if (row_scale != NULL) {
        n3p_vector_write(n, dense->factors.scaling.row, N3P_DOUBLE, row_scale, 0);
    }
    if (column_scale != NULL) {
        n3p_vector_write(n, dense->factors.scaling.column, N3P_DOUBLE, column_scale, 0);
    }
    return N3P_OK;
}
