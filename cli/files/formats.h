/* The reader of each format, which fills r->matrix, and the files that have none. */
#ifndef N3P_CLI_FORMATS_H
#define N3P_CLI_FORMATS_H

#include "text.h"

#define NPY_MAGIC "\x93NUMPY"

bool read_npy(reader *r);

/* These two start on the first line that holds anything. */
bool read_matrix_market(reader *r, text_reader *text);
bool read_delimited(reader *r, text_reader *text);

/* Whether the line is, or is meant to be, a Matrix Market banner. */
bool is_matrix_market_banner(const char *line);

/* If a file that starts with these bytes is of a known kind that is not read, says what it is and
 * how to convert it. Otherwise NULL. */
const char *foreign_format(const unsigned char *head, size_t size);

#endif
