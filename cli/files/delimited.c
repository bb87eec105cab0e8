/* Tables of numbers as text, one row to a line, as NumPy, MATLAB, R and spreadsheets save them.
 *
 * Lines above the table are skipped as headings. That cannot lose a row unnoticed, since the number
 * of rows is always checked against the number of columns or the order of the matrix. */
#include "formats.h"
#include "labels.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The layout is judged on so many lines, or on fewer if they are long. */
enum { SAMPLE_LINES = 4096, FEWEST_SAMPLE_LINES = 16, SAMPLE_BYTES = 1 << 18 };

enum { MOST_SURPLUS_ROWS = 100000 };

static const char of_triplets[] =
    "; lines of 'row column value' need a Matrix Market banner and size above them";

typedef struct {
    size_t line; /* 0 if none was seen */
    char text[41];
} sighting;

typedef struct {
    reader *file;
    text_reader *text;
    sample_line *sample;
    size_t sample_count, sample_capacity;
    table_layout layout;
    number_table table;
    size_t capacity;
    sighting certain[2], doubtful[2]; /* the first number with a decimal point, and with a comma */
    sighting last_label;
    bool has_notes;
} parser;

/* ---- Lines ---- */

/* Stays on the current line if it holds cells. */
static bool skip_to_cells(parser *p)
{
    for (text_reader *t = p->text; t->line;) {
        if (is_matrix_market_banner(t->line))
            return REFUSE(p->file, "a Matrix Market banner must be the first line of its file");
        if (!is_comment(t->line) && !is_empty_row(t->line)) {
            text_check_line_end(t);
            break;
        }
        if (!text_next_line(t))
            return false;
    }
    return true;
}

static bool advance(parser *p)
{
    return text_next_line(p->text) && skip_to_cells(p);
}

static bool take_sample(parser *p)
{
    if (!skip_to_cells(p))
        return false;
    for (size_t bytes = 0; p->text->line && p->sample_count < SAMPLE_LINES;) {
        if (bytes > (p->sample_count < FEWEST_SAMPLE_LINES ? p->text->longest : SAMPLE_BYTES))
            break;
        sample_line *sample =
            reserve(p->file, p->sample, &p->sample_capacity, p->sample_count + 1, sizeof *sample);
        if (!sample)
            return false;
        p->sample = sample;
        char *copy = strdup(p->text->line);
        if (!copy)
            return REFUSE(p->file, "out of memory");
        sample[p->sample_count++] = (sample_line){copy, p->file->line};
        bytes += p->text->length;
        if (!advance(p))
            return false;
    }
    return p->sample_count > 0 || REFUSE(p->file, "the file holds no numbers");
}

/* ---- Decimal marks ---- */

static void sight(const parser *p, sighting *s, const char *text)
{
    s->line = p->file->line;
    snprintf(s->text, sizeof s->text, "%.40s", text);
}

static bool note_mark(parser *p, const cell *c)
{
    const decimal_mark declared = p->layout.dialect.decimal;
    if (!c->number.mark)
        return true;
    if (declared && c->number.mark != declared)
        return REFUSE(p->file, "'%.40s' does not have the decimal %s that --decimal declares",
                      c->text, declared == DECIMAL_COMMA ? "comma" : "point");
    const bool comma = c->number.mark == DECIMAL_COMMA;
    sighting *first = c->number.doubtful ? &p->doubtful[comma] : &p->certain[comma];
    if (first->line == 0)
        sight(p, first, c->text);
    const sighting *other = &p->certain[!comma];
    return c->number.doubtful || other->line == 0 ||
           REFUSE(p->file, "'%.40s' and '%s' in line %zu have different decimal marks", c->text,
                  other->text, other->line);
}

/* A number like 1,234 follows the others. If they do not tell, it follows the separator: semicolons
 * go with decimal commas. */
