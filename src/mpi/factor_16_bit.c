/* Right-looking LU into binary16 or bfloat16. The rest of the matrix waits in floats. Each finished
 * panel of L and block row of U is rounded to 16-bit integers, travels as such, and updates the
 * rest on the integer kernel, so the factors are exactly those that made the updates. */
#include "base/threads.h"
#include "interchange.h"
#include "linear/dense/panel.h"
#include "panel.h"

#include <string.h>

typedef struct {
    n3p_spread_factors *f;
    const n3p_kernels *kernels;
    n3p_block columns; /* a block column, a column to a line */
    float *square;     /* the size of a block */
    float *guests;
    char *lower_messages[2]; /* for even and odd panels */
    char *upper_message;
} job;

/* One panel, as this rank sees it. */
typedef struct {
    const job *work;
    size_t first, width;
    size_t top, below;  /* this rank's rows from the diagonal block on, and past it */
    size_t left, right; /* the same of its columns */
    size_t rows;        /* that it holds past the diagonal block */

    /* What travels along the process rows. Only the one with the diagonal block needs that. */
    int *pivots;
    float *sizes;
    n3p_integer_rows L;
    n3p_block diagonal;
    char *lower_message;
    size_t lower_words;

    size_t blocks, updated; /* block columns to the right, and those of them that are done */
} step;

static size_t block_columns(const n3p_spread_factors *f, size_t from)
{
    return (f->counts[N3P_COLUMNS] - from + f->width - 1) / f->width;
}

static size_t columns_at(const n3p_spread_factors *f, size_t column)
{
    return n3p_min(f->width, f->counts[N3P_COLUMNS] - column);
}

static void lay_out_lower(step *s, n3p_arena *arena)
{
    s->pivots = n3p_take(arena, s->width, sizeof(int));
    s->sizes = n3p_take(arena, s->width, sizeof(float));
    s->L.units = n3p_take(arena, s->rows, sizeof(float));
    s->L.data = n3p_take(arena, s->rows * s->width, sizeof(int16_t));
    s->diagonal =
        (n3p_block){n3p_take(arena, (s->below - s->top) * s->width, sizeof(float)), s->width};
    s->lower_words = arena->used / sizeof(int);
}

/* The words in which one block of U travels: its units and pairs or, for kernels that update in
 * floats, its entries. */
static size_t upper_words(const n3p_spread_factors *f)
{
    const size_t width = f->width;
    return f->A->engine->kernels->update != NULL ? width + width * width / 2 : width * width;
}

static void lay_out(job *work, const n3p_spread_factors *f, n3p_arena *arena)
{
    const size_t rows = f->counts[N3P_ROWS];
    const size_t blocks = block_columns(f, 0);
    const size_t square = f->width * f->width;
    n3p_arena lower = {NULL, 0};
    lay_out_lower(&(step){.width = f->width, .below = f->width, .rows = rows}, &lower);
    work->kernels = f->A->engine->kernels;
    n3p_take(arena, blocks * rows * f->width, sizeof(float));
    work->columns.stride = n3p_scalapack_stride(f);
    work->columns.data = n3p_take(arena, f->width * work->columns.stride, sizeof(float));
    work->square = n3p_take(arena, square, sizeof(float));
    work->guests = n3p_take(arena, n3p_guest_space(f), sizeof(float));
    work->lower_messages[0] = n3p_take(arena, 1, lower.used);
    work->lower_messages[1] = n3p_take(arena, 1, lower.used);
    work->upper_message = n3p_take(arena, blocks * upper_words(f), sizeof(float));
}

static size_t storage_needed(const n3p_spread_factors *f, n3p_precision precision)
{
    (void)precision;
    n3p_arena arena = {NULL, 0};
    lay_out(&(job){0}, f, &arena);
    return arena.used;
}

static void load(const job *work)
{
    const n3p_spread_factors *f = work->f;
    for (size_t strip = 0; strip < f->counts[N3P_COLUMNS]; strip += N3P_STRIP) {
        for (size_t c = 0; c < N3P_STRIP; c++) {
            n3p_load_spread_column(f, strip + c, N3P_SINGLE,
                                   n3p_block_at(work->columns, c, 0).data);
        }
        const size_t within = strip % f->width;
        work->kernels->transpose(N3P_STRIP, f->counts[N3P_ROWS], work->columns,
                                 n3p_block_at(n3p_working_block(f, 0, strip - within), 0, within));
    }
}

