/* Bratu's problem: 2 d u - (the sum of the neighbours) - h^2 lambda exp(u) = 0 in d dimensions. */
#include "pde.h"

#include <math.h>
#include <stdlib.h>

static void subtract(size_t count, const double *restrict u, double *restrict f)
{
    for (size_t i = 0; i < count; i++) {
        f[i] -= u[i];
    }
}

static void residual(const n3p_pde *pde, const double *u, double *f)
{
    const size_t side = pde->side;
    const double centre = 2 * (double)pde->dimensions;
    const double weight = pde->h * pde->h * pde->lambda;
    for (size_t line = 0; line < pde->n; line += side) {
        f[line] = centre * u[line];
        for (size_t i = line + 1; i < line + side; i++) {
            f[i] = centre * u[i] - u[i - 1];
        }
        subtract(side - 1, u + line + 1, f + line);
        for (size_t stride = side; stride < pde->n; stride *= side) {
            const size_t position = line / stride % side;
            if (position > 0) {
                subtract(side, u + line - stride, f + line);
            }
            if (position + 1 < side) {
                subtract(side, u + line + stride, f + line);
            }
        }
        for (size_t i = line; i < line + side; i++) {
            f[i] -= weight * exp(u[i]);
        }
    }
}

static void add_row(const n3p_pde *pde, const double *u, size_t i, jacobian_row *row)
{
    add_entry(row, i, 2 * (double)pde->dimensions - pde->h * pde->h * pde->lambda * exp(u[i]));
    for (size_t stride = 1, rest = i; stride < pde->n; stride *= pde->side, rest /= pde->side) {
        const size_t position = rest % pde->side;
        if (position > 0) {
            add_entry(row, i - stride, -1);
        }
        if (position + 1 < pde->side) {
            add_entry(row, i + stride, -1);
        }
    }
}

/* The lesser root of theta = sqrt(2 lambda) cosh(theta / 4), or NaN if there is none. */
static double lower_theta(double lambda)
{
    const double at_fold = 4.7987145610309353; /* where theta / 4 = coth(theta / 4) */
    double low = 0;
    double high = at_fold;
    if (!(high >= sqrt(2 * lambda) * cosh(high / 4))) {
        return NAN;
    }
    for (int halvings = 0; halvings < 64; halvings++) {
        const double middle = (low + high) / 2;
        *(middle < sqrt(2 * lambda) * cosh(middle / 4) ? &low : &high) = middle;
    }
    return low;
}

static bool set_exact(n3p_pde *pde)
{
    const double theta = pde->dimensions == 1 ? lower_theta(pde->lambda) : NAN;
    if (isnan(theta)) {
        return true;
    }
    pde->exact = malloc(pde->n * sizeof *pde->exact);
    for (size_t i = 0; pde->exact && i < pde->n; i++) {
        const double x = (double)(i + 1) * pde->h;
        pde->exact[i] = 2 * log(cosh(theta / 4) / cosh(theta * (x - 0.5) / 2));
    }
    return pde->exact != NULL;
}

n3p_status n3p_bratu_create(n3p_pde **pde, size_t dimensions, size_t side, double lambda,
                            uint64_t shuffle)
{
    static const pde_equations equations = {residual, add_row, .fields = 1, .least_side = 1};
    const n3p_status status = n3p_pde_create(pde, &equations, dimensions, side, lambda);
    if (status == N3P_OK && (!set_exact(*pde) || (shuffle && !n3p_pde_shuffle(*pde, shuffle)))) {
        return n3p_pde_abandon(pde);
    }
    return status;
}
