/* A real matrix, stored dense or by compressed columns. */
#ifndef N3P_CLI_MATRIX_H
#define N3P_CLI_MATRIX_H

#include <stdbool.h>
#include <stddef.h>

/* The arrays are from malloc. */
typedef struct {
    size_t rows, columns;
    double *entries; /* all of them, column-major, or one for each index */
    size_t *starts;  /* NULL if dense, or where each column starts and the last one ends */
    size_t *indices; /* the row of each entry, rising within a column */
} stored_matrix;

/* These four return false if memory runs out, and then change nothing. */
bool matrix_create(stored_matrix *matrix, size_t rows, size_t columns);
bool matrix_make_dense(stored_matrix *matrix);
bool matrix_make_sparse(stored_matrix *matrix);
bool matrix_transpose(stored_matrix *dense);

size_t matrix_count_nonzeros(const stored_matrix *matrix);

void matrix_free(stored_matrix *matrix);

#endif
