#include "transient.h"

#include "base/vector.h"
#include "newton/stopping/rounding.h"

#include <float.h>
#include <math.h>

/* A step that changes F by less than this part of itself follows the motion more closely than it
 * need. */
static const double useful_change = 0.25;

/* A step that raises F by more than this has left the motion behind. */
static const double steepest_rise = 100;

/* A shift that accounts for less than this part of F no longer steers. */
static const double idle_shift = 1e-3;

/* Shorter times do not shorten the step in an algebraic unknown, so later tries take a part of it.
 */
enum { WHOLE_TRIES = 6, MAX_REJECTIONS = 40 };

void n3p_transient_lay_out(n3p_transient *t, n3p_arena *arena, n3p_walk *walk)
{
    t->walk = walk;
    t->shift = n3p_take(arena, walk->n, sizeof(double));
}

void n3p_transient_start(n3p_transient *t)
{
    const n3p_options *options = &t->walk->call->options;
    t->is_shifting = options->globalization == N3P_GLOBALIZATION_PSEUDO_TRANSIENT;
    t->time_step = options->pseudo_time_step;
    t->rejections = 0;
}

static double mass(const n3p_transient *t, size_t i)
{
    const double *given = t->walk->call->options.mass;
    return given ? given[i] : 1;
}

/* A tenth of the time in which the quickest unknown could change by its own size. */
static double first_time_step(const n3p_transient *t)
{
    const n3p_sizes *sizes = &t->walk->sizes;
    double quickest = INFINITY;
    for (size_t i = 0; i < t->walk->n; i++) {
        if (mass(t, i) != 0 && sizes->f[i] > 0) {
            quickest = smaller(quickest, fabs(mass(t, i)) * sizes->x[i] / sizes->f[i]);
        }
    }
    return isnormal(quickest) ? 0.1 * quickest : 1;
}

const double *n3p_transient_shift(n3p_transient *t)
{
    if (!t->is_shifting) {
        return NULL;
    }
    if (t->time_step == 0) {
        t->time_step = t->walk->sizes.trends.are_weighed ? first_time_step(t) : 1;
    }
    for (size_t i = 0; i < t->walk->n; i++) {
        t->shift[i] = mass(t, i) / t->time_step;
    }
    return t->shift;
}

/* Switched evolution relaxation keeps delta ||F|| constant. That alone crawls from a first step
 * that is too short, or from beside an unstable state, and one lucky step can end all caution. A
 * caller who gives both the first step and a test on ||F|| gets the rule as published. */
static double growth(const n3p_transient *t, double contraction, double *work)
{
    const n3p_walk *walk = t->walk;
    if (walk->call->options.pseudo_time_step > 0 && n3p_uses_residual_test(walk->call)) {
        return walk->current.norm / walk->trial.norm;
    }
    for (size_t i = 0; i < walk->n; i++) {
        work[i] = walk->trial.f[i] - walk->current.f[i];
    }
    /* The merit alone would follow the growth of a far tail. */
    const double change =
        smaller(n3p_merit(&walk->sizes, work) / n3p_merit(&walk->sizes, walk->current.f),
                n3p_vector_norm(walk->n, work, NULL) / walk->current.norm);
    return smaller(10, larger(1 / contraction, smaller(2, useful_change / change)));
}

bool n3p_transient_step(n3p_transient *t, const double *step)
{
    n3p_walk *walk = t->walk;
    if (n3p_is_near_rounding_level(walk, &walk->current)) {
        t->is_shifting = false;
        return true;
    }
    const double part = t->rejections < WHOLE_TRIES ? 1 : ldexp(1, WHOLE_TRIES - 1 - t->rejections);
    const double contraction = step ? n3p_try(walk, part, step) : INFINITY;
    if (!step || contraction > steepest_rise || (contraction == 1 && walk->trial.clipped)) {
        t->time_step /= t->rejections < WHOLE_TRIES || !step ? 4 : 1;
        return ++t->rejections < MAX_REJECTIONS;
    }
    double *work = t->shift;
    for (size_t i = 0; i < walk->n; i++) {
        work[i] *= step[i];
    }
    /* Only Newton's own steps can pass the default test. */
    t->is_shifting =
        n3p_uses_residual_test(walk->call) || contraction > 0.1 ||
        n3p_merit(&walk->sizes, work) > idle_shift * n3p_merit(&walk->sizes, walk->current.f);
    t->time_step = smaller(DBL_MAX, t->time_step * growth(t, contraction, work));
    t->rejections = 0;
    n3p_move_to_trial(walk, N3P_MOVE_DAMPED, contraction);
    return true;
}

bool n3p_transient_resume(n3p_transient *t)
{
    t->is_shifting = !n3p_is_near_rounding_level(t->walk, &t->walk->current) &&
                     n3p_imbalance(t->walk, t->walk->current.f) > FLT_EPSILON;
    return t->is_shifting;
}
