/* Built-in test problems, in the library newton3p::problems. It links FFTW, which is under the GPL.
 *
 * Each dense problem comes with both Jacobian callbacks; zero one or both to try the solver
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

/* The map g = x - F(x), as a callback whose user pointer is the handle. Returns 0, or -1 if a
 * pointer is NULL or n is not the equation's. */
N3P_API int n3p_heq_map(size_t n, const double *x, double *g, void *heq);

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

/* ---- Differential equations on meshes ---- */

/* Unless it says otherwise, each has `side` interior nodes along each axis of the unit interval,
 * square or cube, h = 1 / (side + 1) apart and numbered with x fastest, zero boundary values, and
 * central differences. On failure *pde is NULL. */
typedef struct n3p_pde n3p_pde;

/* Bratu's problem, h^2 (-Laplacian(u) - lambda exp(u)) = 0, in 1, 2 or 3 dimensions, from u = 0.
 * It has a root for lambda up to about 3.51, 6.81 and 9.9. A nonzero `shuffle` is a seed that
 * numbers the nodes at random. */
N3P_API n3p_status n3p_bratu_create(n3p_pde **pde, size_t dimensions, size_t side, double lambda,
                                    uint64_t shuffle);

/* The Brusselator, 10 Laplacian(u) + 1 + u^2 v - 4.4 u + f = 0 = 10 Laplacian(v) + 3.4 u - u^2 v,
 * on a periodic square with h = 1 / (side - 1) and side >= 3. f is 5 within 0.1 of (0.3, 0.6) and 0
 * elsewhere, and the root has mean(u) = 1 + mean(f). All of u comes before v. */
N3P_API n3p_status n3p_brusselator_create(n3p_pde **pde, size_t side);

/* The next three are from Kelley, "Solving Nonlinear Equations with Iterative Methods: Solvers and
 * Examples in Julia", with its starting points. */

/* The buckling beam, -u'' - lambda sin(u) = 0. Above lambda = pi^2 the root 0, which Newton's
 * method finds, is not a stable state of u' = -F(u). The book's lambda is 20. */
N3P_API n3p_status n3p_beam_create(n3p_pde **pde, size_t side, double lambda);

/* -Laplacian(u) + 20 u (u_x + u_y) = f in 2 dimensions, with the solution
 * 10 x y (1 - x) (1 - y) exp(x^4.5). It uses FFTW's planner as n3p_heq_create() does. */
N3P_API n3p_status n3p_convection_diffusion_create(n3p_pde **pde, size_t side);

/* v'' + (4 / t) v' + (t v - 1) v = 0 with v'(0) = v(20) = 0, by the trapezoid rule on at least 2
 * nodes, ends included. The unknowns are v and v' at each in turn, and both bandwidths are 2. */
N3P_API n3p_status n3p_bvp_create(n3p_pde **pde, size_t nodes);

/* F alone, valid while the handle lives. All zero if pde is NULL. */
N3P_API n3p_problem n3p_pde_problem(n3p_pde *pde);

/* Describes that problem's Jacobian as banded or sparse, with a callback for the values, or as
 * matrix-free, with one for products. Zero a callback to try the solver without it. The pattern is
 * by rows, sorted, and owned by the handle.
 *
 * Matrix-free, the beam and convection-diffusion also get the inverse of their linear part L as a
 * preconditioner. The beam's set-up callback adds the shift to L, until this is called again. */
N3P_API n3p_status n3p_pde_jacobian(n3p_pde *pde, n3p_jacobian_kind kind, n3p_jacobian_form *form);

/* The map g = x - inverse(L) F(x) of the beam or of convection-diffusion, where L is the linear
 * part of F, as a callback whose user pointer is the handle. Returns 0, or -1 for another problem,
 * a NULL pointer or the wrong n. */
N3P_API int n3p_pde_map(size_t n, const double *x, double *g, void *pde);

/* The n entries of the start, owned by the handle. NULL if pde is NULL. */
N3P_API const double *n3p_pde_start(const n3p_pde *pde);

/* The differential equation's own solution at the nodes, which is O(h^2) from the root. It is known
 * for convection-diffusion, and in 1 dimension for Bratu's lower branch. Otherwise NULL. */
N3P_API const double *n3p_pde_exact(const n3p_pde *pde);

/* Frees the handle. Accepts NULL. */
N3P_API void n3p_pde_free(n3p_pde *pde);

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
