/* Kelley's convection-diffusion problem: -Laplacian(u) + 20 u (u_x + u_y) = f. */
#include "pde.h"

#include <math.h>
#include <stdlib.h>

static const double convection = 20;

/* Sums of the two neighbours before a node and of the two after it. */
typedef struct {
    double before, after;
} neighbours;

static neighbours around(const double *u, size_t side, size_t x, size_t y)
{
    const size_t i = x + y * side;
    return (neighbours){(x > 0 ? u[i - 1] : 0) + (y > 0 ? u[i - side] : 0),
                        (x + 1 < side ? u[i + 1] : 0) + (y + 1 < side ? u[i + side] : 0)};
}

static void residual(const n3p_pde *pde, const double *u, double *f)
{
    const double diffusion = 1 / (pde->h * pde->h);
    const double drift = convection / (2 * pde->h);
    for (size_t y = 0, i = 0; y < pde->side; y++) {
        for (size_t x = 0; x < pde->side; x++, i++) {
            const neighbours sums = around(u, pde->side, x, y);
            f[i] = diffusion * (4 * u[i] - sums.before - sums.after) +
                   drift * u[i] * (sums.after - sums.before) - pde->source[i];
        }
    }
}

static void add_row(const n3p_pde *pde, const double *u, size_t i, jacobian_row *row)
{
    const size_t side = pde->side;
    const size_t positions[2] = {i % side, i / side};
    const double diffusion = 1 / (pde->h * pde->h);
    const double drift = convection / (2 * pde->h);
    const neighbours sums = around(u, side, positions[0], positions[1]);
    add_entry(row, i, 4 * diffusion + drift * (sums.after - sums.before));
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t stride = axis == 0 ? 1 : side;
        if (positions[axis] > 0) {
            add_entry(row, i - stride, -diffusion - drift * u[i]);
        }
        if (positions[axis] + 1 < side) {
            add_entry(row, i + stride, -diffusion + drift * u[i]);
        }
    }
}

/* The solution is X(x) Y(y), with X = 10 x (1 - x) exp(x^4.5) and Y = y (1 - y). */
static void set_node(n3p_pde *pde, size_t i, double x, double y)
{
    const double growth = 10 * exp(pow(x, 4.5));
    const double rate = 4.5 * pow(x, 3.5);
    const double rate_x = 4.5 * 3.5 * pow(x, 2.5);
    const double X = growth * x * (1 - x);
    const double X_x = growth * (1 - 2 * x) + rate * X;
    const double X_xx = growth * (rate * (1 - 2 * x) - 2) + rate_x * X + rate * X_x;
    const double Y = y * (1 - y);
    pde->exact[i] = X * Y;
    pde->source[i] = 2 * X - X_xx * Y + convection * X * Y * (X_x * Y + X * (1 - 2 * y));
}

n3p_status n3p_convection_diffusion_create(n3p_pde **pde, size_t side)
{
    static const pde_equations equations = {residual, add_row, .fields = 1, .least_side = 1};
    const n3p_status status = n3p_pde_create(pde, &equations, 2, side, 0);
    if (status != N3P_OK) {
        return status;
    }
    n3p_pde *made = *pde;
    made->exact = malloc(made->n * sizeof *made->exact);
    made->source = malloc(made->n * sizeof *made->source);
    made->linear_part = n3p_poisson_create(2, side);
    if (!made->exact || !made->source || !made->linear_part) {
        return n3p_pde_abandon(pde);
    }
    for (size_t y = 0; y < side; y++) {
        for (size_t x = 0; x < side; x++) {
            set_node(made, x + y * side, (double)(x + 1) * made->h, (double)(y + 1) * made->h);
        }
    }
    return N3P_OK;
}
