/* Seeded matrices of the kinds that applications make, on which a small normwise residual says
 * little about x. */
#ifndef N3P_TESTS_FAMILIES_H
#define N3P_TESTS_FAMILIES_H

#include "matrices.h"

typedef enum {
    PENALTY,       /* diffusion with values, or links, imposed by huge diagonal terms */
    GRADED,        /* rows and columns whose sizes run over many decades */
    HIGH_CONTRAST, /* diffusion whose coefficient jumps by many decades */
    SADDLE_POINT,  /* an interior-point step, whole or as its normal equations */
    PRESCRIBED,    /* singular values from dlatms */
    INTERPOLATION, /* radial functions of scattered points */
    FAMILIES
} family;

const char *family_name(family kind);

/* The seed chooses the variant and how hard it is. `decades` is how many digits the conditioning
 * may cost, apart from scaling. */
double *family_matrix(family kind, size_t n, bool definite, double decades, uint64_t seed);

/* tridiag(-1, 2, -1) */
double *second_difference_matrix(size_t n);

/* exp(-shape r^2) + ridge I, or r^2 log r for a shape of 0, on points in the unit cube. */
double *interpolation_matrix(size_t n, double shape, double ridge, uint64_t seed);

double *transposed_matrix(size_t n, const double *A);

#endif
