/* The linear layer: solve dense A x = b by refining the answers of a low-precision factorization.
 *
 * Matrices are column-major: entry (i, j) is A[i + j * lda], counted from 0, in messages too.
 * NULL options mean the defaults and any report may be NULL. A handle serves one call at a time;
 * separate handles work from separate threads. Every call computes with traps masked, rounding to
 * nearest and subnormals kept, and returns the floating-point environment as it found it.
 *
 * Option and report structs keep their size for good. New fields come out of `reserved`, and zero
 * in a new option means the old behaviour, so start from n3p_default_linear_options(). */
#ifndef NEWTON3P_LINEAR_H
#define NEWTON3P_LINEAR_H

#include <newton3p/status.h>

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Options ---- */

/* Floating-point formats, coarsest first. */
typedef enum {
    N3P_PRECISION_AUTO = 0,
    N3P_BFLOAT16 = 1,     /* 8 significant bits, the range of single */
    N3P_HALF = 2,         /* IEEE binary16: 11 bits, up to 65504 */
    N3P_SINGLE = 3,       /* 24 bits */
    N3P_DOUBLE = 4,       /* 53 bits */
    N3P_DOUBLE_DOUBLE = 5 /* about 106 bits */
} n3p_precision;

/* How a 16-bit factorization computes. */
typedef enum {
    N3P_ARITHMETIC_FAST = 0,  /* Store the factors in 16 bits, accumulate in single. */
    N3P_ARITHMETIC_STRICT = 1 /* Round every product and difference, as the papers do. */
} n3p_arithmetic;

/* How the factors become an answer. */
typedef enum {
    N3P_METHOD_AUTO = 0,        /* IR, then GMRES-IR if that is slow. */
    N3P_METHOD_DIRECT = 1,      /* One pair of triangular solves. */
    N3P_METHOD_IR = 2,          /* Iterative refinement. */
    N3P_METHOD_GMRES_IR = 3,    /* IR with each correction from preconditioned GMRES. */
    N3P_METHOD_BICGSTAB_IR = 4, /* IR with each correction from preconditioned BiCGSTAB. */
    N3P_METHOD_GMRES = 5,       /* One run of right-preconditioned GMRES, with no IR loop. */
    N3P_METHOD_BICGSTAB = 6     /* One run of right-preconditioned BiCGSTAB, with no IR loop. */
} n3p_method;

/* What is known about A. */
typedef enum {
    N3P_GENERAL = 0,          /* LU with partial pivoting. */
    N3P_POSITIVE_DEFINITE = 1 /* Cholesky. A is symmetric, with both triangles stored. */
} n3p_structure;

/* The test that an answer must pass, in the infinity norm, with r = b - A x. The default
 * tolerances use eps of the working precision, which is that of x: DBL_EPSILON or FLT_EPSILON. */
typedef enum {
    /* N3P_STOP_CORRECTION if residual_precision is set above the working precision, and
     * N3P_STOP_BACKWARD_ERROR otherwise. Either way, no single equation's residual may show x to
     * be far less accurate than that. */
    N3P_STOP_AUTO = 0,
    /* ||r|| <= tolerance ||A|| ||x||. Without a tolerance this is the default test of
     * docs/linear.md, which also holds each equation to the size of its own terms. */
    N3P_STOP_BACKWARD_ERROR = 1,
    N3P_STOP_RELATIVE_RESIDUAL = 2, /* ||r|| <= tolerance ||b||; default 10 eps */
    /* The last correction is at most tolerance ||x|| (default eps), and the backward error is at
     * most sqrt(n) eps. */
    N3P_STOP_CORRECTION = 3
} n3p_stopping;

/* An option that is on, off, or left to the library. */
typedef enum { N3P_SWITCH_AUTO = 0, N3P_OFF = 1, N3P_ON = 2 } n3p_switch;

/* Whether to use A or its transpose. A row-major matrix is the transpose of what the library
 * sees, so N3P_TRANSPOSE solves with it as it stands. */
typedef enum { N3P_NO_TRANSPOSE = 0, N3P_TRANSPOSE = 1 } n3p_transpose;

