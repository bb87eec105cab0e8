/* -Laplacian(u) + u^3 = b from u = 0, where b is tiny or mere rounding error at many nodes. F at
 * the start then says nothing of the sizes of the unknowns there. Newton's method needs no help. */
#include "support/check.h"

#include <newton3p/newton.h>

enum { MAX_N = 1999, MOST_STEPS = 12 };

typedef struct {
    size_t width, height;
    double source[MAX_N];
} mesh;

/* A mesh of height 1 is an interval. */
static int residual(size_t n, const double *u, double *f, void *user)
{
    const mesh *m = user;
    const double stiffness = pow((double)m->width + 1, 2);
    for (size_t i = 0; i < n; i++) {
        const size_t column = i % m->width;
        const double beside = (column > 0 ? u[i - 1] : 0) + (column + 1 < m->width ? u[i + 1] : 0) +
                              (i >= m->width ? u[i - m->width] : 0) +
                              (i + m->width < n ? u[i + m->width] : 0);
        f[i] = stiffness * ((m->height > 1 ? 4 : 2) * u[i] - beside) + u[i] * u[i] * u[i] -
               m->source[i];
    }
    return 0;
}

static double gaussian(double x, double y)
{
    return 1000 * exp(-400 * ((x - 0.5) * (x - 0.5) + (y - 0.5) * (y - 0.5)));
}

/* On an odd number of nodes, the middle ones get a source near 1e-14. */
static double waves(double x, double y)
{
    return 100 * sin(2 * M_PI * x) * sin(3 * M_PI * y);
}

static void expect_newtons_pace(double (*source)(double, double), size_t width, size_t height,
                                n3p_jacobian_kind kind)
{
    static mesh m;
    static double u[MAX_N], f[MAX_N];
    const size_t n = width * height;
    m.width = width;
    m.height = height;
    for (size_t row = 0, i = 0; row < height; row++) {
        for (size_t column = 0; column < width; column++, i++) {
            m.source[i] = source((double)(column + 1) / (double)(width + 1),
                                 (double)(row + 1) / (double)(height + 1));
            u[i] = 0;
        }
    }
    const n3p_problem problem = {.n = n, .residual = residual, .user = &m};
    const n3p_jacobian_form form = {.kind = kind};
    const n3p_options options = {.jacobian_form = &form, .max_iterations = MOST_STEPS};
    n3p_report report;
    if (newton3p(&problem, u, &options, &report) != N3P_OK) {
        fail_msg("%zu by %zu, %s: %s", width, height, n3p_jacobian_kind_name(kind), report.message);
    }
    assert_int_equal(report.trust_region_steps, 0);
    /* By the maximum principle, no entry of the error exceeds an eighth of F's largest. */
    residual(n, u, f, &m);
    for (size_t i = 0; i < n; i++) {
        assert_near(f[i], 0, 1e-7);
    }
}

static void try_meshes(double (*source)(double, double))
{
    expect_newtons_pace(source, 1999, 1, N3P_JACOBIAN_AUTO);
    expect_newtons_pace(source, 41, 41, N3P_JACOBIAN_AUTO);
    for (int kind = N3P_JACOBIAN_AUTO; kind <= N3P_JACOBIAN_MATRIX_FREE; kind++) {
        if (kind != N3P_JACOBIAN_BANDED) {
            expect_newtons_pace(source, 49, 1, (n3p_jacobian_kind)kind);
            expect_newtons_pace(source, 11, 11, (n3p_jacobian_kind)kind);
        }
    }
}

static void a_source_with_long_tails_is_no_obstacle(void **state)
{
    (void)state;
    try_meshes(gaussian);
}

static void nor_is_one_with_nodal_lines(void **state)
{
    (void)state;
    try_meshes(waves);
}

/* -u'' + sinh(u) = 10, with u in units of 1e-8. */
static int in_small_units(size_t n, const double *x, double *f, void *user)
{
    (void)user;
    for (size_t i = 0; i < n; i++) {
        const double beside = (i > 0 ? x[i - 1] : 0) + (i + 1 < n ? x[i + 1] : 0);
        f[i] = 1e8 * (2 * x[i] - beside) * (double)(n * n) + sinh(1e8 * x[i]) - 10;
    }
    return 0;
}

static void small_units_do_not_make_a_band_look_dense(void **state)
{
    (void)state;
    double x[300] = {0};
    n3p_report report;
    newton3p(&(n3p_problem){.n = COUNT_OF(x), .residual = in_small_units}, x, NULL, &report);
    assert_int_equal(report.status, N3P_OK);
    assert_int_equal(report.jacobian_kind, N3P_JACOBIAN_BANDED);
}

/* A backward Euler step of u' = u'' - u^3 from the values in `user`. */
static int time_step(size_t n, const double *u, double *f, void *user)
{
    const double *before = user;
    for (size_t i = 0; i < n; i++) {
        const double beside = (i > 0 ? u[i - 1] : 0) + (i + 1 < n ? u[i + 1] : 0);
        f[i] = u[i] - before[i] + 10 * (2 * u[i] - beside) + 1e-5 * u[i] * u[i] * u[i];
    }
    return 0;
}

static void a_start_that_trails_off_to_underflow_takes_newtons_steps(void **state)
{
    (void)state;
    enum { N = 1000 };
    static double before[N], u[N];
    for (size_t i = 0; i < N; i++) {
        before[i] = u[i] = exp(-4000 * pow((double)i / N - 0.5, 2));
    }
    n3p_report report;
    newton3p(&(n3p_problem){.n = N, .residual = time_step, .user = before}, u, NULL, &report);
    assert_int_equal(report.status, N3P_OK);
    assert_at_most(report.iterations, 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_units_do_not_make_a_band_look_dense),
        cmocka_unit_test(a_start_that_trails_off_to_underflow_takes_newtons_steps),
        cmocka_unit_test(a_source_with_long_tails_is_no_obstacle),
        cmocka_unit_test(nor_is_one_with_nodal_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
