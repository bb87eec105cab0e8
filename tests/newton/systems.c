#include "systems.h"

#include "spy.h"

#include <lapacke.h>

#include <stdlib.h>
#include <string.h>

static int residual(size_t n, const double *x, double *f, void *user)
{
    const test_system *system = user;
    system->function(n, x, f, NULL, system->parameter);
    return 0;
}

static int jacobian_f64(size_t n, const double *x, const double *f, double *J, size_t ldj,
                        void *user)
{
    (void)f;
    const test_system *system = user;
    double *unused = filled(n, 0);
    assert_int_equal(ldj, n);
    system->function(n, x, unused, J, system->parameter);
    free(unused);
    return 0;
}

static int jacobian_f32(size_t n, const double *x, const double *f, float *J, size_t ldj,
                        void *user)
{
    double *exact = filled(n * n, 0);
    jacobian_f64(n, x, f, exact, ldj, user);
    for (size_t k = 0; k < n * n; k++) {
        J[k] = (float)exact[k];
    }
    free(exact);
    return 0;
}

n3p_problem pose(test_system *system, jacobian_source source)
{
    return (n3p_problem){.n = system->n,
                         .residual = residual,
                         .jacobian = source == BY_SINGLE ? jacobian_f32 : NULL,
                         .jacobian_f64 = source == BY_DOUBLE ? jacobian_f64 : NULL,
                         .user = system};
}

n3p_report solve_system(test_system system, jacobian_source source, double *x,
                        const n3p_options *options)
{
    const n3p_problem problem = pose(&system, source);
    n3p_report report;
    newton3p(&problem, x, options, &report);
    return report;
}

size_t plain_newton(test_system system, double *x)
{
    const size_t n = system.n;
    const lapack_int order = (lapack_int)n;
    double *J = filled(n * n, 0);
    double *step = filled(n, 0);
    lapack_int *pivots = malloc(n * sizeof *pivots);
    size_t steps = 0;
    for (bool is_settled = false; !is_settled; steps++) {
        assert_at_most(steps, 100);
        memset(J, 0, n * n * sizeof *J);
        system.function(n, x, step, J, system.parameter);
        assert_int_equal(LAPACKE_dgesv(LAPACK_COL_MAJOR, order, 1, J, order, pivots, step, order),
                         0);
        is_settled = true;
        for (size_t j = 0; j < n; j++) {
            x[j] -= step[j];
            is_settled &= fabs(step[j]) <= 1e-10 * fabs(x[j]);
        }
    }
    free(pivots);
    free(step);
    free(J);
    return steps;
}
