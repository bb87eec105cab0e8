/* Newton's method in three precisions for a system F(x) = 0 of n equations in n unknowns.
 *
 * The conventions of <newton3p/linear.h> hold here too: matrices are column-major, indices count
 * from 0, NULL options mean the defaults, any report may be NULL, and option and report structs
 * keep their size for good. Callbacks run on the calling thread, in the caller's floating-point
 * environment. A solver serves one call at a time; separate solvers work from separate threads. */
#ifndef NEWTON3P_NEWTON_H
#define NEWTON3P_NEWTON_H

#include <newton3p/linear.h>
#include <newton3p/sparse.h>
#include <newton3p/status.h>

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The problem ---- */

/* Only n and residual are required; a zeroed field means "none".
 *
 * Callbacks return 0, a positive value for "x is outside my domain, try a shorter step", or a
 * negative value to stop the solve. */
typedef struct {
    size_t n;
    /* Writes all of f = F(x). */
    int (*residual)(size_t n, const double *x, double *f, void *user);
    /* Write J[i + j * ldj] = dF_i / dx_j at x, where f = F(x). Give either, both or neither:
     * finite differences stand in for what is missing, and `jacobian` needs the least memory. For
     * a Jacobian that is not dense, see n3p_jacobian_form.
     *
     * J is NOT cleared between calls. It starts as zeros, so you may skip entries that are always
     * zero, but assign every other entry on every call, and never add to what is there. */
    int (*jacobian)(size_t n, const double *x, const double *f, float *J, size_t ldj, void *user);
    int (*jacobian_f64)(size_t n, const double *x, const double *f, double *J, size_t ldj,
                        void *user);
    /* Passed to these callbacks, and to those of an n3p_jacobian_form. */
    void *user;
    /* n bounds each, with -INFINITY or INFINITY where there is none. No callback ever sees a point
     * outside them; a starting point outside is first moved to the nearest point inside. */
    const double *lower, *upper;
} n3p_problem;

/* How the Jacobian is held. */
typedef enum {
    N3P_JACOBIAN_AUTO = 0, /* Dense if a callback or an option says so; else chosen from F. */
    N3P_JACOBIAN_DENSE = 1,
    N3P_JACOBIAN_BANDED = 2,
    N3P_JACOBIAN_SPARSE = 3,
    /* Newton-Krylov. The linear options' method is N3P_METHOD_GMRES (the default) or
     * N3P_METHOD_BICGSTAB; GMRES restarts after basis_size products, and a step takes at most
     * max_iterations times as many. */
    N3P_JACOBIAN_MATRIX_FREE = 4
} n3p_jacobian_kind;

/* "auto", "dense", "banded", "sparse" or "matrix-free". Never NULL. */
N3P_API const char *n3p_jacobian_kind_name(n3p_jacobian_kind kind);

/* What you know of the Jacobian beyond n3p_problem, whose dense callbacks only a dense kind uses.
 * Every field is optional. The callbacks return what the problem's do. */
typedef struct {
    /* The fields of other kinds are ignored. N3P_JACOBIAN_AUTO is the kind that the fields given
     * imply: matrix-free first, then sparse, then banded. */
    n3p_jacobian_kind kind;

    /* Banded: the diagonals below and above the main one. */
    size_t lower_bandwidth, upper_bandwidth;
    /* Sparse: where the entries are. If it is all zero, it is found from F. */
    n3p_pattern pattern;
    /* Writes every entry at x, where f = F(x); differences stand in if it is NULL.
     * Banded: dF_i / dx_j goes to values[upper + i - j + j * (lower + upper + 1)], as in LAPACK.
     * Sparse: one value for each index of the pattern, in its order. Duplicates are summed. */
    int (*values)(size_t n, const double *x, const double *f, double *values, void *user);

    /* Matrix-free: writes Jv = F'(x) v; differences stand in if it is NULL. */
    int (*product)(size_t n, const double *x, const double *f, const double *v, double *Jv,
                   void *user);
    /* Called before the linear solve of each step. `shift` is NULL, or the n values that a
     * pseudo-transient step adds to the Jacobian's diagonal. */
    int (*preconditioner_setup)(size_t n, const double *x, const double *f, const double *shift,
                                void *user);
    /* Writes an approximate solution of F'(x) z = r. z is never r. */
    int (*preconditioner)(size_t n, const double *r, double *z, void *user);

    uint64_t reserved[12]; /* Leave zero. */
} n3p_jacobian_form;

