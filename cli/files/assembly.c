#include "assembly.h"

#include <math.h>
#include <stdlib.h>

/* With a symmetry, an entry is listed at its place in the lower triangle. */
typedef struct listed_entry {
    size_t row, column;
    size_t order; /* in the file, so that duplicates are summed as a dense matrix sums them */
    double value;
    bool upper;
} listed_entry;

/* The list, the room to sort it, and the compressed columns. */
enum { BYTES_PER_ENTRY = 2 * sizeof(listed_entry) + 2 * (sizeof(size_t) + sizeof(double)) };

/* The starts, and the few vectors that any solve needs. */
enum { BYTES_PER_COLUMN = 8 * sizeof(double) };

bool assembly_begin(assembly *a, reader *file, symmetry_kind symmetry, double rows, double columns,
                    double stored)
{
    const double bytes = stored * BYTES_PER_ENTRY + columns * BYTES_PER_COLUMN;
    *a = (assembly){file, symmetry,
                    .sparse = file->demands->may_stay_sparse &&
                              bytes < rows * columns * file->demands->bytes_per_entry};
    if (!a->sparse)
        return create_dense(file, rows, columns);
    if (!check_memory(file, "sparse", rows, columns, bytes))
        return false;
    file->matrix = (stored_matrix){.rows = (size_t)rows, .columns = (size_t)columns};
    return true;
}

static bool accumulate(reader *r, size_t i, size_t j, double *sum, double value)
{
    *sum += value;
    return isfinite(*sum) ||
           REFUSE(r, "the duplicates of entry (%zu, %zu) sum beyond the range of double precision",
                  i + 1, j + 1);
}

bool assembly_add(assembly *a, size_t i, size_t j, double value)
{
    reader *r = a->file;
    if (i == j && value != 0 && a->symmetry == SKEW_SYMMETRIC)
        return REFUSE(r, "entry (%zu, %zu) is not zero, but the matrix is declared skew-symmetric",
                      i + 1, j + 1);
    if (!a->sparse)
        return accumulate(r, i, j, &r->matrix.entries[i + j * r->matrix.rows], value);
    listed_entry *list = reserve(r, a->list, &a->capacity, a->count + 1, sizeof *list);
    if (!list)
        return false;
    a->list = list;
    const bool upper = a->symmetry != GENERAL && i < j;
    list[a->count] = (listed_entry){upper ? j : i, upper ? i : j, a->count, value, upper};
    a->count++;
    return true;
}

static double mirrored(const assembly *a, double value)
{
    return a->symmetry == SKEW_SYMMETRIC && value != 0 ? -value : value;
}

/* The format wants the lower triangle. The upper one is clear enough, and so are both if they
 * agree. */
static bool reconcile(const assembly *a, size_t i, size_t j, double *lower, double upper)
{
    if (*lower == 0)
        *lower = mirrored(a, upper);
    return upper == 0 || *lower == mirrored(a, upper) ||
           REFUSE(a->file,
                  "entry (%zu, %zu) is %.17g and entry (%zu, %zu) is %.17g, against the declared "
                  "symmetry; store one triangle, or declare the matrix general",
                  i + 1, j + 1, *lower, j + 1, i + 1, upper);
}

static bool mirror_dense(const assembly *a)
{
    const size_t n = a->file->matrix.rows;
    double *A = a->file->matrix.entries;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = j + 1; i < n; i++) {
            if (!reconcile(a, i, j, &A[i + j * n], A[j + i * n]))
                return false;
            A[j + i * n] = mirrored(a, A[i + j * n]);
        }
    }
    return true;
}

static int compare_sizes(size_t a, size_t b)
{
    return (a > b) - (a < b);
}

static int by_place(const void *first, const void *second)
{
    const listed_entry *a = first;
    const listed_entry *b = second;
    return a->column != b->column ? compare_sizes(a->column, b->column)
           : a->row != b->row     ? compare_sizes(a->row, b->row)
                                  : compare_sizes(a->order, b->order);
}

/* Leaves one entry for each place that is not zero, in the order of compressed columns. */
static bool merge_list(assembly *a)
{
    if (a->count > 0)
        qsort(a->list, a->count, sizeof *a->list, by_place);
    size_t kept = 0;
    for (size_t k = 0; k < a->count;) {
        const size_t i = a->list[k].row;
        const size_t j = a->list[k].column;
        double sums[2] = {0, 0};
        for (; k < a->count && a->list[k].row == i && a->list[k].column == j; k++) {
            const bool upper = a->list[k].upper;
            if (!accumulate(a->file, upper ? j : i, upper ? i : j, &sums[upper], a->list[k].value))
                return false;
        }
        if (!reconcile(a, i, j, &sums[0], sums[1]))
            return false;
        if (sums[0] != 0)
            a->list[kept++] = (listed_entry){i, j, .value = sums[0]};
    }
    a->count = kept;
    return true;
}

/* starts[j + 1] is where column j goes on, and so ends up where column j + 1 starts. */
static void place(stored_matrix *m, size_t i, size_t j, double value)
{
    const size_t k = m->starts[j + 1]++;
    m->indices[k] = i;
    m->entries[k] = value;
}

static bool compress(const assembly *a)
{
    stored_matrix *m = &a->file->matrix;
    const bool mirrors = a->symmetry != GENERAL;
    const size_t room = (mirrors ? 2 : 1) * a->count + 1;
    m->starts = calloc(m->columns + 2, sizeof *m->starts);
    m->indices = malloc(room * sizeof *m->indices);
    m->entries = malloc(room * sizeof *m->entries);
    if (!m->starts || !m->indices || !m->entries)
        return REFUSE(a->file, "out of memory");
    for (size_t k = 0; k < a->count; k++) {
        const listed_entry *e = &a->list[k];
        m->starts[e->column + 2]++;
        if (mirrors && e->row != e->column)
            m->starts[e->row + 2]++;
    }
    for (size_t j = 2; j <= m->columns; j++)
        m->starts[j] += m->starts[j - 1];
    for (size_t k = 0; k < a->count; k++) {
        const listed_entry *e = &a->list[k];
        place(m, e->row, e->column, e->value);
        if (mirrors && e->row != e->column)
            place(m, e->column, e->row, mirrored(a, e->value));
    }
    return true;
}

bool assembly_finish(assembly *a)
{
    a->file->line = 0;
    if (a->sparse)
        return merge_list(a) && compress(a);
    return a->symmetry == GENERAL || mirror_dense(a);
}

void assembly_end(assembly *a)
{
    free(a->list);
}
