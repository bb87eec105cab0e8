/* Solutions to more than double precision, and LAPACK's, to judge ours by. */
#ifndef N3P_TESTS_REFERENCE_H
#define N3P_TESTS_REFERENCE_H

#include "matrices.h"

/* Refines with dgetrf on the row-scaled A and residuals in double-double. Returns NULL if that does
 * not converge to the last bit of every column. */
double *exact_solutions(size_t n, size_t nrhs, const double *A, const double *B);

/* By dgesv, or by sgesv on data that single holds. NULL if it meets a zero pivot. */
double *lapack_solutions(n3p_precision working, size_t n, size_t nrhs, const double *A,
                         const double *B);

/* ||x - exact|| / ||exact|| */
double forward_error(size_t n, const double *x, const double *exact);

/* The largest |r| / (|A| |x| + |b|), with r in double-double. */
double componentwise_error(size_t n, const double *A, const double *b, const double *x);

#endif
