#include "ladder.h"

#include "base/memory.h"
#include "base/vector.h"
#include "newton/arguments.h"

#include <float.h>
#include <math.h>
#include <string.h>

n3p_status n3p_ladder_open(n3p_ladder *ladder, n3p_subject *subject)
{
    const size_t n = subject->problem->n;
    double *block = n3p_alloc_cleared(n, 9, sizeof *block);
    *ladder = (n3p_ladder){.subject = subject, .terms = block};
    if (!block) {
        return N3P_OUT_OF_MEMORY;
    }
    ladder->direction = block + n;
    ladder->estimate = block + 2 * n;
    ladder->error = block + 3 * n;
    ladder->backward = block + 4 * n;
    ladder->point = memcpy(block + 5 * n, subject->x, n * sizeof *block);
    ladder->ahead = block + 6 * n;
    ladder->behind = block + 7 * n;
    ladder->longer = block + 8 * n;
    return N3P_OK;
}

void n3p_ladder_close(n3p_ladder *ladder)
{
    n3p_release(ladder->terms);
}

typedef struct {
    const size_t *columns;
    size_t count;
    size_t central, one_sided; /* how many of the unknowns move in each way */
    double shortest;           /* the part of the direction below which no unknown needs a rung */
} group;

/* Beside a bound, differences are one-sided. */
static void aim(const n3p_ladder *l, group *g, size_t j)
{
    const n3p_subject *s = l->subject;
    const double x = s->x[j];
    const double usual = s->typical_x ? s->typical_x[j] : 1;
    const double length = 1e-2 * larger(fabs(x), usual) * fabs(n3p_vector_scatter(0, j));
    const double up = n3p_within_bounds(s->problem, j, smaller(x + length, DBL_MAX)) - x;
    const double down = x - n3p_within_bounds(s->problem, j, larger(x - length, -DBL_MAX));
    if (smaller(up, down) >= 1e-2 * length) {
        l->backward[j] = smaller(up, down);
        l->direction[j] = 2 * l->backward[j];
        g->central++;
    } else if (up + down > 0) {
        l->direction[j] = up > down ? up : -down;
        g->one_sided++;
    } else {
        return;
    }
    const double shortest = 1e-8 * (x != 0 ? larger(fabs(x), 1e-20 * usual) : 1e-4 * usual);
    g->shortest = smaller(g->shortest, shortest / fabs(l->direction[j] - l->backward[j]));
}

/* Evaluates F at one end of a rung. If that fails, F(x) stands in. */
static n3p_status evaluate_end(const n3p_ladder *l, const group *g, double rung, bool ahead)
{
    n3p_subject *s = l->subject;
    double *f = ahead ? l->ahead : l->behind;
    for (size_t k = 0; k < g->count; k++) {
        const size_t j = g->columns[k];
        const double step = (ahead ? l->direction[j] : 0) - l->backward[j];
        l->point[j] = n3p_within_bounds(s->problem, j, s->x[j] + rung * step);
    }
    const bool moves = ahead || g->central > 0;
    const n3p_status status = moves ? n3p_subject_evaluate(s, l->point, f) : N3P_OK;
    if (!moves || status != N3P_OK) {
        memcpy(f, s->f, s->problem->n * sizeof *f);
    }
    for (size_t k = 0; k < g->count; k++) {
        l->point[g->columns[k]] = s->x[g->columns[k]];
    }
    return status;
}

static void take_rung(const n3p_ladder *l, double width)
{
    for (size_t i = 0; i < l->subject->problem->n; i++) {
        const double slope = (l->ahead[i] - l->behind[i]) / width;
        const double terms = l->terms[i] + fabs(l->ahead[i]) + fabs(l->behind[i]);
        const double error = fabs(slope - l->longer[i]) + 4 * DBL_EPSILON * terms / width;
        /* A step that F no longer notices agrees with the next one, and proves nothing. */
        if (error < l->error[i] && slope == 0 && l->estimate[i] != 0) {
            l->error[i] = l->error[i] > 0.01 * fabs(l->estimate[i]) ? INFINITY : l->error[i];
        }
        if (error < l->error[i] && (slope != 0 || l->estimate[i] == 0 || isinf(l->error[i]))) {
            l->error[i] = error;
            l->estimate[i] = slope;
        }
        l->longer[i] = slope;
    }
}

n3p_status n3p_ladder_climb(const n3p_ladder *ladder, const size_t *columns, size_t count)
{
    const size_t n = ladder->subject->problem->n;
    n3p_vector_fill(n, ladder->direction, 0);
    n3p_vector_fill(n, ladder->backward, 0);
    n3p_vector_fill(n, ladder->estimate, 0);
    n3p_vector_fill(n, ladder->error, INFINITY);
    n3p_vector_fill(n, ladder->longer, INFINITY);
    group g = {.columns = columns, .count = count, .shortest = 1};
    for (size_t k = 0; k < count; k++) {
        aim(ladder, &g, columns[k]);
    }
    n3p_status failure = N3P_OK;
    size_t rungs = 0;
    double rung = 1;
    while (rung > g.shortest) {
        const n3p_status ahead = evaluate_end(ladder, &g, rung, true);
        const n3p_status behind =
            ahead == N3P_STOPPED_BY_CALLBACK ? ahead : evaluate_end(ladder, &g, rung, false);
        if (behind == N3P_STOPPED_BY_CALLBACK) {
            return behind;
        }
        /* Half a rung has the direction of the whole only if every unknown is central. */
        const bool whole = ahead == N3P_OK && behind == N3P_OK;
        if (whole || (g.one_sided == 0 && (ahead == N3P_OK || behind == N3P_OK))) {
            take_rung(ladder, whole ? rung : rung / 2);
            rungs++;
        }
        failure = behind != N3P_OK ? behind : ahead != N3P_OK ? ahead : failure;
        rung /= 13;
    }
    return rungs >= 2 ? N3P_OK : failure;
}
