/* Dense systems too large for one machine, on MPI and ScaLAPACK, in the library newton3p::mpi.
 *
 * Every call is collective: all ranks of the communicator make it, with the same sizes and options.
 * All of them get the same status, message, answer and counts, even if the fault lay with one. Only
 * a NULL handle or an unusable communicator is refused on its own rank alone.
 *
 * The library neither starts nor ends MPI, and keeps its messages apart from yours. The BLACS are
 * not thread-safe, so a process makes one call at a time. Otherwise the conventions of
 * <newton3p/linear.h> hold, and n3p_linear_last_error() explains a failed linear call. */
#ifndef NEWTON3P_MPI_H
#define NEWTON3P_MPI_H

#include <newton3p/linear.h>
#include <newton3p/newton.h>

#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Linear systems ----
 *
 * A matrix is given as to ScaLAPACK: this rank's array, the global row and column at which the
 * matrix starts, counted from 1, and the array's descriptor. Any offsets and block sizes will do.
 * `comm` holds the ranks of the descriptors' process grid, in any order, and no others. An array
 * may be NULL on a rank that holds none of the matrix.
 *
 * Cholesky, strict arithmetic, and a solve_precision other than single or double are refused with
 * N3P_UNSUPPORTED. `threads` defaults to 1. */

/* Solves A X = B, or its transpose: the counterpart of pdgesv and psgesv. A and B are only read. X
 * is laid out like B, and may be B itself. See n3p_mplu_solve_f64() for X on failure. */
N3P_API n3p_status n3p_mpi_solve_f64(MPI_Comm comm, n3p_transpose transpose, size_t n, size_t nrhs,
                                     const double *A, int ia, int ja, const int *desca,
                                     const double *B, double *X, int ib, int jb, const int *descb,
                                     const n3p_linear_options *options, n3p_linear_report *report);
N3P_API n3p_status n3p_mpi_solve_f32(MPI_Comm comm, n3p_transpose transpose, size_t n, size_t nrhs,
                                     const float *A, int ia, int ja, const int *desca,
                                     const float *B, float *X, int ib, int jb, const int *descb,
                                     const n3p_linear_options *options, n3p_linear_report *report);

/* A borrowed matrix and its factors: the counterpart of n3p_mplu. */
typedef struct n3p_mpi_lu n3p_mpi_lu;

/* Makes a handle and factors a low-precision copy of A. A is never written, and must stay alive
 * and unchanged while the handle solves with it. On failure *lu is NULL. */
N3P_API n3p_status n3p_mpi_lu_f64(n3p_mpi_lu **lu, MPI_Comm comm, size_t n, const double *A, int ia,
                                  int ja, const int *desca, const n3p_linear_options *options);
N3P_API n3p_status n3p_mpi_lu_f32(n3p_mpi_lu **lu, MPI_Comm comm, size_t n, const float *A, int ia,
                                  int ja, const int *desca, const n3p_linear_options *options);

/* As n3p_mplu_refactor_f64() and n3p_mplu_update_f64(), for an array with the first one's offsets
 * and descriptor. */
N3P_API n3p_status n3p_mpi_lu_refactor_f64(n3p_mpi_lu *lu, const double *A);
N3P_API n3p_status n3p_mpi_lu_refactor_f32(n3p_mpi_lu *lu, const float *A);
N3P_API n3p_status n3p_mpi_lu_update_f64(n3p_mpi_lu *lu, const double *A);
N3P_API n3p_status n3p_mpi_lu_update_f32(n3p_mpi_lu *lu, const float *A);

/* Solves with the handle's matrix, for B and X on the same process grid. */
N3P_API n3p_status n3p_mpi_lu_solve_f64(n3p_mpi_lu *lu, n3p_transpose transpose, size_t nrhs,
                                        const double *B, double *X, int ib, int jb,
                                        const int *descb, n3p_linear_report *report);
N3P_API n3p_status n3p_mpi_lu_solve_f32(n3p_mpi_lu *lu, n3p_transpose transpose, size_t nrhs,
                                        const float *B, float *X, int ib, int jb, const int *descb,
                                        n3p_linear_report *report);

/* As n3p_mplu_condition(). */
N3P_API n3p_status n3p_mpi_lu_condition(n3p_mpi_lu *lu, n3p_transpose transpose, double *condition);

/* Fills *info. This call alone is not collective. */
N3P_API n3p_status n3p_mpi_lu_get_info(const n3p_mpi_lu *lu, n3p_mplu_info *info);

/* Frees the handle, before MPI_Finalize(). Accepts NULL. */
N3P_API void n3p_mpi_lu_free(n3p_mpi_lu *lu);

/* ---- Newton's method ---- */

/* The entries dF_i / dx_j with row <= i < row + rows and column <= j < column + columns. */
typedef struct {
    size_t row, rows;
    size_t column, columns;
} n3p_mpi_block;

/* Only n and residual are required; a zeroed field means "none", or "you choose". x and F are whole
 * on every rank, and only the Jacobian is divided. Callbacks return what those of n3p_problem do.
 * What one rank's callback returns, or a NaN that it writes, counts for all. */
typedef struct {
    size_t n;
    /* Writes all of f = F(x). All ranks call it together with the same x, so it may communicate.
     * They go on with the values of rank 0. */
    int (*residual)(size_t n, const double *x, double *f, void *user);
    /* Write J[(i - row) + (j - column) * ldj] = dF_i / dx_j at x, where f = F(x). Each rank calls
     * one of them for each of its own blocks, so they must not communicate. Give either, both or
     * neither, as in n3p_problem. J starts as zeros and is not cleared between calls. */
    int (*jacobian)(size_t n, const double *x, const double *f, const n3p_mpi_block *block,
                    float *J, size_t ldj, void *user);
    int (*jacobian_f64)(size_t n, const double *x, const double *f, const n3p_mpi_block *block,
                        double *J, size_t ldj, void *user);
    void *user;
    const double *lower, *upper; /* as in n3p_problem */

    /* The process grid, with as many places as the communicator has ranks. One side implies the
     * other. The default is the nearest to a square that is no taller than wide. */
    size_t grid_rows, grid_columns;
    /* The order of the square blocks that are dealt to the ranks. */
    size_t block_size;

    uint64_t reserved[12]; /* Leave zero. */
} n3p_mpi_problem;

/* newton3p() on the ranks of `comm`, each of which gives the same x. The Jacobian is dense, so
 * jacobian_form must be NULL. Any of the ranks may have a monitor. The times in a report are its
 * own rank's. */
N3P_API n3p_status n3p_mpi_newton(MPI_Comm comm, const n3p_mpi_problem *problem, double *x,
                                  const n3p_options *options, n3p_report *report);

/* The counterpart of n3p_solver, for repeated solves. */
typedef struct n3p_mpi_solver n3p_mpi_solver;

/* As n3p_solver_create(), n3p_solver_solve() and n3p_solver_reset(). */
N3P_API n3p_status n3p_mpi_solver_create(n3p_mpi_solver **solver, MPI_Comm comm,
                                         const n3p_mpi_problem *problem, const n3p_options *options,
                                         n3p_report *report);
N3P_API n3p_status n3p_mpi_solver_solve(n3p_mpi_solver *solver, double *x, n3p_report *report);
N3P_API void n3p_mpi_solver_reset(n3p_mpi_solver *solver);

/* Frees the solver, before MPI_Finalize(). Accepts NULL. */
N3P_API void n3p_mpi_solver_free(n3p_mpi_solver *solver);

#ifdef __cplusplus
}
#endif

#endif
