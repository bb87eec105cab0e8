/* Greedy colouring. Each row keeps a word of the colours that it has met, so a pass over the
 * entries hands out 64 colours and never forms the graph of conflicts. */
#include "colouring.h"

#include "base/memory.h"

#include <stdint.h>
#include <string.h>

/* In calls of F for each Jacobian: a dense row costs a product in each of the few steps that the
 * Jacobian serves, and having any costs the exactness of the stored matrix. */
enum { DENSE_ROW_COST = 4, INEXACTNESS_COST = 16 };

typedef struct {
    const n3p_sparsity *sparsity;
    bool keeps_every_row;
    const bool *is_dense_row;
    size_t *order;   /* the columns, in the order of their turns */
    uint64_t *met;   /* for each row */
    size_t *colours; /* for each column */
} painter;

void n3p_colouring_free(n3p_colouring *colouring)
{
    n3p_release(colouring->starts);
    n3p_release(colouring->columns);
    n3p_release(colouring->is_dense_row);
    *colouring = (n3p_colouring){0};
}

/* A row needs as many colours as it has entries. Returns the length above which rows are better
 * left out. */
static size_t longest_row_to_keep(const painter *p, const size_t *lengths)
{
    const size_t n = p->sparsity->n;
    size_t *rows_of_length = p->colours; /* not yet in use */
    size_t longest = 0;
    for (size_t i = 0; i < n; i++) {
        rows_of_length[lengths[i] - 1]++;
        longest = lengths[i] > longest ? lengths[i] : longest;
    }
    size_t best = longest;
    size_t least_cost = longest;
    size_t penalty = INEXACTNESS_COST;
    for (size_t length = longest - 1; length > 0 && !p->keeps_every_row; length--) {
        penalty += DENSE_ROW_COST * rows_of_length[length];
        if (length + penalty < least_cost) {
            least_cost = length + penalty;
            best = length;
        }
    }
    return best;
}

static n3p_status flag_dense_rows(n3p_colouring *colouring, const painter *p, size_t *longest)
{
    const n3p_sparsity *s = p->sparsity;
    size_t *lengths = p->order;
    for (size_t k = 0; k < s->starts[s->n]; k++) {
        lengths[s->rows[k]]++;
    }
    *longest = longest_row_to_keep(p, lengths);
    for (size_t i = 0; i < s->n; i++) {
        colouring->dense_row_count += lengths[i] > *longest;
    }
    if (colouring->dense_row_count == 0) {
        return N3P_OK;
    }
    colouring->is_dense_row = n3p_alloc_cleared(s->n, 1, sizeof(bool));
    for (size_t i = 0; colouring->is_dense_row && i < s->n; i++) {
        colouring->is_dense_row[i] = lengths[i] > *longest;
    }
    return colouring->is_dense_row ? N3P_OK : N3P_OUT_OF_MEMORY;
}

static bool is_dense(const painter *p, size_t row)
{
    return p->is_dense_row && p->is_dense_row[row];
}

/* In a random numbering every column is a cache miss, but the order says which come next. GCC
 * drops calls to a function that only prefetches, unless it is inlined. */
__attribute__((always_inline)) static inline void look_ahead(const painter *p, size_t turn,
                                                             size_t end)
{
    const n3p_sparsity *s = p->sparsity;
    if (turn + 16 < end) {
        __builtin_prefetch(s->starts + p->order[turn + 16]);
        __builtin_prefetch(s->rows + s->starts[p->order[turn + 8]]);
        __builtin_prefetch(p->colours + p->order[turn + 8]);
    }
}

/* Gives column j the first of the 64 colours from `base` that none of its rows has met. */
static bool paint_column(const painter *p, size_t j, size_t base)
{
    const n3p_column column = n3p_sparsity_column(p->sparsity, j);
    uint64_t taken = 0;
    for (size_t k = 0; k < column.count && taken != UINT64_MAX; k++) {
        taken |= p->met[column.rows[k]];
    }
    if (taken == UINT64_MAX) {
        return false;
    }
    const int first_free = __builtin_ctzll(~taken);
    for (size_t k = 0; k < column.count; k++) {
        if (!is_dense(p, column.rows[k])) {
            p->met[column.rows[k]] |= (uint64_t)1 << first_free;
        }
    }
    p->colours[j] = base + (size_t)first_free;
    return true;
}

/* Returns the number of colours, and spoils the order. */
static size_t paint(const painter *p)
{
    size_t count = 0;
    for (size_t waiting = p->sparsity->n, base = 0; waiting > 0; base += 64) {
        const size_t turns = waiting;
        memset(p->met, 0, p->sparsity->n * sizeof *p->met);
        waiting = 0;
        for (size_t turn = 0; turn < turns; turn++) {
            const size_t j = p->order[turn];
            look_ahead(p, turn, turns);
            if (!paint_column(p, j, base)) {
                p->order[waiting++] = j;
            } else if (p->colours[j] >= count) {
                count = p->colours[j] + 1;
            }
        }
    }
    return count;
}

