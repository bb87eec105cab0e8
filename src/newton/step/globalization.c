#include "globalization.h"

#include "base/vector.h"
#include "diagnosis.h"
#include "line_search.h"
#include "zero.h"

#include <float.h>
#include <math.h>

/* A Newton step that must be cut further than this points the wrong way. */
static const double shortest_useful_part = 0.03;

/* Unless it is an exponential that cuts it. */
static const double shortest_part_at_wall = 1e-6;

enum { MAX_RETREATS = 4 };

void n3p_stepper_lay_out(n3p_stepper *g, n3p_arena *arena, n3p_walk *walk, n3p_judge *judge,
                         n3p_step *step)
{
    g->walk = walk;
    g->J = judge->J;
    g->judge = judge;
    g->step = step;
    g->work = n3p_take(arena, walk->n, sizeof(double));
    n3p_point_lay_out(&g->probe, arena, walk->n);
    n3p_attempts_lay_out(&g->attempts, arena, walk);
    n3p_transient_lay_out(&g->transient, arena, walk);
    n3p_watchdog_lay_out(&g->watchdog, arena, walk);
    n3p_trust_region_lay_out(&g->region, arena, walk, g->J, step);
}

static void begin_attempt(n3p_stepper *g)
{
    g->retreats = 0;
    n3p_watchdog_start(&g->watchdog);
    n3p_trust_region_open(&g->region);
}

void n3p_stepper_start(n3p_stepper *g)
{
    g->had_step = g->has_leapt = false;
    n3p_attempts_start(&g->attempts);
    n3p_transient_start(&g->transient);
    begin_attempt(g);
}

const double *n3p_stepper_shift(n3p_stepper *g)
{
    return n3p_transient_shift(&g->transient);
}

static n3p_globalization strategy(const n3p_stepper *g)
{
    return g->walk->call->options.globalization;
}

static const double *newton_step(const n3p_stepper *g)
{
    return g->step->exists ? g->step->s : NULL;
}

static bool complain(n3p_stepper *g, n3p_complaint complaint)
{
    return n3p_jacobian_improve(g->J, complaint, g->step, 1);
}

/* ---- When no step helps ---- */

static bool try_again(n3p_stepper *g)
{
    const bool is_alone = strategy(g) == N3P_GLOBALIZATION_LINE_SEARCH ||
                          strategy(g) == N3P_GLOBALIZATION_TRUST_REGION;
    if (is_alone ? !n3p_try_unweighted(&g->attempts)
                 : strategy(g) != N3P_GLOBALIZATION_AUTO || !n3p_try_again(&g->attempts)) {
        return false;
    }
    begin_attempt(g);
    n3p_jacobian_restart(g->J, g->attempts.manner == N3P_PLAINLY);
    return true;
}

bool n3p_heed(n3p_stepper *g, n3p_verdict verdict)
{
    switch (verdict.finding) {
    case N3P_ASK_AGAIN_ON_CURRENT_STEP:
        return complain(g, N3P_NEEDS_CURRENT_STEP);
    case N3P_ASK_AGAIN_ON_ENTRIES:
        return complain(g, N3P_DOUBTS_OLD_SIZES);
    default:
        return n3p_pronounce(g->walk->call, g->walk, verdict);
    }
}

/* Blames rounding, then the Jacobian, then the neighbourhood. */
static void recover(n3p_stepper *g)
{
    n3p_walk *walk = g->walk;
    n3p_mark_progress(&g->attempts);
    if (n3p_heed(g, n3p_judge_step(g->judge, INFINITY, true)) ||
        n3p_jump_to_zero(walk, g->judge, true, &g->probe, g->work)) {
        return;
    }
    if (walk->trial.status == N3P_OK && complain(g, N3P_STALLED)) {
        n3p_trust_region_open(&g->region);
        return;
    }
    const bool may_try_again = !n3p_is_beside_root(walk, g->step);
    /* No restart mends a Jacobian, but full steps may avoid the place where it fails. */
    if (!may_try_again || strategy(g) != N3P_GLOBALIZATION_AUTO || g->attempts.has_tried_plainly ||
        g->step->source == N3P_FROM_PRODUCTS) {
        n3p_jacobian_take_blame(g->J, g->step, N3P_STAGNATED);
    }
    if (walk->call->finished || (may_try_again && try_again(g))) {
        return;
    }
    if (walk->trial.status != N3P_OK) {
        n3p_conclude_no_value(walk->call, &walk->trial, "however short the step");
    }
    n3p_diagnose(
        &(n3p_symptoms){walk, g->step, g->had_step, n3p_merit_gradient(&g->region), &g->probe});
}

