/* The differential equations against their definitions, with no solver involved. */
#include "support/allocations.h"
#include "support/check.h"

#include <newton3p/problems.h>

#include <stdlib.h>

enum { MAX_N = 127 * 127 };
static double x[MAX_N], f[MAX_N];

/* Sets f = F(point), and returns n. */
static size_t evaluate(n3p_pde *pde, const double *point)
{
    const n3p_problem problem = n3p_pde_problem(pde);
    assert_in_range(problem.n, 1, MAX_N);
    assert_int_equal(problem.residual(problem.n, point, f, problem.user), 0);
    return problem.n;
}

static double largest_entry(size_t n, const double *v)
{
    double largest = 0;
    for (size_t i = 0; i < n; i++) {
        assert_true(isfinite(v[i]));
        largest = fmax(largest, fabs(v[i]));
    }
    return largest;
}

/* Sets x to a product of sines with a different frequency along each axis, which is an eigenvector
 * of minus the differenced Laplacian. Returns its eigenvalue. */
static double set_mode(size_t dimensions, size_t side)
{
    const double h = 1 / (double)(side + 1);
    double eigenvalue = 0;
    x[0] = 1;
    for (size_t axis = 0, filled = 1; axis < dimensions; axis++, filled *= side) {
        const double angle = (double)(axis + 1) * M_PI * h;
        eigenvalue += (2 - 2 * cos(angle)) / (h * h);
        for (size_t i = filled * side; i-- > 0;) {
            const size_t node = i / filled + 1;
            x[i] = x[i % filled] * sin(angle * (double)node);
        }
    }
    return eigenvalue;
}

static void bratu_has_the_laplacians_eigenvectors(void **state)
{
    (void)state;
    for (size_t dimensions = 1; dimensions <= 3; dimensions++) {
        for (size_t side = 1; side <= 7; side++) {
            n3p_pde *pde = NULL;
            assert_int_equal(n3p_bratu_create(&pde, dimensions, side, 2.5, 0), N3P_OK);
            const double eigenvalue = set_mode(dimensions, side);
            const size_t n = evaluate(pde, x);
            assert_near(n, pow((double)side, (double)dimensions), 0);
            assert_near(largest_entry(n, n3p_pde_start(pde)), 0, 0);
            for (size_t i = 0; i < n; i++) {
                assert_near(f[i] * pow((double)side + 1, 2), eigenvalue * x[i] - 2.5 * exp(x[i]),
                            1e-12);
            }
            assert_int_equal(n3p_pde_exact(pde) != NULL, dimensions == 1);
            n3p_pde_free(pde);
        }
    }
}

static void bratus_solution_has_its_known_peaks(void **state)
{
    (void)state;
    static const double lambdas[] = {1, 3.513830719, 3.5139};
    static const double peaks[] = {0.140539, 1.186842};
    for (size_t k = 0; k < COUNT_OF(lambdas); k++) {
        n3p_pde *pde = NULL;
        assert_int_equal(n3p_bratu_create(&pde, 1, 9, lambdas[k], 0), N3P_OK);
        if (k < COUNT_OF(peaks)) {
            /* Beside the fold, the peak moves with the square root of the distance to it. */
            assert_near(n3p_pde_exact(pde)[4], peaks[k], k == 0 ? 1e-6 : 2e-5);
        } else {
            assert_null(n3p_pde_exact(pde));
        }
        n3p_pde_free(pde);
    }
}

static void exact_solutions_fit_to_second_order(void **state)
{
    (void)state;
    double bratu[2];
    double convection[2];
    for (size_t k = 0; k < 2; k++) {
        const size_t side = k == 0 ? 63 : 127;
        n3p_pde *pde = NULL;
        assert_int_equal(n3p_bratu_create(&pde, 1, side, 3, 5), N3P_OK);
        bratu[k] = largest_entry(evaluate(pde, n3p_pde_exact(pde)), f) * pow((double)side + 1, 2);
        n3p_pde_free(pde);

        assert_int_equal(n3p_convection_diffusion_create(&pde, side), N3P_OK);
        evaluate(pde, n3p_pde_exact(pde));
        const size_t node = (side + 1) / 4 * 3 - 1 + ((side + 1) / 4 - 1) * side; /* (3/4, 1/4) */
        assert_near(n3p_pde_exact(pde)[node], 10 * pow(0.75 * 0.25, 2) * exp(pow(0.75, 4.5)),
                    1e-15);
        convection[k] = f[node];
        n3p_pde_free(pde);
    }
    assert_near(bratu[0] / bratu[1], 4, 0.01);
    assert_near(convection[0] / convection[1], 4, 0.01);
}

