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

/* y -= A x, the same in double-double, or y += |A| |x|. */
typedef enum { PLAIN, COMPENSATED, MAGNITUDES } sum_kind;

typedef struct {
    sum_kind sum;
    bool transposed;
    const double *x;
    double *y, *low;
} pass;

/* The compensated form is Dot2 of Ogita, Rump and Oishi, "Accurate Sum and Dot Product". */
N3P_INLINE void add_term(sum_kind sum, double a, double x, double *restrict y, double *restrict low,
                         size_t i)
{
    const double term = a * x;
    if (sum == COMPENSATED) {
        const n3p_dd rest = n3p_dd_sum(y[i], -term);
        y[i] = rest.high;
        low[i] += rest.low - fma(a, x, -term);
    } else {
        y[i] += sum == MAGNITUDES ? fabs(term) : -term;
    }
}

/* Each column of a narrow band would wait for the sums of the one before. A diagonal's terms are
 * independent, and a stretch of them stays in cache for the next. */
N3P_INLINE void run_by_diagonals(bool single, sum_kind sum, const n3p_entries *A, pass p)
{
    enum { STRETCH = 256 };
    const size_t n = A->op.n;
    const n3p_values values = A->values;
    for (size_t start = 0; start < n; start += STRETCH) {
        for (size_t d = A->lower + A->upper + 1; d-- > 0;) {
            const size_t first = d + start < A->upper ? A->upper - d : start;
            const size_t last = d > A->upper ? n + A->upper - d : n;
            const size_t end = start + STRETCH < last ? start + STRETCH : last;
            const size_t top = first + d - A->upper;
            const size_t from = p.transposed ? top : first;
            const size_t to = p.transposed ? first : top;
            const size_t count = end > first ? end - first : 0;
#pragma omp simd
            for (size_t k = 0; k < count; k++) {
                add_term(sum, n3p_real_at(single, values.data, d + (first + k) * values.stride),
                         p.x[from + k], p.y, p.low, to + k);
            }
        }
    }
}

N3P_INLINE void run_on(storage kind, sum_kind sum, const n3p_entries *A, pass p)
{
    enum { MOST_DIAGONALS = 12 };
    if (kind != COMPRESSED && A->lower + A->upper < MOST_DIAGONALS) {
        run_by_diagonals(kind == FLOAT_BAND, sum, A, p);
        return;
    }
    for (size_t j = 0; j < A->op.n && !p.transposed; j++) {
        const n3p_span span = span_of(kind, A, j);
        const double x = p.x[j];
        for (size_t k = 0; k < span.count; k++) {
            add_term(sum, value_of(kind, A, span, k), x, p.y, p.low, row_of(kind, A, span, k));
        }
    }
    for (size_t j = 0; j < A->op.n && p.transposed; j++) {
        const n3p_span span = span_of(kind, A, j);
        double y = p.y[j];
        double low = 0;
        for (size_t k = 0; k < span.count; k++) {
            add_term(sum, value_of(kind, A, span, k), p.x[row_of(kind, A, span, k)], &y, &low, 0);
        }
        p.y[j] = y;
        if (sum == COMPENSATED) {
            p.low[j] = low;
        }
    }
}

N3P_INLINE void run_summing(sum_kind sum, const n3p_entries *A, pass p)
{
    const storage kind = storage_of(A);
    if (kind == COMPRESSED) {
        run_on(COMPRESSED, sum, A, p);
    } else if (kind == FLOAT_BAND) {
        run_on(FLOAT_BAND, sum, A, p);
    } else {
        run_on(DOUBLE_BAND, sum, A, p);
    }
}

N3P_INLINE void run_any(const n3p_entries *A, pass p)
{
    if (p.sum == PLAIN) {
        run_summing(PLAIN, A, p);
    } else if (p.sum == COMPENSATED) {
        run_summing(COMPENSATED, A, p);
    } else {
        run_summing(MAGNITUDES, A, p);
    }
}

#ifdef __x86_64__
/* Elsewhere in this architecture's code, fma() is a call. */
__attribute__((target("avx2,fma"))) static void run_wide(const n3p_entries *A, pass p)
{
    run_any(A, p);
}
#endif

static void run(const n3p_entries *A, pass p)
{
#ifdef __x86_64__
    if (n3p_runs_wide(A->op.n) && __builtin_cpu_supports("fma")) {
        run_wide(A, p);
        return;
    }
#endif
    run_any(A, p);
}

static void sum_magnitudes(const n3p_entries *A, bool transposed, const double *x, double *sums)
{
    memset(sums, 0, A->op.n * sizeof *sums);
    run(A, (pass){MAGNITUDES, transposed, x, sums, NULL});
}

static void subtract_compensated(const n3p_entries *A, bool transposed, const double *x, double *y,
                                 double *low)
{
    memset(low, 0, A->op.n * sizeof *low);
    run(A, (pass){COMPENSATED, transposed, x, y, low});
    for (size_t i = 0; i < A->op.n; i++) {
        const n3p_dd sum = n3p_dd_sum(y[i], low[i]);
        y[i] = sum.high;
        low[i] = sum.low;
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
            run(A, (pass){PLAIN, p->transposed, p->X + at, p->Y + at, NULL});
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
