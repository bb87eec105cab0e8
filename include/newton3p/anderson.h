/* Anderson acceleration for a fixed point x = G(x) of n unknowns.
 *
 * It needs only G, and 2 depth + 13 vectors of memory. The conventions of <newton3p/newton.h> hold,
 * and its reports and monitors serve, with F(x) = x - G(x). */
#ifndef NEWTON3P_ANDERSON_H
#define NEWTON3P_ANDERSON_H

#include <newton3p/newton.h>
#include <newton3p/status.h>

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Only n and map are required; a zeroed field means "none". */
typedef struct {
    size_t n;
    /* Writes all of g = G(x). Returns 0, a positive value for "x is outside my domain, try a
     * shorter step", or a negative value to stop the solve. */
    int (*map)(size_t n, const double *x, double *g, void *user);
    void *user;
    /* n bounds each, as in n3p_problem. The map never sees a point outside them. */
    const double *lower, *upper;

    uint64_t reserved[4]; /* Leave zero. */
} n3p_fixed_point_problem;

/* A depth that turns acceleration off. */
#define N3P_PLAIN_ITERATION SIZE_MAX

/* Zero in any field means its default. */
typedef struct {
    /* The default test for N3P_OK, which does not depend on the units of x or on how slowly G
     * contracts: the estimated error in each x[j] is at most tolerance * |x[j]|. It is checked by
     * moving x a little and seeing the iteration come back, so the fixed point must be isolated. An
     * x[j] that tends to 0 is judged against its typical size. In (0, 1); default 1e-10. Raise it
     * if G is noisy. */
    double tolerance;
    /* If either is positive, the usual test replaces the default one, in the 2-norm:
     * ||x - G(x)|| <= rtol ||x0 - G(x0)|| + atol. It says nothing of the error in x. */
    double rtol, atol;
    /* The most steps; default 500. Checking the answer may call G as many times again. */
    size_t max_iterations;
    /* n positive magnitudes, or NULL. Give them if the unknowns differ in scale and the start does
     * not show it, or if some tend to 0. */
    const double *typical_x;

    /* The most past steps that are mixed into the next one; default 10. Raise it if convergence is
     * slow and G is costly. */
    size_t depth;
    /* The iteration that is accelerated is x <- x + damping (G(x) - x). In (0, 1]; default 1. Lower
     * it if G overshoots. */
    double damping;
    /* The oldest steps are forgotten while the condition number of the least-squares problem, with
     * columns of unit length, is estimated above this. At least 1; INFINITY keeps all that are
     * independent. By default it rises from 10 to 1e4 as the steps shorten. */
    double max_condition;

    /* Called at the starting point and after each step. Return nonzero to stop the solve. */
    int (*monitor)(const n3p_progress *progress, void *monitor_user);
    void *monitor_user;

    uint64_t reserved[12]; /* Leave zero. */
} n3p_anderson_options;

N3P_API n3p_anderson_options n3p_default_anderson_options(void);

/* Solves x = G(x) from the n values in x, and overwrites them with the fixed point. If the solve
 * fails, x is the best point reached: the one with the least ||x - G(x)||. If it is refused, x is
 * untouched. The report counts calls of G as residual evaluations. */
N3P_API n3p_status n3p_anderson(const n3p_fixed_point_problem *problem, double *x,
                                const n3p_anderson_options *options, n3p_report *report);

#ifdef __cplusplus
}
#endif

#endif
