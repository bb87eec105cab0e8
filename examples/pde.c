/* A partial differential equation from F alone: the soap film on a square wire frame. Nothing tells
 * the solver that the Jacobian is sparse. It finds that out, and the report says what it chose. */
#include <newton3p/newton3p.h>

#include <math.h>
#include <stdio.h>

enum { SIDE = 80, NODES = SIDE * SIDE };
static const double h = 2.0 / (SIDE + 1);

/* Scherk's surface, which gives the frame its shape. Nodes 1 to SIDE are inside (-1, 1). */
static double scherk(int i, int j)
{
    return log(cos(i * h - 1) / cos(j * h - 1));
}

static double height(const double *u, int i, int j)
{
    return i < 1 || j < 1 || i > SIDE || j > SIDE ? scherk(i, j) : u[i - 1 + (j - 1) * SIDE];
}

/* (1 + u_y^2) u_xx - 2 u_x u_y u_xy + (1 + u_x^2) u_yy = 0, times h^2. */
static int minimal_surface(size_t n, const double *u, double *f, void *user)
{
    (void)n, (void)user;
    for (int j = 1; j <= SIDE; j++) {
        for (int i = 1; i <= SIDE; i++) {
            double centre = height(u, i, j);
            double west = height(u, i - 1, j), east = height(u, i + 1, j);
            double south = height(u, i, j - 1), north = height(u, i, j + 1);
            double twist = height(u, i + 1, j + 1) - height(u, i + 1, j - 1) -
                           height(u, i - 1, j + 1) + height(u, i - 1, j - 1);
            double u_x = (east - west) / (2 * h), u_y = (north - south) / (2 * h);
            *f++ = (1 + u_y * u_y) * (west - 2 * centre + east) - u_x * u_y * twist / 2 +
                   (1 + u_x * u_x) * (south - 2 * centre + north);
        }
    }
    return 0;
}

int main(void)
{
    static double u[NODES]; /* a flat start */
    n3p_problem problem = {.n = NODES, .residual = minimal_surface};
    n3p_report report;
    n3p_status status = newton3p(&problem, u, NULL, &report);
    n3p_print_report(&report, stdout);

    double error = 0;
    for (int j = 1; j <= SIDE; j++) {
        for (int i = 1; i <= SIDE; i++) {
            error = fmax(error, fabs(height(u, i, j) - scherk(i, j)));
        }
    }
    printf("The film is within %.1e of Scherk's surface, where h^2 is %.1e.\n", error, h * h);
    return status == N3P_OK && error < h * h ? 0 : 1;
}
