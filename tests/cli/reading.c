#include "reading.h"

matrix_demands demands_for(size_t rows)
{
    return (matrix_demands){rows, sizeof(double), .memory = 1e9};
}

bool read_content(file_content file, matrix_demands demands, stored_matrix *matrix,
                  read_report *report)
{
    FILE *stream = tmpfile();
    assert_non_null(stream);
    assert_int_equal(fwrite(file.bytes, 1, file.size, stream), file.size);
    assert_int_equal(fseek(stream, 0, SEEK_SET), 0);
    const bool complete = matrix_file_read(stream, &demands, matrix, report);
    fclose(stream);
    return complete;
}

static int shown(file_content file)
{
    return file.size < 200 ? (int)file.size : 200;
}

const read_report *assert_read_as(file_content file, matrix_demands demands, size_t rows,
                                  size_t columns, const double *expected)
{
    static read_report report;
    stored_matrix matrix;
    if (!read_content(file, demands, &matrix, &report))
        fail_msg("line %zu: %s, in: %.*s", report.error.line, report.error.text, shown(file),
                 file.bytes);
    if (matrix.rows != rows || matrix.columns != columns)
        fail_msg("read as %zu x %zu: %.*s", matrix.rows, matrix.columns, shown(file), file.bytes);
    assert_true(matrix_make_dense(&matrix));
    for (size_t k = 0; k < rows * columns; k++)
        if (matrix.entries[k] != expected[k])
            fail_msg("entry %zu is %g, not %g, in: %.*s", k, matrix.entries[k], expected[k],
                     shown(file), file.bytes);
    matrix_free(&matrix);
    return &report;
}

void assert_read_refused(file_content file, matrix_demands demands, size_t line, const char *cause)
{
    stored_matrix matrix;
    read_report report;
    if (read_content(file, demands, &matrix, &report) || report.error.line != line ||
        !strstr(report.error.text, cause))
        fail_msg("expected line %zu: %s, but got line %zu: %s, in: %.*s", line, cause,
                 report.error.line, report.error.text, shown(file), file.bytes);
    assert_null(matrix.entries);
}
