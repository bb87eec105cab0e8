/* Under the default test a small F is not enough, since small depends on units, and neither is a
 * small step, which a pole gives too. There must be evidence of a root: steps that contract as only
 * those near a simple root do, or an F that rounding error accounts for and steps that gain no
 * more.
 */
#include "stopping.h"

#include "base/vector.h"
#include "flatness.h"
#include "rounding.h"

#include <float.h>
#include <math.h>

/* A Newton step leaves at least 1/4 of F at a multiple root, at a pole, along an asymptote and
 * above a minimum that is not 0. Less than that is the Newton-Kantorovich condition for a root. */
static const double proof_of_root = 0.1;

/* No step lowers F by this factor through luck. */
static const double clear_fall = 1e-3;

/* Steps that shrink faster than this still gain, as they do towards a root of multiplicity 3. */
static const double gaining_ratio = 0.7;

void n3p_judge_lay_out(n3p_judge *judge, n3p_arena *arena, const n3p_walk *walk, n3p_jacobian *J,
                       const n3p_step *step)
{
    judge->walk = walk;
    judge->J = J;
    judge->step = step;
    judge->is_lenient = false;
    n3p_point_lay_out(&judge->probe, arena, walk->n);
    for (size_t k = 0; k < sizeof judge->work / sizeof *judge->work; k++) {
        judge->work[k] = n3p_take(arena, walk->n, sizeof(double));
    }
}

static n3p_verdict found(n3p_finding finding)
{
    return (n3p_verdict){finding, 0};
}

static n3p_verdict confirm(n3p_judge *judge, n3p_finding finding)
{
    const bool has_terms =
        finding != N3P_EXACT_ROOT && judge->step->source == N3P_FROM_CURRENT_JACOBIAN;
    const size_t i = n3p_find_false_zero(judge, has_terms);
    if (i < judge->walk->n) {
        return (n3p_verdict){N3P_FALSE_ZERO, i};
    }
    if (finding == N3P_WITHIN_TOLERANCE && judge->step->source == N3P_FROM_PRODUCTS) {
        return found(n3p_is_a_dip(judge, true) ? finding : N3P_ASK_AGAIN_ON_ENTRIES);
    }
    return found(n3p_is_a_dip(judge, false) ? finding : N3P_GO_ON);
}

/* Far enough out, any F is small beside its terms. That is no root unless Newton's step is small
 * too, or F is small beside the terms it started with: very small, if those have since soared. */
static bool is_small_in_itself(const n3p_judge *judge, const n3p_point *point)
{
    const n3p_sizes *sizes = &judge->walk->sizes;
    const n3p_step *step = judge->step;
    if (n3p_is_running_away(sizes)) {
        return false;
    }
    if (step->exists && step->is_accurate &&
        n3p_length(judge->walk, step->s) < (step->source == N3P_FROM_PRODUCTS ? 1e-8 : 1e-4)) {
        return true;
    }
    const double small = larger(clear_fall, judge->walk->call->options.tolerance);
    bool is_small = true;
    for (size_t i = 0; i < judge->walk->n; i++) {
        const double first = sizes->first_f[i] > 0 ? sizes->first_f[i] : INFINITY;
        is_small &= fabs(point->f[i]) <= (sizes->f[i] < 1e8 * first ? small : 1e-8) * first;
    }
    return is_small;
}

/* The merit can fall while one small equation ignores the step, since J is wrong about it. */
static bool some_equation_is_deaf(const n3p_walk *walk)
{
    for (size_t i = 0; i < walk->n; i++) {
        const double value = walk->current.f[i];
        if (fabs(value - walk->trial.f[i]) < 0.01 * fabs(value) &&
            fabs(value) > 64 * DBL_EPSILON * walk->sizes.f[i]) {
            return true;
        }
    }
    return false;
}

/* Whether the error left by the last step, a whole Newton step, is within the tolerance. */
static bool has_converged(const n3p_judge *judge)
{
    const n3p_walk *walk = judge->walk;
    const n3p_move *last = &walk->last;
    const n3p_move *before = &walk->before_last;
    const double tolerance = walk->call->options.tolerance;
    if (last->kind != N3P_MOVE_NEWTON || last->contraction > proof_of_root ||
        !judge->step->is_accurate) {
        return false;
    }
    if (last->contraction > clear_fall &&
        (before->kind != N3P_MOVE_NEWTON || before->contraction > 0.5)) {
        return false;
    }
    double error = last->correction;
    if (before->kind == N3P_MOVE_NEWTON && last->correction < 1e-3) {
        const double rate = larger(larger(last->contraction, last->correction),
                                   last->correction / smaller(before->correction, 1));
        error *= smaller(1, 4 * rate);
    }
    const bool by_products = judge->step->source == N3P_FROM_PRODUCTS;
    return error <= tolerance &&
           n3p_imbalance(walk, walk->current.f) <=
               (by_products ? judge->step->safe_imbalance : tolerance) &&
           is_small_in_itself(judge, &walk->current) &&
           (by_products || !some_equation_is_deaf(walk));
}

n3p_verdict n3p_judge_point(n3p_judge *judge)
{
    const n3p_walk *walk = judge->walk;
    if (n3p_uses_residual_test(walk->call)) {
        const bool passes = walk->current.norm <= n3p_residual_goal(walk->call);
        return found(passes ? N3P_WITHIN_RESIDUAL_TEST : N3P_GO_ON);
    }
    if (walk->current.norm == 0) {
        return confirm(judge, N3P_EXACT_ROOT);
    }
    if (!has_converged(judge)) {
        return found(N3P_GO_ON);
    }
    return judge->step->source == N3P_FROM_OLD_JACOBIAN ? found(N3P_ASK_AGAIN_ON_CURRENT_STEP)
                                                        : confirm(judge, N3P_WITHIN_TOLERANCE);
}