/* ---- Options ---- */

/* What keeps the iteration on course far from a root. */
typedef enum {
    /* Full steps while they show promise, then a line search, a trust region and restarts. */
    N3P_GLOBALIZATION_AUTO = 0,
    N3P_GLOBALIZATION_NONE = 1,         /* Full steps, as in the paper, unless F fails there. */
    N3P_GLOBALIZATION_LINE_SEARCH = 2,  /* Armijo's rule with polynomial backtracking, alone. */
    N3P_GLOBALIZATION_TRUST_REGION = 3, /* The trust region from the first step. */
    /* Implicit steps of M x' = -F(x) that lengthen as F falls. They lead to a stable steady state,
     * where Newton's method may find an unstable one. */
    N3P_GLOBALIZATION_PSEUDO_TRANSIENT = 4
} n3p_globalization;

/* How the tolerance eta in ||J s + F|| <= eta ||F|| is chosen for each step s. */
typedef enum {
    /* With factors, as loose as it can be without slowing Newton's method: a hundredth of what the
     * last step's progress predicts for the next. Without, Eisenstat and Walker's. Never below the
     * option eta. */
    N3P_FORCING_AUTO = 0,
    N3P_FORCING_CONSTANT = 1,        /* The option eta throughout, as in the paper. */
    N3P_FORCING_EISENSTAT_WALKER = 2 /* Looser still, at the price of a step or two. */
} n3p_forcing;

/* How a stored Jacobian serves the steps after its own, until a new one is cheaper. */
typedef enum {
    /* As a preconditioner if it came from differences and no option names a precision or method;
     * otherwise never. */
    N3P_REUSE_AUTO = 0,
    N3P_REUSE_NEVER = 1,   /* A new Jacobian for every step, or every jacobian_interval. */
    N3P_REUSE_BROYDEN = 2, /* Broyden's updates: one call of F a step, and more steps. */
    /* Its factors, with updates, precondition products by differences: Newton's own steps, for a
     * few calls of F each. */
    N3P_REUSE_AS_PRECONDITIONER = 3
} n3p_jacobian_reuse;

/* A jacobian_interval that gives the chord method. */
#define N3P_CHORD SIZE_MAX

/* What the monitor sees. The pointers last only for the call. */
typedef struct {
    size_t iteration; /* 0 at the starting point */
    size_t n;
    const double *x;
    const double *f;      /* F(x) */
    double residual_norm; /* ||F(x)||, 2-norm */
    double step_norm;     /* of the step that led here, 2-norm */
    size_t linear_steps;  /* applications of the factors for that step */
    size_t factorizations;
    n3p_precision jacobian_precision, factor_precision; /* as in the report */
} n3p_progress;

