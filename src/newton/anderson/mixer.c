#include "newton/anderson/mixer.h"

#include "base/vector.h"
#include "newton/arguments.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A step that G refuses is quartered so many times. */
enum { MOST_CUTS = 20 };

void n3p_mixer_lay_out(n3p_mixer *m, size_t depth, n3p_arena *arena)
{
    double **const vectors[] = {&m->here.x, &m->here.g,  &m->other.x, &m->other.g,
                                &m->f,      &m->work[0], &m->work[1], &m->weights};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) {
        *vectors[k] = n3p_take(arena, m->n, sizeof(double));
    }
    n3p_history_lay_out(&m->history, m->n, depth, arena);
}

/* ---- Points ---- */

static void clip(const n3p_mixer *m, double *x)
{
    const n3p_problem *problem = &m->call->problem;
    for (size_t j = 0; (problem->lower || problem->upper) && j < m->n; j++) {
        x[j] = n3p_within_bounds(problem, j, x[j]);
    }
}

static bool is_finite(size_t n, const double *v)
{
    return isfinite(n3p_vector_dot(n, v, v)) || n3p_vector_find_not_finite(n, v) == n;
}

static n3p_status evaluate_other(n3p_mixer *m)
{
    n3p_call *call = m->call;
    const double start = n3p_call_clock(call);
    n3p_before_callback(call);
    const int outcome = call->problem.residual(m->n, m->other.x, m->other.g, call->problem.user);
    const n3p_status status = n3p_after_callback(call, outcome, "map");
    call->report->residual_seconds += n3p_call_clock(call) - start;
    call->report->residual_evaluations++;
    return status != N3P_OK || is_finite(m->n, m->other.g) ? status : N3P_RESIDUAL_NOT_FINITE;
}

static bool may_retry(n3p_status status)
{
    return status == N3P_OUTSIDE_DOMAIN || status == N3P_RESIDUAL_NOT_FINITE;
}

static n3p_status explain_failure(const n3p_mixer *m, n3p_status status, const char *where)
{
    if (status == N3P_OUTSIDE_DOMAIN) {
        n3p_explain(m->call->report->message, status,
                    "The map refused x %s. Try another start, or give the domain as bounds.",
                    where);
    } else if (status == N3P_RESIDUAL_NOT_FINITE) {
        const size_t i = n3p_vector_find_not_finite(m->n, m->other.g);
        n3p_explain(m->call->report->message, status,
                    "G[%zu] is %g %s. Try another start, more damping, or bounds that keep x where "
                    "G is defined.",
                    i, m->other.g[i], where);
    }
    return status;
}

static void measure(n3p_mixer *m)
{
    const double *weights = m->weighings > 0 ? m->weights : NULL;
    m->residual_norm = n3p_vector_norm(m->n, m->f, NULL);
    m->weighted_f = weights ? n3p_vector_norm(m->n, m->f, weights) : m->residual_norm;
    m->weighted_size = n3p_vector_norm(m->n, m->here.x, weights);
}

void n3p_mixer_jump(n3p_mixer *m)
{
    const n3p_mapped_point next = m->other;
    m->other = m->here;
    m->here = next;
    for (size_t j = 0; j < m->n; j++) {
        m->f[j] = next.x[j] - next.g[j];
    }
    measure(m);
}

n3p_status n3p_mixer_start(n3p_mixer *m, const double *x)
{
    memcpy(m->other.x, x, m->n * sizeof *x);
    clip(m, m->other.x);
    const n3p_status status = evaluate_other(m);
    if (status == N3P_OK) {
        n3p_mixer_jump(m);
    }
    return explain_failure(m, status, "at the start");
}

n3p_status n3p_mixer_look_aside(n3p_mixer *m, uint64_t direction, double distance,
                                const double *scale)
{
    const double *x = m->here.x;
    const double *lower = m->call->problem.lower;
    const double *upper = m->call->problem.upper;
    n3p_status status = N3P_OUTSIDE_DOMAIN;
    /* The last two tries are for a point on an edge of G's domain, most often where x[j] >= 0. */
    for (int attempt = 0; attempt < 4 && may_retry(status); attempt++) {
        for (size_t j = 0; j < m->n; j++) {
            double offset = distance * scale[j] * n3p_vector_scatter(direction, j);
            offset = (attempt % 2 ? -1 : 1) * (attempt < 2 ? offset : fabs(offset));
            const double below = lower ? x[j] - lower[j] : INFINITY;
            const double above = upper ? upper[j] - x[j] : INFINITY;
            if (offset > above || -offset > below) {
                offset = copysign(offset, above - below);
            }
            m->other.x[j] = smaller(larger(x[j] + offset, -DBL_MAX), DBL_MAX);
        }
        clip(m, m->other.x);
        status = evaluate_other(m);
    }
    return explain_failure(m, status, "beside a point that may be fixed");
}

