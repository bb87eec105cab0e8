#include "sparsity.h"

#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static size_t most(size_t a, size_t b)
{
    return a > b ? a : b;
}

n3p_sparsity n3p_sparsity_band(size_t n, size_t lower, size_t upper)
{
    return (n3p_sparsity){
        .n = n, .lower = lower < n ? lower : n - 1, .upper = upper < n ? upper : n - 1};
}

void n3p_sparsity_free(n3p_sparsity *s)
{
    n3p_release(s->starts);
    n3p_release(s->rows);
    *s = (n3p_sparsity){0};
}

static n3p_status allocate(n3p_sparsity *s, size_t n, size_t entries)
{
    *s = (n3p_sparsity){.n = n,
                        .starts = n3p_alloc_cleared(n + 1, 1, sizeof(size_t)),
                        .rows = n3p_alloc_cleared(entries, 1, sizeof(size_t))};
    if (!s->starts || !s->rows) {
        n3p_sparsity_free(s);
        return N3P_OUT_OF_MEMORY;
    }
    return N3P_OK;
}

static int compare_indices(const void *a, const void *b)
{
    const size_t i = *(const size_t *)a;
    const size_t j = *(const size_t *)b;
    return (i > j) - (i < j);
}

static void sort(size_t count, size_t *rows)
{
    enum { SHORT = 64 };
    for (size_t k = 1; k < count; k++) {
        const size_t row = rows[k];
        size_t place = k;
        if (k > SHORT && k + 1 < count && rows[k - 1] > row) {
            qsort(rows, count, sizeof *rows, compare_indices);
            return;
        }
        for (; place > 0 && rows[place - 1] > row; place--) {
            rows[place] = rows[place - 1];
        }
        rows[place] = row;
    }
}

/* Sorts each column, closes up its duplicates and measures the band. */
static void tidy(n3p_sparsity *s)
{
    size_t kept = 0;
    for (size_t j = 0; j < s->n; j++) {
        const size_t first = s->starts[j];
        const size_t end = s->starts[j + 1];
        sort(end - first, s->rows + first);
        s->upper = most(s->upper, j - s->rows[first]);
        s->lower = most(s->lower, s->rows[end - 1] - j);
        s->starts[j] = kept;
        s->rows[kept++] = s->rows[first];
        for (size_t k = first + 1; k < end; k++) {
            if (s->rows[k] != s->rows[kept - 1]) {
                s->rows[kept++] = s->rows[k];
            }
        }
    }
    s->starts[s->n] = kept;
}

static void copy_columns(n3p_sparsity *s, const n3p_pattern *pattern)
{
    size_t count = 0;
    for (size_t j = 0; j < s->n; j++) {
        for (size_t k = pattern->starts[j]; k < pattern->starts[j + 1]; k++) {
            s->rows[count++] = pattern->indices[k];
        }
        s->rows[count++] = j;
        s->starts[j + 1] = count;
    }
}

static void copy_rows(n3p_sparsity *s, const n3p_pattern *pattern)
{
    size_t *next = s->starts + 1; /* Each ends where the next column starts. */
    for (size_t k = pattern->starts[0]; k < pattern->starts[s->n]; k++) {
        next[pattern->indices[k]]++;
    }
    for (size_t j = 0, start = 0; j < s->n; j++) {
        const size_t count = next[j] + 1;
        next[j] = start;
        start += count;
    }
    for (size_t i = 0; i < s->n; i++) {
        s->rows[next[i]++] = i;
        for (size_t k = pattern->starts[i]; k < pattern->starts[i + 1]; k++) {
            s->rows[next[pattern->indices[k]]++] = i;
        }
    }
}

n3p_status n3p_sparsity_from_pattern(n3p_sparsity *s, size_t n, const n3p_pattern *pattern,
                                     size_t *places)
{
    const bool by_rows = pattern->compression == N3P_BY_ROWS;
    if (allocate(s, n, pattern->starts[n] + n) != N3P_OK) {
        return N3P_OUT_OF_MEMORY;
    }
    if (by_rows) {
        copy_rows(s, pattern);
    } else {
        copy_columns(s, pattern);
    }
    tidy(s);
    for (size_t line = 0; places && line < n; line++) {
        for (size_t k = pattern->starts[line]; k < pattern->starts[line + 1]; k++) {
            const size_t index = pattern->indices[k];
            places[k] =
                by_rows ? n3p_sparsity_find(s, line, index) : n3p_sparsity_find(s, index, line);
        }
    }
    return N3P_OK;
}

