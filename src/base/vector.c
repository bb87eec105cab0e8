#include "base/vector.h"

#include "base/lanes.h"

#include <math.h>

N3P_INLINE double dot(size_t n, const double *a, const double *b)
{
    n3p_lanes sums[N3P_CHAINS] = {{0}};
    size_t i = 0;
    for (; i + N3P_STRIDE <= n; i += N3P_STRIDE) {
        for (size_t k = 0; k < N3P_CHAINS; k++) {
            sums[k] += N3P_LANES_AT(a + i)[k] * N3P_LANES_AT(b + i)[k];
        }
    }
    double sum = i > 0 ? n3p_total(sums) : 0;
    for (; i < n; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

N3P_WIDE static double wide_dot(size_t n, const double *a, const double *b)
{
    return dot(n, a, b);
}

double n3p_vector_dot(size_t n, const double *a, const double *b)
{
    return n3p_runs_wide(n) ? wide_dot(n, a, b) : dot(n, a, b);
}

static double rescaled_norm(size_t n, const double *v, const double *weights)
{
    double largest = 0;
    for (size_t i = 0; i < n; i++) {
        largest = larger(largest, fabs(weights ? weights[i] * v[i] : v[i]));
    }
    if (largest == 0 || isinf(largest)) {
        return largest;
    }
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        const double entry = (weights ? weights[i] * v[i] : v[i]) / largest;
        sum += entry * entry;
    }
    return largest * sqrt(sum);
}

static double weighted_squares(size_t n, const double *v, const double *weights)
{
    n3p_lanes sums[N3P_CHAINS] = {{0}};
    size_t i = 0;
    for (; i + N3P_STRIDE <= n; i += N3P_STRIDE) {
        for (size_t k = 0; k < N3P_CHAINS; k++) {
            const n3p_lanes entries = N3P_LANES_AT(v + i)[k] * N3P_LANES_AT(weights + i)[k];
            sums[k] += entries * entries;
        }
    }
    double sum = i > 0 ? n3p_total(sums) : 0;
    for (; i < n; i++) {
        sum += (weights[i] * v[i]) * (weights[i] * v[i]);
    }
    return sum;
}

double n3p_vector_norm(size_t n, const double *v, const double *weights)
{
    const double sum = weights ? weighted_squares(n, v, weights) : n3p_vector_dot(n, v, v);
    return sum < 1e-280 || sum > 1e280 ? rescaled_norm(n, v, weights) : sqrt(sum);
}

/* Independent partial results let the processor overlap the steps of a reduction. */
enum { CHAINS = 4 };

static inline double max_norm(size_t n, const double *v, const double *weights)
{
    double largest[CHAINS] = {0};
    double poison[CHAINS] = {0}; /* Comparisons lose a NaN; sums keep it. */
    size_t i = 0;
    for (; i + CHAINS <= n; i += CHAINS) {
        for (size_t k = 0; k < CHAINS; k++) {
            const double size = fabs(weights == NULL ? v[i + k] : weights[i + k] * v[i + k]);
            largest[k] = larger(largest[k], size);
            poison[k] += size;
        }
    }
    double result = larger(larger(largest[0], largest[1]), larger(largest[2], largest[3]));
    double sum = (poison[0] + poison[1]) + (poison[2] + poison[3]);
    for (; i < n; i++) {
        const double size = fabs(weights == NULL ? v[i] : weights[i] * v[i]);
        result = larger(result, size);
        sum += size;
    }
    return isnan(sum) ? INFINITY : result;
}

double n3p_vector_max_norm(size_t n, const double *v, const double *weights)
{
    return weights == NULL ? max_norm(n, v, NULL) : max_norm(n, v, weights);
}

double n3p_vector_ratio(size_t n, const double *v, const double *scale)
{
    double largest = 0;
    for (size_t i = 0; i < n; i++) {
        /* Few entries set a record, and only they cost a division. */
        if (!(fabs(v[i]) <= largest * scale[i]) && v[i] != 0) {
            const double ratio = fabs(v[i]) / scale[i];
            largest = isnan(ratio) ? INFINITY : larger(largest, ratio);
        }
    }
    return largest;
}

double n3p_vector_largest_product(size_t n, const double *a, const double *b)
{
    /* Separate maxima let the processor overlap the comparisons. */
    enum { LANES = 8 };
    double lanes[LANES] = {0};
    size_t i = 0;
    for (; i + LANES <= n; i += LANES) {
        for (size_t k = 0; k < LANES; k++) {
            lanes[k] = larger(fabs(a[i + k] * b[i + k]), lanes[k]);
        }
    }
    double largest = 0;
    for (size_t k = 0; k < LANES; k++) {
        largest =
            larger(i + k < n ? larger(fabs(a[i + k] * b[i + k]), lanes[k]) : lanes[k], largest);
    }
    return largest;
}

void n3p_vector_add_multiple(size_t n, double factor, const double *x, double *y)
{
    for (size_t i = 0; i < n; i++) {
        y[i] += factor * x[i];
    }
}

void n3p_vector_scale(size_t n, double factor, double *v)
{
    for (size_t i = 0; i < n; i++) {
        v[i] *= factor;
    }
}

void n3p_vector_shift(size_t n, int exponent, double *v)
{
    for (size_t i = 0; i < n && exponent != 0; i++) {
        v[i] = ldexp(v[i], exponent);
    }
}

void n3p_vector_fill(size_t n, double *v, double value)
{
    for (size_t i = 0; i < n; i++) {
        v[i] = value;
    }
}

size_t n3p_vector_find_not_finite(size_t n, const double *v)
{
    size_t i = n >= N3P_STRIDE && isfinite(n3p_vector_dot(n, v, v)) ? n : 0;
    while (i < n && isfinite(v[i])) {
        i++;
    }
    return i;
}

double n3p_vector_scatter(uint64_t direction, size_t j)
{
    uint64_t bits = (direction << 32U) + j + 1;
    for (int round = 0; round < 3; round++) {
        bits *= 0x9E3779B97F4A7C15U;
        bits ^= bits >> 29U;
    }
    const double magnitude = 0.5 + (double)(bits >> 11U) * 0x1p-54;
    return bits & 1U ? magnitude : -magnitude;
}
