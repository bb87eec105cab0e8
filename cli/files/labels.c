#include "labels.h"

#define SAY_WHICH "say which with --first labels or --first data"

/* Whether the values run 0, 1, 2, ... or 1, 2, 3, ... */
static bool counts(const double *values, size_t count, size_t stride)
{
    for (size_t k = 0; k < count; k++)
        if (values[k * stride] != values[0] + (double)k)
            return false;
    return count > 0 && (values[0] == 0 || values[0] == 1);
}

/* Whether the numbers after the heading's corner are plainly names: they count as the first column
 * does, or repeat it. */
static bool numbers_are_names(const char *heading, const table_layout *layout,
                              const number_table *t)
{
    const size_t first = layout->row.indent + 1;
    bool repeats = t->rows + 1 == t->columns && t->rows > 1;
    bool counting = counts(t->values, t->rows, t->columns);
    cell c;
    for (size_t place = 0; next_cell(&heading, &layout->dialect, &c); place++) {
        if (place < first || c.kind != CELL_NUMBER)
            continue;
        const size_t k = place - first;
        repeats = repeats && k < t->rows && c.number.value == t->values[k * t->columns];
        counting = counting && c.number.value == t->values[0] + (double)k;
    }
    return repeats || counting;
}

/* R and pandas leave the heading of the labels empty, and R's write.table leaves it out. */
static bool heading_marks_labels(const table_layout *layout, const char *heading,
                                 const number_table *t)
{
    const line_shape *row = &layout->row;
    const line_shape top = shape_of(heading, &layout->dialect);
    if (top.width + 1 == row->width)
        return row->only_first_quoted;
    const bool empty_corner = top.indent == row->indent + 1;
    if (top.width != row->width || top.has_broken_cell)
        return false;
    /* A row of numbers under an empty corner may be data that has lost its first entry. */
    if (top.numbers == t->columns - 1)
        return empty_corner && numbers_are_names(heading, layout, t);
    return empty_corner;
}

static bool fits_without(const reader *r, const number_table *t, bool row, bool column)
{
    return shape_fits(r->demands, (double)t->rows - row, (double)t->columns - column);
}

/* Any number of columns suits a right-hand side, so there the shape cannot show an index. */
static bool may_start_with_index(const reader *r, const number_table *t, bool below_labels)
{
    const size_t rows = t->rows - below_labels;
    return r->demands->rows > 0 && rows > 1 && t->columns > 1 &&
           counts(t->values + below_labels * t->columns, rows, t->columns);
}

static bool counts_along_both_edges(const number_table *t)
{
    return t->rows > 3 && t->rows == t->columns && t->values[1] == t->values[t->columns] &&
           counts(t->values + 1, t->columns - 1, 1) &&
           counts(t->values + t->columns, t->rows - 1, t->columns);
}

bool find_labels(reader *r, const table_layout *layout, const sample_line *heading,
                 const number_table *t, label_choice *labels)
{
    const label_doubt doubt = r->demands->labels;
    const bool column_is_open = !has_labels(&layout->row) && t->columns > 1;
    const bool marked = column_is_open && heading && heading_marks_labels(layout, heading->text, t);
    *labels = (label_choice){.column = marked};
    if (marked || doubt == DOUBT_MEANS_DATA)
        return true;

    r->line = t->first_line;
    if (r->demands->rows == 0 && column_is_open && counts_along_both_edges(t)) {
        labels->row = labels->column = doubt == DOUBT_MEANS_LABELS;
        if (!labels->row)
            warn(r, "the first row and column count up as labels do, but were read as "
                    "data; " SAY_WHICH);
        return true;
    }

    const bool fits = fits_without(r, t, false, false);
    labels->row = !fits && fits_without(r, t, true, false);
    labels->column =
        column_is_open && (fits || labels->row ? may_start_with_index(r, t, labels->row)
                                               : fits_without(r, t, false, true));
    if (doubt == DOUBT_MEANS_LABELS)
        return true;
    /* Only numbers that count are worth the question; the rest simply have the wrong shape. */
    const bool row_counts = labels->row && counts(t->values, t->columns, 1);
    const bool column_counts =
        labels->column && !labels->row && counts(t->values, t->rows, t->columns);
    *labels = (label_choice){0};
    if (!row_counts && !column_counts)
        return true;
    return REFUSE(r,
                  "the table is %zu x %zu, and its first %s, which counts from %.0f, could be "
                  "labels or data; " SAY_WHICH,
                  t->rows, t->columns, row_counts ? "row" : "column", t->values[0]);
}
