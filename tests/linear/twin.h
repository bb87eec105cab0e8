/* Checking a handle of any kind against the dense form of its matrix. */
#ifndef N3P_TESTS_TWIN_H
#define N3P_TESTS_TWIN_H

#include "matrices.h"

/* Solves with the matrix and its transpose, and compares the answers, products and estimates with
 * LAPACK's and with sums in long double. Returns the report of the last solve. */
n3p_linear_report expect_same_as_dense(n3p_mplu *lu, size_t n, const double *A);

/* The backward error of each column must meet the default promise. */
void expect_solved(n3p_transpose transpose, size_t n, size_t nrhs, const double *A, const double *B,
                   const double *X);

#endif
