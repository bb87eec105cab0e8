/* Works out from the first lines of delimited text how it is separated, and where its table is. */
#ifndef N3P_CLI_LAYOUT_H
#define N3P_CLI_LAYOUT_H

#include "cells.h"
#include "reader.h"

typedef struct {
    char *text;
    size_t number; /* in the file */
} sample_line;

typedef struct {
    dialect dialect;
    line_shape row;   /* of a row of the table */
    size_t first_row; /* in the sample; the lines before it are headings */
} table_layout;

/* The sample has at least one line, and no comments or empty rows. */
bool find_layout(reader *r, const sample_line *sample, size_t count, table_layout *layout);

#endif