/* Returns the number of rows in either column, and writes them unless `rows` is NULL. */
static size_t merge_columns(n3p_column a, n3p_column b, size_t *rows)
{
    size_t count = 0;
    for (size_t p = 0, q = 0; p < a.count || q < b.count; count++) {
        const size_t in_a = p < a.count ? n3p_column_row(&a, p) : SIZE_MAX;
        const size_t in_b = q < b.count ? n3p_column_row(&b, q) : SIZE_MAX;
        p += in_a <= in_b;
        q += in_b <= in_a;
        if (rows) {
            rows[count] = in_a < in_b ? in_a : in_b;
        }
    }
    return count;
}

static n3p_status merge(n3p_sparsity *s, const n3p_sparsity *a, const n3p_sparsity *b)
{
    size_t entries = 0;
    for (size_t j = 0; j < a->n; j++) {
        entries += merge_columns(n3p_sparsity_column(a, j), n3p_sparsity_column(b, j), NULL);
    }
    if (allocate(s, a->n, entries) != N3P_OK) {
        return N3P_OUT_OF_MEMORY;
    }
    for (size_t j = 0; j < a->n; j++) {
        s->starts[j + 1] =
            s->starts[j] + merge_columns(n3p_sparsity_column(a, j), n3p_sparsity_column(b, j),
                                         s->rows + s->starts[j]);
    }
    s->lower = most(a->lower, b->lower);
    s->upper = most(a->upper, b->upper);
    return N3P_OK;
}

n3p_status n3p_sparsity_compress(n3p_sparsity *s, const n3p_sparsity *from)
{
    return merge(s, from, from);
}

static bool is_band_around(const n3p_sparsity *band, const n3p_sparsity *other)
{
    return !band->starts && band->lower >= other->lower && band->upper >= other->upper;
}

n3p_status n3p_sparsity_union(n3p_sparsity *s, const n3p_sparsity *a, const n3p_sparsity *b)
{
    if ((!a->starts && !b->starts) || is_band_around(a, b) || is_band_around(b, a)) {
        *s = n3p_sparsity_band(a->n, most(a->lower, b->lower), most(a->upper, b->upper));
        return N3P_OK;
    }
    return merge(s, a, b);
}

size_t n3p_sparsity_entries(const n3p_sparsity *s)
{
    if (s->starts) {
        return s->starts[s->n];
    }
    const size_t corners = s->lower * (s->lower + 1) / 2 + s->upper * (s->upper + 1) / 2;
    return s->n * (s->lower + s->upper + 1) - corners;
}

size_t n3p_sparsity_find(const n3p_sparsity *s, size_t i, size_t j)
{
    size_t first = s->starts[j];
    for (size_t count = s->starts[j + 1] - first; count > 1;) {
        const size_t half = count / 2;
        first += s->rows[first + half] <= i ? half : 0;
        count -= half;
    }
    return s->rows[first] == i ? first : SIZE_MAX;
}

bool n3p_sparsity_holds(const n3p_sparsity *s, size_t i, size_t j)
{
    if (i > j + s->lower || j > i + s->upper) {
        return false;
    }
    return !s->starts || n3p_sparsity_find(s, i, j) != SIZE_MAX;
}

bool n3p_sparsity_suits_band(const n3p_sparsity *s)
{
    /* A sparse LU spends on the bookkeeping of a column what a band this wide spends on its
     * arithmetic, and a band that is a quarter full leaves an ordering little to save. */
    enum { NARROW = 64 };
    const n3p_sparsity band = n3p_sparsity_band(s->n, s->lower, s->upper);
    return s->lower + s->upper <= NARROW ||
           n3p_sparsity_entries(&band) / 4 <= n3p_sparsity_entries(s);
}
