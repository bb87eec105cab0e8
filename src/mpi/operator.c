#include "operator.h"

#include "agreement.h"
#include "base/precision.h"
#include "linear/dense/costs.h"
#include "substitution.h"

#include <limits.h>

enum { MOST_THREADS = 1024 };

typedef struct {
    n3p_operator op;
    n3p_spread *spread;
    n3p_engine engine;
    n3p_spread_matrix A;
    double *row_sums;
    n3p_norm norm;
    n3p_spread_factors factors;
    double *sweep_space;
} spread_operator;

static spread_operator *self(n3p_operator *op)
{
    return (spread_operator *)op;
}

static void lay_out(n3p_operator *op, n3p_arena *arena)
{
    spread_operator *s = self(op);
    const n3p_cycle *cycles = s->spread->cycles;
    /* Ranks usually have a core each. */
    op->threads = op->options->threads > 0 ? n3p_min(op->options->threads, MOST_THREADS) : 1;
    op->scaling = &s->factors.scaling;
    s->engine =
        (n3p_engine){.kernels = n3p_find_kernels(op->options->kernel), .threads = op->threads};
    s->A = (n3p_spread_matrix){.grid = &s->spread->grid, .engine = &s->engine, .n = op->n};
    for (int side = 0; side < N3P_SIDES; side++) {
        s->A.counts[side] = n3p_share_of(cycles[side], cycles[side].me, op->n);
    }
    s->factors.A = &s->A;
    n3p_plan_factors(&s->factors, op->n, cycles);
    n3p_spread_factors_lay_out(&s->factors, arena);
    s->row_sums = n3p_take(arena, op->n, sizeof(double));
    s->engine.tile = n3p_take(arena, N3P_BLAS_TILE * N3P_BLAS_TILE, sizeof(double));
    s->sweep_space =
        n3p_take(arena, n3p_spread_sweep_space(&s->factors, op->block_width), sizeof(double));
    n3p_spread_lay_out(&s->A, arena, op->block_width);
}

static n3p_status analyse(n3p_operator *op)
{
    spread_operator *s = self(op);
    const n3p_cycle *cycles = s->spread->cycles;
    for (int side = 0; side < N3P_SIDES; side++) {
        for (size_t k = 0; k < s->A.counts[side]; k++) {
            s->A.indices[side][k] = n3p_index_of(cycles[side], cycles[side].me, k);
        }
    }
    n3p_arrange_factors(&s->factors, cycles);
    s->spread->matrix = &s->A;
    return N3P_OK;
}

static void release(n3p_operator *op)
{
    n3p_release(self(op)->factors.storage);
}

static n3p_status take(n3p_operator *op, n3p_values values, n3p_precision factors, n3p_norm *norm)
{
    (void)factors;
    spread_operator *s = self(op);
    s->A.part = (n3p_tile){values.data, values.stride, values.type, false};
    const n3p_status status = n3p_spread_measure(&s->A, false, s->row_sums, &s->norm);
    *norm = s->norm;
    return status;
}

static n3p_status transposed_norm(n3p_operator *op, n3p_norm *norm)
{
    return n3p_spread_measure(&self(op)->A, true, self(op)->sweep_space, norm);
}

static n3p_status multiply(n3p_operator *op, const n3p_product *product)
{
    n3p_spread_multiply(&self(op)->A, product);
    return N3P_OK;
}

static n3p_status allocate_factors(const n3p_spread_factors *f, n3p_precision precision,
                                   size_t bytes, void **storage)
{
    const size_t entries = n3p_scalapack_stride(f) * f->counts[N3P_COLUMNS];
    if (!n3p_is_16_bit(precision) && entries > INT_MAX) {
        return N3P_FAIL(N3P_SIZE_OVERFLOW,
                        "ScaLAPACK cannot index %zu entries on one rank; use more ranks", entries);
    }
    if (bytes > f->capacity) {
        *storage = n3p_alloc_uncleared(bytes);
        if (*storage == NULL) {
            return N3P_FAIL(N3P_OUT_OF_MEMORY,
                            "could not allocate %.3g MB for a part of the %s factors of order %zu",
                            (double)bytes / 1e6, n3p_precision_name(precision), f->A->n);
        }
    }
    return N3P_OK;
}

static n3p_status reserve(n3p_operator *op, n3p_precision precision)
{
    n3p_spread_factors *f = &self(op)->factors;
    const n3p_spread *spread = self(op)->spread;
    const size_t bytes = n3p_spread_factorization_in(precision)->storage(f, precision);
    void *storage = NULL;
    n3p_status status = allocate_factors(f, precision, bytes, &storage);
    status = spread->is_live ? n3p_agree(spread->grid.all, status) : status;
    if (status != N3P_OK) {
        n3p_release(storage);
    } else if (storage != NULL) {
        n3p_release(f->storage);
        f->storage = storage;
        f->capacity = bytes;
    }
    return status;
}

