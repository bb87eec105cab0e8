#include "products.h"

#include "base/vector.h"
#include "newton/arguments.h"

#include <math.h>
#include <string.h>

/* A step needs only a few digits, so a difference along it can be longer than one for J's entries.
 * That keeps F's rounding error from drowning J's weak directions. */
static const double usual_reach = 0x1p-20;

/* A change in F below this part of F has fewer than five right digits. */
static const double weak_signal = 1e-11;

enum { MAX_TRIES = 6 };

void n3p_products_lay_out(n3p_products *p, n3p_arena *arena, const n3p_walk *walk,
                          const n3p_differences *differences)
{
    const size_t n = walk->n;
    p->walk = walk;
    p->differences = differences;
    n3p_point_lay_out(&p->probe, arena, n);
    p->per_reach = n3p_take(arena, n, sizeof(double));
    p->ahead = n3p_take(arena, n, sizeof(double));
}

void n3p_products_begin(n3p_products *p, const double *shift)
{
    const n3p_sizes *sizes = &p->walk->sizes;
    p->shift = shift;
    for (size_t j = 0; j < p->walk->n; j++) {
        const double increment = p->differences->increments[j];
        const double reach = larger(increment, smaller(64 * increment, usual_reach));
        const double least = p->least_size_per_term > 0 ? p->least_size_per_term * sizes->f[j] : 0;
        p->per_reach[j] = 1 / larger(reach * larger(sizes->x[j], least), 0x1p-1000);
    }
}

double n3p_products_length(const n3p_products *p, const double *v)
{
    const double reach = p->differences->is_central ? p->differences->increments[0] : usual_reach;
    return reach * n3p_vector_largest_product(p->walk->n, v, p->per_reach);
}

static bool has_room(const n3p_products *p, size_t j, double change)
{
    const double wanted = p->walk->current.x[j] + change;
    return n3p_within_bounds(&p->walk->call->problem, j, wanted) == wanted;
}

typedef enum { WHOLE, FREE_PART, BLOCKED_PART } part;

/* Evaluates F at x + t v, or at a part of that: the unknowns that have room for it, or else the
 * others, moved the opposite way. */
static bool sample(n3p_products *p, double t, const double *v, part which)
{
    n3p_call *call = p->walk->call;
    const double *restrict x = p->walk->current.x;
    double *restrict moved = p->probe.x;
    for (size_t j = 0; j < call->n; j++) {
        moved[j] = x[j] + t * v[j];
    }
    for (size_t j = 0; which != WHOLE && j < call->n; j++) {
        const bool is_free = has_room(p, j, t * v[j]);
        if (is_free != (which == FREE_PART)) {
            moved[j] = x[j];
        } else if (!is_free) {
            moved[j] = n3p_within_bounds(&call->problem, j, x[j] - t * v[j]);
        }
    }
    return n3p_sample(call, &p->probe);
}

static bool fits(const n3p_products *p, double t, const double *v)
{
    const n3p_problem *problem = &p->walk->call->problem;
    for (size_t j = 0; (problem->lower || problem->upper) && j < problem->n; j++) {
        if (!has_room(p, j, t * v[j])) {
            return false;
        }
    }
    return true;
}

/* Shortens t until each unknown that is not fixed has room on one side. */
static double fit_between_bounds(const n3p_products *p, double t, const double *v)
{
    const n3p_problem *problem = &p->walk->call->problem;
    for (size_t j = 0; problem->lower && problem->upper && j < problem->n; j++) {
        const double half_width = (problem->upper[j] - problem->lower[j]) / 2;
        t = half_width > 0 && t * fabs(v[j]) > half_width ? half_width / fabs(v[j]) : t;
    }
    return t;
}

/* Writes the change in F over t v, divided by t. */
static bool difference(n3p_products *p, double t, const double *v, double *restrict slope)
{
    const size_t n = p->walk->n;
    const bool is_split = !fits(p, t, v);
    if (!sample(p, t, v, is_split ? FREE_PART : WHOLE)) {
        return false;
    }
    const double *ahead = p->probe.f;
    const double *behind = p->walk->current.f;
    double weight = 1 / t;
    if (is_split || (p->differences->is_central && fits(p, -t, v))) {
        ahead = memcpy(p->ahead, ahead, n * sizeof *ahead);
        if (is_split ? sample(p, t, v, BLOCKED_PART) : sample(p, -t, v, WHOLE)) {
            behind = p->probe.f;
            weight /= is_split ? 1 : 2;
        } else if (is_split) {
            return false;
        }
    }
    for (size_t i = 0; i < n; i++) {
        slope[i] = weight * (ahead[i] - behind[i]);
    }
    return true;
}

static n3p_status by_difference(n3p_products *p, const double *v, double *Jv)
{
    const size_t n = p->walk->n;
    const double length = n3p_vector_largest_product(n, v, p->per_reach);
    if (length == 0) {
        n3p_vector_fill(n, Jv, 0);
        return N3P_OK;
    }
    double t = 1 / length;
    double found = 0;
    for (int tries = 0; tries < MAX_TRIES && !p->walk->call->finished; tries++) {
        t = copysign(fit_between_bounds(p, fabs(t), v), t);
        if (difference(p, t, v, Jv)) {
            const bool was_shortened = fabs(t) * length < 0.5;
            found = t;
            if (was_shortened ||
                fabs(t) * n3p_vector_norm(n, Jv, NULL) >= weak_signal * p->walk->current.norm) {
                break;
            }
            t *= 1e4;
        } else if (found != 0) {
            break;
        } else {
            t *= t > 0 ? -1 : -1e-2;
        }
    }
    if (found == 0 || p->walk->call->finished) {
        return p->probe.status == N3P_OK ? N3P_OVERFLOW : p->probe.status;
    }
    return N3P_OK;
}

static n3p_status by_callback(const n3p_products *p, const double *v, double *Jv)
{
    n3p_call *call = p->walk->call;
    const n3p_point *at = &p->walk->current;
    if (call->finished || n3p_vector_find_not_finite(call->n, v) < call->n) {
        return N3P_OVERFLOW;
    }
    n3p_before_callback(call);
    const int outcome = call->form.product(call->n, at->x, at->f, v, Jv, call->problem.user);
    const n3p_status status = n3p_after_callback(call, outcome, "product");
    return status == N3P_OK && n3p_vector_find_not_finite(call->n, Jv) < call->n
               ? N3P_JACOBIAN_NOT_FINITE
               : status;
}

n3p_status n3p_product(n3p_products *p, const double *v, double *Jv)
{
    n3p_call *call = p->walk->call;
    const n3p_status status = call->form.product ? by_callback(p, v, Jv) : by_difference(p, v, Jv);
    call->report->products++;
    for (size_t i = 0; status == N3P_OK && p->shift && i < call->n; i++) {
        Jv[i] += p->shift[i] * v[i];
    }
    return status;
}
