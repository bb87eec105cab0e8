#include "mixture.h"

#include <math.h>

double mixture_root(size_t j)
{
    return 1 + (double)(j % 5) / 4;
}

static double plain(size_t i, size_t j)
{
    return (i == j) + sin((double)(3 * i * j + i + 7 * j)) / 16;
}

static double coefficient(const mixture *m, size_t i, size_t j)
{
    const double entry =
        i == 1 && m->weakness != 0 ? plain(0, j) + m->weakness * plain(1, j) : plain(i, j);
    return ldexp(entry, (int)(m->row_spread * (double)(i % 4) / 3));
}

static int residual(size_t n, const double *x, double *f, void *user)
{
    double bent[MIXTURE_ORDER];
    for (size_t j = 0; j < n; j++) {
        bent[j] = atan(x[j] - mixture_root(j));
    }
    for (size_t i = 0; i < n; i++) {
        f[i] = 0;
        for (size_t j = 0; j < n; j++) {
            f[i] += coefficient(user, i, j) * bent[j];
        }
    }
    return 0;
}

static int fill_block(size_t n, const double *x, const double *f, const n3p_mpi_block *block,
                      float *J, size_t ldj, void *user)
{
    (void)n, (void)f;
    for (size_t k = 0; k < block->columns; k++) {
        const size_t j = block->column + k;
        const double distance = x[j] - mixture_root(j);
        for (size_t i = 0; i < block->rows; i++) {
            J[i + k * ldj] =
                (float)(coefficient(user, block->row + i, j) / (1 + distance * distance));
        }
    }
    ((mixture *)user)->entries += block->rows * block->columns;
    return 0;
}

static int fill(size_t n, const double *x, const double *f, float *J, size_t ldj, void *user)
{
    return fill_block(n, x, f, &(n3p_mpi_block){0, n, 0, n}, J, ldj, user);
}

n3p_problem whole_mixture(mixture *m)
{
    return (n3p_problem){.n = MIXTURE_ORDER, .residual = residual, .jacobian = fill, .user = m};
}

n3p_mpi_problem mixture_in_blocks(mixture *m)
{
    return (n3p_mpi_problem){.n = MIXTURE_ORDER,
                             .residual = residual,
                             .jacobian = fill_block,
                             .user = m,
                             .block_size = 4};
}
