/* How closely each linear system is solved. */
#include "state.h"

#include "base/vector.h"

#include <float.h>

/* Choice 2 of Eisenstat and Walker, "Choosing the forcing terms in an inexact Newton method". The
 * linear layer tests the largest entry of the residual, so their ceiling of 0.9 would not ensure
 * descent; under this one their safeguard never acts. */
double n3p_forcing_term(const n3p_walk *walk)
{
    const n3p_options *options = &walk->call->options;
    const double loosest = 0.05;
    const bool is_first = walk->last.kind == N3P_MOVE_NONE;
    const bool is_cautious = options->forcing == N3P_FORCING_AUTO;
    /* The first step may be the last, if F is linear. */
    if (options->forcing == N3P_FORCING_CONSTANT || (is_first && is_cautious)) {
        return options->eta;
    }
    const double contraction = is_first ? 1 : smaller(walk->last.contraction, 1);
    const double gamma = is_cautious ? 0.01 : 0.9;
    const double eta = larger(options->eta, smaller(loosest, gamma * contraction * contraction));
    /* Once F is mostly rounding error, what is left of the true residual is a small part of it. */
    return eta > options->eta && n3p_imbalance(walk, walk->current.f) < 1e4 * DBL_EPSILON
               ? options->eta
               : eta;
}