/* ---- Steps ---- */

static void weigh(const n3p_mixer *m, const double *v, double *weighted)
{
    for (size_t j = 0; j < m->n; j++) {
        weighted[j] = m->weights[j] * v[j];
    }
}

void n3p_mixer_weigh(n3p_mixer *m, const double *scale)
{
    for (size_t j = 0; j < m->n; j++) {
        m->weights[j] = 1 / scale[j];
    }
    m->weighings++;
    n3p_history_clear(&m->history);
    measure(m);
}

/* Curvature puts an error of about step / size into the history, and an ill-conditioned mix
 * magnifies it: near a fold, enough to change branch. */
static double condition_limit(const n3p_mixer *m, double step)
{
    if (m->max_condition > 0) {
        return m->max_condition;
    }
    return larger(smaller(0.01 * m->weighted_size / step, 1e4), 10);
}

void n3p_mixer_learn(n3p_mixer *m, const n3p_mapped_point *from)
{
    if (m->history.depth == 0) {
        return;
    }
    double *restrict f_change = m->work[0];
    double *restrict g_change = m->work[1];
    const double held_back = 1 - m->damping;
    for (size_t j = 0; j < m->n; j++) {
        f_change[j] = m->here.x[j] - from->x[j];
    }
    const double step = n3p_vector_norm(m->n, f_change, m->weighings > 0 ? m->weights : NULL);
    for (size_t j = 0; j < m->n; j++) {
        f_change[j] = m->f[j] - (from->x[j] - from->g[j]);
        g_change[j] = (m->here.g[j] - from->g[j]) + held_back * f_change[j];
    }
    if (m->weighings > 0) {
        weigh(m, f_change, f_change);
    }
    /* A change that is mere rounding error would send the next step anywhere. */
    const double length = n3p_vector_norm(m->n, f_change, NULL);
    if (length > 2 * DBL_EPSILON * m->weighted_size && isnormal(length)) {
        n3p_history_add(&m->history, f_change, length, g_change, condition_limit(m, step));
    }
}

bool n3p_mixer_plan(n3p_mixer *m)
{
    const size_t n = m->n;
    double *next = m->other.x;
    memcpy(next, m->here.g, n * sizeof *next);
    for (size_t j = 0; m->damping < 1 && j < n; j++) {
        next[j] += (1 - m->damping) * m->here.x[j] - (1 - m->damping) * m->here.g[j];
    }
    if (m->weighings > 0) {
        weigh(m, m->f, m->work[0]);
    }
    n3p_history_extrapolate(&m->history, m->weighings > 0 ? m->work[0] : m->f, next);
    const bool finite = is_finite(n, next);
    clip(m, next);
    size_t j = 0;
    while (j < n && next[j] == m->here.x[j]) {
        j++;
    }
    /* A mix that overflows, or that leads nowhere while F is more than rounding, is of no use. */
    if (m->history.count > 0 && (!finite || (j == n && m->weighted_f > 0))) {
        n3p_history_clear(&m->history);
        return n3p_mixer_plan(m);
    }
    return j < n;
}

n3p_status n3p_mixer_advance(n3p_mixer *m)
{
    n3p_status status = evaluate_other(m);
    /* G's own step is the likeliest to stay in its domain. */
    if (may_retry(status) && m->history.count > 0) {
        n3p_history_clear(&m->history);
        n3p_mixer_plan(m);
        status = evaluate_other(m);
    }
    for (int cuts = 0; may_retry(status) && cuts < MOST_CUTS; cuts++) {
        for (size_t j = 0; j < m->n; j++) {
            m->other.x[j] = m->here.x[j] + (0.25 * m->other.x[j] - 0.25 * m->here.x[j]);
        }
        clip(m, m->other.x);
        status = evaluate_other(m);
    }
    if (status == N3P_OK) {
        n3p_mixer_jump(m);
        n3p_mixer_learn(m, &m->other);
    }
    return explain_failure(m, status, "after a step, however short");
}
