#include "walk.h"

#include "arguments.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The part of its distance from a bound that an unknown keeps, once F has failed on one. */
static const double room_left = 0.01;

void n3p_point_lay_out(n3p_point *point, n3p_arena *arena, size_t n)
{
    point->x = n3p_take(arena, n, sizeof(double));
    point->f = n3p_take(arena, n, sizeof(double));
}

void n3p_walk_lay_out(n3p_walk *walk, n3p_arena *arena, n3p_call *call)
{
    const size_t n = call->n;
    walk->call = call;
    walk->n = n;
    n3p_point_lay_out(&walk->current, arena, n);
    n3p_point_lay_out(&walk->trial, arena, n);
    walk->last_change = n3p_take(arena, n, sizeof(double));
    walk->first_x = n3p_take(arena, n, sizeof(double));
    walk->first_f = n3p_take(arena, n, sizeof(double));
    walk->best_x = n3p_take(arena, n, sizeof(double));
    n3p_sizes_lay_out(&walk->sizes, arena, call);
}

void n3p_bookmark_lay_out(n3p_bookmark *bookmark, n3p_arena *arena, const n3p_call *call)
{
    n3p_point_lay_out(&bookmark->point, arena, call->n);
    n3p_sizes_lay_out(&bookmark->sizes, arena, call);
}

static void set_out(n3p_walk *walk)
{
    n3p_vector_fill(walk->n, walk->last_change, 0);
    walk->visits++;
    walk->last = walk->before_last = (n3p_move){.kind = N3P_MOVE_NONE};
    n3p_sizes_start(&walk->sizes, walk->current.x);
}

bool n3p_walk_start(n3p_walk *walk, const double *x)
{
    const size_t bytes = walk->n * sizeof *x;
    n3p_point *start = &walk->current;
    for (size_t j = 0; j < walk->n; j++) {
        start->x[j] = n3p_within_bounds(&walk->call->problem, j, x[j]);
    }
    if (!n3p_evaluate(walk->call, start)) {
        n3p_conclude_no_value(walk->call, start, "at the starting point");
        return false;
    }
    memcpy(walk->best_x, start->x, bytes);
    memcpy(walk->first_x, start->x, bytes);
    memcpy(walk->first_f, start->f, bytes);
    walk->best_norm = walk->call->report->initial_residual_norm = start->norm;
    walk->keeps_off_bounds = false;
    set_out(walk);
    n3p_announce(walk->call, start);
    return true;
}

bool n3p_place(const n3p_walk *walk, n3p_point *point, double factor, const double *direction)
{
    const double *x = walk->current.x;
    bool moved = false;
    bool clipped = false;
    for (size_t j = 0; j < walk->n; j++) {
        const double wanted = x[j] + factor * direction[j];
        point->x[j] = n3p_within_bounds(&walk->call->problem, j, wanted);
        if (point->x[j] != wanted) {
            point->x[j] += walk->keeps_off_bounds ? room_left * (x[j] - point->x[j]) : 0;
            clipped = true;
        }
        moved |= point->x[j] != x[j];
    }
    point->clipped = clipped;
    return moved;
}

double n3p_contraction(const n3p_walk *walk, const n3p_point *point)
{
    const double contraction =
        n3p_merit(&walk->sizes, point->f) / n3p_merit(&walk->sizes, walk->current.f);
    return isnan(contraction) ? 1 : smaller(contraction, DBL_MAX);
}

double n3p_look(const n3p_walk *walk, n3p_point *point, double factor, const double *direction)
{
    if (!n3p_place(walk, point, factor, direction)) {
        memcpy(point->f, walk->current.f, walk->n * sizeof *point->f);
        point->norm = walk->current.norm;
        point->status = N3P_OK;
        return 1;
    }
    return n3p_evaluate(walk->call, point) ? n3p_contraction(walk, point) : INFINITY;
}

double n3p_turn_from_bound(const n3p_walk *walk, size_t j, double offset)
{
    const n3p_problem *problem = &walk->call->problem;
    const double x = walk->current.x[j];
    const double ahead = fabs(n3p_within_bounds(problem, j, x + offset) - x);
    const double behind = fabs(n3p_within_bounds(problem, j, x - offset) - x);
    return ahead < 0.5 * behind ? -offset : offset;
}

double n3p_length(const n3p_walk *walk, const double *v)
{
    return n3p_vector_ratio(walk->n, v, walk->sizes.x);
}

