/* The usual step is sqrt(eps) times the size of the unknown, and it is changed wherever F shows
 * that to be too short or too long. Steps are powers of two: adding one leaves the low bits of x,
 * so the rounding errors of a linear stencil repeat and cancel. */
#include "differences.h"

#include "base/power_of_two.h"
#include "base/vector.h"
#include "newton/arguments.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A step is judged by its signal, the largest relative change that it makes in an equation. Below
 * the first figure fewer than four digits of the difference are right. */
static const double weak_signal = 1e-12;
static const double ideal_signal = 1e-8;
static const double strong_signal = 1e-4;

/* No step is longer than this times the size of the unknown, or than this if that is below 1. */
static const double longest_step = 1e20;

enum { MAX_TRIES = 12 };

void n3p_differences_lay_out(n3p_differences *d, n3p_arena *arena, const n3p_walk *walk)
{
    d->walk = walk;
    n3p_point_lay_out(&d->probe, arena, walk->n);
    d->increments = n3p_take(arena, walk->n, sizeof(double));
    d->work = n3p_take(arena, walk->n, sizeof(double));
    d->searches = n3p_take(arena, walk->n, sizeof(n3p_search));
}

void n3p_differences_start(n3p_differences *d)
{
    n3p_vector_fill(d->walk->n, d->increments, 0x1p-26);
    d->is_central = false;
    d->calibrated_at = 0;
}

void n3p_differences_go_central(n3p_differences *d)
{
    n3p_vector_fill(d->walk->n, d->increments, 0x1p-17);
    d->is_central = true;
}

size_t n3p_group_count(const n3p_differences *d)
{
    return d->colouring.count > 0 ? d->colouring.count : d->walk->n;
}

n3p_group n3p_group_at(const n3p_differences *d, size_t index)
{
    const n3p_colouring *c = &d->colouring;
    if (c->count == 0) {
        return (n3p_group){1, NULL, index};
    }
    return (n3p_group){c->starts[index + 1] - c->starts[index], c->columns + c->starts[index], 0};
}

void n3p_differences_begin(n3p_differences *d)
{
    memcpy(d->probe.x, d->walk->current.x, d->walk->n * sizeof *d->probe.x);
}

/* ---- One call of F ---- */

/* Evaluates F with each unknown moved by its search's step, or as far as its bound, and leaves in
 * `step` the move as it was rounded. */
static bool sample(n3p_differences *d, const n3p_group *group)
{
    n3p_call *call = d->walk->call;
    const double *x = d->walk->current.x;
    bool moved = false;
    for (size_t k = 0; k < group->count; k++) {
        const size_t j = n3p_group_column(group, k);
        d->probe.x[j] = n3p_within_bounds(&call->problem, j, x[j] + d->searches[k].step);
        d->searches[k].step = d->probe.x[j] - x[j];
        moved |= d->searches[k].step != 0;
    }
    const bool found = moved && n3p_sample(call, &d->probe);
    for (size_t k = 0; k < group->count; k++) {
        const size_t j = n3p_group_column(group, k);
        d->probe.x[j] = x[j];
        d->searches[k].step = found ? d->searches[k].step : 0;
    }
    return found;
}

/* Away from 0 comes first, since F is often defined for one sign only. A step that is being
 * lengthened stays on its side, where F may be about to overflow. */
static double aim(const n3p_differences *d, size_t j, const n3p_search *search, bool reversed)
{
    const double length = n3p_binade(search->length);
    if (!search->is_open) {
        return 0;
    }
    if (search->too_short > 0) {
        return reversed ? 0 : copysign(length, search->found);
    }
    const double step =
        n3p_turn_from_bound(d->walk, j, d->walk->current.x[j] < 0 ? -length : length);
    return reversed ? -step : step;
}

static bool sample_either_side(n3p_differences *d, const n3p_group *group)
{
    for (int reversed = 0; reversed < 2; reversed++) {
        for (size_t k = 0; k < group->count; k++) {
            d->searches[k].step = aim(d, n3p_group_column(group, k), &d->searches[k], reversed);
        }
        if (sample(d, group)) {
            return true;
        }
    }
    return false;
}

