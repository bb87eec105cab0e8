/* Left-looking LU and Cholesky into binary16 or bfloat16, in fast or strict arithmetic.
 *
 * A thread takes the next block column into its own floats, applies the finished panels in order,
 * factors its own panel, and stores it in 16 bits. So one block column a thread is all that is
 * ever held in single. The matrix is padded with the identity to a multiple of N3P_STRIP. */
#include "base/memory.h"
#include "base/threads.h"
#include "factorization.h"
#include "panel.h"

#include <math.h>
#include <string.h>

/* Rows of L that are unpacked at a time where the update runs in floats. */
enum { UNPACKED_ROWS = 64 };

/* Progress that releases every waiting thread. */
static const size_t ABANDONED = SIZE_MAX;

typedef struct {
    const n3p_recipe *recipe;
    const n3p_kernels *kernels;
    n3p_precision rounding;
    const n3p_matrix *A;
    n3p_scaling *scaling;
    size_t order, width, blocks, threads;

    /* Until the last step, each panel of L keeps the row order it had when it was factored, and
     * in fast arithmetic it holds integers, with a unit for each row. */
    uint16_t *entries;
    float *units;
    float *diagonal_blocks; /* the stored ones, as floats */
    n3p_pivots *pivots;
    char *desks;
    size_t desk_size;

    atomic_size_t finished; /* panels */
    n3p_outcome outcome;
} job;

/* One thread's work space. */
typedef struct {
    size_t first, columns; /* of the block column in hand */
    n3p_block block;
    n3p_block strip;
    n3p_block unpacked;
    n3p_integer_columns U;
} desk;

/* Wider panels make the integer update more efficient, and leave more work to floats. */
static size_t panel_width(size_t order)
{
    if (order < 1536) {
        return n3p_min(order, 64);
    }
    return order < 6144 ? 128 : 256;
}

static desk lay_out_desk(const job *work, n3p_arena *arena)
{
    /* The padding keeps successive lines in different cache sets. */
    const size_t row_stride = work->width + N3P_STRIP;
    const size_t column_stride = work->order + N3P_STRIP;
    desk d = {0};
    d.block = (n3p_block){n3p_take(arena, work->order * row_stride, sizeof(float)), row_stride};
    d.strip = (n3p_block){n3p_take(arena, N3P_STRIP * column_stride, sizeof(float)), column_stride};
    d.unpacked =
        (n3p_block){n3p_take(arena, UNPACKED_ROWS * row_stride, sizeof(float)), row_stride};
    d.U.pairs = n3p_take(arena, work->width * work->width / 2, sizeof(int32_t));
    d.U.units = n3p_take(arena, work->width, sizeof(float));
    return d;
}

static void lay_out(job *work, const n3p_recipe *recipe, size_t n, n3p_arena *arena)
{
    work->recipe = recipe;
    work->kernels = recipe->kernels;
    work->rounding = recipe->strict ? recipe->precision : N3P_SINGLE;
    work->order = n3p_round_up(n, N3P_STRIP);
    work->width = panel_width(work->order);
    work->blocks = (work->order + work->width - 1) / work->width;
    /* Panels finish one after another, so more threads than this would only wait. */
    work->threads = n3p_min(recipe->threads, (work->blocks + 3) / 4);

    n3p_arena one_desk = {NULL, 0};
    lay_out_desk(work, &one_desk);
    work->desk_size = one_desk.used;
    work->entries = n3p_take(arena, work->blocks * work->order * work->width, sizeof(uint16_t));
    work->units = n3p_take(arena, work->blocks * work->order, sizeof(float));
    work->diagonal_blocks =
        n3p_take(arena, work->blocks * work->width * work->width, sizeof(float));
    work->desks = n3p_take(arena, work->threads, work->desk_size);
}

static desk desk_of(const job *work, size_t thread)
{
    n3p_arena arena = n3p_arena_on(work->desks + thread * work->desk_size);
    return lay_out_desk(work, &arena);
}

/* These three address the block column that starts at column `first`. */
static uint16_t *stored_row(const job *work, size_t first, size_t row)
{
    return work->entries + first * work->order + row * work->width;
}

static n3p_integer_rows integer_rows(const job *work, size_t first, size_t row)
{
    return (n3p_integer_rows){(int16_t *)stored_row(work, first, row),
                              work->units + first / work->width * work->order + row};
}

static n3p_block diagonal_block(const job *work, size_t first)
{
    return (n3p_block){work->diagonal_blocks + first * work->width, work->width};
}

static void unpack_stored(const job *work, size_t first, size_t row, size_t rows, size_t columns,
                          n3p_block out)
{
    const n3p_tile tile = {stored_row(work, first, row), work->width, work->recipe->precision,
                           true};
    work->kernels->f32.unpack(tile, rows, columns, out.data, out.stride);
}