static step step_at(const job *work, size_t first)
{
    const n3p_spread_factors *f = work->f;
    step s = {.work = work, .first = first, .width = n3p_min(f->width, f->order - first)};
    s.top = n3p_held(f->cycles[N3P_ROWS], first);
    s.below = n3p_held(f->cycles[N3P_ROWS], first + s.width);
    s.left = n3p_held(f->cycles[N3P_COLUMNS], first);
    s.right = n3p_held(f->cycles[N3P_COLUMNS], first + s.width);
    s.rows = f->counts[N3P_ROWS] - s.below;
    s.blocks = block_columns(f, s.right);
    s.lower_message = work->lower_messages[first / f->width % 2];
    n3p_arena arena = n3p_arena_on(s.lower_message);
    lay_out_lower(&s, &arena);
    return s;
}

/* ---- The panel ---- */

static n3p_outcome round_diagonal_block(const step *s)
{
    const job *work = s->work;
    const n3p_spread_factors *f = work->f;
    const n3p_block block = n3p_working_block(f, s->top, s->left);
    const n3p_tile narrowed = {work->square, s->width, f->precision, true};
    if (!work->kernels->narrow(f->precision, s->width, s->width, block, (uint16_t *)work->square,
                               s->width)) {
        return (n3p_outcome){N3P_STAGE_OVERFLOW, s->first};
    }
    work->kernels->f32.unpack(narrowed, s->width, s->width, s->diagonal.data, s->width);
    for (size_t i = 0; i < s->width; i++) {
        if (*n3p_block_at(s->diagonal, i, i).data == 0) {
            return (n3p_outcome){N3P_STAGE_BAD_PIVOT, s->first + i};
        }
    }
    return (n3p_outcome){N3P_STAGE_CONVERGED, 0};
}

static n3p_outcome factor_panel(const step *s)
{
    const job *work = s->work;
    const n3p_spread_factors *f = work->f;
    const size_t rows = f->counts[N3P_ROWS] - s->top;
    n3p_spread_panel panel = {f->A->grid->column_context,
                              f->cycles[N3P_ROWS],
                              f->order - s->first,
                              s->width,
                              work->columns.data,
                              work->columns.stride,
                              work->square,
                              s->pivots,
                              s->sizes};
    panel.cycle.offset = s->first;
    work->kernels->transpose(rows, s->width, n3p_working_block(f, s->top, s->left), work->columns);
    n3p_outcome outcome = n3p_factor_spread_panel(&panel);
    outcome.column += s->first;
    if (outcome.end != N3P_STAGE_CONVERGED) {
        return outcome;
    }
    work->kernels->transpose(s->width, rows, work->columns, n3p_working_block(f, s->top, s->left));
    const n3p_block L = n3p_working_block(f, s->below, s->left);
    if (!work->kernels->quantize_rows(f->precision, s->rows, s->width, L, s->L)) {
        return (n3p_outcome){N3P_STAGE_OVERFLOW, s->first};
    }
    work->kernels->dequantize_rows(s->rows, s->width, s->L, L);
    return s->below > s->top ? round_diagonal_block(s) : outcome;
}

/* ---- The block row of U, and the update ---- */

static float *upper_block(const job *work, size_t index)
{
    return (float *)work->upper_message + index * upper_words(work->f);
}

static n3p_integer_columns integer_columns(const job *work, float *words)
{
    return (n3p_integer_columns){(int32_t *)(words + work->f->width), words};
}

/* False on overflow. */
static bool form_upper_block(const step *s, size_t index)
{
    const job *work = s->work;
    const n3p_spread_factors *f = work->f;
    const size_t column = s->right + index * f->width;
    const size_t columns = columns_at(f, column);
    const n3p_block U = n3p_working_block(f, s->top, column);
    float *words = upper_block(work, index);
    n3p_solve_unit_lower(work->kernels, N3P_SINGLE, s->width, columns, s->diagonal, U);
    const bool in_range = work->kernels->quantize_columns(f->precision, s->width, columns, U,
                                                          integer_columns(work, words));
    if (work->kernels->update == NULL) {
        memcpy(words, U.data, s->width * f->width * sizeof *words);
    }
    return in_range;
}

static void update_block_column(void *context, size_t task, size_t thread)
{
    (void)thread;
    const step *s = context;
    const size_t index = s->updated + task;
    const job *work = s->work;
    const n3p_spread_factors *f = work->f;
    const size_t column = s->right + index * f->width;
    const size_t columns = columns_at(f, column);
    const n3p_block C = n3p_working_block(f, s->below, column);
    float *words = upper_block(work, index);
    if (work->kernels->update != NULL) {
        work->kernels->update(s->rows, columns, s->width, s->L, integer_columns(work, words), C);
    } else {
        work->kernels->eliminate(N3P_SINGLE, s->rows, columns, s->width,
                                 (n3p_block){work->columns.data, s->width},
                                 (n3p_block){words, f->width}, C);
    }
}

