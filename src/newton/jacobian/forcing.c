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

/* The same choice, where each digit costs products and a loose step costs only one more call of F.
 * No solve goes much beyond what the stopping test needs. */
double n3p_krylov_forcing_term(const n3p_walk *walk, double rest, bool is_tight)
{
    const n3p_options *options = &walk->call->options;
    if (options->forcing == N3P_FORCING_CONSTANT) {
        return options->eta;
    }
    /* Products by differences have no more digits than this. */
    const double least = larger(options->eta, walk->call->form.product ? 0 : 1e-5);
    const double loosest = 0.1;
    const double contraction = walk->last.kind == N3P_MOVE_NONE ? 1 : walk->last.contraction;
    const double eta = is_tight ? least : smaller(loosest, 0.9 * contraction * contraction);
    /* The default test wants proof of a root from the last step too. */
    const double enough = smaller(0.5 * rest, n3p_uses_residual_test(walk->call) ? loosest : 0.01);
    return larger(least, rest > 1e-3 && !is_tight ? enough : larger(eta, enough));
}
