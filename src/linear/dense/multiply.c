#include "multiply.h"

#include "base/threads.h"
#include "base/typed_vector.h"
#include "blas.h"
#include "double_double.h"

#include <math.h>
#include <string.h>

typedef enum { IN_SINGLE, IN_DOUBLE, COMPENSATED, OF_MAGNITUDES } product_kind;

/* y -= A x. No sum depends on the number of threads. */
typedef struct {
    const n3p_engine *engine;
    const n3p_matrix *A;
    product_kind kind;
    const void *x;
    void *y;
    double *low;
    double *terms; /* unless NULL, += |A| |x|; only in double or compensated */
    size_t share;  /* the rows or columns of one task */
} product;

/* Of the entries of x and y. */
static n3p_precision vector_type(const product *p)
{
    return p->kind == IN_SINGLE ? N3P_SINGLE : N3P_DOUBLE;
}

/* `y` and any `terms` have an entry for each of these rows. */
static void subtract_tile(const product *p, size_t row, size_t rows, size_t column, size_t columns,
                          void *y, double *terms)
{
    const n3p_kernels *kernels = p->engine->kernels;
    const n3p_tile tile = n3p_tile_at(p->A, row, column);
    const void *x = (const char *)p->x + column * n3p_entry_size(vector_type(p));
    if (p->kind == COMPENSATED) {
        kernels->subtract_compensated(tile, rows, columns, x, y, p->low + row, terms);
    } else if (p->kind == OF_MAGNITUDES) {
        kernels->subtract_magnitudes(tile, rows, columns, x, y);
    } else if (terms != NULL) {
        kernels->subtract_with_terms(tile, rows, columns, x, y, terms);
    } else {
        n3p_kernels_in(kernels, vector_type(p))->subtract_product(tile, rows, columns, x, y);
    }
}

/* Long sums go in pieces, here and below. A plain running sum would err by about sqrt(n) eps,
 * which is all that the default test allows. */
static void subtract_rows(void *context, size_t index, size_t thread)
{
    (void)thread;
    const product *p = context;
    const size_t n = p->A->order;
    const size_t first = index * p->share;
    const size_t piece = p->kind == COMPENSATED ? n : 2048;
    for (size_t j = 0; j < n; j += piece) {
        subtract_tile(p, first, n3p_min(p->share, n - first), j, n3p_min(piece, n - j),
                      (char *)p->y + first * n3p_entry_size(vector_type(p)),
                      p->terms != NULL ? p->terms + first : NULL);
    }
}

/* One thread adds each panel's sums as soon as it has them, and so needs one pair of vectors. */
static void *sums_of_panel(const product *p, size_t index)
{
    const size_t slot = p->engine->threads > 1 ? index : 0;
    return p->engine->panel_sums + 2 * slot * n3p_round_up(p->A->order, N3P_STRIP);
}

static double *terms_of_panel(const product *p, size_t index)
{
    return (double *)sums_of_panel(p, index) + n3p_round_up(p->A->order, N3P_STRIP);
}

static void add_panel(const product *p, size_t index)
{
    const size_t n = p->A->order;
    if (p->terms != NULL) {
        n3p_vector_add_multiple(n, 1, terms_of_panel(p, index), p->terms);
    }
    if (p->kind != IN_SINGLE) {
        n3p_vector_add_multiple(n, 1, sums_of_panel(p, index), p->y);
        return;
    }
    const float *sums = sums_of_panel(p, index);
    for (size_t i = 0; i < n; i++) {
        ((float *)p->y)[i] += sums[i];
    }
}

static void sum_panel(void *context, size_t index, size_t thread)
{
    (void)thread;
    const product *p = context;
    const size_t n = p->A->order;
    const size_t first = index * p->share;
    void *sums = memset(sums_of_panel(p, index), 0, n * n3p_entry_size(vector_type(p)));
    double *terms =
        p->terms != NULL ? memset(terms_of_panel(p, index), 0, n * sizeof *terms) : NULL;
    subtract_tile(p, 0, n, first, n3p_min(p->share, n - first), sums, terms);
    if (p->engine->threads == 1) {
        add_panel(p, index);
    }
}

/* Tasks take whole lines of A as it lies in memory, since unbroken streams are the fastest. */
static void run(product p)
{
    enum { LEAST_SHARE = 128 };
    const n3p_engine *engine = p.engine;
    const size_t n = p.A->order;
    if (p.terms != NULL) {
        memset(p.terms, 0, n * sizeof *p.terms);
    }
    if (n <= LEAST_SHARE) {
        subtract_tile(&p, 0, n, 0, n, p.y, p.terms);
        return;
    }
    const bool by_rows = p.A->transposed || p.kind == COMPENSATED;
    const size_t parts = by_rows ? engine->threads : N3P_MOST_PANELS;
    p.share = n3p_round_up((n + parts - 1) / parts, LEAST_SHARE);
    const size_t tasks = (n + p.share - 1) / p.share;
    n3p_run_tasks(engine->threads, n3p_pass_length(n), tasks, by_rows ? subtract_rows : sum_panel,
                  &p);
    for (size_t index = 0; !by_rows && engine->threads > 1 && index < tasks; index++) {
        add_panel(&p, index);
    }
}

