#include "attempts.h"

#include "base/vector.h"
#include "line_search.h"
#include "newton/arguments.h"

#include <math.h>
#include <string.h>

/* The iteration crawls if the merit takes more than PATIENCE steps to fall to this fraction. */
static const double useful_fall = 0.9;
enum { PATIENCE = 12, RESTART_PATIENCE = 7 };

/* Plain steps that raise F more often than this wander by chance, and get their full turn only
 * after the restarts. */
enum { MAX_CLIMBS = 6 };

typedef struct {
    double distance;    /* from the best point, relative to the unknowns' sizes; 0 for the start */
    unsigned direction; /* which of the patternless ones */
    n3p_manner manner;
} restart_plan;

/* The long distances leave a wide basin. The short ones leave a maximum or saddle of the merit, or
 * a basin that is narrow beside x. */
static const restart_plan restart_plans[] = {
    {0, 0, N3P_RESTRAINED}, {0.5, 3, N3P_AS_USUAL},  {-0.5, 3, N3P_AS_USUAL},
    {0.01, 1, N3P_FREELY},  {1, 4, N3P_AS_USUAL},    {-1, 4, N3P_AS_USUAL},
    {2, 5, N3P_FREELY},     {-2, 5, N3P_AS_USUAL},   {5, 6, N3P_AS_USUAL},
    {-5, 6, N3P_AS_USUAL},  {0.05, 1, N3P_AS_USUAL}, {0.005, 2, N3P_AS_USUAL},
    {0, 0, N3P_ALONG_PATH},
};
enum { RESTARTS = sizeof restart_plans / sizeof *restart_plans, FEW_UNKNOWNS = 3 };

static const size_t special_steps[N3P_LAST_ATTEMPT + 1] = {
    [N3P_PLAINLY] = 100, [N3P_FREELY] = 8, [N3P_ALONG_PATH] = 50};

void n3p_attempts_lay_out(n3p_attempts *a, n3p_arena *arena, n3p_walk *walk)
{
    a->walk = walk;
    n3p_bookmark_lay_out(&a->stall, arena, walk->call);
    a->marked_f = n3p_take(arena, walk->n, sizeof(double));
}

void n3p_attempts_start(n3p_attempts *a)
{
    a->manner = N3P_AS_USUAL;
    a->steps_left = a->next_plan = a->climbs = a->started_at = 0;
    a->has_tried_plainly = a->owes_plain_steps = false;
    n3p_mark_progress(a);
}

/* ---- Progress ---- */

void n3p_mark_progress(n3p_attempts *a)
{
    memcpy(a->marked_f, a->walk->current.f, a->walk->n * sizeof *a->marked_f);
    a->idle_steps = 0;
}

bool n3p_is_crawling(n3p_attempts *a)
{
    const n3p_walk *walk = a->walk;
    /* The careful attempts are meant to be slow, but must leave time for the others. */
    const bool is_young = walk->call->report->iterations < a->started_at + 50;
    const double fall = a->manner == N3P_LAST_ATTEMPT             ? 0.9999
                        : a->manner == N3P_RESTRAINED && is_young ? 0.98
                                                                  : useful_fall;
    /* After a restart or a step uphill, progress counts from there. */
    if (walk->last.kind == N3P_MOVE_NONE || walk->last.contraction > 1 ||
        (a->steps_left > 0 && a->manner != N3P_FREELY) ||
        n3p_merit(&walk->sizes, walk->current.f) < fall * n3p_merit(&walk->sizes, a->marked_f)) {
        n3p_mark_progress(a);
    }
    /* Steps that shrink and gain nothing are settling into a minimum. */
    if (a->manner != N3P_LAST_ATTEMPT && walk->last.kind == N3P_MOVE_TRUST_REGION &&
        walk->last.contraction > 0.999 && walk->last.length < 0.9 * walk->before_last.length) {
        a->idle_steps += PATIENCE / 4;
    }
    const bool is_on_trial = a->next_plan > 0 && a->manner != N3P_LAST_ATTEMPT;
    return a->idle_steps++ >= (is_on_trial ? RESTART_PATIENCE : PATIENCE);
}