static void order_as_numbered(const painter *p)
{
    for (size_t j = 0; j < p->sparsity->n; j++) {
        p->order[j] = j;
    }
}

/* A front that sweeps a mesh packs colours as tightly as a natural numbering does. Long columns go
 * first. The front passes neither through them nor into dense rows, which are next to everything.
 */
static void order_breadth_first(const painter *p)
{
    const n3p_sparsity *s = p->sparsity;
    const size_t usual = s->starts[s->n] / s->n;
    bool *queued = memset(p->met, 0, s->n * sizeof *queued);
    size_t end = 0;
    for (size_t j = 0; j < s->n; j++) {
        if (s->starts[j + 1] - s->starts[j] > 8 * usual) {
            queued[j] = true;
            p->order[end++] = j;
        }
    }
    for (size_t turn = end, seed = 0; end < s->n; turn++) {
        if (turn == end) {
            while (queued[seed]) {
                seed++;
            }
            queued[seed] = true;
            p->order[end++] = seed;
        }
        look_ahead(p, turn, end);
        const n3p_column column = n3p_sparsity_column(s, p->order[turn]);
        for (size_t k = 0; k < column.count; k++) {
            if (!queued[column.rows[k]] && !is_dense(p, column.rows[k])) {
                queued[column.rows[k]] = true;
                p->order[end++] = column.rows[k];
            }
        }
    }
}

/* Replaces the groups by those of `colours`. */
static n3p_status gather(n3p_colouring *colouring, size_t n, const size_t *colours, size_t count)
{
    n3p_release(colouring->starts);
    colouring->count = count;
    colouring->starts = n3p_alloc_cleared(count + 2, 1, sizeof(size_t));
    if (!colouring->starts) {
        return N3P_OUT_OF_MEMORY;
    }
    size_t *next = colouring->starts + 1; /* Each ends where the next group starts. */
    for (size_t j = 0; j < n; j++) {
        next[colours[j] + 1]++;
    }
    for (size_t c = 1; c < count; c++) {
        next[c] += next[c - 1];
    }
    for (size_t j = 0; j < n; j++) {
        colouring->columns[next[colours[j]]++] = j;
    }
    return N3P_OK;
}

static n3p_status colour_columns(n3p_colouring *colouring, painter *p)
{
    const size_t n = p->sparsity->n;
    size_t fewest_possible = 0;
    n3p_status status = flag_dense_rows(colouring, p, &fewest_possible);
    if (status != N3P_OK) {
        return status;
    }
    p->is_dense_row = colouring->is_dense_row;
    order_as_numbered(p);
    status = gather(colouring, n, p->colours, paint(p));
    if (status != N3P_OK || 2 * colouring->count <= 3 * fewest_possible) {
        return status;
    }
    order_breadth_first(p);
    const size_t count = paint(p);
    return count < colouring->count ? gather(colouring, n, p->colours, count) : N3P_OK;
}

static n3p_status colour_compressed(n3p_colouring *colouring, const n3p_sparsity *s, bool every_row)
{
    painter p = {.sparsity = s,
                 .keeps_every_row = every_row,
                 .order = n3p_alloc_cleared(s->n, 1, sizeof *p.order),
                 .met = n3p_alloc_cleared(s->n, 1, sizeof *p.met),
                 .colours = n3p_alloc_cleared(s->n, 1, sizeof *p.colours)};
    const n3p_status status =
        p.order && p.met && p.colours ? colour_columns(colouring, &p) : N3P_OUT_OF_MEMORY;
    n3p_release(p.order);
    n3p_release(p.met);
    n3p_release(p.colours);
    return status;
}

static n3p_status colour_band(n3p_colouring *colouring, const n3p_sparsity *s)
{
    const size_t width = s->lower + s->upper + 1;
    colouring->count = width < s->n ? width : s->n;
    colouring->starts = n3p_alloc_cleared(colouring->count + 1, 1, sizeof(size_t));
    if (!colouring->starts) {
        return N3P_OUT_OF_MEMORY;
    }
    for (size_t c = 0, k = 0; c < colouring->count; c++) {
        for (size_t j = c; j < s->n; j += width) {
            colouring->columns[k++] = j;
        }
        colouring->starts[c + 1] = k;
    }
    return N3P_OK;
}

static n3p_status colour(n3p_colouring *colouring, const n3p_sparsity *sparsity, bool every_row)
{
    *colouring = (n3p_colouring){.columns = n3p_alloc_cleared(sparsity->n, 1, sizeof(size_t))};
    n3p_status status = N3P_OUT_OF_MEMORY;
    if (colouring->columns) {
        status = sparsity->starts ? colour_compressed(colouring, sparsity, every_row)
                                  : colour_band(colouring, sparsity);
    }
    if (status != N3P_OK) {
        n3p_colouring_free(colouring);
    }
    return status;
}

n3p_status n3p_colour(n3p_colouring *colouring, const n3p_sparsity *sparsity)
{
    return colour(colouring, sparsity, false);
}

n3p_status n3p_colour_every_row(n3p_colouring *colouring, const n3p_sparsity *sparsity)
{
    return colour(colouring, sparsity, true);
}
