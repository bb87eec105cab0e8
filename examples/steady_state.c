/* A stable steady state: a beam under a load that buckles it, u_t = u'' + 20 sin(u). The straight
 * beam u = 0 is a root too, and the nearer one, but no real beam stays there. */
#include <newton3p/newton3p.h>

#include <math.h>
#include <stdio.h>

enum { NODES = 63 };
static const double h = 1.0 / (NODES + 1), load = 20;

/* The sign matters: time runs as u_t = -F(u). */
static int beam(size_t n, const double *u, double *f, void *user)
{
    (void)user;
    for (size_t i = 0; i < n; i++) {
        double left = i > 0 ? u[i - 1] : 0;
        double right = i + 1 < n ? u[i + 1] : 0;
        f[i] = (2 * u[i] - left - right) / (h * h) - load * sin(u[i]);
    }
    return 0;
}

/* Solves from a slight bend, and returns u at the middle. */
static double settle(const char *method, const n3p_options *options)
{
    double u[NODES];
    for (size_t i = 0; i < NODES; i++) {
        double x = (double)(i + 1) * h;
        u[i] = 0.1 * x * (1 - x);
    }
    n3p_problem problem = {.n = NODES, .residual = beam};
    n3p_report report;
    if (newton3p(&problem, u, options, &report) != N3P_OK) {
        fprintf(stderr, "%s\n", report.message);
        return NAN;
    }
    printf("%s: u(1/2) = %.5f after %zu steps\n", method, u[NODES / 2], report.iterations);
    return u[NODES / 2];
}

int main(void)
{
    n3p_options in_time = {.globalization = N3P_GLOBALIZATION_PSEUDO_TRANSIENT};
    double straight = settle("Newton's method", NULL);
    double buckled = settle("Pseudo-transient steps", &in_time);
    return fabs(straight) < 1e-9 && fabs(buckled - 2.19086) < 1e-5 ? 0 : 1;
}
