#include "costs.h"

#include "base/precision.h"

/* The order from which single factors and refinement beat double factors. */
enum { SINGLE_FROM = 100 };

n3p_precision n3p_cheapest_precision(const n3p_kernels *kernels, size_t n, n3p_precision data)
{
    if (n >= kernels->half_from) {
        return N3P_HALF;
    }
    return n >= SINGLE_FROM ? N3P_SINGLE : data;
}

bool n3p_too_many_columns(size_t n, size_t nrhs)
{
    return nrhs > 4 && nrhs > n / 48;
}

/* Times are for each entry of A, in units of the time to stream one byte. The constants fit
 * dgetrf, sgetrf and our kernels on two cores, from n = 8 to 8192. */
static double factor_time(const n3p_recipe *recipe, double n, n3p_precision precision)
{
    const double updates = 0.27 * n;
    const double panels = 700;
    if (!n3p_is_16_bit(precision)) {
        return (updates + panels) / (precision == N3P_SINGLE ? 2 : 1);
    }
    return (recipe->strict ? 2 * updates : updates / recipe->kernels->update_rate) + panels / 4;
}

double n3p_factor_cost(const n3p_recipe *recipe, size_t n, n3p_precision data, n3p_precision held,
                       n3p_precision next)
{
    const double latency = 4000 / (double)n;
    const double step = (double)(n3p_entry_size(data) + n3p_entry_size(held)) + latency;
    return factor_time(recipe, (double)n, next) / (recipe->cholesky ? 2 : 1) / step;
}