static void a_shuffle_only_renumbers(void **state)
{
    (void)state;
    enum { SIDE = 6, N = SIDE * SIDE };
    size_t degrees[5] = {0};
    size_t next_door = 0;
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_bratu_create(&pde, 2, SIDE, 0, 7), N3P_OK);
    for (size_t j = 0; j < N; j++) {
        size_t degree = 0;
        for (size_t i = 0; i < N; i++) {
            x[i] = i == j;
        }
        evaluate(pde, x);
        for (size_t i = 0; i < N; i++) {
            assert_true(i == j ? f[i] == 4 : f[i] == 0 || f[i] == -1);
            degree += f[i] == -1;
        }
        assert_in_range(degree, 2, 4);
        degrees[degree]++;
        next_door += j > 0 && f[j - 1] == -1;
    }
    assert_int_equal(degrees[2], 4);
    assert_int_equal(degrees[3], 4 * (SIDE - 2));
    assert_at_most(3 * next_door, N);
    n3p_pde_free(pde);
}

static void the_beam_starts_at_its_published_norm(void **state)
{
    (void)state;
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_beam_create(&pde, 63, 20), N3P_OK);
    double norm = 0;
    for (size_t i = evaluate(pde, n3p_pde_start(pde)); i-- > 0;) {
        norm = hypot(norm, f[i]);
    }
    assert_near(norm, 63.1230, 5e-5);
    n3p_pde_free(pde);
}

/* L (x - g) = F(x), where L is Bratu's F for lambda = 0, over h^2. */
static void the_maps_invert_the_laplacian(void **state)
{
    (void)state;
    static double g[MAX_N];
    for (size_t dimensions = 1; dimensions <= 2; dimensions++) {
        for (size_t side = 1; side <= 40; side = 2 * side + dimensions - 1) {
            n3p_pde *pde = NULL;
            n3p_pde *laplacian = NULL;
            assert_int_equal(dimensions == 1 ? n3p_beam_create(&pde, side, 20)
                                             : n3p_convection_diffusion_create(&pde, side),
                             N3P_OK);
            assert_int_equal(n3p_bratu_create(&laplacian, dimensions, side, 0, 0), N3P_OK);
            const size_t n = n3p_pde_problem(pde).n;
            for (size_t i = 0; i < n; i++) {
                x[i] = sin(7 * (double)i + 1);
            }
            assert_int_equal(n3p_pde_map(n, x, g, laplacian), -1);
            assert_int_equal(n3p_pde_map(n + 1, x, g, pde), -1);
            assert_int_equal(n3p_pde_map(n, x, g, pde), 0);
            for (size_t i = 0; i < n; i++) {
                g[i] = x[i] - g[i];
            }
            evaluate(laplacian, g);
            for (size_t i = 0; i < n; i++) {
                g[i] = f[i] * pow((double)side + 1, 2);
            }
            const double size = largest_entry(evaluate(pde, x), f);
            for (size_t i = 0; i < n; i++) {
                assert_near(g[i], f[i], 1e-13 * size);
            }
            n3p_pde_free(pde);
            n3p_pde_free(laplacian);
        }
    }
}

static void the_brusselator_is_as_defined(void **state)
{
    (void)state;
    enum { SIDE = 32, NODES = SIDE * SIDE };
    const double h = 1.0 / (SIDE - 1);
    const double angle = 2 * M_PI / SIDE;
    const double eigenvalue = (2 * cos(angle) + 2 * cos(2 * angle) - 4) / (h * h);
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_brusselator_create(&pde, SIDE), N3P_OK);
    for (size_t row = 0, i = 0; row < SIDE; row++) {
        for (size_t column = 0; column < SIDE; column++, i++) {
            x[i] = 2 + sin(angle * (double)(column + 2 * row));
            x[NODES + i] = 3 + cos(angle * (double)(2 * column + row));
        }
    }
    assert_int_equal(evaluate(pde, x), 2 * NODES);
    for (size_t row = 0, i = 0; row < SIDE; row++) {
        for (size_t column = 0; column < SIDE; column++, i++) {
            const double across = h * (double)column;
            const double up = h * (double)row;
            const double source = hypot(across - 0.3, up - 0.6) <= 0.1 ? 5 : 0;
            const double u = x[i];
            const double v = x[NODES + i];
            assert_near(f[i], 10 * eigenvalue * (u - 2) + 1 + u * u * v - 4.4 * u + source, 1e-9);
            assert_near(f[NODES + i], 10 * eigenvalue * (v - 3) + 3.4 * u - u * u * v, 1e-9);
            assert_near(n3p_pde_start(pde)[i], 22 * pow(fabs(up * (1 - up)), 1.5), 1e-13);
            assert_near(n3p_pde_start(pde)[NODES + i], 27 * pow(fabs(across * (1 - across)), 1.5),
                        1e-13);
        }
    }
    n3p_pde_free(pde);
}

