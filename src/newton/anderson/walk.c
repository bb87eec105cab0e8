#include "newton/anderson/walk.h"

#include "base/clock.h"
#include "base/message.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A step that G refuses is quartered so many times. */
enum { MOST_CUTS = 20 };

void n3p_mixing_lay_out(n3p_walk *w, size_t depth, n3p_arena *arena)
{
    double **const vectors[] = {&w->here.x, &w->here.g,  &w->other.x, &w->other.g,
                                &w->f,      &w->work[0], &w->work[1], &w->weights};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) {
        *vectors[k] = n3p_take(arena, w->n, sizeof(double));
    }
    n3p_history_lay_out(&w->history, w->n, depth, arena);
}

/* ---- Points ---- */

static void clip(const n3p_walk *w, double *x)
{
    for (size_t j = 0; w->problem->lower && j < w->n; j++) {
        x[j] = larger(w->problem->lower[j], x[j]);
    }
    for (size_t j = 0; w->problem->upper && j < w->n; j++) {
        x[j] = smaller(w->problem->upper[j], x[j]);
    }
}

static bool is_finite(size_t n, const double *v)
{
    return isfinite(n3p_vector_dot(n, v, v)) || n3p_vector_find_not_finite(n, v) == n;
}

static n3p_status evaluate_other(n3p_walk *w)
{
    const double start = w->timed ? n3p_seconds() : 0;
    n3p_environment_leave(w->host);
    const int outcome = w->problem->map(w->n, w->other.x, w->other.g, w->problem->user);
    n3p_environment_enter(w->host);
    w->report->residual_seconds += w->timed ? n3p_seconds() - start : 0;
    w->report->residual_evaluations++;
    if (outcome < 0) {
        return n3p_explain(w->report->message, N3P_STOPPED_BY_CALLBACK,
                           "The map returned %d, which stops the solve.", outcome);
    }
    return outcome > 0                   ? N3P_OUTSIDE_DOMAIN
           : is_finite(w->n, w->other.g) ? N3P_OK
                                         : N3P_RESIDUAL_NOT_FINITE;
}

static bool may_retry(n3p_status status)
{
    return status == N3P_OUTSIDE_DOMAIN || status == N3P_RESIDUAL_NOT_FINITE;
}

static n3p_status explain_failure(const n3p_walk *w, n3p_status status, const char *where)
{
    if (status == N3P_OUTSIDE_DOMAIN) {
        n3p_explain(w->report->message, status,
                    "The map refused x %s. Try another start, or give the domain as bounds.",
                    where);
    } else if (status == N3P_RESIDUAL_NOT_FINITE) {
        const size_t i = n3p_vector_find_not_finite(w->n, w->other.g);
        n3p_explain(w->report->message, status,
                    "G[%zu] is %g %s. Try another start, more damping, or bounds that keep x where "
                    "G is defined.",
                    i, w->other.g[i], where);
    }
    return status;
}

static void measure(n3p_walk *w)
{
    const double *weights = w->weighings > 0 ? w->weights : NULL;
    w->residual_norm = n3p_vector_norm(w->n, w->f, NULL);
    w->weighted_f = weights ? n3p_vector_norm(w->n, w->f, weights) : w->residual_norm;
    w->weighted_size = n3p_vector_norm(w->n, w->here.x, weights);
}

void n3p_walk_jump(n3p_walk *w)
{
    const n3p_mapped_point next = w->other;
    w->other = w->here;
    w->here = next;
    for (size_t j = 0; j < w->n; j++) {
        w->f[j] = next.x[j] - next.g[j];
    }
    measure(w);
}

n3p_status n3p_mixing_start(n3p_walk *w, const double *x)
{
    memcpy(w->other.x, x, w->n * sizeof *x);
    clip(w, w->other.x);
    const n3p_status status = evaluate_other(w);
    if (status == N3P_OK) {
        n3p_walk_jump(w);
    }
    return explain_failure(w, status, "at the start");
}

