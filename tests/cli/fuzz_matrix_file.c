/* A libFuzzer harness. Any input must be refused with a one-line cause, or give a finite matrix of
 * the shape asked for, which survives being written and read again in each format. */
#include "files/matrix_file.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition)
        abort();
}

static bool read_bytes(char *bytes, size_t size, const matrix_demands *demands,
                       stored_matrix *matrix)
{
    FILE *stream = fmemopen(bytes, size, "r");
    require(stream != NULL);
    read_report report;
    const bool complete = matrix_file_read(stream, demands, matrix, &report);
    fclose(stream);
    if (!complete) {
        require(!matrix->entries && report.error.text[0] != '\0');
        for (const char *c = report.error.text; *c; c++)
            require((*c >= ' ' && *c <= '~') || *c == '\t');
    }
    return complete;
}

static void check_round_trip(const stored_matrix *matrix, file_format format)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    require(stream != NULL);
    matrix_file_write(stream, format, matrix, false);
    fclose(stream);
    const matrix_demands demands = {matrix->rows, 8, 1e9, .labels = DOUBT_MEANS_DATA};
    stored_matrix again;
    require(read_bytes(text, size, &demands, &again));
    require(again.rows == matrix->rows && again.columns == matrix->columns);
    for (size_t k = 0; k < again.rows * again.columns; k++)
        require(isfinite(matrix->entries[k]) && again.entries[k] == matrix->entries[k]);
    matrix_free(&again);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const decimal_mark marks[] = {DECIMAL_UNKNOWN, DECIMAL_UNKNOWN, DECIMAL_POINT,
                                         DECIMAL_COMMA};
    char *copy = size > 0 ? malloc(size) : NULL;
    if (!copy)
        return 0;
    memcpy(copy, data, size);
    /* As a square matrix, then as a right-hand side with three rows. The size picks the options. */
    for (size_t rows = 0; rows <= 3; rows += 3) {
        const matrix_demands demands = {rows,
                                        .bytes_per_entry = 128,
                                        .memory = 4096,
                                        .may_stay_sparse = rows == 0 && size % 5 < 3,
                                        .labels = (label_doubt)(size % 3),
                                        .decimal = marks[size % 4]};
        stored_matrix matrix;
        if (read_bytes(copy, size, &demands, &matrix)) {
            require(matrix.rows == (rows > 0 ? rows : matrix.columns));
            require(matrix_make_dense(&matrix));
            check_round_trip(&matrix, (file_format)(size / 3 % 3));
            matrix_free(&matrix);
        }
    }
    free(copy);
    return 0;
}
