#include "multiply.h"

#include "base/threads.h"
#include "base/typed_vector.h"
#include "blas.h"
#include "double_double.h"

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
    size_t share; /* the rows or columns of one task */
} product;

/* Of the entries of x and y. */
static n3p_precision vector_type(const product *p)
{
    return p->kind == IN_SINGLE ? N3P_SINGLE : N3P_DOUBLE;
}

/* `y` has an entry for each of these rows. */
static void subtract_tile(const product *p, size_t row, size_t rows, size_t column, size_t columns,
                          void *y)
{
    const n3p_kernels *kernels = p->engine->kernels;
    const n3p_tile tile = n3p_tile_at(p->A, row, column);
    const void *x = (const char *)p->x + column * n3p_entry_size(vector_type(p));
    if (p->kind == COMPENSATED) {
        kernels->subtract_compensated(tile, rows, columns, x, y, p->low + row);
    } else if (p->kind == OF_MAGNITUDES) {
        kernels->subtract_magnitudes(tile, rows, columns, x, y);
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
                      (char *)p->y + first * n3p_entry_size(vector_type(p)));
    }
}

/* One thread adds each panel's sums as soon as it has them, and so needs one vector. */
static void *sums_of_panel(const product *p, size_t index)
{
    const size_t slot = p->engine->threads > 1 ? index : 0;
    return p->engine->panel_sums + slot * n3p_round_up(p->A->order, N3P_STRIP);
}

static void add_panel(const product *p, size_t index)
{
    const size_t n = p->A->order;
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
    subtract_tile(p, 0, n, first, n3p_min(p->share, n - first), sums);
    if (p->engine->threads == 1) {
        add_panel(p, index);
    }
}

/* Tasks take whole lines of A as it lies in memory, since unbroken streams are the fastest. */
static void run(const n3p_engine *engine, const n3p_matrix *A, product_kind kind, const void *x,
                void *y, double *low)
{
    enum { LEAST_SHARE = 128 };
    const size_t n = A->order;
    product p = {engine, A, kind, x, y, low, n};
    if (n <= LEAST_SHARE) {
        subtract_tile(&p, 0, n, 0, n, y);
        return;
    }
    const bool by_rows = A->transposed || kind == COMPENSATED;
    const size_t parts = by_rows ? engine->threads : N3P_MOST_PANELS;
    p.share = n3p_round_up((n + parts - 1) / parts, LEAST_SHARE);
    const size_t tasks = (n + p.share - 1) / p.share;
    n3p_run_tasks(engine->threads, n3p_pass_length(n), tasks, by_rows ? subtract_rows : sum_panel,
                  &p);
    for (size_t index = 0; !by_rows && engine->threads > 1 && index < tasks; index++) {
        add_panel(&p, index);
    }
}

void n3p_subtract_compensated(const n3p_engine *engine, const n3p_matrix *A, const double *x,
                              double *y, double *low)
{
    memset(low, 0, A->order * sizeof *low);
    run(engine, A, COMPENSATED, x, y, low);
    for (size_t i = 0; i < A->order; i++) {
        const n3p_dd sum = n3p_dd_sum(y[i], low[i]);
        y[i] = sum.high;
        low[i] = sum.low;
    }
}

static void subtract_in(const n3p_engine *engine, const n3p_matrix *A, n3p_columns X, n3p_columns Y)
{
    const size_t n = A->order;
    if (X.count >= N3P_BLAS_COLUMNS) {
        n3p_blas_subtract_product(engine, n3p_tile_at(A, 0, 0), n, n, X, Y);
        return;
    }
    for (size_t k = 0; k < X.count; k++) {
        run(engine, A, X.type == N3P_SINGLE ? IN_SINGLE : IN_DOUBLE,
            n3p_columns_from(X, k * n).data, n3p_columns_from(Y, k * n).data, NULL);
    }
}

void n3p_subtract_product(const n3p_engine *engine, const n3p_matrix *A, n3p_precision arithmetic,
                          size_t count, double *X, double *Y)
{
    const size_t n = A->order;
    if (arithmetic == N3P_DOUBLE) {
        subtract_in(engine, A, (n3p_columns){X, N3P_DOUBLE, n, count},
                    (n3p_columns){Y, N3P_DOUBLE, n, count});
    } else if (arithmetic == N3P_SINGLE) {
        const n3p_columns X32 = {engine->columns, N3P_SINGLE, n, count};
        const n3p_columns Y32 = n3p_columns_from(X32, n * count);
        n3p_vector_write(n * count, X, N3P_SINGLE, X32.data, 0);
        n3p_vector_write(n * count, Y, N3P_SINGLE, Y32.data, 0);
        subtract_in(engine, A, X32, Y32);
        n3p_vector_read(n * count, N3P_SINGLE, Y32.data, 0, Y);
    } else {
        for (size_t k = 0; k < count; k++) {
            n3p_subtract_compensated(engine, A, X + k * n, Y + k * n, engine->columns);
        }
    }
}

void n3p_subtract_magnitudes(const n3p_engine *engine, const n3p_matrix *A, const double *x,
                             double *y)
{
    run(engine, A, OF_MAGNITUDES, x, y, NULL);
}
