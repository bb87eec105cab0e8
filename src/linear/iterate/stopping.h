/* How good an iterate is. */
#ifndef N3P_STOPPING_H
#define N3P_STOPPING_H

#include "system.h"

typedef struct {
    n3p_stopping kind; /* never N3P_STOP_AUTO */
    double tolerance;
    double backward_tolerance; /* the default one */
    /* Whether the library, free to escalate, asks for more than its default test promises. */
    bool cautious;
} n3p_test;

typedef enum {
    N3P_FAILS,
    N3P_DOUBTFUL, /* It passes the test, but finer factors may give a much better answer. */
    N3P_PASSES,
    N3P_PASSES_WELL /* It would pass with the residual rounded in any other way, too. */
} n3p_verdict;

typedef struct {
    double residual, solution, correction; /* infinity norms */
    double scaled_residual;                /* in the units of the factored matrix */
    double backward_error;
    /* The factor by which the residual must still fall for N3P_PASSES_WELL. */
    double still_to_cut;
    bool at_floor; /* Rounding x would cause a residual of this size. */
    n3p_verdict verdict;
} n3p_grade;

n3p_test n3p_test_for(const n3p_linear_options *options, size_t n, n3p_precision working);

/* `correction` is the norm of the step that led to x, or infinite if there was none. */
n3p_grade n3p_grade_iterate(const n3p_system *system, const n3p_test *test, double b_norm,
                            const double *x, const double *r, double correction);

#endif