static void subtract_compensated(product p)
{
    double *y = p.y;
    memset(p.low, 0, p.A->order * sizeof *p.low);
    run(p);
    for (size_t i = 0; i < p.A->order; i++) {
        const n3p_dd sum = n3p_dd_sum(y[i], p.low[i]);
        y[i] = sum.high;
        p.low[i] = sum.low;
    }
}

static void subtract_block(const n3p_engine *engine, const n3p_matrix *A, n3p_columns X,
                           n3p_columns Y)
{
    const size_t n = A->order;
    const size_t piece = n3p_round_up((n + 3) / 4, N3P_STRIP);
    for (size_t j = 0; j < n; j += piece) {
        n3p_blas_subtract_product(engine, n3p_tile_at(A, 0, j), n, n3p_min(piece, n - j),
                                  n3p_columns_from(X, j), Y);
    }
}

static void subtract_in_single(const n3p_engine *engine, const n3p_matrix *A, const n3p_product *p)
{
    const size_t n = A->order;
    const n3p_columns X = {engine->columns, N3P_SINGLE, n, p->count};
    const n3p_columns Y = n3p_columns_from(X, n * p->count);
    n3p_vector_write(n * p->count, p->X, N3P_SINGLE, X.data, 0);
    n3p_vector_write(n * p->count, p->Y, N3P_SINGLE, Y.data, 0);
    if (p->count >= N3P_BLAS_COLUMNS) {
        subtract_block(engine, A, X, Y);
    }
    for (size_t k = 0; k < p->count && p->count < N3P_BLAS_COLUMNS; k++) {
        run((product){engine, A, IN_SINGLE, n3p_columns_from(X, k * n).data,
                      n3p_columns_from(Y, k * n).data, NULL, NULL, 0});
    }
    n3p_vector_read(n * p->count, N3P_SINGLE, Y.data, 0, p->Y);
}

/* In a pass of its own, for the products that it cannot ride on. */
static void sum_terms(const n3p_engine *engine, const n3p_matrix *A, const n3p_product *p)
{
    const size_t n = A->order;
    for (size_t i = 0; i < n * p->count; i++) {
        engine->columns[i] = -fabs(p->X[i]);
        p->magnitudes[i] = 0;
    }
    if (p->count >= N3P_BLAS_COLUMNS) {
        n3p_blas_subtract_magnitudes(engine, n3p_tile_at(A, 0, 0), n,
                                     (n3p_columns){engine->columns, N3P_DOUBLE, n, p->count},
                                     (n3p_columns){p->magnitudes, N3P_DOUBLE, n, p->count});
        return;
    }
    for (size_t k = 0; k < p->count; k++) {
        n3p_subtract_magnitudes(engine, A, engine->columns + k * n, p->magnitudes + k * n);
    }
}

static void subtract_columns(const n3p_engine *engine, const n3p_matrix *A, const n3p_product *p)
{
    const size_t n = A->order;
    for (size_t k = 0; k < p->count; k++) {
        double *terms = p->magnitudes != NULL ? p->magnitudes + k * n : NULL;
        product column = {engine, A, IN_DOUBLE, p->X + k * n, p->Y + k * n, NULL, terms, 0};
        if (p->arithmetic == N3P_DOUBLE) {
            run(column);
        } else {
            column.kind = COMPENSATED;
            column.low = p->low != NULL ? p->low : engine->columns;
            subtract_compensated(column);
        }
    }
}

void n3p_subtract_product(const n3p_engine *engine, const n3p_matrix *A, const n3p_product *p)
{
    const size_t n = A->order;
    if (p->arithmetic == N3P_SINGLE) {
        subtract_in_single(engine, A, p);
    } else if (p->arithmetic == N3P_DOUBLE && p->count >= N3P_BLAS_COLUMNS) {
        subtract_block(engine, A, (n3p_columns){p->X, N3P_DOUBLE, n, p->count},
                       (n3p_columns){p->Y, N3P_DOUBLE, n, p->count});
    } else {
        subtract_columns(engine, A, p);
        return;
    }
    if (p->magnitudes != NULL) {
        sum_terms(engine, A, p);
    }
}

void n3p_subtract_magnitudes(const n3p_engine *engine, const n3p_matrix *A, const double *x,
                             double *y)
{
    run((product){engine, A, OF_MAGNITUDES, x, y, NULL, NULL, 0});
}
