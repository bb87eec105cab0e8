#include "matrix.h"

#include "base/typed_vector.h"
#include "linear/dense/blas.h"
#include "linear/dense/double_double.h"

#include <string.h>

/* A plain running sum would err by about sqrt(n) eps, which is all that the default test allows. So
 * long sums go in this many pieces. */
enum { PIECES = 16, SHORTEST_PIECE = 64 };

void n3p_spread_lay_out(n3p_spread_matrix *A, n3p_arena *arena, size_t width)
{
    const size_t longer = A->counts[A->counts[N3P_ROWS] > A->counts[N3P_COLUMNS] ? 0 : 1];
    for (int side = 0; side < N3P_SIDES; side++) {
        A->indices[side] = n3p_take(arena, A->counts[side], sizeof(size_t));
    }
    A->inputs = n3p_take(arena, width * longer, sizeof(double));
    A->piece = n3p_take(arena, width * longer, sizeof(double));
    A->sums = n3p_take(arena, 2 * width * longer, sizeof(double));
    A->whole = n3p_take(arena, 2 * width * A->n, sizeof(double));
}

/* This rank's part of A or of its transpose. */
typedef struct {
    n3p_tile tile;
    size_t rows, columns;
    const size_t *row_indices, *column_indices;
} view;

static view view_of(const n3p_spread_matrix *A, bool transposed)
{
    const int out = transposed ? N3P_COLUMNS : N3P_ROWS;
    const int in = transposed ? N3P_ROWS : N3P_COLUMNS;
    const bool is_empty = A->counts[out] == 0 || A->counts[in] == 0;
    view v = {A->part, is_empty ? 0 : A->counts[out], is_empty ? 0 : A->counts[in], A->indices[out],
              A->indices[in]};
    v.tile.by_rows = transposed;
    return v;
}

static void pick_inputs(const n3p_spread_matrix *A, const view *v, size_t count, const double *X)
{
    for (size_t k = 0; k < count; k++) {
        for (size_t j = 0; j < v->columns; j++) {
            A->inputs[j + k * v->columns] = X[v->column_indices[j] + k * A->n];
        }
    }
}

/* Adds up all ranks' sums, as whole vectors. */
static void add_up(const n3p_spread_matrix *A, const view *v, size_t count, const double *sums,
                   double *whole)
{
    memset(whole, 0, count * A->n * sizeof *whole);
    for (size_t k = 0; k < count; k++) {
        for (size_t i = 0; i < v->rows; i++) {
            whole[v->row_indices[i] + k * A->n] = sums[i + k * v->rows];
        }
    }
    n3p_combine(A->grid, MPI_SUM, count * A->n, whole);
}

/* piece = -(columns [first, first + length) times the inputs), and any terms += their sizes */
static void multiply_piece(const n3p_spread_matrix *A, const view *v, size_t first, size_t length,
                           size_t count, double *terms)
{
    const n3p_kernels *kernels = A->engine->kernels;
    const n3p_tile tile =
        v->tile.by_rows ? n3p_part_at(v->tile, first, 0) : n3p_part_at(v->tile, 0, first);
    memset(A->piece, 0, count * v->rows * sizeof *A->piece);
    if (count >= N3P_BLAS_COLUMNS && terms == NULL) {
        n3p_blas_subtract_product(A->engine, tile, v->rows, length,
                                  (n3p_columns){A->inputs + first, N3P_DOUBLE, v->columns, count},
                                  (n3p_columns){A->piece, N3P_DOUBLE, v->rows, count});
        return;
    }
    for (size_t k = 0; k < count; k++) {
        const double *x = A->inputs + first + k * v->columns;
        double *y = A->piece + k * v->rows;
        if (terms != NULL) {
            kernels->subtract_with_terms(tile, v->rows, length, x, y, terms + k * v->rows);
        } else {
            kernels->f64.subtract_product(tile, v->rows, length, x, y);
        }
    }
}

static void multiply_in_double(const n3p_spread_matrix *A, const view *v, const n3p_product *p)
{
    const size_t vectors = p->magnitudes != NULL ? 2 * p->count : p->count;
    const size_t length = n3p_round_up((v->columns + PIECES - 1) / PIECES, SHORTEST_PIECE);
    pick_inputs(A, v, p->count, p->X);
    memset(A->sums, 0, vectors * v->rows * sizeof *A->sums);
    for (size_t first = 0; first < v->columns; first += length) {
        multiply_piece(A, v, first, n3p_min(length, v->columns - first), p->count,
                       p->magnitudes != NULL ? A->sums + p->count * v->rows : NULL);
        n3p_vector_add_multiple(p->count * v->rows, 1, A->piece, A->sums);
    }
    add_up(A, v, vectors, A->sums, A->whole);
    n3p_vector_add_multiple(p->count * A->n, 1, A->whole, p->Y);
    if (p->magnitudes != NULL) {
        memcpy(p->magnitudes, A->whole + p->count * A->n, p->count * A->n * sizeof *A->whole);
    }
}

