/* The user's own product and preconditioner as an operator, and its public calls. */
#include "base/power_of_two.h"
#include "linear/guest.h"
#include "linear/solve.h"

#include <newton3p/operator.h>

#include <math.h>

typedef struct {
    n3p_operator op;
    n3p_linear_operator given;
    n3p_scaling scaling;
    double inverse_size; /* a power of two, which stands in for a missing preconditioner */
    double *in, *out;
} callbacks;

static void lay_out(n3p_operator *op, n3p_arena *arena)
{
    callbacks *c = (callbacks *)op;
    op->scaling = &c->scaling;
    c->scaling.row = c->scaling.column = n3p_take(arena, op->n, sizeof(double));
    c->in = n3p_take(arena, op->n, sizeof(double));
    c->out = n3p_take(arena, op->n, sizeof(double));
}

/* Leaves the result in c->out. An overflow of ours is passed on, and not blamed on the callback. */
static n3p_status call(const callbacks *c, n3p_linear_callback *callback, const char *name,
                       const double *v)
{
    const size_t n = c->op.n;
    if (callback == NULL) {
        return N3P_FAIL(N3P_UNSUPPORTED, "this call needs the operator's %s, which is NULL", name);
    }
    if (n3p_vector_find_not_finite(n, v) < n) {
        n3p_vector_fill(n, c->out, NAN);
        return N3P_OK;
    }
    n3p_environment_leave(c->op.host);
    const int code = callback(n, v, c->out, c->given.user);
    n3p_environment_enter(c->op.host);
    if (code != 0) {
        return N3P_FAIL(N3P_STOPPED_BY_CALLBACK, "the operator's %s returned %d", name, code);
    }
    const size_t i = n3p_vector_find_not_finite(n, c->out);
    return i == n ? N3P_OK
                  : N3P_FAIL(N3P_RESIDUAL_NOT_FINITE, "the operator's %s gave %s in entry %zu",
                             name, isnan(c->out[i]) ? "NaN" : "an infinity", i);
}

static n3p_status call_product(const callbacks *c, bool transposed, const double *v)
{
    return transposed ? call(c, c->given.transposed_product, "transposed_product", v)
                      : call(c, c->given.product, "product", v);
}

/* Constant signs suit a row of one sign, alternating ones a stencil, and random ones the rest. */
enum { SIGN_PATTERNS = 3 };

static double sign_of(unsigned pattern, size_t i)
{
    return pattern == 0 || (pattern == 1 ? i % 2 == 0 : n3p_vector_scatter(pattern, i) > 0) ? 1
                                                                                            : -1;
}

/* Every product with signs bounds the norm from below. With the transpose, the row that gave the
 * most is then summed exactly, as in Hager, "Condition Estimates". */
static n3p_status estimate_norm(const callbacks *c, bool transposed, n3p_norm *norm)
{
    const size_t n = c->op.n;
    *norm = (n3p_norm){0, 1};
    size_t row = 0;
    n3p_status status = N3P_OK;
    for (unsigned pattern = 0; pattern < SIGN_PATTERNS && status == N3P_OK; pattern++) {
        for (size_t i = 0; i < n; i++) {
            c->in[i] = sign_of(pattern, i);
        }
        status = call_product(c, transposed, c->in);
        for (size_t i = 0; i < n && status == N3P_OK; i++) {
            row = fabs(c->out[i]) > norm->value ? i : row;
            norm->value = larger(norm->value, fabs(c->out[i]));
        }
    }
    if (status == N3P_OK && c->given.transposed_product != NULL) {
        n3p_vector_fill(n, c->in, 0);
        c->in[row] = 1;
        status = call_product(c, !transposed, c->in);
        double sum = 0;
        for (size_t i = 0; i < n && status == N3P_OK; i++) {
            sum += fabs(c->out[i]);
        }
        norm->value = isfinite(sum) ? larger(norm->value, sum) : norm->value;
    }
    return status;
}

static n3p_status take(n3p_operator *op, n3p_values values, n3p_precision factors, n3p_norm *norm)
{
    (void)factors;
    callbacks *c = (callbacks *)op;
    if (values.data != NULL) {
        return N3P_FAIL(N3P_UNSUPPORTED, "a matrix-free handle takes no values; pass NULL");
    }
    const n3p_status status = estimate_norm(c, false, norm);
    c->inverse_size = norm->value > 0 ? n3p_scale_to_unit(norm->value) : 1;
    return status;
}

static n3p_status transposed_norm(n3p_operator *op, n3p_norm *norm)
{
    return estimate_norm((callbacks *)op, true, norm);
}

/* From below, as the largest product with |x| under a few patterns of signs. */
static n3p_status estimate_magnitudes(const callbacks *c, bool transposed, const double *x,
                                      double *magnitudes)
{
    const size_t n = c->op.n;
    n3p_vector_fill(n, magnitudes, 0);
    n3p_status status = N3P_OK;
    for (unsigned pattern = 0; pattern < SIGN_PATTERNS && status == N3P_OK; pattern++) {
        for (size_t i = 0; i < n; i++) {
            c->in[i] = sign_of(pattern, i) * fabs(x[i]);
        }
        status = call_product(c, transposed, c->in);
        for (size_t i = 0; i < n && status == N3P_OK; i++) {
            magnitudes[i] = larger(magnitudes[i], fabs(c->out[i]));
        }
    }
    return status;
}