static bool settle_marks(parser *p)
{
    const char separator = p->layout.dialect.separator;
    const bool comma =
        p->certain[true].line > 0 || (p->certain[false].line == 0 && separator == ';');
    const sighting *doubtful = &p->doubtful[!comma];
    if (p->certain[true].line > 0 || p->certain[false].line > 0 || separator == ',')
        p->file->report->decimal = comma ? DECIMAL_COMMA : DECIMAL_POINT;
    if (doubtful->line == 0)
        return true;
    p->file->line = doubtful->line;
    return REFUSE(p->file,
                  "the %s in '%s' could mark decimals or thousands; name the decimal mark with "
                  "--decimal point or --decimal comma",
                  comma ? "point" : "comma", doubtful->text);
}

/* ---- Rows ---- */

static bool refuse_cell(const parser *p, size_t place, const cell *c)
{
    if (c->kind == CELL_EMPTY)
        return REFUSE(p->file, "column %zu is empty; a zero must be written as 0", place + 1);
    return REFUSE(p->file, "'%.40s' in column %zu %s", c->text, place + 1, c->fault);
}

static bool read_row(parser *p, const char *line, double *values)
{
    const line_shape *row = &p->layout.row;
    const size_t end = row->start + row->numbers;
    size_t place = 0;
    cell c;
    for (; next_cell(&line, &p->layout.dialect, &c); place++) {
        if (place >= row->start && place < end) {
            if (c.kind != CELL_NUMBER)
                return refuse_cell(p, place, &c);
            if (!note_mark(p, &c))
                return false;
            values[place - row->start] = c.number.value;
        } else if (place == row->indent) {
            sight(p, &p->last_label, c.text);
        } else if (place < row->indent ? c.kind != CELL_EMPTY : place >= end && !is_note(&c)) {
            return REFUSE(p->file,
                          "'%.40s' in column %zu is outside the table, whose numbers are in "
                          "columns %zu to %zu",
                          c.text, place + 1, row->start + 1, end);
        } else if (place >= end && c.kind != CELL_EMPTY) {
            p->has_notes = true;
        }
    }
    return place >= end || REFUSE(p->file, "the line has %zu column%s, and the table has %zu",
                                  place, place == 1 ? "" : "s", end);
}

/* Rows past the most that could fit are counted for the message, and not kept. A stream may
 * have no end, so the count has one. */
static bool add_row(parser *p, const char *line)
{
    number_table *t = &p->table;
    const size_t most = 1 + (p->file->demands->rows > 0 ? p->file->demands->rows : t->columns);
    const size_t place = t->rows < most ? t->rows : most;
    if (t->rows > most + MOST_SURPLUS_ROWS)
        return REFUSE(p->file, "the table goes on, far past the %zu rows that would fit%s",
                      most - 1, p->file->demands->rows == 0 && t->columns == 3 ? of_triplets : "");
    /* One row and one column may yet prove to be labels. */
    if (place > 1 && !check_dense_memory(p->file, (double)place - 1, (double)t->columns - 1))
        return false;
    double *values =
        reserve(p->file, t->values, &p->capacity, (place + 1) * t->columns, sizeof *values);
    if (!values)
        return false;
    t->values = values;
    t->rows++;
    return read_row(p, line, values + place * t->columns);
}

static bool read_rows(parser *p)
{
    reader *r = p->file;
    const size_t current_line = r->line;
    p->table.columns = p->layout.row.numbers;
    p->table.first_line = r->line = p->sample[p->layout.first_row].number;
    const double order = (double)p->table.columns - 1;
    if (r->demands->rows == 0 && p->sample_count - p->layout.first_row > 1 &&
        !check_dense_memory(r, order, order))
        return check_dense_memory(r, order + 1, order + 1);
    for (size_t k = p->layout.first_row; k < p->sample_count; k++) {
        r->line = p->sample[k].number;
        if (!add_row(p, p->sample[k].text))
            return false;
    }
    r->line = current_line;
    while (p->text->line)
        if (!add_row(p, p->text->line) || !advance(p))
            return false;
    return true;
}

/* With a column of totals too the table is square, so its shape would not give them away. */
static bool check_for_totals(const parser *p)
{
    static const char *const names[] = {"total", "totals", "grand total", "sum"};
    p->file->line = p->last_label.line;
    for (size_t k = 0; k < sizeof names / sizeof names[0]; k++)
        if (strcasecmp(p->last_label.text, names[k]) == 0 && p->table.rows > 2)
            return REFUSE(p->file, "the row '%s' looks like totals; remove or rename it",
                          p->last_label.text);
    return true;
}

