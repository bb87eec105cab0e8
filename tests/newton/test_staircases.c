/* Roots that lie in a jump of F: accepted if rounding made the jump, and not if F has only one. */
#include "support/check.h"

#include <newton3p/newton.h>

#include <stdbool.h>

/* A diode beside a resistor, fed by a source. */
typedef struct {
    double conductance, current;
    bool is_smooth; /* apart from a jump at the root */
} circuit;

static double true_residual(const circuit *c, double v)
{
    return expm1(v) + c->conductance * v - c->current;
}

static int residual(size_t n, const double *x, double *f, void *user)
{
    (void)n;
    const circuit *c = user;
    const double smooth = true_residual(c, x[0]);
    f[0] = c->is_smooth ? smooth + copysign(1e-8 * c->current, smooth)
                        : exp(x[0]) - 1 + c->conductance * x[0] - c->current;
    return 0;
}

static int jacobian(size_t n, const double *x, const double *f, double *J, size_t ldj, void *user)
{
    (void)n, (void)f, (void)ldj;
    J[0] = exp(x[0]) + ((const circuit *)user)->conductance;
    return 0;
}

/* Spreads 300 circuits evenly over conductances of 0.01 to 10 and currents of 1e-3 to 1e-11. */
static void solve_circuits(bool is_smooth)
{
    for (int k = 0; k < 300; k++) {
        circuit c = {pow(10, 1 - 3 * fmod(0.7548776662 * k, 1)),
                     pow(10, -3 - 8 * fmod(0.5698402910 * k, 1)), is_smooth};
        const n3p_problem problem = {
            .n = 1, .residual = residual, .jacobian_f64 = k % 2 ? jacobian : NULL, .user = &c};
        double v = k % 3 ? 0 : 0.5;
        const n3p_status status = newton3p(&problem, &v, NULL, NULL);
        assert_int_equal(status == N3P_OK, !is_smooth);
        assert_at_most(fabs(true_residual(&c, v)), 1e-15 + (is_smooth ? 1e-6 : 1e-9) * c.current);
    }
}

static void a_root_between_two_stairs_is_accepted(void **state)
{
    (void)state;
    solve_circuits(false);
}

static void a_lone_jump_is_no_root(void **state)
{
    (void)state;
    solve_circuits(true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_root_between_two_stairs_is_accepted),
        cmocka_unit_test(a_lone_jump_is_no_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