static bool is_shared(const n3p_differences *d, const n3p_group *group, size_t i)
{
    return d->colouring.is_dense_row && group->count > 1 && d->colouring.is_dense_row[i];
}

/* Writes one column's quotients from the probe, and returns the signal. */
static double divide(const n3p_differences *d, const n3p_group *group, size_t k, double *columns)
{
    const n3p_column column = n3p_sparsity_column(d->sparsity, n3p_group_column(group, k));
    const double *f = d->walk->current.f;
    const double per_step = 1 / d->searches[k].step;
    double signal = 0;
    for (size_t m = 0; m < column.count; m++) {
        const size_t i = n3p_column_row(&column, m);
        const double change = d->probe.f[i] - f[i];
        if (!is_shared(d, group, i)) {
            columns[i] = change * per_step;
            if (signal < 1 && fabs(change) > signal * fabs(f[i])) {
                signal = fabs(change) / fabs(f[i]);
            }
        }
    }
    return signal;
}

/* A dense row shows only the sum of a group's effects. Equal shares are right for a sum or a mean,
 * and products mend the rest. */
static void share_dense_rows(const n3p_differences *d, const n3p_group *group, double *columns)
{
    double sum = 0;
    double magnitude = 0;
    for (size_t k = 0; k < group->count; k++) {
        sum += d->searches[k].step;
        magnitude += fabs(d->searches[k].step);
    }
    for (size_t i = 0; i < d->walk->n; i++) {
        if (is_shared(d, group, i)) {
            columns[i] = (d->probe.f[i] - d->walk->current.f[i]) /
                         (fabs(sum) > 0.1 * magnitude ? sum : magnitude);
        }
    }
}

/* ---- Searching for steps ---- */

static double shortest_step(const n3p_differences *d, size_t j)
{
    return larger(4 * DBL_EPSILON * fabs(d->walk->current.x[j]), DBL_MIN);
}

/* Whether the probe, at half the step, changed some equation that is not 0 by other than half as
 * much. */
static bool is_curved(const n3p_differences *d, const n3p_group *group, size_t k,
                      const double *columns)
{
    const n3p_column column = n3p_sparsity_column(d->sparsity, n3p_group_column(group, k));
    const double *f = d->walk->current.f;
    for (size_t m = 0; m < column.count; m++) {
        const size_t i = n3p_column_row(&column, m);
        const double change = d->probe.f[i] - f[i];
        const double error = fabs(change - d->searches[k].step * columns[i]);
        if (f[i] != 0 && error > strong_signal * fabs(f[i]) && error > 1e-3 * fabs(change) &&
            !is_shared(d, group, i)) {
            return true;
        }
    }
    return false;
}

/* Whether the step changed some equation far more than the size of its terms led one to expect. */
static bool is_outsized(const n3p_differences *d, const n3p_group *group, size_t k,
                        const double *columns)
{
    const n3p_column column = n3p_sparsity_column(d->sparsity, n3p_group_column(group, k));
    const double step = d->searches[k].step / (d->is_central ? 1e-2 : strong_signal);
    const double *size = d->walk->sizes.f;
    bool any = false;
    for (size_t m = 0; m < column.count; m++) {
        const size_t i = n3p_column_row(&column, m);
        any |= fabs(columns[i] * step) > size[i] && size[i] > 0;
    }
    return any;
}

