/* With g = x - F(x), the Jacobian is I - diag(c mu g^2 / 2) times the Hankel matrix 1 / (i + j +
 * 1). So a block needs nothing but x and f. */
#include "heq_blocks.h"

#include <stdbool.h>

enum { RUN = 256 };

static int residual(size_t n, const double *x, double *f, void *user)
{
    const n3p_problem whole = n3p_heq_problem(((heq_in_blocks *)user)->heq);
    return whole.residual(n, x, f, whole.user);
}

static double row_factor(const heq_in_blocks *equation, size_t n, const double *x, const double *f,
                         size_t i)
{
    const double g = x[i] - f[i];
    return -0.5 * equation->c * ((double)i + 0.5) / (double)n * g * g;
}

static bool holds_diagonal(const n3p_mpi_block *block, size_t j)
{
    return j >= block->row && j - block->row < block->rows;
}

static int jacobian(size_t n, const double *x, const double *f, const n3p_mpi_block *block,
                    float *J, size_t ldj, void *user)
{
    for (size_t top = 0; top < block->rows; top += RUN) {
        const int rows = (int)(block->rows - top < RUN ? block->rows - top : RUN);
        float factors[RUN];
        for (int i = 0; i < rows; i++)
            factors[i] = (float)row_factor(user, n, x, f, block->row + top + (size_t)i);
        for (size_t k = 0; k < block->columns; k++) {
            const int first = (int)(block->row + top + block->column + k + 1);
            float *column = J + top + k * ldj;
            for (int i = 0; i < rows; i++)
                column[i] = factors[i] / (float)(first + i);
        }
    }
    for (size_t j = block->column; j < block->column + block->columns; j++)
        if (holds_diagonal(block, j))
            J[j - block->row + (j - block->column) * ldj] += 1;
    return 0;
}

static int jacobian_f64(size_t n, const double *x, const double *f, const n3p_mpi_block *block,
                        double *J, size_t ldj, void *user)
{
    for (size_t top = 0; top < block->rows; top += RUN) {
        const int rows = (int)(block->rows - top < RUN ? block->rows - top : RUN);
        double factors[RUN];
        for (int i = 0; i < rows; i++)
            factors[i] = row_factor(user, n, x, f, block->row + top + (size_t)i);
        for (size_t k = 0; k < block->columns; k++) {
            const int first = (int)(block->row + top + block->column + k + 1);
            double *column = J + top + k * ldj;
            for (int i = 0; i < rows; i++)
                column[i] = factors[i] / (double)(first + i);
        }
    }
    for (size_t j = block->column; j < block->column + block->columns; j++)
        if (holds_diagonal(block, j))
            J[j - block->row + (j - block->column) * ldj] += 1;
    return 0;
}

n3p_mpi_problem heq_blocks_problem(heq_in_blocks *equation)
{
    return (n3p_mpi_problem){.n = n3p_heq_problem(equation->heq).n,
                             .residual = residual,
                             .jacobian = jacobian,
                             .jacobian_f64 = jacobian_f64,
                             .user = equation};
}