/* ---- The matrix ---- */

static void append(char *text, size_t size, const char *more)
{
    const size_t length = strlen(text);
    snprintf(text + length, size - length, "%s", more);
}

/* A table that is short of rows may have lost a faulty one to the headings. */
static bool refuse_shape(parser *p, size_t rows, size_t columns)
{
    reader *r = p->file;
    file_message *error = &r->report->error;
    const size_t wanted = r->demands->rows > 0 ? r->demands->rows : columns;
    const size_t headings = p->layout.first_row;
    r->line = 0;
    check_shape(r, (double)rows, (double)columns);
    if (rows < wanted && headings > 0) {
        const file_message shape = *error;
        const sample_line *heading = &p->sample[headings - 1];
        r->line = heading->number;
        if (!strpbrk(heading->text, "0123456789") &&
            !shape_of(heading->text, &p->layout.dialect).has_broken_cell) {
            explain(r, "%s; '%.40s' was taken for a heading", shape.text, heading->text);
        } else if (!read_row(p, heading->text, p->table.values)) {
            append(error->text, sizeof error->text, "; without this line, ");
            append(error->text, sizeof error->text, shape.text);
        }
    } else if (r->demands->rows == 0 && columns == 3 && rows > 4) {
        append(error->text, sizeof error->text, of_triplets);
    }
    return false;
}

static void describe(const parser *p, label_choice labels)
{
    read_report *report = p->file->report;
    const char separator = p->layout.dialect.separator;
    const size_t headings = p->layout.first_row + labels.row;
    char skipped[48] = "";
    if (headings > 0)
        snprintf(skipped, sizeof skipped, ", %zu heading line%s", headings,
                 headings == 1 ? "" : "s");
    report->format = FORMAT_DELIMITED;
    snprintf(report->description, sizeof report->description, "text%s%s%s%s%s",
             p->layout.row.width == 1 ? ""
             : separator == ','       ? " with commas"
             : separator == ';'       ? " with semicolons"
             : separator == '\t'      ? " with tabs"
                                      : " with spaces",
             report->decimal == DECIMAL_COMMA ? ", decimal commas" : "", skipped,
             labels.column || has_labels(&p->layout.row) ? ", row labels" : "",
             p->has_notes ? ", notes" : "");
}

static bool make_matrix(parser *p)
{
    reader *r = p->file;
    number_table *t = &p->table;
    const size_t headings = p->layout.first_row;
    const size_t most = 1 + (r->demands->rows > 0 ? r->demands->rows : t->columns);
    label_choice labels = {0};
    if (t->rows <= most &&
        !find_labels(r, &p->layout, headings > 0 ? &p->sample[headings - 1] : NULL, t, &labels))
        return false;
    const size_t rows = t->rows - labels.row;
    const size_t columns = t->columns - labels.column;
    if (!shape_fits(r->demands, (double)rows, (double)columns))
        return refuse_shape(p, rows, columns);
    r->line = 0;
    if (!check_dense_memory(r, (double)rows, (double)columns))
        return false;
    for (size_t i = 0; i < rows; i++)
        memmove(t->values + i * columns, t->values + (i + labels.row) * t->columns + labels.column,
                columns * sizeof *t->values);
    describe(p, labels);
    r->matrix = (stored_matrix){columns, rows, .entries = t->values};
    t->values = NULL;
    return matrix_transpose(&r->matrix) || REFUSE(r, "out of memory");
}

bool read_delimited(reader *r, text_reader *text)
{
    parser p = {.file = r, .text = text};
    bool complete = take_sample(&p);
    const size_t current_line = r->line;
    complete = complete && find_layout(r, p.sample, p.sample_count, &p.layout);
    r->line = current_line;
    complete =
        complete && read_rows(&p) && settle_marks(&p) && check_for_totals(&p) && make_matrix(&p);
    for (size_t k = 0; k < p.sample_count; k++)
        free(p.sample[k].text);
    free(p.sample);
    free(p.table.values);
    return complete;
}
