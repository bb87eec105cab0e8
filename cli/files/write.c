#include "formats.h"

#include <stdint.h>
#include <string.h>
#include <strings.h>

file_format format_for_path(const char *path)
{
    const char *extension = strrchr(path, '.');
    if (extension && strcasecmp(extension, ".npy") == 0)
        return FORMAT_NPY;
    return extension && strcasecmp(extension, ".csv") == 0 ? FORMAT_DELIMITED
                                                           : FORMAT_MATRIX_MARKET;
}

static void write_matrix_market(FILE *stream, const stored_matrix *matrix)
{
    fprintf(stream, "%%%%MatrixMarket matrix array real general\n%zu %zu\n", matrix->rows,
            matrix->columns);
    for (size_t k = 0; k < matrix->rows * matrix->columns; k++)
        fprintf(stream, "%.16e\n", matrix->entries[k]);
}

static void write_csv(FILE *stream, const stored_matrix *matrix)
{
    for (size_t i = 0; i < matrix->rows; i++)
        for (size_t j = 0; j < matrix->columns; j++)
            fprintf(stream, "%.16e%c", matrix->entries[i + j * matrix->rows],
                    j + 1 < matrix->columns ? ',' : '\n');
}

/* Version 1, with the header padded so that the values start at a multiple of 64 bytes. */
static void write_npy(FILE *stream, const stored_matrix *matrix, bool two_dimensional)
{
    enum { HEADER_LENGTH = 128 - 10 };
    char columns[24] = "";
    if (two_dimensional || matrix->columns > 1)
        snprintf(columns, sizeof columns, " %zu", matrix->columns);
    char header[HEADER_LENGTH];
    snprintf(header, sizeof header, "{'descr': '<f8', 'fortran_order': %s, 'shape': (%zu,%s), }",
             matrix->columns > 1 ? "True" : "False", matrix->rows, columns);
    fprintf(stream, "%s%c%c%c%c%-*s\n", NPY_MAGIC, 1, 0, HEADER_LENGTH, 0, HEADER_LENGTH - 1,
            header);
    for (size_t k = 0; k < matrix->rows * matrix->columns; k++) {
        uint64_t bits = 0;
        memcpy(&bits, &matrix->entries[k], sizeof bits);
        for (int shift = 0; shift < 64; shift += 8)
            putc_unlocked((int)(bits >> shift & 0xFF), stream);
    }
}

void matrix_file_write(FILE *stream, file_format format, const stored_matrix *matrix,
                       bool two_dimensional)
{
    if (format == FORMAT_NPY)
        write_npy(stream, matrix, two_dimensional);
    else if (format == FORMAT_DELIMITED)
        write_csv(stream, matrix);
    else
        write_matrix_market(stream, matrix);
}
