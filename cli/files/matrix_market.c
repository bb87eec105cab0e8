/* The Matrix Market exchange format of Boisvert, Pozo and Remington. */
#include "assembly.h"
#include "formats.h"
#include "number.h"

#include <math.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

enum { MAX_WORDS = 5 };

typedef enum { FIELD_REAL, FIELD_INTEGER, FIELD_PATTERN } field_kind;

typedef struct {
    reader *file;
    text_reader *text;
    size_t word_count; /* all of the line's words, though only MAX_WORDS are kept */
    const char *words[MAX_WORDS];

    bool vector; /* sizes and entries have one index */
    bool coordinate;
    field_kind field;
    symmetry_kind symmetry;
    size_t stored; /* the entries that the file should hold */
    assembly entries;
} parser;

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static void split_words(parser *p, char *line)
{
    p->word_count = 0;
    for (char *c = line; *c; c++) {
        if (is_blank(*c))
            *c = '\0';
        else if ((c == line || c[-1] == '\0') && p->word_count++ < MAX_WORDS)
            p->words[p->word_count - 1] = c;
    }
}

/* Skips comments. At the end of the file this succeeds, with no words. */
static bool next_line(parser *p)
{
    for (p->word_count = 0; p->word_count == 0;) {
        if (!text_next_line(p->text))
            return false;
        if (!p->text->line)
            break;
        char *comment = strchr(p->text->line, '%');
        if (comment)
            *comment = '\0';
        else
            text_check_line_end(p->text);
        split_words(p, p->text->line);
    }
    return true;
}

/* ---- The banner ---- */

bool is_matrix_market_banner(const char *line)
{
    if (strstr(line, "%MatrixMarket"))
        return true;
    line += strspn(line, " \t%");
    return strncasecmp(line, "Matrix", 6) == 0 &&
           strncasecmp(line + 6 + strspn(line + 6, " "), "Market", 6) == 0 &&
           (strstr(line, "coordinate") || strstr(line, "array") || line[6] != ' ');
}

static bool is(const char *word, const char *keyword)
{
    return strcasecmp(word, keyword) == 0;
}

static bool read_field(parser *p, const char *word)
{
    if (is(word, "real") || is(word, "double"))
        p->field = FIELD_REAL;
    else if (is(word, "integer") || is(word, "unsigned-integer"))
        p->field = FIELD_INTEGER;
    else if (is(word, "pattern"))
        p->field = FIELD_PATTERN;
    else if (is(word, "complex"))
        return REFUSE(p->file, "the matrix is complex, and newton3p solves only real systems");
    else
        return REFUSE(p->file, "the field is '%.40s', not real, integer or pattern", word);
    if (p->field == FIELD_PATTERN && !p->coordinate)
        return REFUSE(p->file, "a pattern needs the coordinate format, not array");
    return true;
}

static bool read_symmetry(parser *p, const char *word)
{
    if (is(word, "general"))
        p->symmetry = GENERAL;
    else if (is(word, "symmetric") || is(word, "hermitian"))
        p->symmetry = SYMMETRIC;
    else if (is(word, "skew-symmetric"))
        p->symmetry = SKEW_SYMMETRIC;
    else
        return REFUSE(p->file, "the symmetry is '%.40s', not general, symmetric or skew-symmetric",
                      word);
    return true;
}

static bool read_banner(parser *p)
{
    split_words(p, p->text->line);
    const char *const *words = p->words;
    p->vector = p->word_count > 1 && is(words[1], "vector");
    const bool complete = p->word_count == 5 || (p->vector && p->word_count == 4);
    /* A banner that went through printf has lost one of its percent signs. */
    if (!complete || !is(words[0] + strspn(words[0], "%"), "MatrixMarket"))
        return REFUSE(p->file, "the banner needs five words, like '%s'",
                      "%%MatrixMarket matrix coordinate real general");
    if (!p->vector && !is(words[1], "matrix"))
        return REFUSE(p->file, "the object is '%.40s', not matrix or vector", words[1]);
    p->coordinate = is(words[2], "coordinate");
    if (!p->coordinate && !is(words[2], "array"))
        return REFUSE(p->file, "the format is '%.40s', not coordinate or array", words[2]);
    return read_field(p, words[3]) && (p->word_count == 4 || read_symmetry(p, words[4]));
}

/* ---- The size ---- */

static bool read_number(parser *p, size_t place, const char *what, bool whole, double *value)
{
    const char *word = p->words[place];
    const char *fault = parse_number(word, value);
    if (!fault && whole && *value != floor(*value))
        fault = "is not an integer";
    return !fault ||
           REFUSE(p->file, "the %s '%.40s' %s%s", what, word, fault,
                  strpbrk(word, ",;") ? "; use a decimal point, and only blanks between numbers"
                                      : "");
}

