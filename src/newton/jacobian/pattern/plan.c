#include "plan.h"

#include <math.h>

unsigned n3p_bits_to_hold(size_t count)
{
    unsigned bits = 0;
    while (((size_t)1 << bits) < count) {
        bits++;
    }
    return bits;
}

bool n3p_is_local(size_t n, size_t reach)
{
    return reach <= n / 16;
}

double n3p_descent_calls(double entries, unsigned bits)
{
    /* Removing the last false candidates costs about as much as three more rounds. */
    return bits == 0 ? 0 : N3P_GROUPS_PER_ENTRY * entries * (bits + 3);
}

n3p_opening n3p_plan_opening(size_t n, size_t entries, size_t span, unsigned bits)
{
    n3p_opening best = {.calls = INFINITY};
    for (unsigned split = 0; split <= bits; split++) {
        const size_t blocks = ((n - 1) >> (bits - split)) + 1;
        const size_t groups = span << split < blocks ? span << split : blocks;
        const double calls = (double)groups + n3p_descent_calls((double)entries, bits - split);
        if (calls <= best.calls) {
            best = (n3p_opening){split, groups, calls};
        }
    }
    return best;
}
