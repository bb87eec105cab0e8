/* The solver on the differential equations, against exact solutions and the figures in Kelley,
 * "Solving Nonlinear Equations with Iterative Methods: Solvers and Examples in Julia". */
#include "support/check.h"

#include <newton3p/problems.h>

#include <stdbool.h>
#include <string.h>

enum { MAX_N = 1 << 16 };
static double x[MAX_N], root[MAX_N];
static n3p_report report;

static const n3p_jacobian_kind stored_kinds[] = {N3P_JACOBIAN_DENSE, N3P_JACOBIAN_BANDED,
                                                 N3P_JACOBIAN_SPARSE};

static n3p_jacobian_form form_of(n3p_pde *pde, n3p_jacobian_kind kind)
{
    n3p_jacobian_form form = {.kind = kind};
    if (kind != N3P_JACOBIAN_DENSE) {
        assert_int_equal(n3p_pde_jacobian(pde, kind, &form), N3P_OK);
    }
    return form;
}

/* From the problem's start into x. */
static n3p_status attempt(n3p_pde *pde, const n3p_options *options)
{
    const n3p_problem problem = n3p_pde_problem(pde);
    assert_in_range(problem.n, 1, MAX_N);
    memcpy(x, n3p_pde_start(pde), problem.n * sizeof *x);
    return newton3p(&problem, x, options, &report);
}

/* Returns n. */
static size_t solve(n3p_pde *pde, const n3p_options *options)
{
    if (attempt(pde, options) != N3P_OK) {
        fail_msg("%s", report.message);
    }
    return n3p_pde_problem(pde).n;
}

/* The largest entry of x - other, or of x if other is NULL. */
static double distance(size_t n, const double *other)
{
    double largest = 0;
    for (size_t j = 0; j < n; j++) {
        assert_true(isfinite(x[j]));
        largest = fmax(largest, fabs(x[j] - (other ? other[j] : 0)));
    }
    return largest;
}

static void expect_history(size_t first, const double *published, size_t count, double tolerance)
{
    for (size_t k = 0; k < count; k++) {
        assert_near(report.residual_history[first + k] / published[k], 1, tolerance);
    }
}

/* ---- The beam ---- */

static n3p_options kelleys_pseudo_time(const n3p_jacobian_form *form)
{
    return (n3p_options){.globalization = N3P_GLOBALIZATION_PSEUDO_TRANSIENT,
                         .pseudo_time_step = 0.01,
                         .rtol = 1e-10,
                         .atol = 1e-12,
                         .jacobian_form = form};
}

static void the_beam_buckles_in_the_published_steps(void **state)
{
    (void)state;
    static const double first[] = {63.1230, 7.52624, 8.31545, 31.5455, 36.6566};
    static const double last[] = {0.975412, 8.35295e-2, 6.58797e-4};
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_beam_create(&pde, 63, 20), N3P_OK);
    for (size_t k = 0; k < COUNT_OF(stored_kinds); k++) {
        const n3p_jacobian_form form = form_of(pde, stored_kinds[k]);
        n3p_options options = kelleys_pseudo_time(&form);
        options.jacobian_precision = options.linear.factor_precision = N3P_DOUBLE;
        options.linear.method = N3P_METHOD_DIRECT;
        solve(pde, &options);
        assert_int_equal(report.iterations, 24);
        assert_near(x[31], 2.19086, 5e-6);
        expect_history(0, first, COUNT_OF(first), form.values ? 1e-5 : 1e-3);
        expect_history(20, last, COUNT_OF(last), form.values ? 1e-5 : 1e-2);
    }
    n3p_pde_free(pde);
}

static void it_does_so_without_a_matrix(void **state)
{
    (void)state;
    static const double first[] = {63.1230, 7.45927, 8.73595, 29.1937, 34.7970};
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_beam_create(&pde, 63, 20), N3P_OK);
    for (int shifted = 0; shifted < 2; shifted++) {
        n3p_jacobian_form form = form_of(pde, N3P_JACOBIAN_MATRIX_FREE);
        form.product = NULL;
        form.preconditioner_setup = shifted ? form.preconditioner_setup : NULL;
        n3p_options options = kelleys_pseudo_time(&form);
        options.forcing = N3P_FORCING_CONSTANT;
        options.eta = 0.01;
        options.linear.basis_size = 19;
        solve(pde, &options);
        assert_int_equal(report.iterations, 24);
        assert_near(distance(63, NULL), 2.19086, 5e-6);
        expect_history(0, first, shifted ? 1 : COUNT_OF(first), 1e-3);
    }
    n3p_pde_free(pde);
}

static void newton_finds_the_straight_beam_and_pseudo_time_does_not(void **state)
{
    (void)state;
    static const size_t sides[] = {10, 63, 1023};
    static const double peaks[] = {2.19, 2.19086, 2.1907};
    const n3p_options steady = {.globalization = N3P_GLOBALIZATION_PSEUDO_TRANSIENT};
    for (size_t k = 0; k < COUNT_OF(sides); k++) {
        n3p_pde *pde = NULL;
        assert_int_equal(n3p_beam_create(&pde, sides[k], 20), N3P_OK);
        assert_at_most(distance(solve(pde, NULL), NULL), 1e-10);
        assert_near(distance(solve(pde, &steady), NULL), peaks[k], k == 0 ? 0.03 : 1e-4);
        n3p_pde_free(pde);
    }
}