/* The steps on trial led nowhere, so the first of them is damped after all. */
static void go_back(n3p_stepper *g)
{
    const n3p_sample_of_step whole = {1, n3p_watchdog_go_back(&g->watchdog, g->step->s)};
    complain(g, N3P_DOUBTS_OLD_SIZES);
    n3p_line_search(g->walk, g->step->s, whole, shortest_useful_part, &g->probe);
}

/* There is no Jacobian here, but there may be one halfway back to the last point. */
static void retreat(n3p_stepper *g)
{
    n3p_walk *walk = g->walk;
    const n3p_status status = g->step->status;
    if (g->watchdog.is_watching) {
        go_back(g);
        return;
    }
    if (g->attempts.manner == N3P_PLAINLY && try_again(g)) {
        return;
    }
    if (status >= N3P_RESIDUAL_NOT_FINITE && walk->last.kind != N3P_MOVE_NONE &&
        g->retreats < MAX_RETREATS) {
        const double contraction = n3p_try(walk, g->retreats++ ? 0.5 : -0.5, walk->last_change);
        if (isfinite(contraction)) {
            n3p_move_to_trial(walk, N3P_MOVE_DAMPED, contraction);
            return;
        }
    }
    if (!g->attempts.has_tried_plainly || !try_again(g)) {
        n3p_jacobian_give_up(g->J, g->step);
    }
}

/* ---- Along Newton's step ---- */

/* The contraction of the whole step. Old weights can make one equation's rounding error outweigh
 * another's real progress, so no step is rejected on their word. */
static double try_whole_step(n3p_stepper *g)
{
    n3p_walk *walk = g->walk;
    walk->trial.status = N3P_OK;
    const double contraction = g->step->exists ? n3p_try(walk, 1, g->step->s) : INFINITY;
    if (contraction < 1 || walk->sizes.trends.travel == 0 || walk->call->finished ||
        g->step->source == N3P_FROM_OLD_JACOBIAN) {
        return contraction;
    }
    n3p_jacobian_weigh(g->J);
    return isinf(contraction) ? contraction : n3p_contraction(walk, &walk->trial);
}

/* The merit magnifies equations whose terms are all tiny, as in the tail of a distribution, and
 * there a good step can raise it. Since the best norm only falls, trusting ||F|| cannot cycle. */
static bool halves_the_best_norm(const n3p_walk *walk, double contraction)
{
    return contraction >= 1 && isfinite(contraction) && walk->trial.norm < 0.5 * walk->best_norm;
}

static bool may_climb(const n3p_stepper *g)
{
    return strategy(g) == N3P_GLOBALIZATION_AUTO && !g->attempts.has_tried_plainly &&
           g->walk->last.kind != N3P_MOVE_TRUST_REGION && g->step->is_accurate;
}

static double shortest_part(const n3p_stepper *g)
{
    switch (strategy(g)) {
    case N3P_GLOBALIZATION_AUTO:
        return g->walk->last.kind == N3P_MOVE_TRUST_REGION ? 1 : shortest_useful_part;
    case N3P_GLOBALIZATION_NONE:
    case N3P_GLOBALIZATION_LINE_SEARCH:
        return DBL_EPSILON * smaller(1, 1 / n3p_length(g->walk, g->step->s));
    default:
        return 1;
    }
}

