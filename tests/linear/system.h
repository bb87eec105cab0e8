/* A test system with one right-hand side, and the answer and report of its last solve. */
#ifndef N3P_TESTS_SYSTEM_H
#define N3P_TESTS_SYSTEM_H

#include "matrices.h"

typedef struct {
    size_t n;
    double *A, *b, *x;
    n3p_linear_report report;
} test_system;

/* Both take over A. The first has b = A 1, and the second a b that shows the condition number. */
test_system system_solved_by_ones(size_t n, double *A);
test_system system_with_random_b(size_t n, double *A);
void release_system(test_system *s);

/* Solves in the one-call form. In single, it first rounds A and b for good. */
n3p_status solve_in(n3p_precision working, test_system *s, const n3p_linear_options *options);

/* The same for any right-hand sides. In single, A and B must hold numbers that it can. */
n3p_status solve_columns_in(n3p_precision working, n3p_transpose transpose, size_t n, size_t nrhs,
                            const double *A, const double *B, double *X,
                            const n3p_linear_options *options, n3p_linear_report *report);

double system_backward_error(const test_system *s);

/* ||x - exact|| / ||exact||, against refinement with dgetrf and residuals in double-double. */
double system_forward_error(const test_system *s);

#endif
