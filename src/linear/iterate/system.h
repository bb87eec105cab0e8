/* One linear system as the iterations see it: two O(n^2) operations and their precisions. */
#ifndef N3P_SYSTEM_H
#define N3P_SYSTEM_H

#include "linear/dense/apply.h"

typedef struct {
    size_t n;
    const n3p_linear_options *options;
    n3p_matrix A; /* already transposed, if the system is */
    n3p_norm norm;
    n3p_inverse inverse;
    n3p_precision working, residual, product;
    double *krylov_space;
} n3p_system;

#endif
