/* Banded and sparse matrices in the linear layer. */
#ifndef NEWTON3P_SPARSE_H
#define NEWTON3P_SPARSE_H

#include <newton3p/linear.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Patterns ---- */

typedef enum { N3P_BY_COLUMNS = 0, N3P_BY_ROWS = 1 } n3p_compression;

/* Where a square matrix has entries, counted from 0. By columns (CSC), column j has them in rows
 * indices[starts[j]] to indices[starts[j + 1] - 1]; by rows (CSR), the roles are swapped. Indices
 * may come in any order, and the values of one that is repeated are summed. */
typedef struct {
    n3p_compression compression;
    const size_t *starts;  /* n + 1 of them, from 0 */
    const size_t *indices; /* starts[n] of them */
} n3p_pattern;

/* Refuses what every call that takes a pattern refuses: with N3P_INVALID_PATTERN, starts that do
 * not rise from 0, an index out of range, and an empty row or column; with N3P_SIZE_OVERFLOW, more
 * than 2^31 - 1 entries. n3p_linear_last_error() names the place. */
N3P_API n3p_status n3p_check_pattern(size_t n, const n3p_pattern *pattern);

#ifdef __cplusplus
}
#endif

#endif