/* ---- Steps ---- */

static bool step_plainly(n3p_attempts *a, const double *step, double contraction)
{
    a->climbs += a->walk->trial.norm > a->walk->current.norm && contraction > 1;
    if (isinf(contraction) || (contraction == 1 && a->walk->trial.clipped)) {
        return false;
    }
    if (a->next_plan == 0 && (a->climbs > MAX_CLIMBS || n3p_has_escaped(&a->walk->sizes))) {
        a->owes_plain_steps = true;
        return false;
    }
    n3p_move_along(a->walk, step, 1, contraction);
    return true;
}

/* Follows Newton's direction uphill, but no further than the size of x. */
static bool step_freely(n3p_walk *walk, const double *step, double contraction)
{
    const double part = smaller(1, 1 / n3p_length(walk, step));
    if (part < 1) {
        contraction = n3p_try(walk, part, step);
    }
    if (contraction == 1 || isinf(contraction)) {
        return false;
    }
    n3p_move_along(walk, step, part, contraction);
    return true;
}

n3p_special n3p_step_in_manner(n3p_attempts *a, const double *step, double contraction,
                               double *work)
{
    if (a->steps_left == 0) {
        return a->manner == N3P_PLAINLY ? N3P_SPECIAL_STEP_FAILED : N3P_NO_SPECIAL_STEP;
    }
    if (a->manner == N3P_FREELY) {
        if (!step || contraction < 1) {
            return N3P_NO_SPECIAL_STEP;
        }
        a->steps_left--;
        return step_freely(a->walk, step, contraction) ? N3P_SPECIAL_STEP_TAKEN
                                                       : N3P_NO_SPECIAL_STEP;
    }
    a->steps_left--;
    const bool moved =
        step && (a->manner == N3P_PLAINLY ? step_plainly(a, step, contraction)
                                          : n3p_follow_path(a->walk, step, &a->path_part, work));
    return moved ? N3P_SPECIAL_STEP_TAKEN : N3P_SPECIAL_STEP_FAILED;
}

/* ---- The next attempt ---- */

static void go_on_in(n3p_attempts *a, n3p_manner manner)
{
    a->manner = manner;
    a->steps_left = special_steps[manner];
    a->path_part = 1;
    a->started_at = a->walk->call->report->iterations;
}

static void start_again_at_trial(n3p_attempts *a, n3p_manner manner)
{
    n3p_walk *walk = a->walk;
    go_on_in(a, manner);
    n3p_move_to_trial(walk, N3P_MOVE_NONE, 1);
    /* The sizes guessed for unknowns that start at 0 may be to blame. */
    const bool is_from_start = manner == N3P_RESTRAINED || manner == N3P_ALONG_PATH;
    n3p_sizes_restart(&walk->sizes, walk->current.x, is_from_start ? NULL : walk->best_x,
                      manner == N3P_ALONG_PATH || manner == N3P_LAST_ATTEMPT);
}

/* Beyond the list, the long moves come round again, on other unknowns. */
static const restart_plan *plan_number(size_t k)
{
    static const size_t long_plans[] = {1, 4, 6, 7};
    return &restart_plans[k < RESTARTS ? k : long_plans[k % 4]];
}

