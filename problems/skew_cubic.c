/* F(x) = S x + x + x^3 - b. S is skew, so F is strictly monotone and has one root. */
#include "random.h"

#include <newton3p/problems.h>

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

struct n3p_skew_cubic {
    size_t n;
    float *S; /* The rounded values define the problem, and are still exactly skew. */
    double *root, *b;
};

/* f += S x, four columns at a time to save traffic on f. */
static void add_product(size_t n, const float *S, const double *x, double *restrict f)
{
    size_t j = 0;
    for (; j + 4 <= n; j += 4) {
        const float *block = S + j * n;
        for (size_t i = 0; i < n; i++) {
            f[i] += (block[i] * x[j] + block[i + n] * x[j + 1]) +
                    (block[i + 2 * n] * x[j + 2] + block[i + 3 * n] * x[j + 3]);
        }
    }
    for (; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            f[i] += S[i + j * n] * x[j];
        }
    }
}

static void left_side(const n3p_skew_cubic *cubic, const double *x, double *f)
{
    for (size_t i = 0; i < cubic->n; i++) {
        f[i] = x[i] + x[i] * x[i] * x[i];
    }
    add_product(cubic->n, cubic->S, x, f);
}

static int residual(size_t n, const double *x, double *f, void *user)
{
    const n3p_skew_cubic *cubic = user;
    left_side(cubic, x, f);
    for (size_t i = 0; i < n; i++) {
        f[i] -= cubic->b[i];
    }
    return 0;
}

static int jacobian_f32(size_t n, const double *x, const double *f, float *J, size_t ldj,
                        void *user)
{
    (void)f;
    const n3p_skew_cubic *cubic = user;
    for (size_t j = 0; j < n; j++) {
        memcpy(J + j * ldj, cubic->S + j * n, n * sizeof *J);
        J[j + j * ldj] = (float)(1 + 3 * x[j] * x[j]);
    }
    return 0;
}

static int jacobian_f64(size_t n, const double *x, const double *f, double *J, size_t ldj,
                        void *user)
{
    (void)f;
    const n3p_skew_cubic *cubic = user;
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            J[i + j * ldj] = cubic->S[i + j * n];
        }
        J[j + j * ldj] = 1 + 3 * x[j] * x[j];
    }
    return 0;
}

static void fill(n3p_skew_cubic *cubic, double sigma, uint64_t seed)
{
    const size_t n = cubic->n;
    const double scale = sigma / sqrt((double)n);
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            cubic->S[i + j * n] =
                (float)(scale * (random_signed(seed, i + j * n) - random_signed(seed, j + i * n)));
        }
        cubic->root[j] = 3 * random_signed(seed, n * n + j);
    }
    left_side(cubic, cubic->root, cubic->b);
}

n3p_status n3p_skew_cubic_create(n3p_skew_cubic **cubic, size_t n, double sigma, uint64_t seed)
{
    if (!cubic) {
        return N3P_NULL_ARGUMENT;
    }
    *cubic = NULL;
    if (n == 0) {
        return N3P_INVALID_SIZE;
    }
    if (n > PTRDIFF_MAX / sizeof(double) / n) {
        return N3P_SIZE_OVERFLOW;
    }
    if (!(fabs(sigma) <= FLT_MAX / 2)) {
        return N3P_INVALID_OPTION;
    }
    n3p_skew_cubic *made = calloc(1, sizeof *made);
    if (!made) {
        return N3P_OUT_OF_MEMORY;
    }
    made->n = n;
    made->S = n3p_alloc(n, n, sizeof *made->S);
    made->root = n3p_alloc(n, 2, sizeof *made->root);
    if (!made->S || !made->root) {
        n3p_skew_cubic_free(made);
        return N3P_OUT_OF_MEMORY;
    }
    made->b = made->root + n;
    fill(made, sigma, seed);
    *cubic = made;
    return N3P_OK;
}

n3p_problem n3p_skew_cubic_problem(n3p_skew_cubic *cubic)
{
    if (!cubic) {
        return (n3p_problem){0};
    }
    return (n3p_problem){.n = cubic->n,
                         .residual = residual,
                         .jacobian = jacobian_f32,
                         .jacobian_f64 = jacobian_f64,
                         .user = cubic};
}

const double *n3p_skew_cubic_root(const n3p_skew_cubic *cubic)
{
    return cubic ? cubic->root : NULL;
}

void n3p_skew_cubic_free(n3p_skew_cubic *cubic)
{
    if (cubic) {
        n3p_free(cubic->S);
        n3p_free(cubic->root);
        free(cubic);
    }
}