/* Zero in any field means its default. */
typedef struct {
    /* N3P_BFLOAT16, N3P_HALF, N3P_SINGLE or N3P_DOUBLE. The default starts with the cheapest that
     * pays at this size on this CPU, and escalates when it must. */
    n3p_precision factor_precision;
    /* Choose strict to reproduce or study the papers; it is about ten times slower. */
    n3p_arithmetic arithmetic;
    /* Set this to study one method; the default is the fastest. */
    n3p_method method;
    /* Declaring A positive definite halves the cost of factoring it. */
    n3p_structure structure;
    /* Whether a solve that cannot pass its test moves on to finer factors. By default it does so
     * only if factor_precision and method are both left to the library. */
    n3p_switch escalate;
    /* Whether rows and columns are scaled before rounding to the factors' precision. By default
     * they are for fast 16-bit factors, 16-bit Cholesky, and single factors the library chose. */
    n3p_switch equilibrate;

    /* The arithmetic of the triangular solves, no coarser than the factors. The factors' own
     * precision gives the papers' low-precision solves, on a residual scaled to unit norm. The
     * default promotes the factors on the fly to the working precision if you chose them, and
     * uses the fastest arithmetic that serves if the library did. */
    n3p_precision solve_precision;
    /* The arithmetic of b - A x: N3P_SINGLE, N3P_DOUBLE or N3P_DOUBLE_DOUBLE, and never coarser
     * than A or x. One step above the working precision gives full forward accuracy on
     * ill-conditioned systems. The default is the working precision or, with factors the library
     * chose, a finer one where that costs nothing. */
    n3p_precision residual_precision;
    /* The arithmetic of a Krylov method's preconditioned product, with the same choices. Raise it
     * when A is singular to the working precision. */
    n3p_precision product_precision;

    /* The test for N3P_OK. */
    n3p_stopping stopping;
    /* The tolerance of that test. */
    double tolerance;
    /* Refinement has stagnated once a step leaves this fraction of the residual or more; in
     * (0, 1], default 0.9. Under N3P_STOP_CORRECTION it compares corrections instead. */
    double stagnation_ratio;
    /* The most corrections with one method on one factorization; default 50. */
    size_t max_iterations;
    /* The most Krylov iterations for one correction, which for GMRES is the size of its basis.
     * The default is 10 for GMRES-IR and BiCGSTAB-IR, as in the papers, and 60 otherwise. */
    size_t basis_size;
    /* A Krylov run ends once it has cut its residual by this factor; in (0, 1). The default is
     * 10 eps with left preconditioning, and what the test needs with right. */
    double krylov_tolerance;

    /* The most threads for the library's own kernels; the default is OpenMP's, or 1 for a small
     * matrix. It never changes a result. Single and double factorizations and blocks of right-hand
     * sides run on OpenBLAS's threads, which the library never sets. */
    size_t threads;
    /* A name from n3p_kernel_name(). The default is the environment variable N3P_KERNEL or, if
     * that is unset, the best kernel for this CPU. */
    const char *kernel;

    uint64_t reserved[12]; /* Leave zero. */
} n3p_linear_options;

/* The defaults, under which x is about as accurate as dgesv's or sgesv's, or more so. */
N3P_API n3p_linear_options n3p_default_linear_options(void);

/* ---- Reports ---- */

/* Why a stage of a solve ended. */
typedef enum {
    N3P_STAGE_CONVERGED = 0,       /* The answer passed its test. */
    N3P_STAGE_TOO_SLOW = 1,        /* By the rate or the pivots, the next stage was cheaper. */
    N3P_STAGE_STAGNATED = 2,       /* The residual stopped falling. */
    N3P_STAGE_ITERATION_LIMIT = 3, /* The method used all its iterations. */
    N3P_STAGE_OVERFLOW = 4,        /* The factors or a correction overflowed. */
    N3P_STAGE_BAD_PIVOT = 5,       /* A pivot was zero or, for Cholesky, not positive. */
    N3P_STAGE_STALE = 6,           /* Factoring the current matrix was cheaper than going on. */
    N3P_STAGE_MANY_COLUMNS = 7,    /* Finer factors were cheaper for so many right-hand sides. */
    N3P_STAGE_INTERRUPTED = 8      /* A product or a preconditioner failed. */
} n3p_stage_end;

/* One method on one factorization. */
typedef struct {
    n3p_precision factor_precision;
    n3p_method method;
    n3p_stage_end end;
    size_t steps; /* applications of the factors to one vector */
} n3p_stage;

#define N3P_MAX_HISTORY 64 /* entries in a report's histories */
#define N3P_MAX_STAGES 12  /* entries in a report's list of stages */

/* What a solve did. Norms are infinity norms. With many right-hand sides, the errors are those of
 * the worst column, `steps` and `krylov_iterations` are sums, and the rest follows the first block
 * of columns. A full history or list of stages overwrites its last entry. */
