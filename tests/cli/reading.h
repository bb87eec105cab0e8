/* Reads matrix files from memory. */
#ifndef N3P_TESTS_CLI_READING_H
#define N3P_TESTS_CLI_READING_H

#include "files/matrix_file.h"
#include "support/check.h"

#include <string.h>

typedef struct {
    const char *bytes;
    size_t size;
} file_content;

#define TEXT(text) ((file_content){text, strlen(text)})
#define LITERAL(bytes) ((file_content){bytes, sizeof(bytes) - 1})

/* A square matrix if rows is 0, and a right-hand side otherwise, with 1 GB of memory. */
matrix_demands demands_for(size_t rows);

bool read_content(file_content file, matrix_demands demands, stored_matrix *matrix,
                  read_report *report);

/* The file must give exactly these entries, column after column. The report lasts until the next
 * call. */
const read_report *assert_read_as(file_content file, matrix_demands demands, size_t rows,
                                  size_t columns, const double *expected);

void assert_read_refused(file_content file, matrix_demands demands, size_t line, const char *cause);

#endif
