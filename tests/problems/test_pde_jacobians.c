/* Every form of each differential equation's Jacobian, against central differences of its F. */
#include "support/allocations.h"
#include "support/check.h"

#include <newton3p/problems.h>

#include <string.h>

enum { MAX_N = 64, CASES = 9 };
static double x[MAX_N], f[MAX_N], J[MAX_N][MAX_N], values[MAX_N * 2 * MAX_N];
static const double tolerance = 1e-6;

static n3p_pde *create(size_t index)
{
    n3p_pde *pde = NULL;
    const n3p_status status = index < 3    ? n3p_bratu_create(&pde, index + 1, 4, 3, 0)
                              : index == 3 ? n3p_bratu_create(&pde, 2, 7, 3, 11)
                              : index == 4 ? n3p_beam_create(&pde, 9, 20)
                              : index == 5 ? n3p_convection_diffusion_create(&pde, 6)
                              : index == 6 ? n3p_bvp_create(&pde, 12)
                                           : n3p_brusselator_create(&pde, index == 7 ? 3 : 5);
    assert_int_equal(status, N3P_OK);
    return pde;
}

/* Sets x, f and J, and returns n. */
static size_t difference(n3p_pde *pde)
{
    const n3p_problem problem = n3p_pde_problem(pde);
    const double step = 1e-4;
    for (size_t j = 0; j < problem.n; j++) {
        x[j] = sin(7 * (double)j + 1);
    }
    for (size_t j = 0; j < problem.n; j++) {
        double ahead[MAX_N];
        const double kept = x[j];
        x[j] = kept + step;
        problem.residual(problem.n, x, ahead, problem.user);
        x[j] = kept - step;
        problem.residual(problem.n, x, f, problem.user);
        x[j] = kept;
        for (size_t i = 0; i < problem.n; i++) {
            J[i][j] = (ahead[i] - f[i]) / (2 * step);
        }
    }
    problem.residual(problem.n, x, f, problem.user);
    memset(values, 0xFF, sizeof values);
    return problem.n;
}

static n3p_jacobian_form form_of(n3p_pde *pde, n3p_jacobian_kind kind)
{
    n3p_jacobian_form form;
    assert_int_equal(n3p_pde_jacobian(pde, kind, &form), N3P_OK);
    assert_int_equal(form.kind, kind);
    return form;
}

static void patterns_hold_the_jacobian_in_order(void **state)
{
    (void)state;
    for (size_t index = 0; index < CASES; index++) {
        n3p_pde *pde = create(index);
        const size_t n = difference(pde);
        const n3p_jacobian_form form = form_of(pde, N3P_JACOBIAN_SPARSE);
        assert_int_equal(form.pattern.compression, N3P_BY_ROWS);
        assert_int_equal(form.values(n, x, f, values, pde), 0);
        for (size_t i = 0, k = 0; i < n; i++) {
            for (size_t j = 0; j < n; j++) {
                const int listed = k < form.pattern.starts[i + 1] && form.pattern.indices[k] == j;
                assert_near(listed ? values[k++] : 0, J[i][j], tolerance);
            }
            assert_int_equal(form.pattern.starts[i + 1], k);
        }
        n3p_pde_free(pde);
    }
}

static void bands_hold_the_jacobian(void **state)
{
    (void)state;
    static const size_t widths[CASES] = {1, 4, 16, 0, 1, 6, 2, 9, 25};
    for (size_t index = 0; index < CASES; index++) {
        n3p_pde *pde = create(index);
        const size_t n = difference(pde);
        const n3p_jacobian_form form = form_of(pde, N3P_JACOBIAN_BANDED);
        const size_t width = form.upper_bandwidth;
        assert_int_equal(form.lower_bandwidth, width);
        assert_true(widths[index] == 0 || widths[index] == width);
        assert_int_equal(form.values(n, x, f, values, pde), 0);
        for (size_t k = 0; k < n * n; k++) {
            const size_t i = k / n;
            const size_t j = k % n;
            const int inside = i <= j + width && j <= i + width;
            assert_near(inside ? values[width + i - j + j * (2 * width + 1)] : 0, J[i][j],
                        tolerance);
        }
        n3p_pde_free(pde);
    }
}

static void products_are_the_jacobians(void **state)
{
    (void)state;
    for (size_t index = 0; index < CASES; index++) {
        n3p_pde *pde = create(index);
        const size_t n = difference(pde);
        const n3p_jacobian_form form = form_of(pde, N3P_JACOBIAN_MATRIX_FREE);
        assert_int_equal(form.preconditioner != NULL, index == 4 || index == 5);
        for (size_t j = 0; j < n; j++) {
            double unit[MAX_N] = {0};
            unit[j] = 1;
            assert_int_equal(form.product(n, x, f, unit, values, pde), 0);
            for (size_t i = 0; i < n; i++) {
                assert_near(values[i], J[i][j], tolerance);
            }
        }
        n3p_pde_free(pde);
    }
}

/* With lambda = 0, the beam's F is its linear part. */
static void the_beams_preconditioner_takes_a_shift(void **state)
{
    (void)state;
    enum { N = 20 };
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_beam_create(&pde, N, 0), N3P_OK);
    difference(pde);
    double shift[N];
    double shifted[N];
    for (size_t i = 0; i < N; i++) {
        shift[i] = 50 * (double)i;
        shifted[i] = f[i] + shift[i] * x[i];
    }
    for (int with_shift = 1; with_shift >= 0; with_shift--) {
        const n3p_jacobian_form form = form_of(pde, N3P_JACOBIAN_MATRIX_FREE);
        if (with_shift) {
            assert_int_equal(form.preconditioner_setup(N, x, f, shift, pde), 0);
        }
        assert_int_equal(form.preconditioner(N, with_shift ? shifted : f, values, pde), 0);
        for (size_t i = 0; i < N; i++) {
            assert_near(values[i], x[i], 1e-13);
        }
    }
    n3p_pde_free(pde);
}

static void a_refusal_leaves_the_handle_usable(void **state)
{
    (void)state;
    n3p_pde *pde = create(0);
    n3p_jacobian_form form;
    assert_int_equal(n3p_pde_jacobian(NULL, N3P_JACOBIAN_SPARSE, &form), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_pde_jacobian(pde, N3P_JACOBIAN_SPARSE, NULL), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_pde_jacobian(pde, N3P_JACOBIAN_DENSE, &form), N3P_INVALID_OPTION);
    allocations_fail_at(1);
    assert_int_equal(n3p_pde_jacobian(pde, N3P_JACOBIAN_SPARSE, &form), N3P_OUT_OF_MEMORY);
    assert_int_equal(form_of(pde, N3P_JACOBIAN_SPARSE).pattern.starts[4], 10);
    n3p_pde_free(pde);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patterns_hold_the_jacobian_in_order),
        cmocka_unit_test(bands_hold_the_jacobian),
        cmocka_unit_test(products_are_the_jacobians),
        cmocka_unit_test(the_beams_preconditioner_takes_a_shift),
        cmocka_unit_test(a_refusal_leaves_the_handle_usable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