static double displaced(const n3p_attempts *a, size_t j, double x, double distance)
{
    const n3p_call *call = a->walk->call;
    const n3p_problem *problem = &call->problem;
    /* At a local minimum most unknowns are right, so a long move takes only 3 in 10 along. */
    if (fabs(distance) >= 0.5 && call->n > FEW_UNKNOWNS &&
        fabs(n3p_vector_scatter(100 + a->next_plan, j)) < 0.85) {
        return x;
    }
    /* The longest pair allows for an unknown that has never come near its true size. */
    const double least = fabs(distance) >= 5 && !call->options.typical_x ? 0.2 : 0;
    const double size = larger(larger(a->walk->sizes.x[j], fabs(x)), least);
    /* Bounds that are not merely formal show where the root is expected. */
    const double width =
        n3p_within_bounds(problem, j, INFINITY) - n3p_within_bounds(problem, j, -INFINITY);
    const double offset = distance *
                          n3p_vector_scatter(plan_number(a->next_plan - 1)->direction, j) *
                          (width < 1e3 * size ? width / 2 : size);
    const double value = n3p_within_bounds(problem, j, x + offset);
    return value != x ? value : n3p_within_bounds(problem, j, x - offset);
}

/* Moves to the next plan's point, uphill if need be. */
static bool restart(n3p_attempts *a)
{
    n3p_walk *walk = a->walk;
    const restart_plan *plan = plan_number(a->next_plan++);
    const double *centre = plan->distance == 0 ? walk->first_x : walk->best_x;
    for (int sign = 1; sign >= -1; sign -= 2) {
        for (size_t j = 0; j < walk->n; j++) {
            walk->trial.x[j] = displaced(a, j, centre[j], sign * plan->distance);
        }
        if (n3p_evaluate(walk->call, &walk->trial)) {
            walk->call->report->restarts++;
            start_again_at_trial(a, plan->manner);
            return true;
        }
    }
    return false;
}

/* The last attempt lowers ||F|| itself from the best point, so that the verdict is about the norm
 * and the point that the caller sees. */
static bool return_to_best(n3p_attempts *a)
{
    n3p_walk *walk = a->walk;
    memcpy(walk->trial.x, walk->best_x, walk->n * sizeof *walk->best_x);
    if (!n3p_evaluate(walk->call, &walk->trial)) {
        return false;
    }
    start_again_at_trial(a, N3P_LAST_ATTEMPT);
    return true;
}

static bool start_plainly(n3p_attempts *a)
{
    n3p_walk_mark(a->walk, &a->stall);
    n3p_walk_return_to_start(a->walk);
    go_on_in(a, N3P_PLAINLY);
    return true;
}

bool n3p_try_unweighted(n3p_attempts *a)
{
    n3p_walk *walk = a->walk;
    if (a->manner == N3P_LAST_ATTEMPT || walk->n == 1 || walk->call->options.typical_f) {
        return false;
    }
    n3p_walk_return_to_start(walk);
    go_on_in(a, N3P_LAST_ATTEMPT);
    n3p_sizes_restart(&walk->sizes, walk->current.x, NULL, true);
    return true;
}

bool n3p_try_again(n3p_attempts *a)
{
    n3p_walk *walk = a->walk;
    const n3p_call *call = walk->call;
    if (a->manner == N3P_LAST_ATTEMPT) {
        return false;
    }
    /* A quarter of the iterations are left for the last attempt, so that a verdict is reached. */
    const size_t last_start = call->options.max_iterations - call->options.max_iterations / 4;
    const bool has_time = call->report->iterations < last_start;
    if (!a->has_tried_plainly && has_time) {
        a->has_tried_plainly = true;
        return start_plainly(a);
    }
    if (a->manner == N3P_PLAINLY) {
        n3p_walk_return(walk, &a->stall); /* Where it strayed says nothing of sizes. */
    }
    const size_t plans = call->n > FEW_UNKNOWNS ? 2 * RESTARTS : RESTARTS;
    while (has_time && call->options.restarts != N3P_OFF && a->next_plan < plans) {
        if (restart(a)) {
            return true;
        }
    }
    if (a->owes_plain_steps && has_time) {
        a->owes_plain_steps = false;
        a->next_plan = plans;
        return start_plainly(a);
    }
    return return_to_best(a);
}
