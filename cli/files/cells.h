/* The cells of one line of delimited text. */
#ifndef N3P_CLI_CELLS_H
#define N3P_CLI_CELLS_H

#include "number.h"

/* Separators besides ',', ';' and '\t': any run of blanks, and none at all. */
enum { BLANKS = ' ', ONE_COLUMN = '\n' };

typedef struct {
    char separator;
    decimal_mark decimal; /* if declared */
} dialect;

typedef enum {
    CELL_EMPTY,
    CELL_NUMBER,
    CELL_TEXT,  /* it could be a label */
    CELL_BROKEN /* neither, such as nan, #DIV/0! or 1,2 3 */
} cell_kind;

typedef struct {
    cell_kind kind;
    bool quoted;
    local_number number;
    const char *fault; /* why it is no number, in words that follow it in a message */
    char text[1100];   /* without its quotes and outer blanks; cut off if longer */
} cell;

/* Reads the cell at *rest and moves on to the next, or to NULL. False if *rest was NULL. A cell
 * that starts with "# " hides the rest of the line. */
bool next_cell(const char **rest, const dialect *d, cell *c);

/* Whether the line starts with a '#' or '%' that is not a spreadsheet's error value. */
bool is_comment(const char *line);

/* Whether the line holds nothing but separators, as a spreadsheet writes an empty row. */
bool is_empty_row(const char *line);

typedef struct {
    size_t indent;  /* empty cells before the first that is not */
    size_t width;   /* cells up to the last that is not empty */
    size_t start;   /* cells before the first number */
    size_t numbers; /* cells that are numbers */
    bool has_broken_cell;
    bool is_data;           /* numbers side by side, with only labels before and notes after */
    bool only_first_quoted; /* as R writes row names */
} line_shape;

line_shape shape_of(const char *line, const dialect *d);

static inline bool has_labels(const line_shape *shape)
{
    return shape->start > shape->indent;
}

/* Whether the cell may follow a row's numbers: it is empty, or text that starts like no number. */
bool is_note(const cell *c);

#endif
