/* Banded and sparse matrices in the linear layer.
 *
 * Their handles take every call of linear.h but n3p_mplu_get_factors(), and N3P_OK makes the same
 * promise. Values go in through n3p_mplu_refactor_*() and n3p_mplu_update_*(). The factors are an
 * LU, whatever the option `structure` says, in single or double; the triangular solves run in
 * double. 16-bit factors and double-double solves are refused with N3P_UNSUPPORTED. */
#ifndef NEWTON3P_SPARSE_H
#define NEWTON3P_SPARSE_H

#include <newton3p/linear.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Banded matrices ----
 *
 * A band has `lower` diagonals below the main one and `upper` above it, each fewer than n. It is
 * stored as for LAPACK's gbmv: entry (i, j) is A[upper + i - j + j * lda], and lda is at least
 * lower + upper + 1. The corners of the array that lie outside the matrix are never read. */

/* Makes a handle with no values yet. On failure *lu is NULL. */
N3P_API n3p_status n3p_mplu_create_banded(n3p_mplu **lu, size_t n, size_t lower, size_t upper,
                                          const n3p_linear_options *options);

/* As n3p_solve_f64(): the counterpart of dgbsv and sgbsv. */
N3P_API n3p_status n3p_solve_banded_f64(n3p_transpose transpose, size_t n, size_t lower,
                                        size_t upper, size_t nrhs, const double *A, size_t lda,
                                        const double *B, size_t ldb, double *X, size_t ldx,
                                        const n3p_linear_options *options,
                                        n3p_linear_report *report);
N3P_API n3p_status n3p_solve_banded_f32(n3p_transpose transpose, size_t n, size_t lower,
                                        size_t upper, size_t nrhs, const float *A, size_t lda,
                                        const float *B, size_t ldb, float *X, size_t ldx,
                                        const n3p_linear_options *options,
                                        n3p_linear_report *report);

/* ---- Sparse matrices ---- */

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

/* 1 if this build has a sparse LU and finds SuperLU, which it loads now if it has not yet. If this
 * is 0, the calls below return N3P_UNSUPPORTED. */
N3P_API int n3p_has_sparse_lu(void);

/* Makes a handle with no values yet, and orders the unknowns for every factorization to come;
 * n3p_mplu_get_info() then tells what one will cost. The pattern is copied. A refactor or an update
 * takes one value for each of its indices, and ignores lda. A factorization allocates only to
 * escalate, or if pivoting makes it larger than foreseen. On failure
 * *lu is NULL. */
N3P_API n3p_status n3p_mplu_create_sparse(n3p_mplu **lu, size_t n, const n3p_pattern *pattern,
                                          const n3p_linear_options *options);

/* As n3p_solve_f64(). */
N3P_API n3p_status n3p_solve_sparse_f64(n3p_transpose transpose, size_t n, size_t nrhs,
                                        const n3p_pattern *pattern, const double *values,
                                        const double *B, size_t ldb, double *X, size_t ldx,
                                        const n3p_linear_options *options,
                                        n3p_linear_report *report);
N3P_API n3p_status n3p_solve_sparse_f32(n3p_transpose transpose, size_t n, size_t nrhs,
                                        const n3p_pattern *pattern, const float *values,
                                        const float *B, size_t ldb, float *X, size_t ldx,
                                        const n3p_linear_options *options,
                                        n3p_linear_report *report);

#ifdef __cplusplus
}
#endif

#endif
