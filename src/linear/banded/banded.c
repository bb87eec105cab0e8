/* A band matrix as an operator, and its public calls. */
#include "band_lu.h"
#include "linear/guest.h"
#include "linear/solve.h"

#include <newton3p/sparse.h>

typedef struct {
    n3p_entries A;
    n3p_band_lu lu;
    size_t capacity; /* of lu.entries, in bytes */
} banded;

static void lay_out(n3p_operator *op, n3p_arena *arena)
{
    n3p_lay_out_entries(op, arena);
    ((banded *)op)->lu.pivots = n3p_take(arena, op->n, sizeof(lapack_int));
}

static n3p_status analyse(n3p_operator *op)
{
    return n3p_check_solve_precision(op);
}

static void release(n3p_operator *op)
{
    n3p_release(((banded *)op)->lu.entries);
}

static n3p_status take(n3p_operator *op, n3p_values values, n3p_precision factors, n3p_norm *norm)
{
    (void)factors;
    n3p_entries *A = (n3p_entries *)op;
    const size_t height = A->lower + A->upper + 1;
    if (values.stride < height) {
        return N3P_FAIL(N3P_INVALID_LEADING_DIMENSION,
                        "lda is %zu, less than lower + upper + 1 = %zu", values.stride, height);
    }
    const n3p_status status =
        n3p_check_array("A", "lda", values.data, height, op->n, values.stride);
    A->values = values;
    return status == N3P_OK ? n3p_measure_entries(A, norm) : status;
}

static n3p_status reserve(n3p_operator *op, n3p_precision precision)
{
    banded *band = (banded *)op;
    const size_t bytes = op->n * n3p_band_height(&band->lu) *
                         (precision == N3P_SINGLE ? sizeof(float) : sizeof(double));
    if (bytes <= band->capacity) {
        return N3P_OK;
    }
    void *entries = n3p_alloc_uncleared(bytes);
    if (entries == NULL) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY,
                        "could not allocate %.3g MB for %s factors of a band of order %zu",
                        (double)bytes / 1e6, n3p_precision_name(precision), op->n);
    }
    n3p_release(band->lu.entries);
    band->lu.entries = entries;
    band->capacity = bytes;
    return N3P_OK;
}

static n3p_status factor(n3p_operator *op, n3p_fit fit, n3p_outcome *outcome)
{
    banded *band = (banded *)op;
    band->lu.single = op->precision == N3P_SINGLE;
    n3p_scale_entries(&band->A, fit);
    return n3p_factor_band(&band->lu, &band->A, outcome);
}

static void scale(size_t n, const double *scales, double *v)
{
    for (size_t i = 0; i < n; i++) {
        v[i] *= scales[i];
    }
}

static n3p_status apply(n3p_operator *op, const n3p_application *a)
{
    const n3p_scaling *scaling = op->scaling;
    for (double *v = a->V; v < a->V + a->count * op->n; v += op->n) {
        scale(op->n, a->transposed ? scaling->column : scaling->row, v);
        n3p_solve_band(&((banded *)op)->lu, a->transposed, v);
        scale(op->n, a->transposed ? scaling->row : scaling->column, v);
    }
    return N3P_OK;
}

static n3p_traits traits(const n3p_operator *op)
{
    return (n3p_traits){.spread = ((const banded *)op)->lu.spread};
}

/* The constants are nanoseconds, and fit gbtrf on one core. */
static n3p_cost cost(const n3p_operator *op, n3p_precision data, n3p_precision held,
                     n3p_precision next)
{
    (void)data;
    const n3p_band_lu *lu = &((const banded *)op)->lu;
    const double n = (double)op->n;
    const double lower = (double)lu->lower;
    const double width = (double)(lu->lower + lu->upper + 1);
    const double entries = n * (double)n3p_band_height(lu);
    const double flops = n * lower * (2 * (double)lu->upper + 1);
    const double time =
        lu->lower <= N3P_NARROW_BAND && next == N3P_DOUBLE
            ? 15 * n + entries + 0.2 * flops
            : 60 * n + (next == N3P_DOUBLE ? 1 : 0.6) * (3 * entries + 0.04 * flops);
    const double step = n * (20 + (held == N3P_DOUBLE ? 1.8 : 1.4) * width);
    return (n3p_cost){time / step, entries, flops};
}

static const n3p_operator_methods methods = {
    .name = "banded",
    .size = sizeof(banded),
    .coarsest_factors = N3P_SINGLE,
    .finest_arithmetic = N3P_DOUBLE_DOUBLE,
    .lay_out = lay_out,
    .analyse = analyse,
    .release = release,
    .take = take,
    .transposed_norm = n3p_transposed_norm_of_entries,
    .multiply = n3p_multiply_entries,
    .reserve = reserve,
    .factor = factor,
    .apply = apply,
    .traits = traits,
    .cheapest_precision = n3p_cheapest_for_entries,
    .too_many_columns = n3p_too_many_columns_for_entries,
    .cost = cost,
};

static n3p_status make_model(banded *model, size_t n, size_t lower, size_t upper)
{
    *model = (banded){.A = {.op = {.methods = &methods, .n = n, .block_width = 1},
                            .lower = lower,
                            .upper = upper},
                      .lu = {.n = n, .lower = lower, .upper = upper}};
    const n3p_status status = n3p_check_order(n);
    if (status == N3P_OK && (lower >= n || upper >= n)) {
        return N3P_FAIL(N3P_INVALID_PATTERN,
                        "the %s bandwidth is %zu; it must be less than n = %zu",
                        lower >= n ? "lower" : "upper", lower >= n ? lower : upper, n);
    }
    return status;
}

n3p_status n3p_mplu_create_banded(n3p_mplu **lu, size_t n, size_t lower, size_t upper,
                                  const n3p_linear_options *options)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    *lu = NULL;
    banded model;
    const n3p_status status = make_model(&model, n, lower, upper);
    return status == N3P_OK ? n3p_private_create_handle(lu, &model.A.op, options) : status;
}

static n3p_status solve_once(size_t n, size_t lower, size_t upper, n3p_values A,
                             const n3p_request *request, const n3p_linear_options *options,
                             n3p_linear_report *report)
{
    banded model;
    const n3p_status status = make_model(&model, n, lower, upper);
    N3P_RETURN_AS_GUEST(NULL, status == N3P_OK
                                  ? n3p_solve_once(&model.A.op, A, request, options, report)
                                  : n3p_refuse_request(status, report));
}

n3p_status n3p_solve_banded_f64(n3p_transpose transpose, size_t n, size_t lower, size_t upper,
                                size_t nrhs, const double *A, size_t lda, const double *B,
                                size_t ldb, double *X, size_t ldx,
                                const n3p_linear_options *options, n3p_linear_report *report)
{
    return solve_once(n, lower, upper, (n3p_values){A, N3P_DOUBLE, lda},
                      &(n3p_request){transpose, N3P_DOUBLE, nrhs, B, ldb, X, ldx}, options, report);
}

n3p_status n3p_solve_banded_f32(n3p_transpose transpose, size_t n, size_t lower, size_t upper,
                                size_t nrhs, const float *A, size_t lda, const float *B, size_t ldb,
                                float *X, size_t ldx, const n3p_linear_options *options,
                                n3p_linear_report *report)
{
    return solve_once(n, lower, upper, (n3p_values){A, N3P_SINGLE, lda},
                      &(n3p_request){transpose, N3P_SINGLE, nrhs, B, ldb, X, ldx}, options, report);
}
