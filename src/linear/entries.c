#include "entries.h"

#include "base/lanes.h"
#include "base/precision.h"
#include "dense/double_double.h"

/* Each pass is written once, and compiled for each way of storing the entries. */
typedef enum { FLOAT_BAND, DOUBLE_BAND, COMPRESSED } storage;

static storage storage_of(const n3p_entries *A)
{
    if (A->starts != NULL) {
        return COMPRESSED;
    }
    return A->values.type == N3P_SINGLE ? FLOAT_BAND : DOUBLE_BAND;
}

N3P_INLINE n3p_span span_of(storage kind, const n3p_entries *A, size_t j)
{
    return kind == COMPRESSED
               ? (n3p_span){(size_t)A->starts[j], (size_t)(A->starts[j + 1] - A->starts[j]), 0}
               : n3p_band_span(A, j);
}

N3P_INLINE size_t row_of(storage kind, const n3p_entries *A, n3p_span span, size_t k)
{
    return kind == COMPRESSED ? (size_t)A->rows[span.offset + k] : span.top + k;
}

N3P_INLINE double value_of(storage kind, const n3p_entries *A, n3p_span span, size_t k)
{
    return n3p_real_at(kind == FLOAT_BAND, A->values.data, span.offset + k);
}

/* Each column of a narrow band would wait for the sums of the one before. A diagonal's terms are
 * independent, and a stretch of them stays in cache for the next. */
N3P_INLINE void accumulate_diagonals(bool single, bool magnitudes, const n3p_entries *A,
                                     bool transposed, const double *restrict x, double *restrict y)
{
    enum { STRETCH = 256 };
    const size_t n = A->op.n;
    for (size_t start = 0; start < n; start += STRETCH) {
        for (size_t d = A->lower + A->upper + 1; d-- > 0;) {
            const size_t first = d + start < A->upper ? A->upper - d : start;
            const size_t last = d > A->upper ? n + A->upper - d : n;
            const size_t end = start + STRETCH < last ? start + STRETCH : last;
            for (size_t j = first; j < end; j++) {
                const size_t i = j + d - A->upper;
                const double term = n3p_real_at(single, A->values.data, d + j * A->values.stride) *
                                    x[transposed ? i : j];
                y[transposed ? j : i] += magnitudes ? fabs(term) : -term;
            }
        }
    }
}

/* y -= A x, or y += |A| |x|. */
N3P_INLINE void accumulate_in(storage kind, bool magnitudes, const n3p_entries *A, bool transposed,
                              const double *restrict x, double *restrict y)
{
    enum { MOST_DIAGONALS = 12 };
    if (kind != COMPRESSED && A->lower + A->upper < MOST_DIAGONALS) {
        accumulate_diagonals(kind == FLOAT_BAND, magnitudes, A, transposed, x, y);
        return;
    }
    for (size_t j = 0; j < A->op.n && !transposed; j++) {
        const n3p_span span = span_of(kind, A, j);
        for (size_t k = 0; k < span.count; k++) {
            const double term = value_of(kind, A, span, k) * x[j];
            y[row_of(kind, A, span, k)] += magnitudes ? fabs(term) : -term;
        }
    }
    for (size_t j = 0; j < A->op.n && transposed; j++) {
        const n3p_span span = span_of(kind, A, j);
        double sum = y[j];
        for (size_t k = 0; k < span.count; k++) {
            const double term = value_of(kind, A, span, k) * x[row_of(kind, A, span, k)];
            sum += magnitudes ? fabs(term) : -term;
        }
        y[j] = sum;
    }
}

N3P_INLINE void accumulate(bool magnitudes, const n3p_entries *A, bool transposed, const double *x,
                           double *y)
{
    const storage kind = storage_of(A);
    if (kind == COMPRESSED) {
        accumulate_in(COMPRESSED, magnitudes, A, transposed, x, y);
    } else if (kind == FLOAT_BAND) {
        accumulate_in(FLOAT_BAND, magnitudes, A, transposed, x, y);
    } else {
        accumulate_in(DOUBLE_BAND, magnitudes, A, transposed, x, y);
    }
}

static void sum_magnitudes(const n3p_entries *A, bool transposed, const double *x, double *sums)
{
    memset(sums, 0, A->op.n * sizeof *sums);
    accumulate(true, A, transposed, x, sums);
}

static void subtract_compensated(const n3p_entries *A, bool transposed, const double *x, double *y,
                                 double *low)
{
    const storage kind = storage_of(A);
    memset(low, 0, A->op.n * sizeof *low);
    for (size_t j = 0; j < A->op.n; j++) {
        const n3p_span span = span_of(kind, A, j);
        for (size_t k = 0; k < span.count; k++) {
            const size_t i = row_of(kind, A, span, k);
            const size_t to = transposed ? j : i;
            const n3p_dd term =
                n3p_dd_times((n3p_dd){value_of(kind, A, span, k), 0}, x[transposed ? i : j]);
            const n3p_dd rest = n3p_dd_minus((n3p_dd){y[to], low[to]}, term);
            y[to] = rest.high;
            low[to] = rest.low;
        }
    }
}

