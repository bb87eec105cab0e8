#include "watchdog.h"

#include "base/vector.h"

#include <math.h>
#include <string.h>

/* Steps that shrink by this factor converge, whatever the merit does. Deuflhard, "Newton Methods
 * for Nonlinear Problems", calls that natural monotonicity. */
static const double shrinking = 0.9;

/* The merit shows promise if it would be back at the anchor's within this many steps. */
static const double horizon = 8;

/* Far from its root, Newton's method leaves 1/4 of a quadratic and 8/27 of a cubic, and is soon
 * back from any height. It leaves 1/e of an exponential, and may take hundreds of steps. */
static const double polynomial_rate = 0.33;

/* Even so, this takes 40 steps. */
static const double highest_climb = 1e22;

enum { MAX_STRIKES = 2, MAX_STEPS = 60 };

void n3p_watchdog_lay_out(n3p_watchdog *dog, n3p_arena *arena, n3p_walk *walk)
{
    dog->walk = walk;
    n3p_bookmark_lay_out(&dog->anchor, arena, walk->call);
    dog->anchor_step = n3p_take(arena, walk->n, sizeof(double));
}

void n3p_watchdog_start(n3p_watchdog *dog)
{
    dog->is_watching = false;
    dog->longest = INFINITY;
}

bool n3p_watchdog_begin(n3p_watchdog *dog, const double *step, double contraction)
{
    n3p_walk *walk = dog->walk;
    dog->anchor_length = n3p_length(walk, step);
    if (contraction > highest_climb || contraction == 1 || dog->anchor_length > dog->longest) {
        return false;
    }
    n3p_walk_mark(walk, &dog->anchor);
    memcpy(dog->anchor_step, step, walk->n * sizeof *step);
    dog->anchor_contraction = dog->excess = contraction;
    dog->anchor_merit = n3p_merit(&walk->sizes, walk->current.f);
    dog->is_watching = true;
    dog->steps = dog->strikes = 0;
    n3p_move_along(walk, step, 1, contraction);
    return true;
}

/* Against the largest that each unknown has been, which holds still while the sizes fall. */
static bool is_shrinking(const n3p_walk *walk, const double *step)
{
    double now = 0;
    double before = 0;
    for (size_t j = 0; j < walk->n; j++) {
        const double per_scale = 1 / larger(walk->sizes.x_peak[j], walk->sizes.x[j]);
        now += (step[j] * per_scale) * (step[j] * per_scale);
        before += (walk->last_change[j] * per_scale) * (walk->last_change[j] * per_scale);
    }
    return now <= shrinking * shrinking * before;
}

bool n3p_watchdog_go_on(n3p_watchdog *dog, const double *step, double contraction)
{
    n3p_walk *walk = dog->walk;
    if (isinf(contraction) || contraction == 1) {
        return false;
    }
    const double excess = n3p_merit(&dog->anchor.sizes, walk->trial.f) / dog->anchor_merit;
    dog->is_watching = !(excess < shrinking);
    const double rate = smaller(excess / dog->excess, walk->trial.norm / walk->current.norm);
    dog->excess = excess;
    dog->strikes +=
        rate > polynomial_rate && !is_shrinking(walk, step) && !(excess * pow(rate, horizon) < 1);
    if (dog->is_watching && (dog->strikes > MAX_STRIKES || ++dog->steps > MAX_STEPS)) {
        return false;
    }
    n3p_move_along(walk, step, 1, contraction);
    return true;
}

double n3p_watchdog_go_back(n3p_watchdog *dog, double *step)
{
    n3p_walk_return(dog->walk, &dog->anchor);
    memcpy(step, dog->anchor_step, dog->walk->n * sizeof *step);
    dog->is_watching = false;
    dog->longest = 0.25 * dog->anchor_length;
    return dog->anchor_contraction;
}
