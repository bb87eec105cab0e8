/* What a stored Jacobian says of the sizes of the equations, and its scaling by them. */
#include "state.h"

#include "base/vector.h"

#include <math.h>

/* Equations whose sizes differ by more than this are scaled, so that pivoting and the test on eta
 * see them all. */
static const double widest_spread = 1e4;

/* A caller who tests ||F|| has vouched for the units of the equations. */
void n3p_balance(n3p_jacobian *J)
{
    const n3p_linear_options *linear = &J->call->options.linear;
    const n3p_sizes *sizes = &J->walk->sizes;
    n3p_entries *entries = &J->stored.entries;
    if (n3p_uses_residual_test(J->call) || linear->equilibrate == N3P_OFF) {
        return;
    }
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < entries->n; i++) {
        const double size = sizes->f[i] * entries->row_scale[i];
        least = size > 0 ? smaller(least, size) : least;
        most = larger(most, size);
    }
    if (most > widest_spread * least && most < INFINITY) {
        const bool is_symmetric = linear->structure == N3P_POSITIVE_DEFINITE;
        n3p_entries_rescale(entries, (n3p_rescaling){sizes->f, sizes->x, is_symmetric, true},
                            J->work);
        J->stored.factors.are_held = J->stored.is_handed_over = false;
    }
}

static void terms(void *context, const double *v, double *sums)
{
    const n3p_jacobian *J = context;
    n3p_entries_terms(&J->stored.entries, v, sums);
}

static double influence(void *context, size_t j, const double *weights)
{
    const n3p_jacobian *J = context;
    return n3p_entries_influence(&J->stored.entries, j, weights, J->work + 2 * J->call->n);
}

static bool respond(void *context, double *moves)
{
    n3p_jacobian *J = context;
    const n3p_walk *walk = J->walk;
    for (size_t i = 0; i < walk->n; i++) {
        moves[i] = walk->sizes.f[i] * n3p_vector_scatter(0, i);
    }
    return J->stored.factors.are_held && n3p_factors_apply_once(&J->stored.factors, moves, moves);
}

static n3p_magnitudes magnitudes_of(n3p_jacobian *J)
{
    return (n3p_magnitudes){J, terms, influence, respond, J->work};
}

void n3p_weigh_by_entries(n3p_jacobian *J)
{
    n3p_walk *walk = J->walk;
    const n3p_magnitudes magnitudes = magnitudes_of(J);
    n3p_sizes_weigh(&walk->sizes, &walk->current, walk->last_change, &magnitudes);
}

double n3p_weakness(n3p_jacobian *J)
{
    return respond(J, J->work) ? n3p_length(J->walk, J->work) : 0;
}

void n3p_weigh_by_step(n3p_jacobian *J, const double *s)
{
    const n3p_magnitudes magnitudes = magnitudes_of(J);
    n3p_sizes_raise_tails(&J->walk->sizes, &J->walk->current, s, &magnitudes);
}
