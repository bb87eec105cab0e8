/* Kelley's buckling beam: -u'' - lambda sin(u) = 0. */
#include "pde.h"

#include <math.h>

static void residual(const n3p_pde *pde, const double *u, double *f)
{
    for (size_t i = 0; i < pde->n; i++) {
        const double left = i > 0 ? u[i - 1] : 0;
        const double right = i + 1 < pde->n ? u[i + 1] : 0;
        f[i] = (2 * u[i] - left - right) / (pde->h * pde->h) - pde->lambda * sin(u[i]);
    }
}

static void add_row(const n3p_pde *pde, const double *u, size_t i, jacobian_row *row)
{
    const double stiffness = 1 / (pde->h * pde->h);
    if (i > 0) {
        add_entry(row, i - 1, -stiffness);
    }
    add_entry(row, i, 2 * stiffness - pde->lambda * cos(u[i]));
    if (i + 1 < pde->n) {
        add_entry(row, i + 1, -stiffness);
    }
}

n3p_status n3p_beam_create(n3p_pde **pde, size_t side, double lambda)
{
    static const pde_equations equations = {residual, add_row, .fields = 1, .least_side = 1};
    const n3p_status status = n3p_pde_create(pde, &equations, 1, side, lambda);
    if (status != N3P_OK) {
        return status;
    }
    n3p_pde *beam = *pde;
    for (size_t i = 0; i < side; i++) {
        const double x = (double)(i + 1) * beam->h;
        const double p = x * (1 - x) * (2 - x);
        beam->start[i] = p * exp(-10 * p);
    }
    beam->linear_part = n3p_poisson_create(1, side);
    return beam->linear_part ? N3P_OK : n3p_pde_abandon(pde);
}