static n3p_dd plus(n3p_dd a, n3p_dd b)
{
    return n3p_dd_minus(a, (n3p_dd){-b.high, -b.low});
}

static void add_pairs(void *in, void *in_out, int *count, MPI_Datatype *type)
{
    (void)type;
    for (int i = 0; i < *count; i++) {
        ((n3p_dd *)in_out)[i] = plus(((const n3p_dd *)in)[i], ((n3p_dd *)in_out)[i]);
    }
}

static void multiply_in_double_double(const n3p_spread_matrix *A, const view *v, const double *x,
                                      double *y, double *low, double *terms)
{
    n3p_dd *pairs = memset(A->whole, 0, A->n * sizeof *pairs);
    double *lows = A->sums + v->rows;
    pick_inputs(A, v, 1, x);
    memset(A->sums, 0, 2 * v->rows * sizeof *A->sums);
    memset(A->piece, 0, v->rows * sizeof *A->piece);
    if (v->rows > 0) {
        A->engine->kernels->subtract_compensated(v->tile, v->rows, v->columns, A->inputs, A->sums,
                                                 lows, terms != NULL ? A->piece : NULL);
    }
    for (size_t i = 0; i < v->rows; i++) {
        pairs[v->row_indices[i]] = n3p_dd_sum(A->sums[i], lows[i]);
    }
    MPI_Op sum = MPI_OP_NULL;
    MPI_Op_create(add_pairs, 1, &sum);
    MPI_Allreduce(MPI_IN_PLACE, pairs, (int)A->n, MPI_C_DOUBLE_COMPLEX, sum, A->grid->all);
    MPI_Op_free(&sum);
    for (size_t i = 0; i < A->n; i++) {
        const n3p_dd entry = plus((n3p_dd){y[i], 0}, pairs[i]);
        y[i] = entry.high;
        if (low != NULL) {
            low[i] = entry.low;
        }
    }
    if (terms != NULL) {
        add_up(A, v, 1, A->piece, terms);
    }
}

void n3p_spread_multiply(const n3p_spread_matrix *A, const n3p_product *product)
{
    const view v = view_of(A, product->transposed);
    if (product->arithmetic != N3P_DOUBLE_DOUBLE && product->low == NULL) {
        multiply_in_double(A, &v, product);
        return;
    }
    for (size_t at = 0; at < product->count * A->n; at += A->n) {
        multiply_in_double_double(A, &v, product->X + at, product->Y + at, product->low,
                                  product->magnitudes != NULL ? product->magnitudes + at : NULL);
    }
}

void n3p_spread_terms(const n3p_spread_matrix *A, bool transposed, const double *v, double *sums)
{
    const view part = view_of(A, transposed);
    for (size_t j = 0; j < part.columns; j++) {
        A->inputs[j] = -fabs(v[part.column_indices[j]]);
    }
    memset(A->sums, 0, part.rows * sizeof *A->sums);
    if (part.rows > 0) {
        A->engine->kernels->subtract_magnitudes(part.tile, part.rows, part.columns, A->inputs,
                                                A->sums);
    }
    add_up(A, &part, 1, A->sums, sums);
}

static n3p_norm sum_rows(const n3p_spread_matrix *A, bool transposed, double scale, double *sums)
{
    n3p_vector_fill(A->n, sums, scale);
    n3p_spread_terms(A, transposed, sums, sums);
    return (n3p_norm){n3p_vector_max_norm(A->n, sums, NULL), scale};
}

n3p_status n3p_spread_measure(const n3p_spread_matrix *A, bool transposed, double *sums,
                              n3p_norm *norm)
{
    *norm = sum_rows(A, transposed, 1, sums);
    if (isfinite(norm->value)) {
        return N3P_OK;
    }
    size_t row = 0;
    size_t column = 0;
    const double entry = n3p_spread_find_not_finite(A, &row, &column);
    if (entry != 0) {
        return N3P_FAIL(N3P_INPUT_NOT_FINITE, "A(%zu, %zu) is %s", row, column,
                        isnan(entry) ? "NaN" : "infinite");
    }
    *norm = sum_rows(A, transposed, 0x1p-32, sums);
    return N3P_OK;
}

double n3p_spread_find_not_finite(const n3p_spread_matrix *A, size_t *row, size_t *column)
{
    const view v = view_of(A, false);
    const size_t none = A->n * A->n;
    size_t mine = none;
    double entry = 0;
    for (size_t j = 0; j < v.columns && mine == none; j++) {
        const size_t i =
            n3p_find_non_finite(v.rows, v.tile.precision, v.tile.data, j * v.tile.stride);
        if (i < v.rows) {
            mine = v.row_indices[i] + v.column_indices[j] * A->n;
            n3p_vector_read(1, v.tile.precision, v.tile.data, i + j * v.tile.stride, &entry);
        }
    }
    const size_t first = n3p_least(A->grid, mine);
    entry = first == mine ? entry : 0;
    n3p_combine(A->grid, MPI_SUM, 1, &entry);
    *row = first % A->n;
    *column = first / A->n;
    return entry;
}