/* At the start, v = exp(-t^2 / 10), each equation over h is near the differential one between its
 * two nodes. */
static void the_bvp_differences_its_equation(void **state)
{
    (void)state;
    enum { NODES = 4001 };
    const double h = 20.0 / (NODES - 1);
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_bvp_create(&pde, NODES), N3P_OK);
    assert_int_equal(evaluate(pde, n3p_pde_start(pde)), 2 * NODES);
    assert_near(f[0], 0, 0);
    assert_near(f[2 * NODES - 1] / exp(-40), 1, 1e-13);
    for (size_t k = 1; k + 1 < NODES; k++) {
        const double t = ((double)k + 0.5) * h;
        const double v = exp(-t * t / 10);
        const double second_derivative = (t * t / 25 - 0.2) * v;
        assert_near(f[2 * k + 1] / h, second_derivative - 0.8 * v + (t * v - 1) * v, h * h);
        assert_near(f[2 * k + 2] / h, 0, h * h);
    }
    n3p_pde_free(pde);
}

static n3p_status create(size_t kind, n3p_pde **pde, size_t side)
{
    return kind == 0   ? n3p_bratu_create(pde, 1, side, 1, 3)
           : kind == 1 ? n3p_beam_create(pde, side, 20)
           : kind == 2 ? n3p_convection_diffusion_create(pde, side)
           : kind == 3 ? n3p_bvp_create(pde, side)
                       : n3p_brusselator_create(pde, side);
}
enum { KINDS = 5 };

static void bad_arguments_are_refused(void **state)
{
    (void)state;
    n3p_pde *pde = NULL;
    for (size_t kind = 0; kind < KINDS; kind++) {
        assert_int_equal(create(kind, NULL, 4), N3P_NULL_ARGUMENT);
        assert_int_equal(create(kind, &pde, 0), N3P_INVALID_SIZE);
        assert_int_equal(create(kind, &pde, SIZE_MAX), N3P_SIZE_OVERFLOW);
    }
    assert_int_equal(n3p_bvp_create(&pde, 1), N3P_INVALID_SIZE);
    assert_int_equal(n3p_brusselator_create(&pde, 2), N3P_INVALID_SIZE);
    assert_int_equal(n3p_bratu_create(&pde, 3, (size_t)1 << 22, 1, 0), N3P_SIZE_OVERFLOW);
    assert_int_equal(n3p_bratu_create(&pde, 0, 4, 1, 0), N3P_INVALID_OPTION);
    assert_int_equal(n3p_bratu_create(&pde, 4, 4, 1, 0), N3P_INVALID_OPTION);
    assert_int_equal(n3p_beam_create(&pde, 4, NAN), N3P_INVALID_OPTION);
    assert_null(pde);
    assert_null(n3p_pde_problem(NULL).residual);
    assert_null(n3p_pde_start(NULL));
    assert_null(n3p_pde_exact(NULL));
    assert_int_equal(n3p_pde_map(1, x, f, NULL), -1);
    n3p_pde_free(NULL);
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    const size_t live = allocations_live();
    for (size_t kind = 0; kind < KINDS; kind++) {
        n3p_status status = N3P_OUT_OF_MEMORY;
        for (size_t k = 1; status == N3P_OUT_OF_MEMORY; k++) {
            n3p_pde *pde = NULL;
            allocations_fail_at(k);
            status = create(kind, &pde, 5);
            allocations_fail_at(0);
            assert_int_equal(pde != NULL, status == N3P_OK);
            assert_true(k > 2 || status == N3P_OUT_OF_MEMORY);
            n3p_pde_free(pde);
            assert_int_equal(allocations_live(), live);
        }
        assert_int_equal(status, N3P_OK);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bratu_has_the_laplacians_eigenvectors),
        cmocka_unit_test(bratus_solution_has_its_known_peaks),
        cmocka_unit_test(exact_solutions_fit_to_second_order),
        cmocka_unit_test(a_shuffle_only_renumbers),
        cmocka_unit_test(the_beam_starts_at_its_published_norm),
        cmocka_unit_test(the_maps_invert_the_laplacian),
        cmocka_unit_test(the_brusselator_is_as_defined),
        cmocka_unit_test(the_bvp_differences_its_equation),
        cmocka_unit_test(bad_arguments_are_refused),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
