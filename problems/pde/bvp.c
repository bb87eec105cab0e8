/* Kelley's boundary-value problem, as the system v' = w, w' = -phi, where
 * phi = 4 w / t + (t v - 1) v. Node k has v in unknown 2k and w in unknown 2k + 1. */
#include "pde.h"

#include <math.h>

static const double length = 20;

/* 4 / t, taken as 0 at t = 0, where w is 0. */
static double damping(double t)
{
    return t > 0 ? 4 / t : 0;
}

static double phi(const n3p_pde *pde, const double *x, size_t k)
{
    const double t = (double)k * pde->h;
    return damping(t) * x[2 * k + 1] + (t * x[2 * k] - 1) * x[2 * k];
}

static void residual(const n3p_pde *pde, const double *x, double *f)
{
    f[0] = x[1];
    for (size_t k = 0; k + 1 < pde->side; k++) {
        const double *pair = x + 2 * k;
        f[2 * k + 1] = pair[3] - pair[1] + pde->h / 2 * (phi(pde, x, k) + phi(pde, x, k + 1));
        f[2 * k + 2] = pair[2] - pair[0] - pde->h / 2 * (pair[1] + pair[3]);
    }
    f[pde->n - 1] = x[pde->n - 2];
}

static void add_row(const n3p_pde *pde, const double *x, size_t i, jacobian_row *row)
{
    if (i == 0 || i == pde->n - 1) {
        add_entry(row, i == 0 ? 1 : i - 1, 1);
        return;
    }
    for (size_t end = 0; end < 2; end++) {
        const size_t k = (i - 1) / 2 + end;
        const double t = (double)k * pde->h;
        const double sign = end == 0 ? -1 : 1;
        add_entry(row, 2 * k, i % 2 ? pde->h / 2 * (2 * t * x[2 * k] - 1) : sign);
        add_entry(row, 2 * k + 1, i % 2 ? sign + pde->h / 2 * damping(t) : -pde->h / 2);
    }
}

n3p_status n3p_bvp_create(n3p_pde **pde, size_t nodes)
{
    static const pde_equations equations = {residual, add_row, .fields = 2, .least_side = 2};
    const n3p_status status = n3p_pde_create(pde, &equations, 1, nodes, 0);
    if (status != N3P_OK) {
        return status;
    }
    n3p_pde *bvp = *pde;
    bvp->h = length / (double)(nodes - 1);
    for (size_t k = 0; k < nodes; k++) {
        const double t = (double)k * bvp->h;
        bvp->start[2 * k] = exp(-t * t / 10);
        bvp->start[2 * k + 1] = -t * bvp->start[2 * k] / 5;
    }
    return N3P_OK;
}