/* Zero in any field means its default. */
typedef struct {
    /* The default test for N3P_OK, which does not depend on the units of F or x: Newton's estimate
     * of the error left in each x[j] is at most tolerance * |x[j]|, or F is as small as rounding
     * allows. An x[j] that tends to 0 is judged against its typical size. In (0, 1); default
     * 1e-10. Raise it if F is noisy. */
    double tolerance;
    /* If either is positive, the paper's test replaces the default one, in the 2-norm:
     * ||F(x)|| <= rtol ||F(x0)|| + atol. */
    double rtol, atol;
    /* The most steps; default 500. */
    size_t max_iterations;
    /* n positive magnitudes each, or NULL. They set the difference steps, the shape of the trust
     * region and the weights of the equations, which otherwise come from x and the Jacobian. Give
     * typical_x if an unknown starts at 0 and its scale is far from 1. */
    const double *typical_x, *typical_f;
    /* Change this for a steady state, or to study one strategy. */
    n3p_globalization globalization;

    /* N3P_SINGLE or N3P_DOUBLE: how J is stored. By default it is single where low-precision
     * factors pay, and becomes double if single proves too coarse. A banded or sparse J is
     * always double. */
    n3p_precision jacobian_precision;
    /* N3P_SINGLE or N3P_DOUBLE (the default): the working precision of the linear solves. The
     * paper's is single, on F scaled to unit norm. */
    n3p_precision step_precision;
    /* Eisenstat-Walker terms save more linear work, and suit a cheap F and J. */
    n3p_forcing forcing;
    /* The least eta, in (0, 1); default 1e-6. */
    double eta;

    /* Whether old factors precondition each new Jacobian until operation counts say that a new
     * factorization is cheaper. By default they do, unless linear.method is N3P_METHOD_DIRECT. */
    n3p_switch reuse_factors;
    /* Steps taken on one Jacobian, for when Jacobians are costly: 1 (the default) is Newton's
     * method, more is Shamanskii's, and N3P_CHORD keeps the first. A step that fails to halve
     * ||F|| brings a new Jacobian early, and N3P_OK is always decided on a new one. */
    size_t jacobian_interval;
    /* N3P_ON makes n3p_solver_solve() start from the last solve's factors, for continuation and
     * time stepping. By default every solve gives the same bits as on a new solver. */
    n3p_switch keep_factors;

    /* Called at the starting point and after each step. Return nonzero to stop the solve. */
    int (*monitor)(const n3p_progress *progress, void *monitor_user);
    void *monitor_user;

    /* The factors, method and threads of the linear solves. Their `stopping` and `tolerance` are
     * ignored, since eta decides. */
    n3p_linear_options linear;

    /* A banded, sparse or matrix-free Jacobian, or NULL. A solver copies the struct, and the
     * pattern that it points to. */
    const n3p_jacobian_form *jacobian_form;
    /* Set this if your Jacobian callback costs as much as differences would. */
    n3p_jacobian_reuse jacobian_reuse;
    /* Whether N3P_GLOBALIZATION_AUTO starts again from other points after a stall, as it does by
     * default. That can lead to a root far from the start. */
    n3p_switch restarts;
    /* For pseudo-transient steps: the first one's length in time, by default from the Jacobian;
     * and the n entries of the diagonal M, or NULL for ones. 0 marks an algebraic equation. */
    double pseudo_time_step;
    const double *mass;

    uint64_t reserved[8]; /* Leave zero. */
} n3p_options;

/* The defaults: three precisions wherever that pays, with globalization and escalation. */
N3P_API n3p_options n3p_default_options(void);

/* The columns of the tables in Kelley, "Newton's Method in Three Precisions". */
typedef enum {
    N3P_PAPER_F64 = 0,     /* Double Jacobian and factors, direct solve. */
    N3P_PAPER_F32 = 1,     /* Single Jacobian and factors, direct solve. */
    N3P_PAPER_F16 = 2,     /* Strict half factors, direct solve in half. */
    N3P_PAPER_IR = 3,      /* Single Jacobian, strict half factors, IR in single. */
    N3P_PAPER_GMRES_IR = 4 /* The same with GMRES-IR. */
} n3p_paper_variant;

/* The options of one column: rtol = atol = 1e-8, at most 10 full steps, a new factorization for
 * each, no equilibration and no escalation. They are plain settings that you may change. An
 * unknown variant gives options that a solve refuses. */
N3P_API n3p_options n3p_paper_options(n3p_paper_variant variant);

/* The column's heading: "F64", "F32", "F16", "IR" or "GMRES-IR". Never NULL. */
N3P_API const char *n3p_paper_variant_name(n3p_paper_variant variant);

/* ---- Reports ---- */