/* A step that was lengthened, or rests on a guess at the unknown's size, may have gone too far. */
static void doubt_long_steps(n3p_differences *d, const n3p_group *group, const double *columns)
{
    const n3p_sizes *sizes = &d->walk->sizes;
    bool any = false;
    for (size_t k = 0; k < group->count; k++) {
        n3p_search *search = &d->searches[k];
        const size_t j = n3p_group_column(group, k);
        const bool size_is_a_guess = sizes->trends.are_weighed
                                         ? sizes->x[j] > 100 * fabs(d->walk->current.x[j]) &&
                                               is_outsized(d, group, k, columns)
                                         : sizes->x_peak[j] == 0 && !d->trusts_guesses;
        const bool is_doubted =
            search->signal > strong_signal && (search->too_short > 0 || size_is_a_guess);
        search->step = is_doubted ? search->step / 2 : 0;
        any |= search->step != 0;
    }
    if (any && sample(d, group)) {
        for (size_t k = 0; k < group->count; k++) {
            if (d->searches[k].step != 0 && is_curved(d, group, k, columns)) {
                d->searches[k].signal = INFINITY;
            }
        }
    }
}

/* Chooses the next length from the signal, which is infinite if the step was too long. */
static void advance(const n3p_differences *d, size_t j, n3p_search *search, int tries)
{
    if (isinf(search->signal)) {
        search->too_long = search->length;
    } else if (search->signal < weak_signal && fabs(search->found) > 0.25 * search->length) {
        search->too_short = search->length;
    } else {
        search->is_open = false;
        return;
    }
    if (search->too_short > 0 && search->too_long < INFINITY) {
        search->length = sqrt(search->too_short) * sqrt(search->too_long);
    } else if (search->too_short > 0) {
        search->length *= ideal_signal / larger(search->signal, 100 * DBL_EPSILON);
        if (search->signal == 0 && tries > 1) {
            search->length = larger(search->length, ideal_signal);
        }
    } else {
        search->length *= 1e-4;
    }
    search->is_open = search->length >= shortest_step(d, j) &&
                      search->length <= longest_step * larger(d->walk->sizes.x[j], 1);
}

/* Cancels the leading error with a second step: the opposite one, or half as long at a bound. */
static void extrapolate(n3p_differences *d, const n3p_group *group, double *columns)
{
    bool found = false;
    for (int on_one_side = 0; on_one_side < 2 && !found; on_one_side++) {
        for (size_t k = 0; k < group->count; k++) {
            const double first = d->searches[k].found;
            const bool has_room =
                n3p_turn_from_bound(d->walk, n3p_group_column(group, k), -first) == -first;
            d->searches[k].step = has_room && !on_one_side ? -first : first / 2;
        }
        found = sample(d, group);
    }
    for (size_t k = 0; k < group->count; k++) {
        const n3p_search *search = &d->searches[k];
        if (search->step == 0 || search->step == search->found) {
            continue;
        }
        const n3p_column column = n3p_sparsity_column(d->sparsity, n3p_group_column(group, k));
        const double weight = search->found / (search->found - search->step);
        divide(d, group, k, d->work);
        for (size_t m = 0; m < column.count; m++) {
            const size_t i = n3p_column_row(&column, m);
            columns[i] += is_shared(d, group, i) ? 0 : weight * (d->work[i] - columns[i]);
        }
    }
}

n3p_status n3p_difference_group(n3p_differences *d, const n3p_group *group, double stretch,
                                double *columns)
{
    for (size_t k = 0; k < group->count; k++) {
        const size_t j = n3p_group_column(group, k);
        const double length = stretch * d->increments[j] * d->walk->sizes.x[j];
        d->searches[k] = (n3p_search){
            .length = larger(length, shortest_step(d, j)), .too_long = INFINITY, .is_open = true};
    }
    d->probe.status = N3P_OK;
    n3p_vector_fill(d->walk->n, columns, 0);
    bool found = false;
    bool is_open = true;
    for (int tries = 0; is_open && tries < MAX_TRIES && !d->walk->call->finished; tries++) {
        const bool has_value = sample_either_side(d, group);
        if (has_value && !found && d->colouring.is_dense_row) {
            share_dense_rows(d, group, columns);
        }
        found |= has_value;
        for (size_t k = 0; k < group->count; k++) {
            n3p_search *search = &d->searches[k];
            search->signal =
                search->step != 0 ? smaller(divide(d, group, k, columns), 1) : INFINITY;
            search->found = search->step != 0 ? search->step : search->found;
        }
        doubt_long_steps(d, group, columns);
        is_open = false;
        for (size_t k = 0; k < group->count; k++) {
            if (d->searches[k].is_open) {
                advance(d, n3p_group_column(group, k), &d->searches[k], tries);
                is_open |= d->searches[k].is_open;
            }
        }
    }
    if (found && d->is_central) {
        extrapolate(d, group, columns);
    }
    return found ? N3P_OK : d->probe.status;
}

