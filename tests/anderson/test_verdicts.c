/* N3P_OK means a small error: seeded maps whose fixed points are known, and maps with none. */
#include "random.h"
#include "support/check.h"

#include <newton3p/anderson.h>

enum { MOST = 60 };

/* G(x) = x - U Q R Q (e + bend e^3), with e = (x - root) / U. U holds the units, Q is a reflection
 * and R the rate at which each mode decays. */
typedef struct {
    size_t n;
    double root[MOST], unit[MOST], rate[MOST], normal[MOST];
    double bend, noise;
    uint64_t calls;
} model;

static void reflect(const model *m, double *v)
{
    double along = 0;
    double length = 0;
    for (size_t i = 0; i < m->n; i++) {
        along += m->normal[i] * v[i];
        length += m->normal[i] * m->normal[i];
    }
    for (size_t i = 0; i < m->n; i++) {
        v[i] -= 2 * along / length * m->normal[i];
    }
}

static int model_map(size_t n, const double *x, double *g, void *user)
{
    model *m = user;
    for (size_t i = 0; i < n; i++) {
        const double e = (x[i] - m->root[i]) / m->unit[i];
        g[i] = e + m->bend * e * e * e / (1 + e * e);
    }
    reflect(m, g);
    for (size_t i = 0; i < n; i++) {
        g[i] *= m->rate[i];
    }
    reflect(m, g);
    for (size_t i = 0; i < n; i++) {
        g[i] = x[i] - m->unit[i] * (g[i] + m->noise * random_signed(m->calls++, i));
    }
    return 0;
}

typedef struct {
    const char *name;
    double slowest, fastest; /* the range of the rates */
    double hidden;           /* the rate of one more mode, or 0 */
    double spread;           /* of the units */
    double noise;
    double zeros;        /* the share of the root's entries that are 0 */
    size_t least_solved; /* in 100 */
} family;

static void draw_model(const family *f, uint64_t seed, model *m, double *x)
{
    random_stream random = {.seed = seed};
    *m = (model){.n = 1 + draw_below(&random, MOST), .noise = f->noise};
    m->bend = draw_uniform(&random, 0, 0.3);
    const double scale = draw_log_uniform(&random, 1e-30, 1e30);
    const double distance = draw_log_uniform(&random, 1e-7, 1);
    for (size_t i = 0; i < m->n; i++) {
        m->unit[i] = scale * draw_log_uniform(&random, 1 / f->spread, f->spread);
        m->root[i] = m->unit[i] * draw_uniform(&random, 0.5, 2);
        m->root[i] *= draw_chance(&random, f->zeros) ? 0 : 1;
        m->rate[i] = draw_log_uniform(&random, f->slowest, f->fastest);
        m->normal[i] = draw_uniform(&random, -1, 1);
        x[i] = m->root[i] + m->unit[i] * distance * draw_uniform(&random, -1, 1);
    }
    if (f->hidden > 0) {
        m->rate[0] = f->hidden * draw_log_uniform(&random, 0.01, 100);
    }
}

static void success_means_a_small_error(void **state)
{
    (void)state;
    static const family families[] = {
        {"fast", 0.3, 1.3, .spread = 1, .least_solved = 100},
        {"slow", 0.01, 1, .spread = 1, .least_solved = 100},
        {"plain iteration diverges", 0.5, 8, .spread = 1, .least_solved = 100},
        {"unlike units", 0.3, 1.3, .spread = 1e8, .least_solved = 100},
        {"zeros", 0.3, 1.3, .spread = 1, .zeros = 0.3, .least_solved = 100},
        {"zeros in unlike units", 0.3, 1.3, .spread = 1e4, .zeros = 0.3, .least_solved = 95},
        {"one slow mode", 0.3, 1.3, .hidden = 1e-2, .spread = 1, .least_solved = 95},
        {"one very slow mode", 0.3, 1.3, .hidden = 1e-6, .spread = 1},
        {"one mode below rounding", 0.3, 1.3, .hidden = 1e-12, .spread = 1},
        {"all very slow", 1e-7, 1e-3, .spread = 1},
        {"a little noise", 0.3, 1.3, .spread = 1, .noise = 1e-13, .least_solved = 100},
        {"noise near the tolerance", 0.01, 1, .spread = 1, .noise = 3e-11},
        {"too much noise", 0.3, 1.3, .spread = 1, .noise = 1e-7},
    };
    for (size_t k = 0; k < COUNT_OF(families); k++) {
        size_t solved = 0;
        size_t calls = 0;
        double worst = 0;
        for (uint64_t seed = 0; seed < 100; seed++) {
            model m;
            double x[MOST];
            draw_model(&families[k], seed, &m, x);
            const n3p_fixed_point_problem problem = {.n = m.n, .map = model_map, .user = &m};
            n3p_report report;
            if (n3p_anderson(&problem, x, NULL, &report) != N3P_OK) {
                continue;
            }
            solved++;
            calls += report.residual_evaluations;
            for (size_t i = 0; i < m.n; i++) {
                const double size = m.root[i] != 0 ? m.root[i] : m.unit[i];
                worst = fmax(worst, fabs(x[i] - m.root[i]) / size);
            }
        }
        print_message("%-26s %3zu solved, %6zu calls, worst error %.1e\n", families[k].name, solved,
                      calls, worst);
        /* The test is an estimate, and is least sharp where noise is close to the tolerance. */
        assert_at_most(worst, families[k].least_solved > 0 ? 2e-10 : 1e-9);
        assert_at_most(families[k].least_solved, solved);
    }
}