/* False if this rank's part of U overflowed. */
static bool share_upper_blocks(const step *s)
{
    const n3p_spread_factors *f = s->work->f;
    const n3p_cycle rows = f->cycles[N3P_ROWS];
    bool in_range = true;
    for (size_t index = 0; index < s->blocks && s->below > s->top; index++) {
        in_range = form_upper_block(s, index) && in_range;
    }
    n3p_broadcast(f->A->grid->context, N3P_ROWS, rows, n3p_owner(rows, s->first),
                  s->blocks * upper_words(f), s->work->upper_message);
    return in_range;
}

/* Updates the block columns up to `end`. */
static void update(step *s, size_t end)
{
    const job *work = s->work;
    if (s->rows > 0 && s->updated < end) {
        if (work->kernels->update == NULL) {
            work->kernels->dequantize_rows(s->rows, s->width, s->L,
                                           (n3p_block){work->columns.data, s->width});
        }
        n3p_run_tasks(work->f->A->engine->threads, N3P_LONG_JOB, end - s->updated,
                      update_block_column, s);
    }
    s->updated = end;
}

/* A panel takes about as long as three block columns of the update. So the ranks with the next
 * panel leave some of theirs until they have sent it, and the others wait less. */
static size_t blocks_before_next_panel(const step *s)
{
    enum { PUT_OFF = 2 };
    const n3p_cycle columns = s->work->f->cycles[N3P_COLUMNS];
    const bool is_next = columns.ranks > 1 && n3p_is_mine(columns, s->first + s->width);
    return is_next && s->blocks > PUT_OFF ? s->blocks - PUT_OFF : s->blocks;
}

/* ---- The whole ---- */

/* Packs the floats into the first half of their storage. Only the diagonal blocks still round. */
static void narrow(const job *work)
{
    const n3p_spread_factors *f = work->f;
    const size_t size = N3P_STRIP * f->width;
    uint16_t *packed = f->storage;
    for (size_t column = 0; column < f->counts[N3P_COLUMNS]; column += f->width) {
        for (size_t row = 0; row < f->counts[N3P_ROWS]; row += N3P_STRIP, packed += size) {
            work->kernels->narrow(f->precision, N3P_STRIP, columns_at(f, column),
                                  n3p_working_block(f, row, column), (uint16_t *)work->square,
                                  f->width);
            memcpy(packed, work->square, size * sizeof *packed);
        }
    }
}

/* Factors the panel and sends it along the process rows. `outcome` is this rank's so far. */
static n3p_outcome share_panel(const step *s, n3p_outcome outcome)
{
    n3p_spread_factors *f = s->work->f;
    const n3p_cycle columns = f->cycles[N3P_COLUMNS];
    if (n3p_is_mine(columns, s->first)) {
        const n3p_outcome of_panel = factor_panel(s);
        outcome = outcome.end == N3P_STAGE_CONVERGED ? of_panel : outcome;
    }
    outcome = n3p_first_failure(f, outcome);
    if (outcome.end != N3P_STAGE_CONVERGED) {
        return outcome;
    }
    n3p_broadcast(f->A->grid->context, N3P_COLUMNS, columns, n3p_owner(columns, s->first),
                  s->lower_words, s->lower_message);
    for (size_t i = 0; i < s->width; i++) {
        f->pivots[s->first + i] = (int)s->first + s->pivots[i];
        n3p_record_pivot(f, s->first + i, s->sizes[i]);
    }
    return n3p_should_give_up(&f->watch, f->recorded, f->A->n, f->precision, 0)
               ? (n3p_outcome){N3P_STAGE_TOO_SLOW, s->first}
               : outcome;
}

static n3p_outcome factor(n3p_spread_factors *f)
{
    job work = {.f = f};
    lay_out(&work, f, &(n3p_arena){f->storage, 0});
    load(&work);
    n3p_outcome outcome = {N3P_STAGE_CONVERGED, 0};
    step last = {0};
    for (size_t first = 0; first < f->order; first += f->width) {
        step s = step_at(&work, first);
        outcome = share_panel(&s, outcome);
        if (outcome.end != N3P_STAGE_CONVERGED) {
            return outcome;
        }
        update(&last, last.blocks);
        n3p_interchange_rows(f, first, s.width, work.guests);
        if (!share_upper_blocks(&s)) {
            outcome = (n3p_outcome){N3P_STAGE_OVERFLOW, first};
        }
        update(&s, blocks_before_next_panel(&s));
        last = s;
    }
    narrow(&work);
    return outcome;
}

const n3p_spread_factorization n3p_spread_16_bit_factorization = {storage_needed, factor};
