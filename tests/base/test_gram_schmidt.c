/* Gram-Schmidt and the sums under it, against plain loops in long double. */
#include "base/gram_schmidt.h"
#include "base/vector.h"
#include "support/check.h"

#include <float.h>
#include <math.h>

enum { LONGEST = 70, COUNT = 8 };

static double plain_dot(size_t n, const double *a, const double *b)
{
    long double sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum += (long double)a[i] * b[i];
    }
    return (double)sum;
}

/* Each vector is within 1e-9 of the first, so that one pass would leave it far from orthogonal. */
static void build_basis(size_t n, n3p_orthogonality orthogonality, double size)
{
    double basis[COUNT][LONGEST];
    for (size_t k = 0; k < COUNT; k++) {
        double given[LONGEST];
        double coefficients[COUNT];
        double *w = basis[k];
        for (size_t i = 0; i < n; i++) {
            given[i] = w[i] = size * (n3p_vector_scatter(0, i) + 1e-9 * n3p_vector_scatter(k, i));
        }
        coefficients[k] =
            n3p_orthogonalize((n3p_basis){basis[0], n, LONGEST, k}, orthogonality, w, coefficients);
        n3p_vector_scale(n, 1 / coefficients[k], w);
        for (size_t j = 0; j <= k; j++) {
            assert_true(fabs(plain_dot(n, basis[j], w) - (j == k)) < 8 * DBL_EPSILON);
            n3p_vector_add_multiple(n, -coefficients[j], basis[j], given);
        }
        assert_true(n3p_vector_max_norm(n, given, NULL) < 8 * DBL_EPSILON * size);
    }
}

static void nearly_parallel_vectors_give_an_orthonormal_basis(void **state)
{
    (void)state;
    for (size_t n = COUNT + 1; n <= LONGEST; n++) {
        build_basis(n, N3P_ORTHOGONAL_TO_ROUNDING, 1);
        build_basis(n, N3P_ORTHOGONAL_ENOUGH, 1);
        build_basis(n, N3P_ORTHOGONAL_ENOUGH, 1e200);
        build_basis(n, N3P_ORTHOGONAL_ENOUGH, 1e-200);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nearly_parallel_vectors_give_an_orthonormal_basis),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
