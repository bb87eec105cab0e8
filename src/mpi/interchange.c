/* pslaswp sends a message for each swap. Here every process row lends its pivot rows to the one
 * that holds the diagonal block, which makes all the swaps and sends back what they displaced. */
#include "interchange.h"

#include "scalapack.h"

#include <string.h>

/* The rows that other process rows lend, each once and in rising order of their owners. */
typedef struct {
    size_t count;
    size_t positions[N3P_BLAS_TILE];
    float *entries; /* whole local rows */
    size_t length;
} guest_list;

static size_t row_length(const n3p_spread_factors *f)
{
    return n3p_round_up(f->counts[N3P_COLUMNS], f->width);
}

size_t n3p_guest_space(const n3p_spread_factors *f)
{
    return f->cycles[N3P_ROWS].ranks > 1 ? f->width * row_length(f) : 0;
}

static size_t find_guest(const guest_list *guests, size_t position)
{
    size_t k = 0;
    while (k < guests->count && guests->positions[k] != position) {
        k++;
    }
    return k;
}

/* Adds the guests from one process row, and returns how many they are. */
static size_t invite(const n3p_spread_factors *f, size_t first, size_t count, size_t rank,
                     guest_list *guests)
{
    const size_t before = guests->count;
    for (size_t i = first; i < first + count; i++) {
        const size_t position = (size_t)f->pivots[i];
        if (n3p_owner(f->cycles[N3P_ROWS], position) == rank &&
            find_guest(guests, position) == guests->count) {
            guests->positions[guests->count++] = position;
        }
    }
    return guests->count - before;
}

/* The panel has had its swaps. */
static bool is_panel(const n3p_spread_factors *f, size_t first, size_t column)
{
    const n3p_cycle columns = f->cycles[N3P_COLUMNS];
    return n3p_is_mine(columns, first) && n3p_held(columns, first) == column;
}

static void copy_guests(const n3p_spread_factors *f, size_t first, const guest_list *guests,
                        bool are_leaving)
{
    for (size_t k = 0; k < guests->count; k++) {
        const size_t row = n3p_held(f->cycles[N3P_ROWS], guests->positions[k]);
        for (size_t column = 0; column < guests->length; column += f->width) {
            float *home = n3p_working_block(f, row, column).data;
            float *away = guests->entries + k * guests->length + column;
            if (are_leaving || !is_panel(f, first, column)) {
                memcpy(are_leaving ? away : home, are_leaving ? home : away,
                       f->width * sizeof *home);
            }
        }
    }
}

static void transfer(const n3p_spread_factors *f, const guest_list *guests, size_t start,
                     size_t count, size_t rank, bool is_sent)
{
    const int context = f->A->grid->column_context;
    const int length = (int)guests->length;
    float *entries = guests->entries + start * guests->length;
    if (count > 0 && is_sent) {
        Csgesd2d(context, length, (int)count, entries, length, (int)rank, 0);
    } else if (count > 0) {
        Csgerv2d(context, length, (int)count, entries, length, (int)rank, 0);
    }
}

static void visit_lenders(const n3p_spread_factors *f, size_t first, size_t count,
                          guest_list *guests, bool is_sent)
{
    const n3p_cycle rows = f->cycles[N3P_ROWS];
    guests->count = 0;
    for (size_t rank = 0; rank < rows.ranks; rank++) {
        const size_t start = guests->count;
        if (rank != rows.me) {
            transfer(f, guests, start, invite(f, first, count, rank, guests), rank, is_sent);
        }
    }
}

static void swap_rows(const n3p_spread_factors *f, size_t first, size_t count,
                      const guest_list *guests)
{
    const n3p_cycle rows = f->cycles[N3P_ROWS];
    const size_t top = n3p_held(rows, first);
    for (size_t i = 0; i < count; i++) {
        const size_t position = (size_t)f->pivots[first + i];
        const size_t guest = find_guest(guests, position);
        const size_t row = n3p_held(rows, position);
        for (size_t column = 0; column < guests->length && position != first + i;
             column += f->width) {
            if (!is_panel(f, first, column)) {
                f->A->engine->kernels->swap(
                    f->width * sizeof(float), n3p_working_block(f, top + i, column).data,
                    guest < guests->count ? guests->entries + guest * guests->length + column
                                          : n3p_working_block(f, row, column).data);
            }
        }
    }
}

void n3p_interchange_rows(const n3p_spread_factors *f, size_t first, size_t count, float *guests)
{
    const n3p_cycle rows = f->cycles[N3P_ROWS];
    const size_t host = n3p_owner(rows, first);
    guest_list list = {.entries = guests, .length = row_length(f)};
    if (list.length == 0) {
        return;
    }
    if (rows.me == host) {
        visit_lenders(f, first, count, &list, false);
        swap_rows(f, first, count, &list);
        visit_lenders(f, first, count, &list, true);
    } else {
        invite(f, first, count, rows.me, &list);
        copy_guests(f, first, &list, true);
        transfer(f, &list, 0, list.count, host, true);
        transfer(f, &list, 0, list.count, host, false);
        copy_guests(f, first, &list, false);
    }
}