/* ---- Convection-diffusion ---- */

static void convection_diffusion_has_the_published_error(void **state)
{
    (void)state;
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_convection_diffusion_create(&pde, 31), N3P_OK);
    const n3p_jacobian_form form = form_of(pde, N3P_JACOBIAN_BANDED);
    const n3p_options options = {
        .globalization = N3P_GLOBALIZATION_LINE_SEARCH,
        .rtol = 1e-7,
        .atol = 1e-10,
        .jacobian_precision = N3P_DOUBLE,
        .linear = {.factor_precision = N3P_DOUBLE, .method = N3P_METHOD_DIRECT},
        .jacobian_form = &form};
    assert_at_most(distance(solve(pde, &options), n3p_pde_exact(pde)), 1e-3);
    /* Kelley's line search, which halves first, takes 6 steps. */
    assert_at_most(report.iterations, 6);
    n3p_pde_free(pde);
}

static void its_error_is_second_order_and_poisson_makes_the_work_level(void **state)
{
    (void)state;
    double errors[2];
    size_t products[2];
    for (size_t k = 0; k < 2; k++) {
        n3p_pde *pde = NULL;
        assert_int_equal(n3p_convection_diffusion_create(&pde, k == 0 ? 63 : 127), N3P_OK);
        const size_t n = solve(pde, NULL);
        errors[k] = distance(n, n3p_pde_exact(pde));
        memcpy(root, x, n * sizeof *x);
        n3p_jacobian_form form = form_of(pde, N3P_JACOBIAN_MATRIX_FREE);
        form.product = NULL;
        assert_at_most(distance(solve(pde, &(n3p_options){.jacobian_form = &form}), root), 1e-9);
        products[k] = report.products;
        n3p_pde_free(pde);
    }
    assert_near(errors[0] / errors[1], 4, 0.1);
    assert_at_most(products[1], 1.3 * (double)products[0]);
}

/* ---- Bratu, the Brusselator and the boundary-value problem ---- */

static void bratu_reaches_its_exact_solution_from_f_alone(void **state)
{
    (void)state;
    static const double lambdas[] = {1, 3, 3.5};
    for (size_t k = 0; k < COUNT_OF(lambdas); k++) {
        double constants[2];
        for (size_t fine = 0; fine < 2; fine++) {
            const size_t side = fine ? 4095 : 63;
            n3p_pde *pde = NULL;
            assert_int_equal(n3p_bratu_create(&pde, 1, side, lambdas[k], 0), N3P_OK);
            constants[fine] =
                distance(solve(pde, NULL), n3p_pde_exact(pde)) * pow((double)side + 1, 2);
            n3p_pde_free(pde);
        }
        /* The error is a constant times h^2. */
        assert_near(constants[1] / constants[0], 1, 0.03);
        assert_at_most(report.residual_evaluations, 100);
    }
}

static void bratu_has_one_root_in_any_numbering(void **state)
{
    (void)state;
    for (size_t dimensions = 2; dimensions <= 3; dimensions++) {
        double peaks[3];
        for (uint64_t shuffle = 0; shuffle < COUNT_OF(peaks); shuffle++) {
            n3p_pde *pde = NULL;
            assert_int_equal(
                n3p_bratu_create(&pde, dimensions, dimensions == 2 ? 49 : 11, 6, shuffle), N3P_OK);
            const n3p_jacobian_form band = form_of(pde, N3P_JACOBIAN_BANDED);
            const n3p_options told = {.jacobian_form = &band};
            peaks[shuffle] = distance(solve(pde, shuffle ? NULL : &told), NULL);
            assert_near(peaks[shuffle] / peaks[0], 1, 2e-10);
            n3p_pde_free(pde);
        }
    }
}

static void the_brusselator_has_its_known_mean(void **state)
{
    (void)state;
    enum { SIDE = 32, NODES = SIDE * SIDE };
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_brusselator_create(&pde, SIDE), N3P_OK);
    const n3p_jacobian_form form = form_of(pde, N3P_JACOBIAN_SPARSE);
    const n3p_options told = {.jacobian_form = &form};
    for (int given = 0; given < 2; given++) {
        solve(pde, given ? &told : NULL);
        double excess = 0;
        for (size_t row = 0, i = 0; row < SIDE; row++) {
            for (size_t column = 0; column < SIDE; column++, i++) {
                const double radius =
                    hypot((double)column / (SIDE - 1) - 0.3, (double)row / (SIDE - 1) - 0.6);
                excess += x[i] - 1 - (radius <= 0.1 ? 5 : 0);
            }
        }
        assert_near(excess / NODES, 0, 2e-10);
    }
    n3p_pde_free(pde);
}