/* Jacobi's sweep on -u'' = 2, whose grid solution is t (1 - t). It contracts by about 1 - 5 / n^2.
 */
static int jacobi(size_t n, const double *u, double *g, void *user)
{
    (void)user;
    const double h = 1 / (double)(n + 1);
    for (size_t i = 0; i < n; i++) {
        g[i] = ((i > 0 ? u[i - 1] : 0) + (i + 1 < n ? u[i + 1] : 0)) / 2 + h * h;
    }
    return 0;
}

static void a_smooth_error_on_a_fine_mesh_does_not_pass(void **state)
{
    (void)state;
    const size_t sizes[] = {8, 30, 300, 3000};
    for (size_t k = 0; k < COUNT_OF(sizes); k++) {
        const size_t n = sizes[k];
        double *u = test_malloc(n * sizeof *u);
        for (size_t i = 0; i < n; i++) {
            const double t = (double)(i + 1) / (double)(n + 1);
            u[i] = t * (1 - t) + 1e-6 * sin(M_PI * t);
        }
        const n3p_fixed_point_problem problem = {.n = n, .map = jacobi};
        const n3p_anderson_options options = {.tolerance = 1e-7, .depth = 30};
        const n3p_status status = n3p_anderson(&problem, u, &options, NULL);
        assert_true(status == N3P_OK || n > 30);
        for (size_t i = 0; status == N3P_OK && i < n; i++) {
            const double t = (double)(i + 1) / (double)(n + 1);
            assert_near(u[i] / (t * (1 - t)), 1, 2e-7);
        }
        test_free(u);
    }
}

/* ---- One unknown ---- */

typedef struct {
    double (*g)(double);
    double lower, upper;
} scalar;

static int scalar_map(size_t n, const double *x, double *g, void *user)
{
    (void)n;
    const scalar *s = user;
    assert_true(s->lower <= x[0] && x[0] <= s->upper);
    g[0] = s->g(x[0]);
    return 0;
}

static n3p_status solve_within(scalar s, double *x)
{
    const n3p_fixed_point_problem problem = {1, scalar_map, &s, &s.lower, .upper = &s.upper};
    return n3p_anderson(&problem, x, NULL, NULL);
}

static double drifts(double x)
{
    return x + 1;
}

static double creeps(double x)
{
    return x + 1e-13;
}

static double fades(double x)
{
    return x + exp(-x);
}

static double just_misses(double x)
{
    return x + (x - 1) * (x - 1) + 1e-13;
}

static double jumps(double x)
{
    return x < 1 ? x + 1e-3 : x - 1e-3;
}

static double halves(double x)
{
    return x / 2;
}

static void maps_without_a_fixed_point_fail(void **state)
{
    (void)state;
    double (*const maps[])(double) = {drifts, creeps, fades, just_misses, jumps, exp};
    const double starts[] = {0, 0.9, 1, 40, 1e20};
    for (size_t k = 0; k < COUNT_OF(maps); k++) {
        for (size_t j = 0; j < COUNT_OF(starts); j++) {
            double x = starts[j];
            if (solve_within((scalar){maps[k], -INFINITY, INFINITY}, &x) == N3P_OK) {
                fail_msg("map %zu from %g passed at %g", k, starts[j], x);
            }
            assert_true(isfinite(x));
        }
    }
}

static void zero_and_the_start_can_be_the_answer(void **state)
{
    (void)state;
    for (int from = 0; from < 3; from++) {
        double x = from;
        assert_int_equal(solve_within((scalar){halves, -INFINITY, INFINITY}, &x), N3P_OK);
        assert_near(x, 0, 1e-10);
    }
    double x = 1;
    for (int again = 0; again < 2; again++) {
        assert_int_equal(solve_within((scalar){cos, -INFINITY, INFINITY}, &x), N3P_OK);
        assert_near(x, 0.7390851332151607, 1e-10);
    }
}

static void bounds_hold(void **state)
{
    (void)state;
    double x = -3;
    assert_int_equal(solve_within((scalar){cos, 0.7, 0.75}, &x), N3P_OK);
    assert_near(x, 0.7390851332151607, 1e-10);
    assert_int_equal(solve_within((scalar){halves, 0, 1}, &x), N3P_OK);
    assert_near(x, 0, 1e-10);
    assert_int_equal(solve_within((scalar){cos, 0, 0.5}, &x), N3P_BLOCKED_BY_BOUND);
    assert_near(x, 0.5, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(success_means_a_small_error),
        cmocka_unit_test(a_smooth_error_on_a_fine_mesh_does_not_pass),
        cmocka_unit_test(maps_without_a_fixed_point_fail),
        cmocka_unit_test(zero_and_the_start_can_be_the_answer),
        cmocka_unit_test(bounds_hold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
