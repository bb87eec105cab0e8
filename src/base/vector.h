/* Operations on vectors of doubles. */
#ifndef N3P_BASE_VECTOR_H
#define N3P_BASE_VECTOR_H

#include <stddef.h>
#include <stdint.h>

/* fmax() and fmin() are library calls, too slow for the loops of a small system. A NaN in `b`
 * comes through. */
static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static inline double smaller(double a, double b)
{
    return a < b ? a : b;
}

/* The 2-norm of v, each entry times its weight if there are weights, safe from overflow and
 * underflow. NaN if an entry is. */
double n3p_vector_norm(size_t n, const double *v, const double *weights);

/* max |weights[i] v[i]|, with NULL for unit weights; infinite if an entry is NaN. */
double n3p_vector_max_norm(size_t n, const double *v, const double *weights);

/* The largest |v[i]| / scale[i], with 0 / 0 taken as 0. */
double n3p_vector_ratio(size_t n, const double *v, const double *scale);

/* The largest |a[i] b[i]|. */
double n3p_vector_largest_product(size_t n, const double *a, const double *b);

double n3p_vector_dot(size_t n, const double *a, const double *b);
void n3p_vector_fill(size_t n, double *v, double value);

/* y += factor x */
void n3p_vector_add_multiple(size_t n, double factor, const double *x, double *y);

/* v *= factor */
void n3p_vector_scale(size_t n, double factor, double *v);

/* v *= 2^exponent */
void n3p_vector_shift(size_t n, int exponent, double *v);

/* The index of the first NaN or Inf, or n. */
size_t n3p_vector_find_not_finite(size_t n, const double *v);

/* Entry j of a fixed, patternless direction, between 1/2 and 1 in magnitude. */
double n3p_vector_scatter(uint64_t direction, size_t j);

#endif
