/* Where a square Jacobian may have entries: a band, or compressed columns. */
#ifndef N3P_SPARSITY_H
#define N3P_SPARSITY_H

#include <newton3p/sparse.h>
#include <newton3p/status.h>

#include <stdbool.h>
#include <stddef.h>

/* A band if starts is NULL. Otherwise column j holds rows[starts[j]] to rows[starts[j + 1] - 1],
 * rising, and among them always j, since pseudo-transient steps shift the diagonal.
 *
 * The functions that make one return N3P_OK, or N3P_OUT_OF_MEMORY and a result of all zeros. */
typedef struct {
    size_t n;
    size_t lower, upper; /* below n; for compressed columns, those of the narrowest band around */
    size_t *starts, *rows;
} n3p_sparsity;

/* One column of either form. */
typedef struct {
    size_t count;
    size_t first; /* of a band's consecutive rows */
    const size_t *rows;
} n3p_column;

static inline n3p_column n3p_sparsity_column(const n3p_sparsity *s, size_t j)
{
    if (s->starts) {
        return (n3p_column){s->starts[j + 1] - s->starts[j], 0, s->rows + s->starts[j]};
    }
    const size_t first = j > s->upper ? j - s->upper : 0;
    const size_t end = s->lower < s->n - j ? j + s->lower + 1 : s->n;
    return (n3p_column){end - first, first, NULL};
}

static inline size_t n3p_column_row(const n3p_column *column, size_t k)
{
    return column->rows ? column->rows[k] : column->first + k;
}

/* Widths beyond the matrix are cut to n - 1. A band owns no memory. */
n3p_sparsity n3p_sparsity_band(size_t n, size_t lower, size_t upper);

/* From a valid pattern, which may be unsorted and hold duplicates. Unless `places` is NULL, entry k
 * of the pattern becomes s->rows[places[k]]. */
n3p_status n3p_sparsity_from_pattern(n3p_sparsity *s, size_t n, const n3p_pattern *pattern,
                                     size_t *places);

/* A copy in compressed columns, of either form. */
n3p_status n3p_sparsity_compress(n3p_sparsity *s, const n3p_sparsity *from);

/* A band if a band among a and b, or the band around two bands, holds it all. s is neither. */
n3p_status n3p_sparsity_union(n3p_sparsity *s, const n3p_sparsity *a, const n3p_sparsity *b);

/* Leaves all zeros, which it also accepts. */
void n3p_sparsity_free(n3p_sparsity *s);

size_t n3p_sparsity_entries(const n3p_sparsity *s);

/* The index of entry (i, j) in s->rows, or SIZE_MAX if there is none. Not for a band. */
size_t n3p_sparsity_find(const n3p_sparsity *s, size_t i, size_t j);

bool n3p_sparsity_holds(const n3p_sparsity *s, size_t i, size_t j);

/* Whether the band around it is cheaper to factor and solve with than compressed columns are. The
 * compressed form may still need fewer colours. */
bool n3p_sparsity_suits_band(const n3p_sparsity *s);

#endif