static bool read_size(parser *p)
{
    static const char *const forms[2][2] = {{"rows columns", "rows columns entries"},
                                            {"rows", "rows entries"}};
    if (!next_line(p))
        return false;
    if (p->word_count == 0)
        return REFUSE(p->file, "the file ends before the line that gives the size");
    const size_t extents = p->word_count - p->coordinate;
    if (extents != 2 && !(p->vector && extents == 1))
        return REFUSE(p->file, "expected the size as '%s'", forms[p->vector][p->coordinate]);
    /* Some programs lay a vector out as a matrix of one column. */
    p->vector = extents == 1;

    double rows = 0;
    double columns = 1;
    double stored = 0;
    if (!read_number(p, 0, "number of rows", true, &rows) ||
        (!p->vector && !read_number(p, 1, "number of columns", true, &columns)) ||
        (p->coordinate && !read_number(p, extents, "number of entries", true, &stored)) ||
        !check_shape(p->file, rows, columns))
        return false;
    if (p->symmetry != GENERAL && rows != columns)
        return REFUSE(p->file, "the banner declares a symmetry, but %.15g x %.15g is not square",
                      rows, columns);
    if (stored < 0 || stored > (double)(SIZE_MAX / 2))
        return REFUSE(p->file, "the number of entries, %.15g, is out of range", stored);
    if (!assembly_begin(&p->entries, p->file, p->symmetry, rows, columns,
                        p->coordinate ? stored : INFINITY))
        return false;

    const size_t m = (size_t)rows;
    const size_t n = (size_t)columns;
    p->stored = p->coordinate              ? (size_t)stored
                : p->symmetry == GENERAL   ? m * n
                : p->symmetry == SYMMETRIC ? n * (n + 1) / 2
                                           : n * (n - 1) / 2;
    return true;
}

/* ---- The entries ---- */

static bool next_entry_line(parser *p, size_t done)
{
    if (!next_line(p))
        return false;
    const size_t found = p->word_count;
    if (found == 0)
        return REFUSE(p->file, "the file is truncated: it ends after %zu of %zu entries", done,
                      p->stored);
    /* An array with several values to a line may be laid out by rows, so it is not guessed at. */
    const bool has_value = p->field != FIELD_PATTERN;
    const size_t indices = !p->coordinate ? 0 : p->vector ? 1 : 2;
    static const char *const forms[3][2] = {{"", "one value to a line, column after column"},
                                            {"'row'", "'row value'"},
                                            {"'row column'", "'row column value'"}};
    return found == indices + has_value ||
           REFUSE(p->file, "expected %s, but the line has %zu field%s", forms[indices][has_value],
                  found, found == 1 ? "" : "s");
}

static bool read_value(parser *p, double *value)
{
    *value = 1;
    return p->field == FIELD_PATTERN ||
           read_number(p, p->word_count - 1, "value", p->field == FIELD_INTEGER, value);
}

static bool read_index(parser *p, size_t place, const char *what, size_t last, size_t *index)
{
    double value = 0;
    if (!read_number(p, place, what, true, &value))
        return false;
    if (value < 1 || value > (double)last)
        return REFUSE(p->file, "%s %.40s is out of range: indices run from 1 to %zu", what,
                      p->words[place], last);
    *index = (size_t)value - 1;
    return true;
}

static bool read_coordinates(parser *p)
{
    const stored_matrix *matrix = &p->file->matrix;
    for (size_t k = 0; k < p->stored; k++) {
        size_t i = 0;
        size_t j = 0;
        double value = 0;
        if (!next_entry_line(p, k) || !read_index(p, 0, "row", matrix->rows, &i) ||
            (!p->vector && !read_index(p, 1, "column", matrix->columns, &j)) ||
            !read_value(p, &value) || !assembly_add(&p->entries, i, j, value))
            return false;
    }
    return true;
}

static bool read_array(parser *p)
{
    const stored_matrix *matrix = &p->file->matrix;
    size_t done = 0;
    for (size_t j = 0; j < matrix->columns; j++) {
        const size_t first = p->symmetry == GENERAL ? 0 : p->symmetry == SYMMETRIC ? j : j + 1;
        for (size_t i = first; i < matrix->rows; i++)
            if (!next_entry_line(p, done++) ||
                !read_value(p, &matrix->entries[i + j * matrix->rows]))
                return false;
    }
    return true;
}

static bool read_end(parser *p)
{
    if (!next_line(p))
        return false;
    return p->word_count == 0 ||
           REFUSE(p->file, "there is more data after the %zu entries that the header declares",
                  p->stored);
}

bool read_matrix_market(reader *r, text_reader *text)
{
    r->report->format = FORMAT_MATRIX_MARKET;
    snprintf(r->report->description, sizeof r->report->description, "Matrix Market");
    parser p = {.file = r, .text = text};
    const bool complete = read_banner(&p) && read_size(&p) &&
                          (p.coordinate ? read_coordinates(&p) : read_array(&p)) && read_end(&p) &&
                          assembly_finish(&p.entries);
    assembly_end(&p.entries);
    return complete;
}