typedef struct {
    n3p_status status;
    n3p_precision factor_precision; /* of the last factorization */
    n3p_method method;              /* the last one used */
    const char *kernel;             /* a static string */
    double residual_norm;           /* ||b - A x|| for the x returned */
    double relative_residual;       /* residual_norm / ||b|| */
    double backward_error;          /* residual_norm / (||A|| ||x||) */
    size_t iterations;              /* corrections, the first solve included */
    size_t krylov_iterations;       /* over all corrections */
    size_t steps;                   /* applications of the factors to one vector */
    size_t history_length;
    double residual_history[N3P_MAX_HISTORY]; /* ||b||, then ||r|| after each correction */
    size_t krylov_history[N3P_MAX_HISTORY];   /* 0, then Krylov iterations of each correction */
    size_t stage_count;
    n3p_stage stages[N3P_MAX_STAGES]; /* with any that failed while this matrix was factored */
    char message[N3P_MESSAGE_SIZE];   /* the outcome in words, and what to try on failure */
    /* The largest |b - A x| / (|A| |x| + |b|) of any equation, which can be near 1 in one whose
     * terms should all be zero. NaN where it is not worth a product of its own: under
     * N3P_STOP_RELATIVE_RESIDUAL, and for 8 or more columns unless the test needed it. */
    double componentwise_error;
    uint64_t reserved[15];
} n3p_linear_report;

/* The particulars of this thread's last failed call to the linear layer, such as the entry that
 * is NaN. The text stays until the thread's next failure. Never NULL. */
N3P_API const char *n3p_linear_last_error(void);

/* Short lower-case names for printing, such as "half", "gmres-ir" and "too slow". Never NULL. */
N3P_API const char *n3p_precision_name(n3p_precision precision);
N3P_API const char *n3p_method_name(n3p_method method);
N3P_API const char *n3p_stage_end_name(n3p_stage_end end);

/* The kernels this CPU can run, best first, from "avx512-vnni", "avx-vnni", "avx2" and "portable";
 * NULL once index is past the last. */
N3P_API const char *n3p_kernel_name(size_t index);

/* ---- Solving in one call ---- */

/* Solves A X = B, or its transpose, for nrhs right-hand sides: the counterpart of dgesv and
 * sgesv. A and B are only read; X may be B itself. See n3p_mplu_solve_f64() for X on failure. */
N3P_API n3p_status n3p_solve_f64(n3p_transpose transpose, size_t n, size_t nrhs, const double *A,
                                 size_t lda, const double *B, size_t ldb, double *X, size_t ldx,
                                 const n3p_linear_options *options, n3p_linear_report *report);
N3P_API n3p_status n3p_solve_f32(n3p_transpose transpose, size_t n, size_t nrhs, const float *A,
                                 size_t lda, const float *B, size_t ldb, float *X, size_t ldx,
                                 const n3p_linear_options *options, n3p_linear_report *report);

/* ---- Factoring once, solving often ---- */

/* A borrowed matrix, its factors, and all the work space a solve needs. */
typedef struct n3p_mplu n3p_mplu;

/* Makes a handle and factors a low-precision copy of A. A is never written, and must stay alive
 * and unchanged while the handle solves with it. On failure *lu is NULL. */
N3P_API n3p_status n3p_mplu_f64(n3p_mplu **lu, size_t n, const double *A, size_t lda,
                                const n3p_linear_options *options);
N3P_API n3p_status n3p_mplu_f32(n3p_mplu **lu, size_t n, const float *A, size_t lda,
                                const n3p_linear_options *options);

/* Makes a handle with no matrix yet, to be given one by a refactor. On failure *lu is NULL. */
N3P_API n3p_status n3p_mplu_create(n3p_mplu **lu, size_t n, const n3p_linear_options *options);

/* Factors another matrix of the same order, of either type, in the same storage, starting from
 * the precision that the last one needed. It allocates only to escalate. After a failure the
 * handle cannot solve until a refactor succeeds. */
N3P_API n3p_status n3p_mplu_refactor_f64(n3p_mplu *lu, const double *A, size_t lda);
N3P_API n3p_status n3p_mplu_refactor_f32(n3p_mplu *lu, const float *A, size_t lda);

/* Replaces the matrix in O(n^2) and keeps the old factors as its preconditioner. A later solve
 * refactors by itself if its rate of convergence, and the steps lost so far, say that is cheaper.
 * On a handle that has no factors this is a refactor. */
N3P_API n3p_status n3p_mplu_update_f64(n3p_mplu *lu, const double *A, size_t lda);
N3P_API n3p_status n3p_mplu_update_f32(n3p_mplu *lu, const float *A, size_t lda);

/* Solves A x = b. The type of x is the working precision, so the _f64 solve on a single-precision
 * matrix gives the solution of the promoted system. It allocates only to escalate.
 *
 * If the test is not met, x is the best iterate; if the call is refused, x is untouched. x may be
 * b itself, which is then overwritten only by an answer that passed. */
N3P_API n3p_status n3p_mplu_solve_f64(n3p_mplu *lu, const double *b, double *x,
                                      n3p_linear_report *report);
N3P_API n3p_status n3p_mplu_solve_f32(n3p_mplu *lu, const float *b, float *x,
                                      n3p_linear_report *report);

