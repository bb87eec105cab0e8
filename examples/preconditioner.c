/* Newton-Krylov with a preconditioner: -u'' + u^3 + 50 mean(u) = b on (0, 1), with zero ends. The
 * mean makes the Jacobian dense, but the rest is tridiagonal, and solving with that part alone
 * leaves GMRES only a few products for each step. */
#include <newton3p/newton3p.h>

#include <math.h>
#include <stdio.h>

enum { NODES = 5000 };
static const double h = 1.0 / (NODES + 1);

typedef struct {
    double b[NODES];
    double pivots[NODES]; /* of h^2 times the tridiagonal part, which has -1 beside its diagonal */
} model;

static int residual(size_t n, const double *u, double *f, void *user)
{
    const model *m = user;
    double mean = 0;
    for (size_t i = 0; i < n; i++) {
        mean += h * u[i];
    }
    for (size_t i = 0; i < n; i++) {
        double left = i > 0 ? u[i - 1] : 0;
        double right = i + 1 < n ? u[i + 1] : 0;
        f[i] = (2 * u[i] - left - right) / (h * h) + u[i] * u[i] * u[i] + 50 * mean - m->b[i];
    }
    return 0;
}

/* Once for each step. Only pseudo-transient steps have a shift. */
static int factor(size_t n, const double *u, const double *f, const double *shift, void *user)
{
    (void)f, (void)shift;
    model *m = user;
    for (size_t i = 0; i < n; i++) {
        m->pivots[i] = 2 + 3 * h * h * u[i] * u[i] - (i > 0 ? 1 / m->pivots[i - 1] : 0);
    }
    return 0;
}

/* Once for each product. */
static int precondition(size_t n, const double *r, double *z, void *user)
{
    const model *m = user;
    for (size_t i = 0; i < n; i++) {
        z[i] = (h * h * r[i] + (i > 0 ? z[i - 1] : 0)) / m->pivots[i];
    }
    for (size_t i = n - 1; i-- > 0;) {
        z[i] += z[i + 1] / m->pivots[i];
    }
    return 0;
}

int main(void)
{
    /* Choose b so that the root is known. */
    static model m;
    static double root[NODES], b[NODES], u[NODES];
    for (size_t i = 0; i < NODES; i++) {
        double x = (double)(i + 1) * h;
        root[i] = 20 * x * (1 - x);
    }
    residual(NODES, root, b, &m);
    for (size_t i = 0; i < NODES; i++) {
        m.b[i] = b[i];
    }

    /* With no `product` callback, differences of F give J v. */
    n3p_problem problem = {.n = NODES, .residual = residual, .user = &m};
    n3p_jacobian_form form = {.kind = N3P_JACOBIAN_MATRIX_FREE,
                              .preconditioner_setup = factor,
                              .preconditioner = precondition};
    n3p_options options = {.jacobian_form = &form};
    n3p_report report;
    if (newton3p(&problem, u, &options, &report) != N3P_OK) {
        fprintf(stderr, "%s\n", report.message);
        return 1;
    }

    double error = 0;
    for (size_t i = 0; i < NODES; i++) {
        error = fmax(error, fabs(u[i] / root[i] - 1));
    }
    printf("%zu steps and %zu products; relative error %.1e\n", report.iterations, report.products,
           error);
    return error < 1e-9 ? 0 : 1;
}