n3p_status n3p_walk_look_aside(n3p_walk *w, uint64_t direction, double distance,
                               const double *scale)
{
    const double *x = w->here.x;
    const double *lower = w->problem->lower;
    const double *upper = w->problem->upper;
    n3p_status status = N3P_OUTSIDE_DOMAIN;
    /* The last two tries are for a point on an edge of G's domain, most often where x[j] >= 0. */
    for (int attempt = 0; attempt < 4 && may_retry(status); attempt++) {
        for (size_t j = 0; j < w->n; j++) {
            double offset = distance * scale[j] * n3p_vector_scatter(direction, j);
            offset = (attempt % 2 ? -1 : 1) * (attempt < 2 ? offset : fabs(offset));
            const double below = lower ? x[j] - lower[j] : INFINITY;
            const double above = upper ? upper[j] - x[j] : INFINITY;
            if (offset > above || -offset > below) {
                offset = copysign(offset, above - below);
            }
            w->other.x[j] = smaller(larger(x[j] + offset, -DBL_MAX), DBL_MAX);
        }
        clip(w, w->other.x);
        status = evaluate_other(w);
    }
    return explain_failure(w, status, "beside a point that may be fixed");
}

/* ---- Steps ---- */

static void weigh(const n3p_walk *w, const double *v, double *weighted)
{
    for (size_t j = 0; j < w->n; j++) {
        weighted[j] = w->weights[j] * v[j];
    }
}

void n3p_walk_weigh(n3p_walk *w, const double *scale)
{
    for (size_t j = 0; j < w->n; j++) {
        w->weights[j] = 1 / scale[j];
    }
    w->weighings++;
    n3p_history_clear(&w->history);
    measure(w);
}

/* Curvature puts an error of about step / size into the history, and an ill-conditioned mix
 * magnifies it: near a fold, enough to change branch. */
static double condition_limit(const n3p_walk *w, double step)
{
    if (w->max_condition > 0) {
        return w->max_condition;
    }
    return larger(smaller(0.01 * w->weighted_size / step, 1e4), 10);
}

void n3p_walk_learn(n3p_walk *w, const n3p_mapped_point *from)
{
    if (w->history.depth == 0) {
        return;
    }
    double *restrict f_change = w->work[0];
    double *restrict g_change = w->work[1];
    const double held_back = 1 - w->damping;
    for (size_t j = 0; j < w->n; j++) {
        f_change[j] = w->here.x[j] - from->x[j];
    }
    const double step = n3p_vector_norm(w->n, f_change, w->weighings > 0 ? w->weights : NULL);
    for (size_t j = 0; j < w->n; j++) {
        f_change[j] = w->f[j] - (from->x[j] - from->g[j]);
        g_change[j] = (w->here.g[j] - from->g[j]) + held_back * f_change[j];
    }
    if (w->weighings > 0) {
        weigh(w, f_change, f_change);
    }
    /* A change that is mere rounding error would send the next step anywhere. */
    const double length = n3p_vector_norm(w->n, f_change, NULL);
    if (length > 2 * DBL_EPSILON * w->weighted_size && isnormal(length)) {
        n3p_history_add(&w->history, f_change, length, g_change, condition_limit(w, step));
    }
}

bool n3p_walk_plan(n3p_walk *w)
{
    const size_t n = w->n;
    double *next = w->other.x;
    memcpy(next, w->here.g, n * sizeof *next);
    for (size_t j = 0; w->damping < 1 && j < n; j++) {
        next[j] += (1 - w->damping) * w->here.x[j] - (1 - w->damping) * w->here.g[j];
    }
    if (w->weighings > 0) {
        weigh(w, w->f, w->work[0]);
    }
    n3p_history_extrapolate(&w->history, w->weighings > 0 ? w->work[0] : w->f, next);
    const bool finite = is_finite(n, next);
    clip(w, next);
    size_t j = 0;
    while (j < n && next[j] == w->here.x[j]) {
        j++;
    }
    /* A mix that overflows, or that leads nowhere while F is more than rounding, is of no use. */
    if (w->history.count > 0 && (!finite || (j == n && w->weighted_f > 0))) {
        n3p_history_clear(&w->history);
        return n3p_walk_plan(w);
    }
    return j < n;
}

n3p_status n3p_walk_advance(n3p_walk *w)
{
    n3p_status status = evaluate_other(w);
    /* G's own step is the likeliest to stay in its domain. */
    if (may_retry(status) && w->history.count > 0) {
        n3p_history_clear(&w->history);
        n3p_walk_plan(w);
        status = evaluate_other(w);
    }
    for (int cuts = 0; may_retry(status) && cuts < MOST_CUTS; cuts++) {
        for (size_t j = 0; j < w->n; j++) {
            w->other.x[j] = w->here.x[j] + (0.25 * w->other.x[j] - 0.25 * w->here.x[j]);
        }
        clip(w, w->other.x);
        status = evaluate_other(w);
    }
    if (status == N3P_OK) {
        n3p_walk_jump(w);
        n3p_walk_learn(w, &w->other);
    }
    return explain_failure(w, status, "after a step, however short");
}