/* The same for nrhs right-hand sides, refined in blocks, and for the transposed system. N3P_OK
 * means that every column passed. */
N3P_API n3p_status n3p_mplu_solve_many_f64(n3p_mplu *lu, n3p_transpose transpose, size_t nrhs,
                                           const double *B, size_t ldb, double *X, size_t ldx,
                                           n3p_linear_report *report);
N3P_API n3p_status n3p_mplu_solve_many_f32(n3p_mplu *lu, n3p_transpose transpose, size_t nrhs,
                                           const float *B, size_t ldb, float *X, size_t ldx,
                                           n3p_linear_report *report);

/* Changes the tolerance for later solves; 0 restores the default. */
N3P_API n3p_status n3p_mplu_set_tolerance(n3p_mplu *lu, double tolerance);

/* Forgets the matrix, the factors, any escalation and any change of tolerance, and keeps the
 * storage. The handle then gives the same bits as a new one. Accepts NULL. */
N3P_API void n3p_mplu_reset(n3p_mplu *lu);

/* Frees the handle, not the matrix. Accepts NULL. */
N3P_API void n3p_mplu_free(n3p_mplu *lu);

/* ---- How good is the answer? ---- */

/* Estimates ||A|| ||inverse of A|| in the infinity norm, or with N3P_TRANSPOSE in the 1-norm,
 * from about five solves. The estimate is a lower bound, nearly always within a factor of 3. */
N3P_API n3p_status n3p_mplu_condition(n3p_mplu *lu, n3p_transpose transpose, double *condition);

/* Estimates a bound on ||x - exact solution|| / ||x||, for one more solve. It allows for rounding
 * each entry of A and b, so unlike the condition number it does not grow with bad scaling. */
N3P_API n3p_status n3p_mplu_forward_error_f64(n3p_mplu *lu, n3p_transpose transpose,
                                              const double *b, const double *x, double *error);
N3P_API n3p_status n3p_mplu_forward_error_f32(n3p_mplu *lu, n3p_transpose transpose, const float *b,
                                              const float *x, double *error);

/* ---- Parts for your own iterations ---- */

/* z = the factors' approximation to (inverse of A) r, with no refinement and no test beyond
 * N3P_OVERFLOW for a z that is not finite. z may be r. It never reads A. */
N3P_API n3p_status n3p_mplu_apply_f64(n3p_mplu *lu, n3p_transpose transpose, const double *r,
                                      double *z);
N3P_API n3p_status n3p_mplu_apply_f32(n3p_mplu *lu, n3p_transpose transpose, const float *r,
                                      float *z);

/* y = A x, accumulated in double. It works after a factorization that failed, too. y may be x. */
N3P_API n3p_status n3p_mplu_multiply_f64(n3p_mplu *lu, n3p_transpose transpose, const double *x,
                                         double *y);
N3P_API n3p_status n3p_mplu_multiply_f32(n3p_mplu *lu, n3p_transpose transpose, const float *x,
                                         float *y);

/* Copies out the factors, promoted exactly, in LAPACK's layout: U over a unit lower L, with
 *     (L U)(i, j) ~ row_scale[k] * A(k, j) * column_scale[j],  where k = rows[i].
 * Cholesky gives its factor L with zeros above it, and L L' in place of L U. The three vectors
 * have n entries. Any output may be NULL. */
N3P_API n3p_status n3p_mplu_get_factors(const n3p_mplu *lu, double *factors, size_t ldf,
                                        size_t *rows, double *row_scale, double *column_scale);

/* The state of a handle. */
typedef struct {
    size_t n;
    n3p_precision factor_precision; /* of the factors held or, if none, of the next ones */
    const char *kernel;             /* a static string */
    size_t threads;                 /* the most that the library's own kernels will use */
    size_t factorizations;          /* attempts since the handle was made or reset */
    double factor_seconds;          /* their wall-clock time, those inside solves included */
    double factor_cost;             /* one factorization in steps, from operation counts */
    /* The size of the factors, and the operations that make them, as far as the pattern tells. */
    double factor_entries;
    double factor_flops;
    uint64_t reserved[6];
} n3p_mplu_info;

/* Fills *info. */
N3P_API n3p_status n3p_mplu_get_info(const n3p_mplu *lu, n3p_mplu_info *info);

/* ---- Memory ---- */

/* Zeroed memory for a matrix, aligned for the kernels and on huge pages where the system
 * has them, which makes a large one quicker to fill and to stream. Any memory works with the
 * solvers. Returns NULL if the size overflows or the allocation fails. */
N3P_API void *n3p_alloc(size_t rows, size_t columns, size_t entry_size);

/* Frees memory from n3p_alloc(). Accepts NULL. */
N3P_API void n3p_free(void *memory);

#ifdef __cplusplus
}
#endif

#endif