/* Shoots from v(0) to t = 2 by the midpoint rule. At 0, 4 v' / t tends to 4 v''. */
static double shoot(double v)
{
    enum { STEPS = 20000 };
    const double h = 2.0 / STEPS;
    double w = 0;
    for (size_t k = 0; k < STEPS; k++) {
        const double t = (double)k * h;
        const double v_half = v + h / 2 * w;
        const double w_half = w + h / 2 * (k == 0 ? v / 5 : (1 - t * v) * v - 4 * w / t);
        v += h * w_half;
        w += h * ((1 - (t + h / 2) * v_half) * v_half - 4 * w_half / (t + h / 2));
    }
    return v;
}

static void the_bvp_agrees_with_shooting(void **state)
{
    (void)state;
    enum { NODES = 801 };
    n3p_pde *pde = NULL;
    assert_int_equal(n3p_bvp_create(&pde, NODES), N3P_OK);
    n3p_jacobian_form form = form_of(pde, N3P_JACOBIAN_BANDED);
    const n3p_options options = {.jacobian_form = &form};
    for (int differences = 0; differences < 2; differences++) {
        form.values = differences ? NULL : form.values;
        solve(pde, &options);
        assert_true(x[0] > 1); /* 0 is a root too */
        assert_near(x[2 * (NODES / 10)], shoot(x[0]), 1e-3);
    }
    n3p_pde_free(pde);
}

/* ---- Without a matrix ---- */

/* Success must leave nothing for Newton's method with the true Jacobian to correct. */
static bool solves_or_says_not(n3p_pde *pde, size_t variant)
{
    n3p_jacobian_form form = form_of(pde, N3P_JACOBIAN_MATRIX_FREE);
    form.preconditioner = NULL;
    form.preconditioner_setup = NULL;
    form.product = variant & 1 ? form.product : NULL;
    const n3p_options options = {
        .jacobian_form = &form,
        .max_iterations = 15,
        .restarts = N3P_OFF,
        .linear = {.max_iterations = 10,
                   .method = variant & 2 ? N3P_METHOD_BICGSTAB : N3P_METHOD_GMRES}};
    if (attempt(pde, &options) != N3P_OK) {
        return false;
    }
    const n3p_problem problem = n3p_pde_problem(pde);
    const n3p_jacobian_form band = form_of(pde, N3P_JACOBIAN_BANDED);
    const n3p_options polish = {.jacobian_form = &band, .tolerance = 1e-13};
    memcpy(root, x, problem.n * sizeof *x);
    assert_int_equal(newton3p(&problem, root, &polish, NULL), N3P_OK);
    assert_at_most(distance(problem.n, root), 1e-9 * fmax(distance(problem.n, NULL), 0.1));
    return true;
}

static void fine_meshes_give_no_false_success(void **state)
{
    (void)state;
    size_t solved = 0;
    for (size_t nodes = 10; nodes <= 1000; nodes *= 10) {
        for (size_t kind = 0; kind < 3; kind++) {
            n3p_pde *pde = NULL;
            assert_int_equal(kind == 0   ? n3p_bratu_create(&pde, 1, nodes, 3, 0)
                             : kind == 1 ? n3p_beam_create(&pde, nodes, 20)
                                         : n3p_bvp_create(&pde, nodes / 2),
                             N3P_OK);
            for (size_t variant = 0; variant < 4; variant++) {
                solved += solves_or_says_not(pde, variant);
            }
            n3p_pde_free(pde);
        }
    }
    assert_true(solved >= 12);
}

/* A stored Jacobian would take 17 GB in single precision. */
static void a_large_h_equation_needs_no_matrix(void **state)
{
    (void)state;
    n3p_heq *heq = NULL;
    assert_int_equal(n3p_heq_create(&heq, MAX_N, 0.9999), N3P_OK);
    const n3p_problem problem = {
        .n = MAX_N, .residual = n3p_heq_problem(heq).residual, .user = heq};
    for (size_t j = 0; j < MAX_N; j++) {
        x[j] = 1;
    }
    assert_int_equal(newton3p(&problem, x, NULL, &report), N3P_OK);
    assert_int_equal(report.jacobian_kind, N3P_JACOBIAN_MATRIX_FREE);
    assert_at_most(report.residual_evaluations, 80);
    double mean = 0;
    for (size_t j = 0; j < MAX_N; j++) {
        mean += x[j] / MAX_N;
    }
    assert_near(mean, 2 / 1.01, 4e-10);
    n3p_heq_free(heq);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_beam_buckles_in_the_published_steps),
        cmocka_unit_test(it_does_so_without_a_matrix),
        cmocka_unit_test(newton_finds_the_straight_beam_and_pseudo_time_does_not),
        cmocka_unit_test(convection_diffusion_has_the_published_error),
        cmocka_unit_test(its_error_is_second_order_and_poisson_makes_the_work_level),
        cmocka_unit_test(bratu_reaches_its_exact_solution_from_f_alone),
        cmocka_unit_test(bratu_has_one_root_in_any_numbering),
        cmocka_unit_test(the_brusselator_has_its_known_mean),
        cmocka_unit_test(the_bvp_agrees_with_shooting),
        cmocka_unit_test(fine_meshes_give_no_false_success),
        cmocka_unit_test(a_large_h_equation_needs_no_matrix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