/* Rows of a finished panel, below its diagonal block, as floats. */
static void unpack_panel(const job *work, size_t first, size_t row, size_t rows, n3p_block out)
{
    if (work->recipe->strict) {
        unpack_stored(work, first, row, rows, work->width, out);
    } else {
        work->kernels->dequantize_rows(rows, work->width, integer_rows(work, first, row), out);
    }
}

static bool store_rows(const job *work, const desk *d, size_t row, size_t rows)
{
    return work->kernels->narrow(work->recipe->precision, rows, d->columns,
                                 n3p_block_at(d->block, row, 0), stored_row(work, d->first, row),
                                 work->width);
}

static void load_block_column(const job *work, const desk *d)
{
    const size_t n = work->A->order;
    const size_t top = work->recipe->cholesky ? d->first : 0;
    for (size_t strip = 0; strip < d->columns; strip += N3P_STRIP) {
        for (size_t c = 0; c < N3P_STRIP; c++) {
            const size_t j = d->first + strip + c;
            float *column = n3p_block_at(d->strip, c, 0).data;
            const size_t padding = j < n ? n : top;
            memset(column + padding, 0, (work->order - padding) * sizeof *column);
            if (j < n) {
                n3p_load_column(work->scaling, work->kernels, work->A, j, top, work->rounding,
                                column + top);
            } else {
                column[j] = 1;
            }
        }
        work->kernels->transpose(N3P_STRIP, work->order - top, n3p_block_at(d->strip, 0, top),
                                 n3p_block_at(d->block, top, strip));
    }
}

/* Leaves the block of U beside a finished panel in that panel's rows of the block column. */
static void form_upper_block(const job *work, const desk *d, size_t panel)
{
    const n3p_kernels *kernels = work->kernels;
    if (work->recipe->cholesky) {
        for (size_t j = 0; j < d->columns; j += N3P_STRIP) {
            unpack_panel(work, panel, d->first + j, N3P_STRIP, d->unpacked);
            kernels->transpose(N3P_STRIP, work->width, d->unpacked,
                               n3p_block_at(d->block, panel, j));
        }
        return;
    }
    for (size_t i = panel; i < panel + work->width; i++) {
        if (work->pivots->rows[i] != i) {
            kernels->swap(d->columns * sizeof(float), n3p_block_at(d->block, i, 0).data,
                          n3p_block_at(d->block, work->pivots->rows[i], 0).data);
        }
    }
    n3p_solve_unit_lower(kernels, work->rounding, work->width, d->columns,
                         diagonal_block(work, panel), n3p_block_at(d->block, panel, 0));
}

/* False on overflow. */
static bool apply_panel(const job *work, const desk *d, size_t panel)
{
    const n3p_kernels *kernels = work->kernels;
    const n3p_recipe *recipe = work->recipe;
    const n3p_block U = n3p_block_at(d->block, panel, 0);
    form_upper_block(work, d, panel);
    if (!recipe->strict &&
        !kernels->quantize_columns(recipe->precision, work->width, d->columns, U, d->U)) {
        return false;
    }
    if (!recipe->cholesky && !store_rows(work, d, panel, work->width)) {
        return false;
    }

    const size_t top = recipe->cholesky ? d->first : panel + work->width;
    if (!recipe->strict && kernels->update != NULL) {
        kernels->update(work->order - top, d->columns, work->width, integer_rows(work, panel, top),
                        d->U, n3p_block_at(d->block, top, 0));
        return true;
    }
    for (size_t row = top; row < work->order; row += UNPACKED_ROWS) {
        const size_t rows = n3p_min(UNPACKED_ROWS, work->order - row);
        unpack_panel(work, panel, row, rows, d->unpacked);
        kernels->eliminate(work->rounding, rows, d->columns, work->width, d->unpacked, U,
                           n3p_block_at(d->block, row, 0));
    }
    return true;
}

static n3p_outcome store_panel(const job *work, const desk *d)
{
    const size_t below = d->first + d->columns;
    const size_t rows = work->order - below;
    const bool in_range =
        store_rows(work, d, d->first, d->columns) &&
        (work->recipe->strict
             ? store_rows(work, d, below, rows)
             : work->kernels->quantize_rows(work->recipe->precision, rows, d->columns,
                                            n3p_block_at(d->block, below, 0),
                                            integer_rows(work, d->first, below)));
    if (!in_range) {
        return (n3p_outcome){N3P_STAGE_OVERFLOW, d->first};
    }
    const n3p_block stored = diagonal_block(work, d->first);
    unpack_stored(work, d->first, d->first, d->columns, d->columns, stored);
    for (size_t i = 0; i < d->columns; i++) {
        const double pivot = *n3p_block_at(stored, i, i).data;
        if (pivot == 0) {
            return (n3p_outcome){N3P_STAGE_BAD_PIVOT, d->first + i};
        }
        work->pivots->sizes[d->first + i] = work->recipe->cholesky ? pivot * pivot : fabs(pivot);
    }
    const bool gives_up = n3p_should_give_up(work->pivots, below, work->order,
                                             work->recipe->precision, work->scaling->shift);
    return (n3p_outcome){gives_up ? N3P_STAGE_TOO_SLOW : N3P_STAGE_CONVERGED, below};
}

