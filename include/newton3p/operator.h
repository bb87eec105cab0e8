/* Solving A x = b when A is known only by its products, with a preconditioner of your own in place
 * of the factors. That may be as coarse as you like, in any precision: refinement and flexible
 * GMRES make up for it. */
#ifndef NEWTON3P_OPERATOR_H
#define NEWTON3P_OPERATOR_H

#include <newton3p/linear.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Writes all n entries of out = M v. v is finite and does not overlap out, and a preconditioner
 * gets it scaled to unit size. It runs on the calling thread, in the caller's floating-point
 * environment. Return 0; anything else ends the call with N3P_STOPPED_BY_CALLBACK. A NaN or an
 * infinity in out ends it with N3P_RESIDUAL_NOT_FINITE. */
typedef int n3p_linear_callback(size_t n, const double *v, double *out, void *user);

typedef struct {
    size_t n;
    n3p_linear_callback *product;        /* M = A, as accurately as the answer must be */
    n3p_linear_callback *preconditioner; /* M near the inverse of A, or NULL */
    /* Their transposes, or NULL. Only N3P_TRANSPOSE and the estimates need them, and are otherwise
     * refused with N3P_UNSUPPORTED. For a symmetric A, give the same two again. */
    n3p_linear_callback *transposed_product;
    n3p_linear_callback *transposed_preconditioner;
    void *user;
    uint64_t reserved[8]; /* Leave zero. */
} n3p_linear_operator;

/* Makes a handle that is ready to solve, by any method and test of linear.h. The struct is copied.
 * ||A|| in the tests is estimated from below, from three or four products, so N3P_OK promises no
 * less than it does for a stored matrix's norm. If A changes, n3p_mplu_refactor_f64(lu, NULL, 0)
 * estimates it again. The options that concern factors must be left alone, and double-double is
 * refused. On failure *lu is NULL. */
N3P_API n3p_status n3p_mplu_create_operator(n3p_mplu **lu, const n3p_linear_operator *A,
                                            const n3p_linear_options *options);

/* Solves A x = b in one call. See n3p_mplu_solve_f64() for x on failure. */
N3P_API n3p_status n3p_solve_operator_f64(const n3p_linear_operator *A, const double *b, double *x,
                                          const n3p_linear_options *options,
                                          n3p_linear_report *report);

#ifdef __cplusplus
}
#endif

#endif