bool n3p_move_guesses(n3p_differences *d, double *move)
{
    const n3p_walk *walk = d->walk;
    bool any = false;
    for (size_t j = 0; j < walk->n; j++) {
        const double x = walk->current.x[j];
        const n3p_search half = {.length = d->increments[j] * walk->sizes.x[j] / 2,
                                 .is_open = true};
        const double wanted = walk->sizes.x_peak[j] == 0 ? aim(d, j, &half, false) : 0;
        d->probe.x[j] = n3p_within_bounds(&walk->call->problem, j, x + wanted);
        move[j] = d->probe.x[j] - x;
        any |= move[j] != 0;
    }
    return any;
}

/* ---- Calibrating ---- */

/* How far column k is from its estimate by the last, longer step, which it then replaces. */
static double gap_from_longer(const n3p_differences *d, const n3p_group *group, size_t k,
                              double *longer)
{
    const n3p_column column = n3p_sparsity_column(d->sparsity, n3p_group_column(group, k));
    const double *weights = d->walk->sizes.weights;
    double gap = 0;
    double size = 0;
    divide(d, group, k, d->work);
    for (size_t m = 0; m < column.count; m++) {
        const size_t i = n3p_column_row(&column, m);
        if (!is_shared(d, group, i)) {
            gap = larger(gap, fabs(longer[i] - d->work[i]) * weights[i]);
            size = larger(size, fabs(d->work[i]) * weights[i]);
            longer[i] = d->work[i];
        }
    }
    return gap / size;
}

/* Walks down a ladder of steps. Truncation error spoils the long ones and F's rounding error the
 * short ones, so the best step is where successive estimates agree most closely. */
static void calibrate_group(n3p_differences *d, const n3p_group *group, double *longer)
{
    const double *sizes = d->walk->sizes.x;
    const bool has_typical = d->walk->call->options.typical_x != NULL;
    n3p_vector_fill(d->walk->n, longer, 0);
    for (size_t k = 0; k < group->count; k++) {
        const double size = sizes[n3p_group_column(group, k)];
        d->searches[k] = (n3p_search){
            .length = 0.1 * (has_typical ? size : larger(size, smaller(1, 1e16 * size))),
            .signal = 0.5,
            .is_open = true};
    }
    for (bool is_open = true; is_open && !d->walk->call->finished;) {
        sample_either_side(d, group);
        is_open = false;
        for (size_t k = 0; k < group->count; k++) {
            const size_t j = n3p_group_column(group, k);
            n3p_search *search = &d->searches[k];
            const double gap = search->step != 0 ? gap_from_longer(d, group, k, longer) : INFINITY;
            if (gap < search->signal) {
                search->signal = gap;
                d->increments[j] = search->length / sizes[j];
            }
            search->length /= 16;
            search->is_open &=
                search->signal >= 1e-6 &&
                search->length >= larger(shortest_step(d, j), DBL_EPSILON * sizes[j]);
            is_open |= search->is_open;
        }
    }
    for (size_t k = 0; k < group->count; k++) {
        d->calibrated_error = larger(d->calibrated_error, d->searches[k].signal);
    }
}

void n3p_differences_calibrate(n3p_differences *d, double *work)
{
    n3p_differences_begin(d);
    d->calibrated_error = DBL_EPSILON;
    for (size_t index = 0; index < n3p_group_count(d); index++) {
        const n3p_group group = n3p_group_at(d, index);
        calibrate_group(d, &group, work);
    }
    d->calibrated_at = d->walk->current.norm;
}