static n3p_status factor(n3p_operator *op, n3p_fit fit, n3p_outcome *outcome)
{
    spread_operator *s = self(op);
    s->factors.precision = op->precision;
    n3p_scale_spread(&s->factors, fit, s->row_sums, s->norm);
    n3p_pivots *watch = &s->factors.watch;
    watch->watched = op->may_give_up && fit == N3P_FIT_ROWS_AND_COLUMNS && op->n >= N3P_WATCH_FROM;
    watch->serves = N3P_PRECISION_AUTO;
    *outcome = n3p_factor_spread(&s->factors);
    op->serves = watch->serves;
    return N3P_OK;
}

static n3p_status apply(n3p_operator *op, const n3p_application *application)
{
    n3p_spread_apply(&self(op)->factors, application, self(op)->sweep_space);
    return N3P_OK;
}

static n3p_traits traits(const n3p_operator *op)
{
    return n3p_spread_traits(&((const spread_operator *)op)->factors);
}

static bool too_many_columns(const n3p_operator *op, size_t nrhs)
{
    const size_t ahead = ((const spread_operator *)op)->spread->columns_ahead;
    return n3p_too_many_columns(op->n, ahead > nrhs ? ahead : nrhs);
}

static n3p_precision cheapest_precision(const n3p_operator *op, n3p_precision data)
{
    const n3p_linear_options *options = op->options;
    const bool may_escalate = options->escalate == N3P_SWITCH_AUTO
                                  ? options->method == N3P_METHOD_AUTO
                                  : options->escalate == N3P_ON;
    if (may_escalate && too_many_columns(op, 1)) {
        return data;
    }
    return n3p_cheapest_precision(((const spread_operator *)op)->engine.kernels, op->n, data);
}

/* Factoring and stepping both divide among the ranks, so their ratio is the serial one. */
static n3p_cost cost(const n3p_operator *op, n3p_precision data, n3p_precision held,
                     n3p_precision next)
{
    const n3p_recipe recipe = {.kernels = ((const spread_operator *)op)->engine.kernels};
    const double n = (double)op->n;
    return (n3p_cost){.steps = n3p_factor_cost(&recipe, op->n, data, held, next),
                      .entries = n * n,
                      .flops = 2 * n * n * n / 3};
}

static const n3p_operator_methods methods = {
    .name = "distributed",
    .size = sizeof(spread_operator),
    .coarsest_factors = N3P_BFLOAT16,
    .finest_arithmetic = N3P_DOUBLE_DOUBLE,
    .lay_out = lay_out,
    .analyse = analyse,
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

static const char *unsupported(const n3p_linear_options *options)
{
    if (options->structure == N3P_POSITIVE_DEFINITE) {
        return "Cholesky factorization";
    }
    if (options->arithmetic == N3P_ARITHMETIC_STRICT) {
        return "strict arithmetic";
    }
    return n3p_is_16_bit(options->solve_precision) || options->solve_precision == N3P_DOUBLE_DOUBLE
               ? "solve_precision but single and double"
               : NULL;
}

n3p_status n3p_create_spread_handle(n3p_mplu **lu, n3p_spread *spread,
                                    const n3p_linear_options *options)
{
    *lu = NULL;
    if (options != NULL && unsupported(options) != NULL) {
        return N3P_FAIL(N3P_UNSUPPORTED, "a distributed matrix has no %s", unsupported(options));
    }
    spread_operator model = {
        .op = {.methods = &methods, .n = spread->n, .block_width = N3P_SPREAD_COLUMNS},
        .spread = spread};
    return n3p_private_create_handle(lu, &model.op, options);
}

/* The kernels round differently, and the integers of U travel in an order of their own. */
n3p_status n3p_launch_spread_handle(n3p_spread *spread, n3p_status status)
{
    n3p_claim claim = {"their kernels; name one that all can run in the options or N3P_KERNEL", 0};
    if (status == N3P_OK) {
        const n3p_kernels *kernels = spread->matrix->engine->kernels;
        for (const char *letter = kernels->name; *letter != '\0'; letter++) {
            claim.digest = n3p_digest(claim.digest, (uint64_t)*letter);
        }
    }
    status = n3p_agree_on(spread->grid.all, status, 1, &claim);
    spread->is_live = status == N3P_OK;
    return status;
}