n3p_status n3p_multiply_entries(n3p_operator *op, const n3p_product *p)
{
    const n3p_entries *A = (n3p_entries *)op;
    for (size_t at = 0; at < p->count * op->n; at += op->n) {
        if (p->arithmetic == N3P_DOUBLE_DOUBLE) {
            subtract_compensated(A, p->transposed, p->X + at, p->Y + at,
                                 p->low != NULL ? p->low : A->scratch);
        } else {
            accumulate(false, A, p->transposed, p->X + at, p->Y + at);
        }
        if (p->magnitudes != NULL) {
            sum_magnitudes(A, p->transposed, p->X + at, p->magnitudes + at);
        }
    }
    return N3P_OK;
}

void n3p_lay_out_entries(n3p_operator *op, n3p_arena *arena)
{
    n3p_entries *A = (n3p_entries *)op;
    op->scaling = &A->scaling;
    A->row_sums = n3p_take(arena, op->n, sizeof(double));
    A->scratch = n3p_take(arena, 2 * op->n, sizeof(double));
    A->scaling.row = n3p_take(arena, op->n, sizeof(double));
    A->scaling.column = n3p_take(arena, op->n, sizeof(double));
    A->scaling.column_sums = A->scratch;
}

/* Not finite only if an entry is not. */
static n3p_norm norm_of(const n3p_entries *A, bool transposed, double *sums)
{
    n3p_norm norm = {INFINITY, 0x1p32};
    while (!isfinite(norm.value) && norm.scale >= 1) {
        norm.scale *= 0x1p-32;
        n3p_vector_fill(A->op.n, A->scratch, norm.scale);
        sum_magnitudes(A, transposed, A->scratch, sums);
        norm.value = n3p_vector_max_norm(A->op.n, sums, NULL);
    }
    return norm;
}

n3p_status n3p_transposed_norm_of_entries(n3p_operator *op, n3p_norm *norm)
{
    const n3p_entries *A = (n3p_entries *)op;
    *norm = norm_of(A, true, A->scratch + op->n);
    return N3P_OK;
}

n3p_status n3p_measure_entries(n3p_entries *A, n3p_norm *norm)
{
    *norm = A->norm = norm_of(A, false, A->row_sums);
    const storage kind = storage_of(A);
    for (size_t j = 0; j < A->op.n && !isfinite(norm->value); j++) {
        const n3p_span span = span_of(kind, A, j);
        for (size_t k = 0; k < span.count; k++) {
            const double value = value_of(kind, A, span, k);
            if (!isfinite(value)) {
                return N3P_FAIL(N3P_INPUT_NOT_FINITE, "A(%zu, %zu) is %s", row_of(kind, A, span, k),
                                j, isnan(value) ? "NaN" : "infinite");
            }
        }
    }
    return N3P_OK;
}

void n3p_scale_entries(n3p_entries *A, n3p_fit fit)
{
    const size_t n = A->op.n;
    n3p_scaling *scaling = &A->scaling;
    if (fit != N3P_FIT_ROWS_AND_COLUMNS) {
        /* One power of two changes no rounding, and single factors flush their subnormals. */
        n3p_scale_uniformly(scaling, n, A->norm, A->op.precision == N3P_DOUBLE ? 900 : 10);
        return;
    }
    n3p_scale_two_sided(scaling, n, A->row_sums, A->norm, 1);
    const storage kind = storage_of(A);
    for (size_t j = 0; j < n; j++) {
        const n3p_span span = span_of(kind, A, j);
        double largest = 0;
        double sum = 0;
        for (size_t k = 0; k < span.count; k++) {
            const double size =
                fabs(value_of(kind, A, span, k)) * scaling->row[row_of(kind, A, span, k)];
            largest = larger(largest, size);
            sum += size;
        }
        scaling->column[j] = n3p_scale_to_unit(largest) / 2;
        scaling->column_sums[j] = sum * scaling->column[j];
    }
    n3p_finish_scaling(scaling, n);
}

n3p_status n3p_check_solve_precision(const n3p_operator *op)
{
    if (op->options->solve_precision == N3P_DOUBLE_DOUBLE) {
        return N3P_FAIL(N3P_UNSUPPORTED, "a %s handle has no double-double triangular solves",
                        op->methods->name);
    }
    return N3P_OK;
}

/* The steps that single factors save over double ones. */
static double saving(const n3p_operator *op)
{
    return op->methods->cost(op, N3P_DOUBLE, N3P_SINGLE, N3P_DOUBLE).steps -
           op->methods->cost(op, N3P_DOUBLE, N3P_SINGLE, N3P_SINGLE).steps;
}

/* The further steps that a solve takes with single factors, at a mesh's condition number. */
static const double EXTRA_STEPS = 2;

n3p_precision n3p_cheapest_for_entries(const n3p_operator *op, n3p_precision data)
{
    (void)data;
    return saving(op) > 2 * EXTRA_STEPS ? N3P_SINGLE : N3P_DOUBLE;
}

bool n3p_too_many_columns_for_entries(const n3p_operator *op, size_t nrhs)
{
    return nrhs > 1 && EXTRA_STEPS * (double)nrhs >
                           op->methods->cost(op, N3P_DOUBLE, N3P_SINGLE, N3P_DOUBLE).steps;
}
