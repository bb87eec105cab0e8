#include "matrix.h"

#include <stdlib.h>

enum { TILE = 16 };

bool matrix_create(stored_matrix *matrix, size_t rows, size_t columns)
{
    double *entries = calloc(rows, columns * sizeof *entries);
    if (entries)
        *matrix = (stored_matrix){rows, columns, .entries = entries};
    return entries != NULL;
}

bool matrix_make_dense(stored_matrix *matrix)
{
    if (!matrix->starts)
        return true;
    stored_matrix dense;
    if (!matrix_create(&dense, matrix->rows, matrix->columns))
        return false;
    for (size_t j = 0; j < matrix->columns; j++)
        for (size_t k = matrix->starts[j]; k < matrix->starts[j + 1]; k++)
            dense.entries[matrix->indices[k] + j * dense.rows] = matrix->entries[k];
    matrix_free(matrix);
    *matrix = dense;
    return true;
}

size_t matrix_count_nonzeros(const stored_matrix *matrix)
{
    if (matrix->starts)
        return matrix->starts[matrix->columns];
    size_t count = 0;
    for (size_t k = 0; k < matrix->rows * matrix->columns; k++)
        count += matrix->entries[k] != 0;
    return count;
}

bool matrix_make_sparse(stored_matrix *matrix)
{
    if (matrix->starts)
        return true;
    const size_t room = matrix_count_nonzeros(matrix) + 1;
    stored_matrix sparse = {matrix->rows, matrix->columns, calloc(room, sizeof(double)),
                            calloc(matrix->columns + 1, sizeof(size_t)),
                            calloc(room, sizeof(size_t))};
    if (!sparse.entries || !sparse.starts || !sparse.indices) {
        matrix_free(&sparse);
        return false;
    }
    size_t count = 0;
    for (size_t j = 0; j < sparse.columns; j++) {
        const double *column = matrix->entries + j * sparse.rows;
        for (size_t i = 0; i < sparse.rows; i++) {
            sparse.indices[count] = i;
            sparse.entries[count] = column[i];
            count += column[i] != 0;
        }
        sparse.starts[j + 1] = count;
    }
    matrix_free(matrix);
    *matrix = sparse;
    return true;
}

static void transpose_square(size_t n, double *A)
{
    for (size_t first = 0; first < n; first += TILE) {
        for (size_t i = first + 1; i < n; i++) {
            for (size_t j = first; j < first + TILE && j < i; j++) {
                const double lower = A[i + j * n];
                A[i + j * n] = A[j + i * n];
                A[j + i * n] = lower;
            }
        }
    }
}

bool matrix_transpose(stored_matrix *dense)
{
    const size_t m = dense->rows;
    const size_t n = dense->columns;
    if (m == n) {
        transpose_square(n, dense->entries);
    } else if (m > 1 && n > 1) {
        stored_matrix copy;
        if (!matrix_create(&copy, n, m))
            return false;
        for (size_t j = 0; j < n; j++)
            for (size_t i = 0; i < m; i++)
                copy.entries[j + i * n] = dense->entries[i + j * m];
        free(dense->entries);
        dense->entries = copy.entries;
    }
    dense->rows = n;
    dense->columns = m;
    return true;
}

void matrix_free(stored_matrix *matrix)
{
    free(matrix->entries);
    free(matrix->starts);
    free(matrix->indices);
    *matrix = (stored_matrix){0};
}
