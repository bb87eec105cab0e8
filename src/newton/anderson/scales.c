#include "newton/anderson/scales.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>

/* Least squares cannot see an equation that it weighs so many times too lightly. */
static const double out_of_sight = 1e3;

/* Sizes mean little before the residual is this small beside x. */
static const double nearly_settled = 1e-4;

static const double least_size = 1e-280;

void n3p_scales_lay_out(n3p_scales *s, size_t n, const n3p_anderson_options *options,
                        n3p_arena *arena)
{
    *s = (n3p_scales){n, options->typical_x, .tolerance = options->tolerance};
    s->size = n3p_take(arena, n, sizeof(double));
    s->peak = n3p_take(arena, n, sizeof(double));
    s->terms = n3p_take(arena, n, sizeof(double));
}

/* No unknown is asked for more than its terms' rounding errors leave, nor followed towards 0 for
 * ever. */
static void set_sizes(n3p_scales *s, const double *x, double part_of_terms)
{
    const double vanished = s->zeros_granted ? 4 * DBL_EPSILON : 0;
    const double unknown_peak = s->zeros_granted && !s->typical ? 1 : 0;
    for (size_t j = 0; j < s->n; j++) {
        const double peak = s->peak[j] > 0 ? s->peak[j] : unknown_peak;
        const double own = fabs(x[j]) < vanished * peak ? peak : fabs(x[j]);
        s->size[j] = larger(larger(own, least_size),
                            larger(DBL_EPSILON * peak, part_of_terms * s->terms[j]));
    }
    for (size_t j = 0; s->typical && j < s->n; j++) {
        s->size[j] = larger(s->size[j], s->typical[j]);
    }
}

void n3p_scales_refresh(n3p_scales *s, const double *x)
{
    set_sizes(s, x, smaller(1, 1e3 * DBL_EPSILON / s->tolerance));
}

void n3p_scales_note_response(n3p_scales *s, const double *before, const double *after,
                              double distance)
{
    for (size_t j = 0; j < s->n; j++) {
        s->terms[j] = larger(s->terms[j], fabs(after[j] - before[j]) * (1 / distance));
    }
}

void n3p_scales_grant_zeros(n3p_scales *s)
{
    s->zeros_granted = true;
}

double n3p_scales_distance(const n3p_scales *s, const double *a, const double *b)
{
    /* Separate maxima let the compiler use vectors. */
    enum { LANES = 4 };
    double largest[LANES] = {0};
    size_t j = 0;
    for (; j + LANES <= s->n; j += LANES) {
        for (size_t k = 0; k < LANES; k++) {
            largest[k] = larger(fabs(a[j + k] - b[j + k]) / s->size[j + k], largest[k]);
        }
    }
    for (; j < s->n; j++) {
        largest[0] = larger(fabs(a[j] - b[j]) / s->size[j], largest[0]);
    }
    return larger(larger(largest[0], largest[1]), larger(largest[2], largest[3]));
}

static bool start_shows_unlike_sizes(size_t n, const double *x)
{
    double least = INFINITY;
    double most = 0;
    for (size_t j = 0; j < n; j++) {
        least = smaller(least, fabs(x[j]));
        most = larger(most, fabs(x[j]));
    }
    return least > 0 && most > out_of_sight * least;
}

static bool has_lost_sight(const n3p_scales *s, const n3p_mixer *m)
{
    const double overall = larger(m->weighted_f / m->weighted_size, DBL_EPSILON);
    return n3p_scales_distance(s, m->here.x, m->here.g) > out_of_sight * overall;
}

n3p_status n3p_scales_look_aside(n3p_scales *s, n3p_mixer *m, uint64_t direction, double distance)
{
    n3p_vector_fill(s->n, s->terms, 0);
    n3p_scales_refresh(s, m->here.x);
    const n3p_status status = n3p_mixer_look_aside(m, direction, distance, s->size);
    if (status == N3P_OK) {
        n3p_scales_note_response(s, m->here.g, m->other.g, distance);
    }
    return status;
}

n3p_status n3p_scales_follow(n3p_scales *s, n3p_mixer *m, size_t iteration)
{
    const double *x = m->here.x;
    if (iteration == 0) {
        n3p_vector_fill(s->n, s->peak, 0);
        n3p_vector_fill(s->n, s->terms, 0);
    }
    /* A wild start or step says nothing of the answer's size, and must not make 1 pass for 0. */
    for (size_t j = 0; j < s->n; j++) {
        s->peak[j] = larger(s->peak[j], smaller(fabs(x[j]), 1));
    }
    const bool unlike_start = iteration == 0 && !s->typical && start_shows_unlike_sizes(s->n, x);
    if (!unlike_start) {
        if (iteration < s->next_review || !(m->weighted_f < nearly_settled * m->weighted_size)) {
            return N3P_OK;
        }
        n3p_scales_refresh(s, x);
        if (!has_lost_sight(s, m)) {
            return N3P_OK;
        }
    }
    s->next_review = iteration + iteration / 4 + 2;
    /* A point that G refuses only leaves the terms unknown. */
    if (n3p_scales_look_aside(s, m, iteration, 1e-6) == N3P_STOPPED_BY_CALLBACK) {
        return N3P_STOPPED_BY_CALLBACK;
    }
    set_sizes(s, x, 1);
    if (unlike_start || has_lost_sight(s, m)) {
        for (size_t j = 0; j < s->n; j++) {
            s->size[j] = larger(s->size[j], fabs(m->here.g[j]));
        }
        n3p_mixer_weigh(m, s->size);
    }
    return N3P_OK;
}
