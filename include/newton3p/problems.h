/* Built-in test problems, in the library newton3p::problems. It links FFTW, which is under the GPL.
 *
 * Each nonlinear problem comes with both Jacobian callbacks; zero one or both to try the solver
 * without them. A handle serves one solve at a time; separate handles work from separate threads.
 * Indices count from 0. */
#ifndef NEWTON3P_PROBLEMS_H
#define NEWTON3P_PROBLEMS_H

#include <newton3p/newton.h>
#include <newton3p/status.h>

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Chandrasekhar's H-equation ---- */

/* F(x)_i = x_i - 1 / (1 - (c / 2n) sum_j mu_i x_j / (mu_i + mu_j)), with mu_i = (i + 1/2) / n.
 * F costs O(n log n) and J costs O(n^2). Start from all ones. The root has the mean
 * (2 / c) (1 - sqrt(1 - c)) at every n, and at c = 1 the Jacobian is singular there. */
typedef struct n3p_heq n3p_heq;

/* Makes the equation for any n and 0 < c <= 1. On failure *heq is NULL. Creating and freeing use
 * FFTW's planner under a lock, so your own FFTW planning must not run at the same time. FFTW
 * aborts if one of its own O(n) allocations fails. */
N3P_API n3p_status n3p_heq_create(n3p_heq **heq, size_t n, double c);

/* Changes c, for continuation. Problems and solvers made from the handle follow it. */
N3P_API n3p_status n3p_heq_set_c(n3p_heq *heq, double c);

/* The problem to solve, valid while the handle lives. All zero if heq is NULL. */
N3P_API n3p_problem n3p_heq_problem(n3p_heq *heq);

/* The n nodes mu, owned by the handle. NULL if heq is NULL. */
N3P_API const double *n3p_heq_mu(const n3p_heq *heq);

/* Frees the handle. Accepts NULL. */
N3P_API void n3p_heq_free(n3p_heq *heq);

/* ---- Gmat ---- */

/* Fills A = I - alpha G, where G is the Green's operator of -u'' on [0, 1] by the trapezoid rule:
 * G_ij = h min(t_i, t_j) (1 - max(t_i, t_j)), with h = 1 / (n + 1) and t_i = (i + 1) h. A is nearly
 * singular when alpha is near (k pi)^2, as 800 is. The _f32 matrix is the _f64 one, rounded. */
N3P_API n3p_status n3p_gmat_f64(size_t n, double alpha, double *A, size_t lda);
N3P_API n3p_status n3p_gmat_f32(size_t n, double alpha, float *A, size_t lda);

/* ---- Skew-cubic ---- */

/* F(x) = S x + x + x^3 - b, with S = sigma (R - R') / sqrt(n) and R uniform on (-1, 1). The only
 * root is a vector uniform on (-3, 3). Start from 0. Unlike the H-equation, it is hard for a Krylov
 * method without a factorization, and more so as sigma grows; the usual sigma is 25. */
typedef struct n3p_skew_cubic n3p_skew_cubic;

/* Makes the problem that the seed selects, the same on every machine. It holds S in 4 n^2 bytes.
 * On failure *cubic is NULL. */
N3P_API n3p_status n3p_skew_cubic_create(n3p_skew_cubic **cubic, size_t n, double sigma,
                                         uint64_t seed);

/* The problem to solve, valid while the handle lives. All zero if cubic is NULL. */
N3P_API n3p_problem n3p_skew_cubic_problem(n3p_skew_cubic *cubic);

/* The n entries of the root, owned by the handle. NULL if cubic is NULL. */
N3P_API const double *n3p_skew_cubic_root(const n3p_skew_cubic *cubic);

/* Frees the handle. Accepts NULL. */
N3P_API void n3p_skew_cubic_free(n3p_skew_cubic *cubic);

/* ---- The Moré-Garbow-Hillstrom equations ---- */

#define N3P_MGH_RUNS 55  /* the runs of MINPACK's test driver */
#define N3P_MGH_MAX_N 40 /* the largest n among them */

/* One system from one starting point. It needs no freeing. */
typedef struct {
    const char *name;    /* a static string, such as "Chebyquad" */
    double start_factor; /* 1, 10 or 100: the multiple of the standard starting point */
    int has_root;        /* zero only for Chebyquad at n = 8 */
    n3p_problem problem;
    double start[N3P_MGH_MAX_N];
} n3p_mgh_run;

/* Fills *run with run number index, in MINPACK's order; N3P_INVALID_OPTION past the last. */
N3P_API n3p_status n3p_mgh_get(size_t index, n3p_mgh_run *run);

/* ---- Models from engineering ---- */

/* Families of systems that are hard in the ways that real ones are. A seed selects the size, the
 * parameters, the way the equations are written, the units and the start. Most have under 30
 * unknowns, and one in fifty has 200 to 1000. */
typedef enum {
    /* AC power flow with link admittances up to 1e10, in magnitudes and angles. */
    N3P_MODEL_POWER_POLAR = 0,
    N3P_MODEL_POWER_RECTANGULAR = 1, /* The same in real and imaginary parts. */
    N3P_MODEL_DIODES = 2,            /* The operating point of a circuit with diodes. */
    N3P_MODEL_EQUILIBRIUM = 3,       /* Chemical equilibrium, with species from 1 to 1e-18. */
    N3P_MODEL_KINETICS = 4,          /* A backward Euler step of stiff reactions. */
    N3P_MODEL_REACTING_CELLS = 5,    /* The same in a row of cells coupled by diffusion. */
    N3P_MODEL_SECOND_ORDER = 6,      /* Boundary-value problems for u''. */
    N3P_MODEL_FOURTH_ORDER = 7       /* Beams on nonlinear foundations. */
} n3p_model_family;

typedef struct n3p_model n3p_model;

/* A static string such as "power-polar", or NULL past the last family. */
N3P_API const char *n3p_model_family_name(n3p_model_family family);

/* Makes the member of the family that the seed selects. On failure *model is NULL. */
N3P_API n3p_status n3p_model_create(n3p_model **model, n3p_model_family family, uint64_t seed);

/* The problem to solve, valid while the handle lives. All zero if model is NULL. */
N3P_API n3p_problem n3p_model_problem(n3p_model *model);

/* The n entries of the start, and of the physical root; most models have other roots too. Both are
 * owned by the handle, and NULL if model is NULL. */
N3P_API const double *n3p_model_start(const n3p_model *model);
N3P_API const double *n3p_model_root(const n3p_model *model);

/* Frees the handle. Accepts NULL. */
N3P_API void n3p_model_free(n3p_model *model);

#ifdef __cplusplus
}
#endif

#endif
