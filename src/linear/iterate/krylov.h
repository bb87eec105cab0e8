/* Restarted GMRES and BiCGSTAB, preconditioned on the right. They need no handle and allocate
 * nothing, so iterative refinement and the Newton driver share them. */
#ifndef N3P_KRYLOV_H
#define N3P_KRYLOV_H

#include <newton3p/linear.h>

#include <stdbool.h>

/* out = M v, where the two never overlap. Any status but N3P_OK ends the run. */
typedef n3p_status n3p_linear_map(void *context, const double *v, double *out);

typedef struct {
    size_t n;
    n3p_linear_map *multiply;
    /* NULL for none. It may be coarse, and may change from call to call. */
    n3p_linear_map *precondition;
    void *context;

    double tolerance; /* on ||b - A x|| / ||b||, in the 2-norm */
    size_t budget;    /* the most products */
    bool exits_early; /* once the rate shows that the budget cannot be met */
    size_t basis;     /* GMRES restarts after this many products; at least 1 */

    double *space;    /* n3p_krylov_space() doubles, touched from the front as they are needed */
    double *residual; /* unless NULL, gets b - A x as the recurrences have it */

    /* The rest is for iterative refinement, and otherwise zero. */
    bool as_published;      /* GMRES orthogonalizes twice; BiCGSTAB returns its last iterate. */
    n3p_precision rounding; /* of the search directions */
    double horizon; /* GMRES gives up once it expects to need more further products than this. */
} n3p_krylov;

typedef enum {
    N3P_KRYLOV_CONVERGED,
    N3P_KRYLOV_BUDGET_SPENT,
    N3P_KRYLOV_TOO_SLOW,
    N3P_KRYLOV_BREAKDOWN,  /* The method can add nothing more. */
    N3P_KRYLOV_NOT_FINITE, /* b or a product holds a NaN or an infinity. */
    N3P_KRYLOV_FAILED      /* A callback returned `status`. */
} n3p_krylov_end;

typedef struct {
    n3p_krylov_end end;
    n3p_status status;
    /* ||b - A x|| / ||b|| from the recurrences. No product is spent on checking it. */
    double reduction;
    size_t products;
    size_t iterations; /* One of BiCGSTAB takes two products. */
} n3p_krylov_result;

/* Each starts from zero and overwrites b with the best x it has, however the run ends. */
n3p_krylov_result n3p_gmres(const n3p_krylov *krylov, double *vector);
n3p_krylov_result n3p_bicgstab(const n3p_krylov *krylov, double *vector);

/* The same for a symmetric matrix, with no preconditioner and no `residual`. It ends with
 * N3P_KRYLOV_BREAKDOWN on any other, usually at the second product. */
n3p_krylov_result n3p_conjugate_residual(const n3p_krylov *krylov, double *vector);

/* The doubles of space that serve each. GMRES without a preconditioner touches only half. */
static inline size_t n3p_krylov_space(size_t n, size_t basis)
{
    return (2 * basis + 5) * n + (basis + 1) * (basis + 3) + 8;
}

#endif
