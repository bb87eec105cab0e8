/* What banded and sparse operators share: a matrix of which each column has a few entries, with
 * its products, its norms and its scaling. */
#ifndef N3P_ENTRIES_H
#define N3P_ENTRIES_H

#include "operator.h"

typedef struct {
    n3p_operator op;
    n3p_values values;
    size_t lower, upper;      /* of a band */
    const int *starts, *rows; /* of compressed columns, whose values are doubles; else NULL */
    n3p_norm norm;
    n3p_scaling scaling;
    double *row_sums, *scratch;
} n3p_entries;

/* Where a column's values lie. In a band its rows are consecutive, from `top`. */
typedef struct {
    size_t offset, count, top;
} n3p_span;

static inline n3p_span n3p_band_span(const n3p_entries *A, size_t j)
{
    const size_t top = j > A->upper ? j - A->upper : 0;
    const size_t end = j + A->lower < A->op.n ? j + A->lower + 1 : A->op.n;
    return (n3p_span){j * A->values.stride + (A->upper + top - j), end - top, top};
}

/* Entry k of an array of floats or of doubles. */
static inline double n3p_real_at(bool single, const void *array, size_t k)
{
    return single ? ((const float *)array)[k] : ((const double *)array)[k];
}

static inline void n3p_set_real(bool single, void *array, size_t k, double value)
{
    if (single) {
        ((float *)array)[k] = (float)value;
    } else {
        ((double *)array)[k] = value;
    }
}

/* These serve as an operator's methods, or as parts of them. */
void n3p_lay_out_entries(n3p_operator *op, n3p_arena *arena);
n3p_status n3p_multiply_entries(n3p_operator *op, const n3p_product *product);
n3p_status n3p_transposed_norm_of_entries(n3p_operator *op, n3p_norm *norm);
n3p_precision n3p_cheapest_for_entries(const n3p_operator *op, n3p_precision data);
bool n3p_too_many_columns_for_entries(const n3p_operator *op, size_t nrhs);

/* The triangular solves run in double, so a request for more is refused. */
n3p_status n3p_check_solve_precision(const n3p_operator *op);

/* Finds the norm of new values, and refuses a NaN or an infinity. */
n3p_status n3p_measure_entries(n3p_entries *A, n3p_norm *norm);

/* Chooses the scaling for factors in op.precision. */
void n3p_scale_entries(n3p_entries *A, n3p_fit fit);

#endif
