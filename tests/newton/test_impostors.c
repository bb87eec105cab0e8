/* One troublesome equation hidden among many easy ones, under every way of holding the Jacobian. */
#include "support/check.h"

#include <newton3p/newton.h>

#include <stdbool.h>

enum { N = 52, HIDDEN = 31 };

typedef enum {
    NO_ROOT,
    NEAR_MISS,
    KINK,
    JUMP,
    DECAY,
    POLE,
    SATURATION,
    DOUBLE_ROOT, /* From here on there is one root, at 1. */
    SHALLOW,
    STEEP,
    FLATTENING,
    TROUBLES
} trouble;

static double troublesome(trouble kind, double x)
{
    const double values[] = {[NO_ROOT] = x * x + 1,
                             [NEAR_MISS] = x * x + 1e-14,
                             [KINK] = fabs(x - 1) + 1e-6,
                             [JUMP] = x - 1 + copysign(1e-5, x - 1),
                             [DECAY] = exp(-x),
                             [POLE] = 1 / (x - 3 + 1e-13),
                             [SATURATION] = tanh(x) - 1,
                             [DOUBLE_ROOT] = (x - 1) * (x - 1),
                             [SHALLOW] = 1e-14 * (x * x * x - 1),
                             [STEEP] = exp(20 * (x - 1)) - 1,
                             [FLATTENING] = x > 1.5 ? x - 1.5 + 0.5e-9 : 1e-9 * (x - 1)};
    return values[kind];
}

static int residual(size_t n, const double *x, double *f, void *user)
{
    for (size_t i = 0; i < n; i++) {
        const double beside = (i > 0 ? sin(x[i - 1]) : 0) + (i + 1 < n ? sin(x[i + 1]) : 0);
        f[i] = x[i] - 2 + 0.05 * beside;
    }
    f[HIDDEN] = troublesome(*(const trouble *)user, x[HIDDEN]);
    return 0;
}

static void success_is_never_false_and_a_root_is_found(void **state)
{
    (void)state;
    static const struct {
        n3p_jacobian_kind kind;
        n3p_jacobian_reuse reuse;
    } ways[] = {{N3P_JACOBIAN_AUTO, N3P_REUSE_AUTO},
                {N3P_JACOBIAN_BANDED, N3P_REUSE_AUTO},
                {N3P_JACOBIAN_BANDED, N3P_REUSE_BROYDEN},
                {N3P_JACOBIAN_MATRIX_FREE, N3P_REUSE_AUTO}};
    size_t surprises = 0;
    for (trouble kind = NO_ROOT; kind < TROUBLES; kind++) {
        for (size_t k = 0; k < COUNT_OF(ways); k++) {
            const n3p_jacobian_form form = {
                .kind = ways[k].kind, .lower_bandwidth = 1, .upper_bandwidth = 1};
            const n3p_options options = {.jacobian_form = form.kind ? &form : NULL,
                                         .jacobian_reuse = ways[k].reuse,
                                         .max_iterations = 150};
            double x[N];
            for (size_t j = 0; j < N; j++) {
                x[j] = 3;
            }
            n3p_report report;
            const bool is_ok = newton3p(&(n3p_problem){.n = N, .residual = residual, .user = &kind},
                                        x, &options, &report) == N3P_OK;
            const bool may_fail = kind < DOUBLE_ROOT || form.kind == N3P_JACOBIAN_MATRIX_FREE;
            if (is_ok ? kind < DOUBLE_ROOT || fabs(x[HIDDEN] - 1) > 1e-9 : !may_fail) {
                print_error("trouble %d, way %zu: x = %.12g after %zu: %s\n", kind, k, x[HIDDEN],
                            report.iterations, report.message);
                surprises++;
            }
        }
    }
    assert_int_equal(surprises, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(success_is_never_false_and_a_root_is_found)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
