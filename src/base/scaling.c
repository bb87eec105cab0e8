#include "base/scaling.h"

#include "base/power_of_two.h"

#include <math.h>

int n3p_norm_exponent(n3p_norm norm)
{
    return norm.value > 0 ? ilogb(norm.value) - ilogb(norm.scale) : 0;
}

void n3p_scale_uniformly(n3p_scaling *scaling, size_t n, n3p_norm norm, int reach)
{
    double factor = 1;
    const int exponent = n3p_norm_exponent(norm);
    if (exponent > reach || exponent < -reach) {
        const int change = (exponent > 0 ? reach : -reach) - exponent;
        factor = smaller(ldexp(1, change), 0x1p1023);
    }
    for (size_t i = 0; i < n; i++) {
        scaling->row[i] = factor;
        scaling->column[i] = 1;
    }
    scaling->kind = N3P_SCALING_UNIFORM;
    scaling->size = 1;
    scaling->shift = 0;
}

void n3p_scale_two_sided(n3p_scaling *scaling, size_t n, const double *row_sums, n3p_norm norm,
                         double size)
{
    /* Equal row sums minimize the condition number in the infinity norm (van der Sluis). */
    for (size_t i = 0; i < n; i++) {
        scaling->row[i] = n3p_scale_to_unit(row_sums[i] / norm.scale) / 2;
    }
    scaling->kind = N3P_SCALING_TWO_SIDED;
    scaling->size = size;
    scaling->shift = 0;
}

void n3p_finish_scaling(n3p_scaling *scaling, size_t n)
{
    /* The 1-norm comes free with the columns. The infinity norm would cost another pass. */
    if (scaling->kind != N3P_SCALING_UNIFORM) {
        scaling->norm = n3p_vector_max_norm(n, scaling->column_sums, NULL);
    }
}