static n3p_status multiply(n3p_operator *op, const n3p_product *p)
{
    const callbacks *c = (callbacks *)op;
    n3p_status status = N3P_OK;
    for (size_t at = 0; at < p->count * op->n && status == N3P_OK; at += op->n) {
        status = call_product(c, p->transposed, p->X + at);
        if (status == N3P_OK) {
            n3p_vector_add_multiple(op->n, -1, c->out, p->Y + at);
        }
        if (status == N3P_OK && p->magnitudes != NULL) {
            status = estimate_magnitudes(c, p->transposed, p->X + at, p->magnitudes + at);
        }
    }
    return status;
}

static n3p_status factor(n3p_operator *op, n3p_fit fit, n3p_outcome *outcome)
{
    (void)fit;
    n3p_scale_uniformly(&((callbacks *)op)->scaling, op->n, (n3p_norm){1, 1}, 0);
    *outcome = (n3p_outcome){.end = N3P_STAGE_CONVERGED};
    return N3P_OK;
}

/* The callback sees a vector of unit size, so that it may round it to a narrow format. */
static n3p_status precondition(const callbacks *c, bool transposed, double *v)
{
    const size_t n = c->op.n;
    const double scale = n3p_scale_to_unit(n3p_vector_max_norm(n, v, NULL));
    n3p_vector_scale(n, scale, v);
    const n3p_status status =
        transposed ? call(c, c->given.transposed_preconditioner, "transposed_preconditioner", v)
                   : call(c, c->given.preconditioner, "preconditioner", v);
    const double unscale = 1 / scale;
    for (size_t i = 0; i < n && status == N3P_OK; i++) {
        v[i] = c->out[i] * unscale;
    }
    return status;
}

static n3p_status apply(n3p_operator *op, const n3p_application *a)
{
    const callbacks *c = (callbacks *)op;
    if (c->given.preconditioner == NULL) {
        n3p_vector_scale(a->count * op->n, c->inverse_size, a->V);
        return N3P_OK;
    }
    n3p_status status = N3P_OK;
    for (size_t k = 0; k < a->count && status == N3P_OK; k++) {
        status = precondition(c, a->transposed, a->V + k * op->n);
    }
    return status;
}

/* The preconditioner counts as double factors, so nothing escalates and nothing has a price. */
static n3p_precision cheapest_precision(const n3p_operator *op, n3p_precision data)
{
    (void)op, (void)data;
    return N3P_DOUBLE;
}

static bool too_many_columns(const n3p_operator *op, size_t nrhs)
{
    (void)op, (void)nrhs;
    return false;
}

static n3p_cost cost(const n3p_operator *op, n3p_precision data, n3p_precision held,
                     n3p_precision next)
{
    (void)op, (void)data, (void)held, (void)next;
    return (n3p_cost){0};
}

static const n3p_operator_methods methods = {
    .name = "matrix-free",
    .size = sizeof(callbacks),
    .coarsest_factors = N3P_DOUBLE,
    .finest_arithmetic = N3P_DOUBLE,
    .opaque = true,
    .lay_out = lay_out,
    .take = take,
    .transposed_norm = transposed_norm,
    .multiply = multiply,
    .factor = factor,
    .apply = apply,
    .cheapest_precision = cheapest_precision,
    .too_many_columns = too_many_columns,
    .cost = cost,
};

static n3p_status check_operator(const n3p_linear_operator *A)
{
    static const n3p_linear_operator blank;
    if (A == NULL || A->product == NULL) {
        return N3P_REFUSE_NULL(A == NULL ? "A" : "the operator's product");
    }
    if (memcmp(A->reserved, blank.reserved, sizeof blank.reserved) != 0) {
        return N3P_FAIL(N3P_INVALID_OPTION, "the operator's reserved words are not zero");
    }
    return N3P_OK;
}

n3p_status n3p_mplu_create_operator(n3p_mplu **lu, const n3p_linear_operator *A,
                                    const n3p_linear_options *options)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    *lu = NULL;
    n3p_status status = check_operator(A);
    if (status == N3P_OK) {
        callbacks model = {.op = {.methods = &methods, .n = A->n, .block_width = 1}, .given = *A};
        status = n3p_private_create_handle(lu, &model.op, options);
    }
    if (status == N3P_OK) {
        status = n3p_mplu_refactor_f64(*lu, NULL, 0);
    }
    if (status != N3P_OK) {
        n3p_mplu_free(*lu);
        *lu = NULL;
    }
    return status;
}

n3p_status n3p_solve_operator_f64(const n3p_linear_operator *A, const double *b, double *x,
                                  const n3p_linear_options *options, n3p_linear_report *report)
{
    n3p_mplu *lu = NULL;
    n3p_status status = n3p_mplu_create_operator(&lu, A, options);
    status = status == N3P_OK ? n3p_mplu_solve_f64(lu, b, x, report)
                              : n3p_refuse_request(status, report);
    n3p_mplu_free(lu);
    return status;
}