/* What a solve did. Norms are 2-norms, and NaN if F was never evaluated with success. */
typedef struct {
    n3p_status status;
    double initial_residual_norm; /* ||F(x0)|| */
    double residual_norm;         /* ||F(x)|| for the x returned */
    double step_norm;             /* of the last step */

    size_t iterations;           /* steps taken */
    size_t trust_region_steps;   /* those among them that the trust region chose */
    size_t residual_evaluations; /* with those for finite differences */
    size_t jacobian_evaluations; /* by callback or by differences */
    size_t factorizations;
    size_t linear_steps; /* applications of the factors to one vector, or Krylov products without */

    /* The precisions at the first step and at the last; N3P_PRECISION_AUTO if there was none. */
    n3p_precision first_jacobian_precision, jacobian_precision;
    n3p_precision first_factor_precision, factor_precision;
    size_t escalations; /* moves to finer factors or a finer Jacobian */
    const char *kernel; /* a static string */

    /* Wall-clock time. Differences count as Jacobian time, and the total includes the rest. */
    double residual_seconds, jacobian_seconds, factor_seconds, solve_seconds, total_seconds;

    size_t history_length;                    /* a full history overwrites its last entry */
    double residual_history[N3P_MAX_HISTORY]; /* ||F|| at the start, then after each step */
    size_t linear_history[N3P_MAX_HISTORY];   /* 0, then the linear steps of each step */
    char message[N3P_MESSAGE_SIZE];           /* the outcome in words, and what to try on failure */

    size_t restarts; /* from other points, after stalls */
    size_t products; /* J v, by differences or by callback */
    /* At the first step and at the last; N3P_JACOBIAN_AUTO if there was none. */
    n3p_jacobian_kind first_jacobian_kind, jacobian_kind;
    n3p_jacobian_reuse jacobian_reuse; /* of the last stored Jacobian; N3P_REUSE_AUTO if none */
    uint64_t reserved[12];
} n3p_report;

/* For a monitor, given the pointer that it was passed: the counts and choices so far. */
N3P_API const n3p_report *n3p_progress_report(const n3p_progress *progress);

/* Prints the outcome, counts, precisions and times in a few lines. Does nothing given a NULL. */
N3P_API void n3p_print_report(const n3p_report *report, FILE *stream);

/* ---- Solving ---- */

/* Solves F(x) = 0 from the n values in x, and overwrites them with the root. If the solve fails,
 * x is the best point reached: the one with the least ||F||. If it is refused, x is untouched. */
N3P_API n3p_status newton3p(const n3p_problem *problem, double *x, const n3p_options *options,
                            n3p_report *report);

/* A problem, its options and all the work space, for repeated solves. */
typedef struct n3p_solver n3p_solver;

/* Makes a solver. The two structs and a jacobian_form are copied; whatever else they point to is
 * borrowed, and its values may change between solves. On failure *solver is NULL and the report's
 * message says why. */
N3P_API n3p_status n3p_solver_create(n3p_solver **solver, const n3p_problem *problem,
                                     const n3p_options *options, n3p_report *report);

/* The same as newton3p(). It allocates only to escalate, or for a Jacobian that it chooses. */
N3P_API n3p_status n3p_solver_solve(n3p_solver *solver, double *x, n3p_report *report);

/* Forgets the factors and escalations that keep_factors kept. Accepts NULL. */
N3P_API void n3p_solver_reset(n3p_solver *solver);

/* Frees the solver. Accepts NULL. */
N3P_API void n3p_solver_free(n3p_solver *solver);

/* ---- Checking a Jacobian ---- */

/* The entry of a Jacobian that agrees worst with finite differences. */
typedef struct {
    n3p_status status;
    n3p_precision precision; /* N3P_SINGLE for `jacobian`, N3P_DOUBLE for `jacobian_f64` */
    size_t row, column;
    double given, estimated; /* by the callback and by differences */
    size_t wrong_entries;    /* those off by more than the differences' own error explains */
    int transposed;          /* nonzero if J is wrong and its transpose is right */
    char message[N3P_MESSAGE_SIZE];
    size_t missed_entries; /* those that a band or pattern leaves out; (row, column) is one */
    uint64_t reserved[7];
} n3p_jacobian_check;

/* Compares each Jacobian callback with finite differences at x, within the bounds, and returns
 * N3P_OK or N3P_JACOBIAN_MISMATCH unless it could not. Choose an x with no special structure.
 * A band or pattern is first checked for entries that it misses, and needs no callback for that.
 * Only typical_x and jacobian_form are read from the options; check may be NULL. */
N3P_API n3p_status n3p_check_jacobian(const n3p_problem *problem, const double *x,
                                      const n3p_options *options, n3p_jacobian_check *check);

#ifdef __cplusplus
}
#endif

#endif
