#include "system.h"

#include "base/vector.h"

#include <string.h>

n3p_status n3p_subtract_from_residuals(const n3p_system *system, n3p_precision arithmetic,
                                       size_t count, double *X, double *R, double *terms)
{
    return system->op->methods->multiply(
        system->op, &(n3p_product){system->transposed, arithmetic, count, X, R, NULL, terms});
}

n3p_status n3p_multiply(const n3p_system *system, double *x, double *y, double *low)
{
    const size_t n = system->n;
    memset(y, 0, n * sizeof *y);
    const n3p_status status = system->op->methods->multiply(
        system->op, &(n3p_product){system->transposed, system->product, 1, x, y, low, NULL});
    for (size_t i = 0; i < n; i++) {
        y[i] = 0 - y[i]; /* Negation would turn every zero into -0. */
    }
    if (low != NULL) {
        n3p_vector_scale(n, -1, low);
    }
    return status;
}

n3p_status n3p_apply_factors(const n3p_system *system, size_t count, double *V, const double *low)
{
    return system->op->methods->apply(
        system->op, &(n3p_application){system->transposed, system->substitution, count, V, low});
}
