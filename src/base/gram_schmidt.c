/* The modified form, which reads the basis from memory once in a pass. */
#include "base/gram_schmidt.h"

#include "base/lanes.h"
#include "base/vector.h"

#include <math.h>

/* w -= amount v, and then the product of `next`, which may be w, with w. */
N3P_INLINE double subtract_and_dot(size_t n, double amount, const double *v, const double *next,
                                   double *w)
{
    n3p_lanes sums[N3P_CHAINS] = {{0}};
    size_t i = 0;
    for (; i + N3P_STRIDE <= n; i += N3P_STRIDE) {
        for (size_t k = 0; k < N3P_CHAINS; k++) {
            const n3p_lanes rest = N3P_LANES_AT(w + i)[k] - amount * N3P_LANES_AT(v + i)[k];
            ((n3p_lanes *)(w + i))[k] = rest;
            sums[k] += rest * N3P_LANES_AT(next + i)[k];
        }
    }
    double sum = i > 0 ? n3p_total(sums) : 0;
    for (; i < n; i++) {
        w[i] -= amount * v[i];
        sum += w[i] * next[i];
    }
    return sum;
}

N3P_WIDE static double wide_subtract_and_dot(size_t n, double amount, const double *v,
                                             const double *next, double *w)
{
    return subtract_and_dot(n, amount, v, next, w);
}

typedef struct {
    double taken, left;
} squares;

static squares run_pass(n3p_basis basis, double *w, double *coefficients)
{
    const size_t n = basis.n;
    double taken = 0;
    double amount = n3p_vector_dot(n, basis.count > 0 ? basis.vectors : w, w);
    for (size_t k = 0; k < basis.count; k++) {
        const double *v = basis.vectors + k * basis.stride;
        const double *next = k + 1 < basis.count ? v + basis.stride : w;
        taken += amount * amount;
        if (coefficients != NULL) {
            coefficients[k] += amount;
        }
        amount = n3p_runs_wide(n) ? wide_subtract_and_dot(n, amount, v, next, w)
                                  : subtract_and_dot(n, amount, v, next, w);
    }
    return (squares){taken, amount};
}

double n3p_orthogonalize(n3p_basis basis, n3p_orthogonality orthogonality, double *w,
                         double *coefficients)
{
    if (coefficients != NULL) {
        n3p_vector_fill(basis.count, coefficients, 0);
    }
    squares sums = run_pass(basis, w, coefficients);
    if (orthogonality == N3P_ORTHOGONAL_TO_ROUNDING || !(sums.left > 1e-8 * sums.taken)) {
        sums = run_pass(basis, w, coefficients);
    }
    const bool in_range = sums.left > 1e-280 && sums.left < 1e280;
    return in_range ? sqrt(sums.left) : n3p_vector_norm(basis.n, w, NULL);
}
