#include "reader.h"

#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>

void explain(reader *r, const char *format, ...)
{
    file_message *error = &r->report->error;
    error->line = r->line;
    va_list values;
    va_start(values, format);
    vsnprintf(error->text, sizeof error->text, format, values);
    va_end(values);
}

void warn(reader *r, const char *format, ...)
{
    if (r->report->warning_count == MAX_WARNINGS)
        return;
    file_message *warning = &r->report->warnings[r->report->warning_count++];
    warning->line = r->line;
    va_list values;
    va_start(values, format);
    vsnprintf(warning->text, sizeof warning->text, format, values);
    va_end(values);
}

bool shape_fits(const matrix_demands *demands, double rows, double columns)
{
    const double n = (double)demands->rows;
    return rows >= 1 && columns >= 1 &&
           (n == 0 ? rows == columns : rows == n || (rows == 1 && columns == n));
}

bool check_shape(reader *r, double rows, double columns)
{
    if (shape_fits(r->demands, rows, columns))
        return true;
    if (rows < 1 || columns < 1)
        return REFUSE(r, "the matrix is %.15g x %.15g, and needs at least one row and column", rows,
                      columns);
    if (r->demands->rows == 0)
        return REFUSE(r, "the matrix is %.15g x %.15g, not square", rows, columns);
    return REFUSE(r, "the right-hand side is %.15g x %.15g, but the matrix has %zu rows", rows,
                  columns, r->demands->rows);
}

bool check_memory(reader *r, const char *kind, double rows, double columns, double bytes)
{
    return bytes <= fmin(r->demands->memory, (double)(SIZE_MAX / 4)) ||
           REFUSE(r, "a %s %.15g x %.15g matrix needs %.3g GB of memory, and there is only %.3g GB",
                  kind, rows, columns, bytes / 1e9, r->demands->memory / 1e9);
}

bool check_dense_memory(reader *r, double rows, double columns)
{
    const double entry_bytes = fmax(r->demands->bytes_per_entry, sizeof(double));
    return check_memory(r, "dense", rows, columns, rows * columns * entry_bytes);
}

bool create_dense(reader *r, double rows, double columns)
{
    return check_dense_memory(r, rows, columns) &&
           (matrix_create(&r->matrix, (size_t)rows, (size_t)columns) ||
            REFUSE(r, "out of memory for a dense %.15g x %.15g matrix", rows, columns));
}

void *reserve(reader *r, void *array, size_t *capacity, size_t needed, size_t item_size)
{
    if (needed <= *capacity)
        return array;
    const size_t count = needed > 2 * *capacity ? needed : 2 * *capacity;
    void *grown = count <= SIZE_MAX / 2 / item_size ? realloc(array, count * item_size) : NULL;
    if (grown)
        *capacity = count;
    else
        explain(r, "out of memory");
    return grown;
}