static n3p_outcome factor_own_panel(const job *work, const desk *d)
{
    const n3p_panel panel = {work->kernels,
                             work->rounding,
                             work->order - d->first,
                             d->columns,
                             n3p_block_at(d->block, d->first, 0),
                             d->strip,
                             work->recipe->cholesky ? NULL : work->pivots->rows + d->first};
    const size_t done = n3p_factor_panel(&panel);
    if (done < d->columns) {
        const bool finite = isfinite(*n3p_block_at(panel.entries, done, done).data);
        return (n3p_outcome){finite ? N3P_STAGE_BAD_PIVOT : N3P_STAGE_OVERFLOW, d->first + done};
    }
    for (size_t i = 0; i < d->columns; i++) {
        work->pivots->rows[d->first + i] =
            d->first + (work->recipe->cholesky ? i : work->pivots->rows[d->first + i]);
    }
    return store_panel(work, d);
}

static void factor_block_column(void *context, size_t index, size_t thread)
{
    job *work = context;
    if (work->finished == ABANDONED) {
        return;
    }
    desk d = desk_of(work, thread);
    d.first = index * work->width;
    d.columns = n3p_min(work->width, work->order - d.first);
    load_block_column(work, &d);

    /* After an overflow it still waits its turn, so the leftmost failure is the one reported. */
    bool in_range = true;
    for (size_t panel = 0; panel < index; panel++) {
        if (n3p_wait_for(&work->finished, panel + 1) == ABANDONED) {
            return;
        }
        in_range = in_range && apply_panel(work, &d, panel * work->width);
    }
    work->outcome =
        in_range ? factor_own_panel(work, &d) : (n3p_outcome){N3P_STAGE_OVERFLOW, d.first};
    work->finished = work->outcome.end == N3P_STAGE_CONVERGED ? index + 1 : ABANDONED;
}

/* Turns a panel's integers into 16-bit floats, which is exact, and applies the later swaps. */
static void finish_panel(void *context, size_t index, size_t thread)
{
    const job *work = context;
    const desk d = desk_of(work, thread);
    const size_t first = index * work->width;
    const size_t below = first + work->width;
    for (size_t row = below; row < work->order && !work->recipe->strict; row += N3P_STRIP) {
        unpack_panel(work, first, row, N3P_STRIP, d.unpacked);
        work->kernels->narrow(work->recipe->precision, N3P_STRIP, work->width, d.unpacked,
                              stored_row(work, first, row), work->width);
    }
    for (size_t i = below; i < work->order; i++) {
        if (work->pivots->rows[i] != i) {
            work->kernels->swap(work->width * sizeof(uint16_t), stored_row(work, first, i),
                                stored_row(work, first, work->pivots->rows[i]));
        }
    }
}

static size_t storage_needed(const n3p_recipe *recipe, size_t n)
{
    job work = {0};
    n3p_arena arena = {NULL, 0};
    lay_out(&work, recipe, n, &arena);
    return arena.used;
}

static n3p_outcome factor(const n3p_recipe *recipe, const n3p_matrix *A, n3p_scaling *scaling,
                          void *storage, n3p_pivots *pivots, n3p_matrix *factors)
{
    job work = {.A = A, .scaling = scaling, .pivots = pivots};
    lay_out(&work, recipe, A->order, &(n3p_arena){storage, 0});
    *factors = (n3p_matrix){work.entries, recipe->precision, work.order, work.width, false};
    /* Smaller matrices have threads only because the caller insisted. */
    const bool is_short =
        work.order >= N3P_THREADS_PAY_FROM && work.order < 1536 && !recipe->strict;
    const n3p_job_length length = is_short ? N3P_SHORT_JOB : N3P_LONG_JOB;
    n3p_run_tasks(work.threads, length, work.blocks, factor_block_column, &work);
    if (work.outcome.end == N3P_STAGE_CONVERGED) {
        n3p_run_tasks(work.threads, n3p_pass_length(work.order), work.blocks - 1, finish_panel,
                      &work);
    }
    return work.outcome;
}

const n3p_factorization n3p_16_bit_factorization = {storage_needed, factor};
