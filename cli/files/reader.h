/* What the readers of the formats share. Each returns false once it has explained why. */
#ifndef N3P_CLI_READER_H
#define N3P_CLI_READER_H

#include "matrix_file.h"
#include "source.h"
#include "support/complain.h"

typedef struct {
    byte_source source;
    const matrix_demands *demands;
    read_report *report;
    size_t line;          /* the one that messages name, or 0 */
    stored_matrix matrix; /* freed by the caller on failure */
} reader;

void explain(reader *r, const char *format, ...) PRINTF_LIKE(2, 3);
void warn(reader *r, const char *format, ...) PRINTF_LIKE(2, 3);

/* A macro, so that static analysis sees the false. */
#define REFUSE(...) (explain(__VA_ARGS__), false)

/* Whether the demands allow that shape. Sizes are reals, since a file may claim anything. */
bool shape_fits(const matrix_demands *demands, double rows, double columns);

/* These refuse a shape that does not fit, and a matrix that memory cannot hold. */
bool check_shape(reader *r, double rows, double columns);
bool check_memory(reader *r, const char *kind, double rows, double columns, double bytes);
bool check_dense_memory(reader *r, double rows, double columns);

/* Makes r->matrix, dense and zero, if memory allows. */
bool create_dense(reader *r, double rows, double columns);

/* Makes room for `needed` items in an array from malloc, doubling it. Returns the array, or NULL
 * with the old one intact. */
void *reserve(reader *r, void *array, size_t *capacity, size_t needed, size_t item_size);

#endif