/* Rounding in large terms can hide an error along a weak direction of J, or in a trace unknown, so
 * F alone never shows that nothing more can be had. The steps do. */
static bool step_still_gains(const n3p_judge *judge)
{
    const n3p_walk *walk = judge->walk;
    const double *s = judge->step->s;
    const double tolerance = walk->call->options.tolerance;
    const double length = n3p_length(walk, s);
    if (length <= 1e-3 * tolerance || n3p_relative_to_x(walk, s) <= tolerance) {
        return false;
    }
    /* Steps that are noise often shrink a little, but seldom twice running. */
    const bool was_gaining = walk->last.length < gaining_ratio * walk->before_last.length;
    const bool is_gaining_fast = length < proof_of_root * n3p_length(walk, walk->last_change);
    return walk->last.kind != N3P_MOVE_NEWTON || is_gaining_fast ||
           (was_gaining && length < gaining_ratio * n3p_length(walk, walk->last_change));
}

/* The last step proved a root, and this one measures what it left, though noise hides its gain.
 * That spares products the many calls of F that measuring the noise takes. */
static bool is_error_seen_to_be_small(const n3p_judge *judge)
{
    const n3p_walk *walk = judge->walk;
    const n3p_step *step = judge->step;
    return step->source == N3P_FROM_PRODUCTS && step->is_trusted &&
           !n3p_uses_residual_test(walk->call) && walk->last.kind == N3P_MOVE_NEWTON &&
           walk->last.contraction <= clear_fall &&
           n3p_relative_to_x(walk, step->s) <= 0.1 * walk->call->options.tolerance &&
           n3p_imbalance(walk, walk->current.f) <= step->safe_imbalance &&
           is_small_in_itself(judge, &walk->current);
}

n3p_verdict n3p_judge_step(n3p_judge *judge, double contraction, bool stalled)
{
    const n3p_walk *walk = judge->walk;
    const n3p_step *step = judge->step;
    const bool is_near = n3p_is_near_rounding_level(walk, &walk->current);
    if (step->source == N3P_FROM_OLD_JACOBIAN) {
        return found(is_near && contraction > 0.5 ? N3P_ASK_AGAIN_ON_CURRENT_STEP : N3P_GO_ON);
    }
    if (contraction <= proof_of_root) {
        return found(N3P_GO_ON);
    }
    if (is_error_seen_to_be_small(judge)) {
        const n3p_verdict verdict = confirm(judge, N3P_WITHIN_TOLERANCE);
        if (verdict.finding == N3P_WITHIN_TOLERANCE) {
            return verdict;
        }
    }
    if (is_near && !stalled && step->exists && isfinite(contraction) && !walk->trial.clipped &&
        step_still_gains(judge) && n3p_is_near_rounding_level(walk, &walk->trial)) {
        return found(N3P_GO_ON_BY_STEP);
    }
    if ((n3p_uses_residual_test(walk->call) && !stalled) || !step->is_trusted ||
        (!is_near && contraction <= 0.5) || !is_small_in_itself(judge, &walk->current)) {
        return found(N3P_GO_ON);
    }
    judge->is_lenient = step->is_all_there_is && !walk->call->options.typical_x &&
                        walk->last.contraction > 0.5 && walk->before_last.contraction > 0.5;
    const bool is_rounded =
        (n3p_is_at_rounding_level(judge, &walk->current) && n3p_is_as_steep_as_claimed(judge)) ||
        (contraction > 0.5 && n3p_is_lost_in_noise(judge, stalled));
    judge->is_lenient = false;
    return is_rounded ? confirm(judge, N3P_ROUNDED_ROOT) : found(N3P_GO_ON);
}

bool n3p_would_be_root(n3p_judge *judge, const n3p_point *point)
{
    return is_small_in_itself(judge, point) && n3p_is_at_rounding_level(judge, point);
}

bool n3p_pronounce(n3p_call *call, const n3p_walk *walk, n3p_verdict verdict)
{
    switch (verdict.finding) {
    case N3P_WITHIN_RESIDUAL_TEST:
        n3p_conclude_solved(call, "Converged: ||F|| is within rtol ||F(x0)|| + atol.");
        break;
    case N3P_EXACT_ROOT:
        n3p_conclude_solved(call, "Converged: F is exactly 0.");
        break;
    case N3P_WITHIN_TOLERANCE:
        n3p_conclude_solved(call, "Converged: the estimated error in x is within the tolerance.");
        break;
    case N3P_ROUNDED_ROOT:
        if (n3p_uses_residual_test(call)) {
            n3p_conclude(call, N3P_STAGNATED,
                         "||F|| is %.3g, as small as rounding allows, and rtol and atol ask for "
                         "less. Raise them, or leave both 0 for the default test.",
                         walk->current.norm);
        }
        n3p_conclude_solved(call, "Converged: F is as small as rounding allows.");
        break;
    case N3P_FALSE_ZERO:
        n3p_conclude(call, N3P_STAGNATED,
                     "F[%zu] is 0 here only through underflow or rounding: it fades away without "
                     "crossing 0. Start nearer a root, or give bounds.",
                     verdict.equation);
        break;
    default:
        break;
    }
    return call->finished;
}