/* Returns true if it moved or asked for a better Jacobian. */
static bool follow_newton_step(n3p_stepper *g, double contraction)
{
    n3p_walk *walk = g->walk;
    const double *s = g->step->s;
    n3p_sample_of_step sample = {1, contraction};
    const bool is_leap = strategy(g) == N3P_GLOBALIZATION_AUTO &&
                         n3p_is_a_leap_in_the_dark(walk, s, &sample, &g->probe);
    const bool is_wall = !is_leap && strategy(g) == N3P_GLOBALIZATION_AUTO &&
                         (isinf(contraction) ? walk->trial.status == N3P_RESIDUAL_NOT_FINITE
                                             : n3p_is_a_wall(walk, s, &sample, &g->probe));
    g->has_leapt |= is_leap;
    if (!g->has_leapt && !is_wall && contraction >= 1 && may_climb(g) &&
        n3p_watchdog_begin(&g->watchdog, s, contraction)) {
        return true;
    }
    const double shortest = sample.contraction < 1 - 1e-4 ? 1
                            : is_wall                     ? shortest_part_at_wall
                                                          : shortest_part(g);
    if ((contraction != 1 || n3p_place(walk, &g->probe, 1, s)) &&
        n3p_line_search(walk, s, sample, shortest, &g->probe)) {
        n3p_trust_region_open(&g->region);
        return true;
    }
    if (walk->last.kind != N3P_MOVE_TRUST_REGION && complain(g, N3P_SHORT_STEPS_FAILED)) {
        return true;
    }
    n3p_trust_region_exclude(&g->region, smaller(shortest, sample.part));
    return false;
}

static void step_downhill(n3p_stepper *g, double contraction)
{
    const bool is_restrained = g->attempts.manner == N3P_RESTRAINED;
    if (g->step->exists && (!is_restrained || n3p_trust_region_holds_step(&g->region)) &&
        follow_newton_step(g, contraction)) {
        return;
    }
    if (complain(g, N3P_NEEDS_ENTRIES)) {
        return;
    }
    const bool has_region =
        strategy(g) == N3P_GLOBALIZATION_AUTO || strategy(g) == N3P_GLOBALIZATION_TRUST_REGION;
    if (has_region ? !n3p_trust_region_step(&g->region)
                   : strategy(g) != N3P_GLOBALIZATION_PSEUDO_TRANSIENT ||
                         !n3p_transient_resume(&g->transient)) {
        recover(g);
    }
}

/* Whether the whole step has shown that the solve is over, or that the Jacobian must be better. */
static bool is_settled_by_whole_step(n3p_stepper *g, double contraction)
{
    const n3p_verdict verdict = n3p_judge_step(g->judge, contraction, false);
    if (verdict.finding == N3P_GO_ON_BY_STEP) {
        n3p_move_along(g->walk, g->step->s, 1, contraction);
        return true;
    }
    if (n3p_heed(g, verdict) || n3p_jump_to_zero(g->walk, g->judge, false, &g->probe, g->work)) {
        return true;
    }
    if (!g->step->exists) {
        return complain(g, N3P_NO_STEP);
    }
    if (halves_the_best_norm(g->walk, contraction) && !g->watchdog.is_watching) {
        n3p_move_along(g->walk, g->step->s, 1, contraction);
        return true;
    }
    return n3p_jacobian_improve(g->J, N3P_WHOLE_STEP_WAS_SLOW, g->step, contraction) &&
           contraction >= 1;
}

static void take_newton_step(n3p_stepper *g)
{
    const double contraction = try_whole_step(g);
    if (is_settled_by_whole_step(g, contraction)) {
        return;
    }
    if (g->watchdog.is_watching) {
        if (!n3p_watchdog_go_on(&g->watchdog, g->step->s, contraction)) {
            go_back(g);
        }
        return;
    }
    if (strategy(g) != N3P_GLOBALIZATION_NONE && n3p_is_crawling(&g->attempts)) {
        if (!complain(g, N3P_NEEDS_ENTRIES)) {
            recover(g);
        }
        return;
    }
    const n3p_special special =
        n3p_step_in_manner(&g->attempts, newton_step(g), contraction, g->work);
    if (special == N3P_NO_SPECIAL_STEP) {
        step_downhill(g, contraction);
    } else if (special == N3P_SPECIAL_STEP_FAILED &&
               !(g->attempts.manner == N3P_PLAINLY && try_again(g))) {
        recover(g);
    }
}

void n3p_take_step(n3p_stepper *g)
{
    if (g->walk->call->finished) {
        return;
    }
    if (g->step->status != N3P_OK) {
        retreat(g);
        return;
    }
    g->retreats = 0;
    g->had_step |= g->step->exists;
    if (g->step->source == N3P_FROM_UPDATED_ENTRIES) {
        if (!n3p_trust_region_step(&g->region)) {
            complain(g, N3P_NEEDS_ENTRIES);
        }
    } else if (!g->transient.is_shifting) {
        take_newton_step(g);
    } else if (!n3p_transient_step(&g->transient, newton_step(g))) {
        g->transient.is_shifting = false;
        recover(g);
    }
}
