#include "prober.h"

#include "base/memory.h"
#include "base/vector.h"

#include <float.h>
#include <string.h>

/* A step is up to 1/16 of an unknown's size, and the base moves up to 1/16 of a step. */
static const double step_fraction = 0x1p-4;
static const double base_fraction = 0x1p-4;

/* Retreats try each side, and then all of them again from 32 times nearer. */
typedef enum { SAFEST_SIDE, UP, DOWN, SIDES } side;
enum { MOST_RETREATS = 6 * SIDES - 1 };

enum { STEP_DIRECTION = 101, BASE_DIRECTION, NOISE_DIRECTION };

static double size_of(const n3p_prober *p, size_t j)
{
    return larger(p->box->size[j], fabs(p->base[j]));
}

static double step_length(const n3p_prober *p)
{
    return ldexp(step_fraction, -5 * (int)(p->retreats / SIDES));
}

static double room(const n3p_prober *p, size_t j, bool upward)
{
    const n3p_black_box *box = p->box;
    const double bound =
        upward ? (box->upper ? box->upper[j] : DBL_MAX) : (box->lower ? box->lower[j] : -DBL_MAX);
    return fabs(0.5 * larger(smaller(bound, DBL_MAX), -DBL_MAX) - 0.5 * p->base[j]);
}

/* Goes at most halfway to a bound, and to the other side if that allows a longer step. */
static double stepped(const n3p_prober *p, size_t j, double length, bool upward)
{
    double allowed = smaller(length, room(p, j, upward));
    if (allowed < length && room(p, j, !upward) > allowed) {
        upward = !upward;
        allowed = smaller(length, room(p, j, upward));
    }
    return upward ? p->base[j] + allowed : p->base[j] - allowed;
}

/* The lengths are patternless, so that the effects of a group do not cancel. */
static void aim(n3p_prober *p)
{
    const side chosen = (side)(p->retreats % SIDES);
    const double fraction = step_length(p);
    for (size_t j = 0; j < p->box->n; j++) {
        const double x = p->base[j];
        const double length =
            fraction * size_of(p, j) * fabs(n3p_vector_scatter(STEP_DIRECTION, j));
        /* Most domains end at 0 or 1: head for zero, but never cross it. */
        const bool safest_is_up = (fabs(x) > 2 * length) == (x < 0);
        p->target[j] = stepped(p, j, length, chosen == SAFEST_SIDE ? safest_is_up : chosen == UP);
    }
}

static bool is_refusal(n3p_status status)
{
    return status == N3P_OUTSIDE_DOMAIN || status == N3P_RESIDUAL_NOT_FINITE;
}

static bool retreats_from(n3p_prober *p, n3p_status status)
{
    if (!is_refusal(status) || p->retreats == MOST_RETREATS) {
        return false;
    }
    p->retreats++;
    aim(p);
    return true;
}

static n3p_status evaluate(n3p_prober *p)
{
    if (p->calls_left == 0) {
        p->is_spent = true;
        return N3P_BUDGET_SPENT;
    }
    p->calls_left--;
    return p->box->evaluate(p->box->context, p->point, p->f);
}

n3p_status n3p_probe(n3p_prober *p)
{
    n3p_status status = evaluate(p);
    while (retreats_from(p, status)) {
        for (size_t j = 0; j < p->box->n; j++) {
            p->point[j] = p->point[j] == p->base[j] ? p->base[j] : p->target[j];
        }
        status = evaluate(p);
    }
    return status;
}

n3p_status n3p_prober_open(n3p_prober *p, const n3p_black_box *box, size_t budget)
{
    const size_t n = box->n;
    *p = (n3p_prober){
        .box = box, .calls_left = budget, .base = n3p_alloc_cleared(n, 6, sizeof(double))};
    if (!p->base) {
        return N3P_OUT_OF_MEMORY;
    }
    p->f_base = p->base + n;
    p->target = p->base + 2 * n;
    p->point = p->base + 3 * n;
    p->f = p->base + 4 * n;
    p->noise = p->base + 5 * n;
    memcpy(p->base, box->x, n * sizeof(double));
    memcpy(p->point, box->x, n * sizeof(double));
    memcpy(p->f_base, box->f, n * sizeof(double));
    aim(p);
    return N3P_OK;
}

void n3p_prober_close(n3p_prober *p)
{
    n3p_release(p->base);
}

n3p_status n3p_prober_leave_start(n3p_prober *p)
{
    const size_t n = p->box->n;
    n3p_status status = N3P_OK;
    do {
        for (size_t j = 0; j < n; j++) {
            const double fraction = base_fraction * fabs(n3p_vector_scatter(BASE_DIRECTION, j));
            p->point[j] = p->base[j] + fraction * (p->target[j] - p->base[j]);
        }
        status = evaluate(p);
    } while (retreats_from(p, status));
    if (status != N3P_OK) {
        return status;
    }
    const double per_change = DBL_EPSILON / (base_fraction * step_length(p));
    for (size_t i = 0; i < n; i++) {
        p->noise[i] = 4 * (DBL_EPSILON * fabs(p->f[i]) + per_change * fabs(p->f[i] - p->f_base[i]));
    }
    memcpy(p->base, p->point, n * sizeof(double));
    memcpy(p->f_base, p->f, n * sizeof(double));
    aim(p);
    return N3P_OK;
}

/* Moving every unknown by a few ulps redraws all the rounding errors. A fresh sample exceeds 64
 * times the largest of four about once in ten million. */
n3p_status n3p_prober_measure_noise(n3p_prober *p)
{
    const size_t n = p->box->n;
    n3p_status status = N3P_OK;
    for (uint64_t sample = 0; sample < 4 && status == N3P_OK; sample++) {
        for (size_t j = 0; j < n; j++) {
            const double draw = n3p_vector_scatter(NOISE_DIRECTION + sample, j);
            p->point[j] = stepped(p, j, 8 * DBL_EPSILON * size_of(p, j) * fabs(draw), draw > 0);
        }
        status = evaluate(p);
        for (size_t i = 0; status == N3P_OK && i < n; i++) {
            p->noise[i] = larger(p->noise[i], 64 * fabs(p->f[i] - p->f_base[i]));
        }
        status = is_refusal(status) ? N3P_OK : status;
    }
    n3p_prober_place(p, p->base, 0, n);
    return status;
}
