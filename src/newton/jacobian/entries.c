#include "entries.h"

#include "base/power_of_two.h"
#include "base/vector.h"

#include <string.h>
#include <tgmath.h>

/* Up to this order a dense Jacobian is part of the solver's one block. */
enum { SMALL_ORDER = 48 };

/* One column's rows, and where its entries are. */
typedef struct {
    n3p_column column;
    size_t base;
    bool by_row;
} span;

/* Where a rising list holds an index, or its length. */
static size_t find(const size_t *list, size_t length, size_t index)
{
    size_t low = 0;
    for (size_t high = length; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (list[middle] < index) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < length && list[low] == index ? low : length;
}

static span span_in_share(const n3p_share *share, size_t j)
{
    const size_t place = find(share->columns, share->column_count, j);
    const size_t count = place < share->column_count ? share->row_count : 0;
    return (span){{count, 0, share->rows}, place * share->row_count, false};
}

static inline span span_of(const n3p_entries *J, size_t j)
{
    if (J->share) {
        return span_in_share(J->share, j);
    }
    const n3p_sparsity *s = &J->sparsity;
    const n3p_column column = n3p_sparsity_column(s, j);
    if (J->layout == N3P_JACOBIAN_SPARSE) {
        return (span){column, s->starts[j], false};
    }
    const bool is_dense = J->layout == N3P_JACOBIAN_DENSE;
    return (span){column, is_dense ? j * J->n : j * (s->lower + s->upper) + s->upper, true};
}

static inline size_t index_in(const span *s, size_t k)
{
    return s->base + (s->by_row ? n3p_column_row(&s->column, k) : k);
}

static inline double entry(const n3p_entries *J, size_t index)
{
    return J->precision == N3P_SINGLE ? J->f32[index] : J->f64[index];
}

static inline void set_entry(const n3p_entries *J, size_t index, double value)
{
    if (J->precision == N3P_SINGLE) {
        J->f32[index] = (float)value;
    } else {
        J->f64[index] = value;
    }
}

/* ---- Storage ---- */

void n3p_entries_lay_out(n3p_entries *J, n3p_arena *arena, size_t n, n3p_share *share)
{
    J->n = n;
    J->share = share;
    J->row_scale = n3p_take(arena, n, sizeof(double));
    J->column_scale = n3p_take(arena, n, sizeof(double));
    J->diagonal = n3p_take(arena, n, sizeof(double));
    J->small_arrays =
        n <= SMALL_ORDER && !share ? n3p_take(arena, n * n, sizeof(double) + sizeof(float)) : NULL;
}

static bool uses_small_arrays(const n3p_entries *J)
{
    return J->small_arrays && J->layout == N3P_JACOBIAN_DENSE;
}

void n3p_entries_free(n3p_entries *J)
{
    if (!uses_small_arrays(J)) {
        n3p_release(J->f32);
        n3p_release(J->f64);
    }
    J->f32 = NULL;
    J->f64 = NULL;
    J->layout = N3P_JACOBIAN_AUTO;
    if (J->sparsity.starts) {
        n3p_sparsity_free(&J->sparsity);
    }
}

void n3p_entries_shape(n3p_entries *J, n3p_jacobian_kind layout, n3p_sparsity sparsity)
{
    n3p_entries_free(J);
    J->layout = layout;
    J->sparsity = sparsity;
    J->shifted = false;
    n3p_entries_clear_scales(J);
}

size_t n3p_entries_stride(const n3p_entries *J)
{
    if (J->share) {
        return J->share->row_count;
    }
    return J->layout == N3P_JACOBIAN_DENSE ? J->n : J->sparsity.lower + J->sparsity.upper + 1;
}

size_t n3p_entries_length(const n3p_entries *J)
{
    const size_t columns = J->share ? J->share->column_count : J->n;
    return J->layout == N3P_JACOBIAN_SPARSE ? J->sparsity.starts[J->n]
                                            : columns * n3p_entries_stride(J);
}

size_t n3p_entries_index(const n3p_entries *J, size_t j, size_t k)
{
    const span s = span_of(J, j);
    return index_in(&s, k);
}

static void *make_array(const n3p_entries *J, size_t entry_size)
{
    if (J->share) {
        void *array = n3p_alloc_cleared(n3p_entries_length(J), 1, entry_size);
        if (J->share->all(J->share, array != NULL)) {
            return array;
        }
        n3p_release(array);
        return NULL;
    }
    if (uses_small_arrays(J)) {
        const size_t offset = entry_size == sizeof(float) ? J->n * J->n * sizeof(double) : 0;
        return memset((char *)J->small_arrays + offset, 0, J->n * J->n * entry_size);
    }
    return J->layout == N3P_JACOBIAN_SPARSE
               ? n3p_alloc_cleared(n3p_entries_length(J), 1, entry_size)
               : n3p_alloc_cleared(n3p_entries_stride(J), J->n, entry_size);
}

bool n3p_entries_reserve(n3p_entries *J, n3p_precision precision)
{
    if (precision == N3P_SINGLE) {
        J->f32 = J->f32 ? J->f32 : make_array(J, sizeof(float));
        return J->f32 != NULL;
    }
    J->f64 = J->f64 ? J->f64 : make_array(J, sizeof(double));
    return J->f64 != NULL;
}

/* ---- Columns ---- */

/* Returns the rows that it wrote. */
static n3p_column read_column(const n3p_entries *J, size_t j, double *restrict column)
{
    const n3p_entries stored = *J;
    const span s = span_of(J, j);
    for (size_t k = 0; k < s.column.count; k++) {
        column[n3p_column_row(&s.column, k)] = entry(&stored, index_in(&s, k));
    }
    for (size_t k = 0; stored.scaled && k < s.column.count; k++) {
        const size_t i = n3p_column_row(&s.column, k);
        column[i] = column[i] / stored.row_scale[i] / stored.column_scale[j];
    }
    return s.column;
}

void n3p_entries_get_column(const n3p_entries *J, size_t j, double *column)
{
    if (J->share) {
        n3p_vector_fill(J->n, column, 0);
    }
    read_column(J, j, column);
    if (J->share) {
        J->share->add_up(J->share, J->n, column);
    }
}

void n3p_entries_set_column(n3p_entries *J, size_t j, const double *column)
{
    const n3p_entries stored = *J;
    const span s = span_of(J, j);
    const double scale = J->column_scale[j];
    for (size_t k = 0; k < s.column.count; k++) {
        const size_t i = n3p_column_row(&s.column, k);
        set_entry(&stored, index_in(&s, k), column[i] * stored.row_scale[i] * scale);
    }
}

double n3p_entries_influence(const n3p_entries *J, size_t j, const double *weights, double *work)
{
    const n3p_column column = read_column(J, j, work);
    if (column.count == J->n && !J->share) {
        return n3p_vector_largest_product(J->n, work, weights);
    }
    double largest = 0;
    for (size_t k = 0; k < column.count; k++) {
        const size_t i = n3p_column_row(&column, k);
        largest = larger(fabs(work[i] * weights[i]), largest);
    }
    return J->share ? J->share->largest(J->share, largest) : largest;
}

static n3p_entry first_not_finite(const n3p_entries *J, double *work)
{
    for (size_t j = 0; j < J->n; j++) {
        const n3p_column column = read_column(J, j, work);
        for (size_t k = 0; k < column.count; k++) {
            const size_t i = n3p_column_row(&column, k);
            if (!isfinite(work[i])) {
                return (n3p_entry){i, j, work[i]};
            }
        }
    }
    return (n3p_entry){0, J->n, 0};
}

n3p_entry n3p_entries_find_not_finite(const n3p_entries *J, double *work)
{
    n3p_entry found = first_not_finite(J, work);
    if (J->share) {
        const size_t mine = found.row + found.column * J->n;
        const size_t first = (size_t)-J->share->largest(J->share, -(double)mine);
        found = (n3p_entry){first % J->n, first / J->n, first == mine ? found.value : 0};
        J->share->add_up(J->share, 1, &found.value);
    }
    return found.column < J->n ? found : (n3p_entry){0, 0, NAN};
}

void n3p_entries_subtract_product(const n3p_entries *J, const double *v, double *y)
{
    if (J->share && !J->share->is_first) {
        n3p_vector_fill(J->n, y, 0);
    }
    for (size_t j = 0; j < J->n; j++) {
        const span s = span_of(J, j);
        const double factor = v[j] / J->column_scale[j];
        for (size_t k = 0; k < s.column.count; k++) {
            const size_t i = n3p_column_row(&s.column, k);
            const double term = entry(J, index_in(&s, k)) * factor;
            y[i] -= J->scaled ? term / J->row_scale[i] : term;
        }
    }
    if (J->share) {
        J->share->add_up(J->share, J->n, y);
    }
}

/* ---- |J| |v| ---- */

/* Four dense columns for each pass over the sums. They lie `gap` apart, so that successive calls
 * read memory as four unbroken streams. */
static void add_four_columns(const n3p_entries *J, const double *v, size_t first, size_t gap,
                             double *restrict sums)
{
    double factor[4];
    for (size_t k = 0; k < 4; k++) {
        factor[k] = fabs(v[first + k * gap]) / J->column_scale[first + k * gap];
    }
    if (factor[0] + factor[1] + factor[2] + factor[3] == 0) {
        return;
    }
    const size_t n = J->n;
    const size_t apart = gap * n;
    /* A test of the precision inside the loop would keep it from being vectorized. */
#define ADD_COLUMNS(entries)                                                                       \
    for (size_t i = 0, at = first * n; i < n; i++, at++) {                                         \
        sums[i] += (fabs((entries)[at]) * factor[0] + fabs((entries)[at + apart]) * factor[1]) +   \
                   (fabs((entries)[at + 2 * apart]) * factor[2] +                                  \
                    fabs((entries)[at + 3 * apart]) * factor[3]);                                  \
    }
    if (J->precision == N3P_SINGLE) {
        ADD_COLUMNS(J->f32)
    } else {
        ADD_COLUMNS(J->f64)
    }
#undef ADD_COLUMNS
}

static void sum_terms(const n3p_entries *J, const double *v, double *restrict sums)
{
    const size_t n = J->n;
    const size_t quarter = J->layout == N3P_JACOBIAN_DENSE ? n / 4 : 0;
    n3p_vector_fill(n, sums, 0);
    for (size_t j = 0; j < quarter; j++) {
        add_four_columns(J, v, j, quarter, sums);
    }
    for (size_t j = 4 * quarter; j < n; j++) {
        const span s = span_of(J, j);
        const double factor = fabs(v[j]) / J->column_scale[j];
        for (size_t k = 0; k < s.column.count; k++) {
            sums[n3p_column_row(&s.column, k)] += fabs(entry(J, index_in(&s, k))) * factor;
        }
    }
}

void n3p_entries_terms(const n3p_entries *J, const double *v, double *sums)
{
    if (J->share) {
        for (size_t j = 0; j < J->n; j++) {
            sums[j] = v[j] / J->column_scale[j];
        }
        const void *entries = J->precision == N3P_SINGLE ? (const void *)J->f32 : J->f64;
        J->share->terms(J->share, entries, J->precision, sums);
    } else {
        sum_terms(J, v, sums);
    }
    for (size_t i = 0; J->scaled && i < J->n; i++) {
        sums[i] /= J->row_scale[i];
    }
}

/* ---- Scales and the shift ---- */

static void scale_column(n3p_entries *J, size_t j, const double *rows, double factor)
{
    const n3p_entries stored = *J;
    const span s = span_of(J, j);
    for (size_t k = 0; k < s.column.count; k++) {
        const size_t index = index_in(&s, k);
        set_entry(&stored, index,
                  entry(&stored, index) * rows[n3p_column_row(&s.column, k)] * factor);
    }
}

void n3p_entries_apply_scales(n3p_entries *J)
{
    for (size_t j = 0; J->scaled && j < J->n; j++) {
        scale_column(J, j, J->row_scale, J->column_scale[j]);
    }
}

static double symmetric_scale(const n3p_rescaling *how, size_t i)
{
    return n3p_power_of_two_near(how->f_size[i] > 0 ? sqrt(how->x_size[i]) / sqrt(how->f_size[i])
                                                    : 0);
}

void n3p_entries_rescale(n3p_entries *J, n3p_rescaling how, double *work)
{
    for (size_t i = 0; i < J->n; i++) {
        const double scale =
            how.is_symmetric ? symmetric_scale(&how, i) : 1 / n3p_power_of_two_near(how.f_size[i]);
        work[i] = scale / J->row_scale[i];
        J->row_scale[i] = scale;
    }
    for (size_t j = 0; j < J->n; j++) {
        const double scale =
            how.is_symmetric ? J->row_scale[j] : n3p_power_of_two_near(how.x_size[j]);
        if (how.converts) {
            scale_column(J, j, work, scale / J->column_scale[j]);
        }
        J->column_scale[j] = scale;
    }
    J->scaled = true;
}

void n3p_entries_clear_scales(n3p_entries *J)
{
    n3p_vector_fill(J->n, J->row_scale, 1);
    n3p_vector_fill(J->n, J->column_scale, 1);
    J->scaled = false;
}

void n3p_entries_shift(n3p_entries *J, const double *shift)
{
    for (size_t j = 0; (shift || J->shifted) && j < J->n; j++) {
        const span s = span_of(J, j);
        const size_t k = s.by_row ? j : find(s.column.rows, s.column.count, j);
        if (!s.by_row && k == s.column.count) {
            continue; /* It is in another share. */
        }
        const size_t index = s.base + k;
        if (!J->shifted) {
            J->diagonal[j] = entry(J, index);
        }
        set_entry(J, index,
                  J->diagonal[j] + (shift ? shift[j] * J->row_scale[j] * J->column_scale[j] : 0));
    }
    J->shifted = shift != NULL;
}
