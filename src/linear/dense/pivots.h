/* What the sizes of the pivots say about a factorization. */
#ifndef N3P_PIVOTS_H
#define N3P_PIVOTS_H

#include "matrix.h"

/* Below this order a factorization is too short to be worth stopping. */
enum { N3P_WATCH_FROM = 512 };

typedef struct {
    /* These two are padded to a multiple of N3P_STRIP. */
    size_t *rows;  /* Row i was swapped with row rows[i]. */
    double *sizes; /* |U(i, i)| or, for Cholesky, L(i, i) squared */
    bool watched;
    n3p_precision serves; /* the one to turn to; N3P_PRECISION_AUTO until it gives up */
} n3p_pivots;

/* Whether a watched factorization of order n should stop after `done` pivots, since refinement
 * with its factors would cost more than finer ones. If so, it sets pivots->serves. */
bool n3p_should_give_up(n3p_pivots *pivots, size_t done, size_t n, n3p_precision precision,
                        double shift);

/* Describes finished factors of a matrix of order n. */
n3p_traits n3p_traits_of(const n3p_kernels *kernels, const n3p_matrix *factors, size_t n,
                         const double *sizes, const n3p_scaling *scaling, bool cholesky);

/* The 2-norm of the last row of L, each entry times the size of its pivot over `unit`. */
typedef double n3p_last_row_norm(const void *factors, double unit);

/* The same for factors that are no n3p_matrix. */
n3p_traits n3p_traits_of_any(n3p_last_row_norm *measure, const void *factors,
                             n3p_precision precision, size_t n, const double *sizes,
                             const n3p_scaling *scaling, bool cholesky);

#endif
