#include "layout.h"

#include <string.h>

/* ---- The separator ---- */

/* The lines that this separator splits into cells with a number among them. A wrong separator
 * leaves broken cells, such as the "5;2" that commas make of "1,5;2,5". */
static size_t count_split_lines(const sample_line *sample, size_t count, const dialect *d)
{
    size_t split = 0;
    for (size_t k = 0; k < count; k++) {
        if (d->separator != BLANKS && !strchr(sample[k].text, d->separator))
            continue;
        const line_shape shape = shape_of(sample[k].text, d);
        split += shape.numbers > 0 && !shape.has_broken_cell &&
                 (shape.width > 1 || d->separator != BLANKS);
    }
    return split;
}

/* In a tie the earlier one wins, since the later ones also occur inside cells. */
static char likeliest_separator(const sample_line *sample, size_t count, decimal_mark declared)
{
    static const char separators[] = {';', '\t', ',', BLANKS};
    char best = ONE_COLUMN;
    size_t most = 0;
    for (size_t k = 0; k < sizeof separators && most < count; k++) {
        const size_t split = count_split_lines(sample, count, &(dialect){separators[k], declared});
        if (split > most) {
            best = separators[k];
            most = split;
        }
    }
    return best;
}

/* A right-hand side whose lines are like 1,5 is two columns of integers, or one of fractions. */
static bool settle_lone_commas(reader *r, const sample_line *sample, size_t count, dialect *d)
{
    const dialect whole = {ONE_COLUMN, d->decimal};
    size_t with_comma = 0;
    size_t without = 0;
    size_t example = 0;
    bool two_headings = false;
    for (size_t k = 0; k < count; k++) {
        const line_shape split = shape_of(sample[k].text, d);
        if (shape_of(sample[k].text, &whole).numbers == 0) {
            if (split.width > 1 && split.is_data)
                return true;
            two_headings = split.width == 2;
        } else if (split.width == 1) {
            without++;
        } else if (with_comma++ == 0) {
            example = k;
        }
    }
    const matrix_demands *demands = r->demands;
    const decimal_mark likely = demands->decimal ? demands->decimal : demands->likely_decimal;
    const bool one_row = with_comma + without == 1 && demands->rows > 1;
    if (with_comma == 0 || one_row || likely == DECIMAL_POINT)
        return true;
    if (likely == DECIMAL_COMMA || (without > 0 && !two_headings)) {
        *d = whole;
        return true;
    }
    if (two_headings)
        return true;
    r->line = sample[example].number;
    return REFUSE(r,
                  "'%.40s' could be two numbers, or one with a decimal comma; say which with "
                  "--decimal point or --decimal comma",
                  sample[example].text);
}

/* ---- The table ---- */

static bool are_alike(const line_shape *a, const line_shape *b)
{
    return a->is_data && b->is_data && a->indent == b->indent && a->start == b->start &&
           a->numbers == b->numbers;
}

/* The shape of the run of like lines that holds the most numbers. No numbers if there is none. */
static line_shape commonest_row(const sample_line *sample, size_t count, const dialect *d)
{
    line_shape best = {0};
    line_shape previous = {0};
    size_t most = 0;
    size_t in_run = 0;
    for (size_t k = 0; k < count; k++) {
        const line_shape shape = shape_of(sample[k].text, d);
        in_run = shape.numbers + (are_alike(&shape, &previous) ? in_run : 0);
        previous = shape;
        if (shape.is_data && in_run > most) {
            best = shape;
            most = in_run;
        }
    }
    return best;
}

/* Names a cell of the last line, which is the least likely to be a heading. */
static bool refuse_for_want_of_numbers(reader *r, const sample_line *last, dialect d)
{
    const char *separator = strpbrk(last->text, ";\t");
    if (d.separator == ONE_COLUMN)
        d.separator = (char)(separator ? *separator : strchr(last->text, ',') ? ',' : BLANKS);
    r->line = last->number;
    const line_shape shape = shape_of(last->text, &d);
    const char *rest = last->text;
    cell c;
    for (size_t place = 0; next_cell(&rest, &d, &c); place++)
        if (shape.has_broken_cell ? c.kind == CELL_BROKEN
                                  : place >= shape.start && c.kind != CELL_NUMBER)
            return REFUSE(r, "no line is a row of numbers; in column %zu here, '%.40s' %s",
                          place + 1, c.text, c.fault);
    return REFUSE(r, "no line is a row of numbers");
}

/* MATLAB displays a matrix under a line like "1.0e+03 *", which must not pass for a title. */
static bool is_common_factor(const char *line)
{
    const line_shape shape = shape_of(line, &(dialect){BLANKS, DECIMAL_POINT});
    return shape.width == 2 && shape.numbers == 1 && shape.start == 0 && strchr(line, '*');
}

bool find_layout(reader *r, const sample_line *sample, size_t count, table_layout *layout)
{
    dialect *d = &layout->dialect;
    d->decimal = r->demands->decimal;
    d->separator = likeliest_separator(sample, count, d->decimal);
    if (d->separator == ',' && r->demands->rows > 0 && !settle_lone_commas(r, sample, count, d))
        return false;
    layout->row = commonest_row(sample, count, d);
    if (layout->row.numbers == 0)
        return refuse_for_want_of_numbers(r, &sample[count - 1], *d);

    for (layout->first_row = 0;; layout->first_row++) {
        const sample_line *line = &sample[layout->first_row];
        const line_shape shape = shape_of(line->text, d);
        if (are_alike(&shape, &layout->row))
            return true;
        r->line = line->number;
        if (is_common_factor(line->text))
            return REFUSE(r, "this is MATLAB's rounded display, with a common factor; write the "
                             "matrix with writematrix(A, 'A.csv')");
    }
}