double n3p_relative_to_x(const n3p_walk *walk, const double *v)
{
    const double *typical = walk->call->options.typical_x;
    double largest = 0;
    for (size_t j = 0; j < walk->n; j++) {
        if (v[j] != 0) {
            const double size = larger(fabs(walk->current.x[j]), typical ? typical[j] : 0);
            largest = larger(largest, fabs(v[j]) / size);
        }
    }
    return largest;
}

double n3p_imbalance(const n3p_walk *walk, const double *f)
{
    return n3p_vector_ratio(walk->n, f, walk->sizes.f);
}

bool n3p_weights_are_old(const n3p_walk *walk)
{
    const n3p_size_trends *trends = &walk->sizes.trends;
    return !trends->are_weighed || trends->lag || trends->travel > 2 ||
           (walk->last.contraction > 0.3 && trends->travel > 0);
}

double n3p_try(n3p_walk *walk, double factor, const double *direction)
{
    const double contraction = n3p_look(walk, &walk->trial, factor, direction);
    /* F often has no value on a bound, as log(x) has none at 0. Shortening the whole step for that
     * would hold back every other unknown. */
    if (isinf(contraction) && walk->trial.clipped && !walk->keeps_off_bounds) {
        walk->keeps_off_bounds = true;
        return n3p_look(walk, &walk->trial, factor, direction);
    }
    return contraction;
}

void n3p_adopt_as_trial(n3p_walk *walk, n3p_point *point)
{
    const n3p_point old = walk->trial;
    walk->trial = *point;
    *point = old;
}

/* `intended` is the change in x before rounding, or NULL if only the change itself is known. */
static void move(n3p_walk *walk, n3p_move_kind kind, double contraction, const double *intended)
{
    n3p_report *report = walk->call->report;
    const n3p_point left = walk->current;
    walk->current = walk->trial;
    walk->trial = left;
    walk->visits++;
    if (walk->current.norm <= walk->best_norm) {
        walk->best_norm = walk->current.norm;
        memcpy(walk->best_x, walk->current.x, walk->n * sizeof *walk->best_x);
    }

    const n3p_passage passage = {left.x, walk->current.x, contraction, walk->keeps_off_bounds};
    const double length = n3p_sizes_follow(&walk->sizes, &passage, walk->last_change);
    walk->before_last = walk->last;
    walk->last = (n3p_move){kind, contraction, length,
                            n3p_relative_to_x(walk, intended ? intended : walk->last_change)};

    report->iterations++;
    report->trust_region_steps += kind == N3P_MOVE_TRUST_REGION;
    report->step_norm = n3p_vector_norm(walk->n, walk->last_change, NULL);
    n3p_announce(walk->call, &walk->current);
}

void n3p_move_to_trial(n3p_walk *walk, n3p_move_kind kind, double contraction)
{
    move(walk, kind, contraction, NULL);
}

void n3p_move_along(n3p_walk *walk, const double *step, double part, double contraction)
{
    const bool is_whole = part == 1 && !walk->trial.clipped;
    move(walk, is_whole ? N3P_MOVE_NEWTON : N3P_MOVE_DAMPED, contraction, is_whole ? step : NULL);
}

static void copy_point(size_t n, n3p_point *to, const n3p_point *from)
{
    memcpy(to->x, from->x, n * sizeof *to->x);
    memcpy(to->f, from->f, n * sizeof *to->f);
    to->status = from->status;
    to->norm = from->norm;
}

void n3p_walk_mark(const n3p_walk *walk, n3p_bookmark *bookmark)
{
    copy_point(walk->n, &bookmark->point, &walk->current);
    n3p_sizes_copy(&bookmark->sizes, &walk->sizes);
    bookmark->last = walk->last;
}

void n3p_walk_return(n3p_walk *walk, const n3p_bookmark *bookmark)
{
    copy_point(walk->n, &walk->current, &bookmark->point);
    n3p_sizes_copy(&walk->sizes, &bookmark->sizes);
    n3p_vector_fill(walk->n, walk->last_change, 0);
    walk->visits++;
    walk->last = bookmark->last;
    walk->last.kind = N3P_MOVE_NONE;
}

void n3p_walk_return_to_start(n3p_walk *walk)
{
    const n3p_point start = {walk->first_x, walk->first_f, N3P_OK,
                             walk->call->report->initial_residual_norm, false};
    copy_point(walk->n, &walk->current, &start);
    set_out(walk);
}
