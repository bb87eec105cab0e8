/* The steady Brusselator on a periodic square. */
#include "pde.h"

#include <math.h>
#include <stdlib.h>

static const double diffusivity = 10, conversion = 3.4, decay = 4.4;

typedef struct {
    size_t south, west, east, north;
} neighbours;

static neighbours around(size_t side, size_t x, size_t y)
{
    const size_t last = side - 1;
    return (neighbours){.south = x + (y > 0 ? y - 1 : last) * side,
                        .west = (x > 0 ? x - 1 : last) + y * side,
                        .east = (x < last ? x + 1 : 0) + y * side,
                        .north = x + (y < last ? y + 1 : 0) * side};
}

static double laplacian(const double *u, size_t i, neighbours near)
{
    return u[near.south] + u[near.west] + u[near.east] + u[near.north] - 4 * u[i];
}

static void residual(const n3p_pde *pde, const double *u, double *f)
{
    const size_t nodes = pde->n / 2;
    const double *v = u + nodes;
    const double exchange = diffusivity / (pde->h * pde->h);
    for (size_t y = 0, i = 0; y < pde->side; y++) {
        for (size_t x = 0; x < pde->side; x++, i++) {
            const neighbours near = around(pde->side, x, y);
            const double growth = u[i] * u[i] * v[i];
            f[i] = exchange * laplacian(u, i, near) + 1 + growth - decay * u[i] + pde->source[i];
            f[nodes + i] = exchange * laplacian(v, i, near) + conversion * u[i] - growth;
        }
    }
}

static void add_row(const n3p_pde *pde, const double *x, size_t i, jacobian_row *row)
{
    const size_t nodes = pde->n / 2;
    const size_t field = i < nodes ? 0 : nodes;
    const size_t node = i - field;
    const double u = x[node];
    const double v = x[nodes + node];
    const double exchange = diffusivity / (pde->h * pde->h);
    const neighbours near = around(pde->side, node % pde->side, node / pde->side);
    add_entry(row, field + near.south, exchange);
    add_entry(row, field + near.west, exchange);
    add_entry(row, field + near.east, exchange);
    add_entry(row, field + near.north, exchange);
    add_entry(row, node, field ? conversion - 2 * u * v : 2 * u * v - decay - 4 * exchange);
    add_entry(row, nodes + node, field ? -u * u - 4 * exchange : u * u);
}

n3p_status n3p_brusselator_create(n3p_pde **pde, size_t side)
{
    static const pde_equations equations = {residual, add_row, .fields = 2, .least_side = 3};
    const n3p_status status = n3p_pde_create(pde, &equations, 2, side, 0);
    if (status != N3P_OK) {
        return status;
    }
    n3p_pde *made = *pde;
    const size_t nodes = made->n / 2;
    made->h = 1 / (double)(side - 1);
    made->source = malloc(nodes * sizeof *made->source);
    if (!made->source) {
        return n3p_pde_abandon(pde);
    }
    for (size_t row = 0, i = 0; row < side; row++) {
        for (size_t column = 0; column < side; column++, i++) {
            const double x = (double)column / (double)(side - 1);
            const double y = (double)row / (double)(side - 1);
            made->source[i] = (x - 0.3) * (x - 0.3) + (y - 0.6) * (y - 0.6) <= 0.01 ? 5 : 0;
            made->start[i] = 22 * pow(y * (1 - y), 1.5);
            made->start[nodes + i] = 27 * pow(x * (1 - x), 1.5);
        }
    }
    return N3P_OK;
}
