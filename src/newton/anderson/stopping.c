#include "newton/anderson/stopping.h"

#include "base/message.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_CHECKS = 5 };

/* A nudge gives any one direction about 1 / sqrt(n) of its length. That share is made this many
 * tolerances, so a direction that never comes back escapes notice in one check of so many. */
static const double margin = 1e3;

bool n3p_has_stalled(n3p_stall_watch *watch, const n3p_mixer *m)
{
    if (watch->steps++ == 0 || watch->weighings != m->weighings) {
        *watch = (n3p_stall_watch){m->weighings, watch->steps, .least_residual = INFINITY};
    }
    watch->greatest_size = larger(watch->greatest_size, m->weighted_size);
    if (m->weighted_f < watch->least_residual) {
        watch->least_residual = m->weighted_f;
        watch->steps_at_least = watch->steps;
    }
    /* Anderson's residuals rise and fall, so only those at rounding level earn little patience. */
    const size_t idle = watch->steps - watch->steps_at_least;
    return (idle >= 4 && m->weighted_f <= 16 * DBL_EPSILON * m->weighted_size) ||
           (idle >= 20 + watch->steps / 4 && m->weighted_f <= 1e-8 * watch->greatest_size);
}

void n3p_error_test_lay_out(n3p_error_test *test, size_t n, const n3p_anderson_options *options,
                            n3p_arena *arena)
{
    const double nudge = smaller(margin * sqrt((double)n) * options->tolerance, 0.1);
    *test = (n3p_error_test){.tolerance = smaller(options->tolerance, nudge / 100),
                             .nudge = nudge,
                             .steps_left = options->max_iterations};
    test->candidate.x = n3p_take(arena, n, sizeof(double));
    test->candidate.g = n3p_take(arena, n, sizeof(double));
}

static bool is_settled(n3p_error_test *test, const n3p_scales *scales, const n3p_mixer *m,
                       double residual, double tolerance)
{
    const double step = n3p_scales_distance(scales, m->here.x, m->other.x);
    test->likely_gain = larger(0.5 * test->likely_gain, step / (residual + DBL_EPSILON));
    test->likely_gain = isfinite(test->likely_gain) ? test->likely_gain : 1;
    const double gain = larger(1, larger(test->likely_gain, test->seen_gain));
    return larger(step, gain * residual) <= tolerance;
}

bool n3p_looks_settled(n3p_error_test *test, n3p_scales *scales, const n3p_mixer *m)
{
    n3p_scales_refresh(scales, m->here.x);
    const double residual = n3p_scales_distance(scales, m->here.x, m->here.g);
    return is_settled(test, scales, m, residual, test->tolerance / 5);
}

/* How far x is from the candidate for each unit that F is, which cannot exceed the true gain. */
static void note_gain(n3p_error_test *test, const n3p_scales *scales, const n3p_mixer *m)
{
    double *change = m->work[0];
    for (size_t j = 0; j < m->n; j++) {
        change[j] = test->candidate.x[j] - test->candidate.g[j];
    }
    const double f_distance = n3p_scales_distance(scales, m->f, change);
    test->seen_gain = larger(test->seen_gain, test->disagreement / (f_distance + DBL_EPSILON));
}

/* The nudge itself stays out of the history, which would simply undo it. */
static n3p_status run_again(n3p_error_test *test, n3p_scales *scales, n3p_mixer *m, bool *passed)
{
    const n3p_mapped_point *candidate = &test->candidate;
    n3p_stall_watch watch = {0};
    n3p_status status = N3P_OK;
    test->seen_gain = 0;
    for (n3p_mixer_jump(m); status == N3P_OK; status = n3p_mixer_advance(m)) {
        n3p_scales_refresh(scales, candidate->x);
        test->disagreement = n3p_scales_distance(scales, m->here.x, candidate->x);
        n3p_scales_note_response(scales, candidate->g, m->here.g,
                                 larger(test->disagreement, test->nudge));
        note_gain(test, scales, m);
        const double residual = n3p_scales_distance(scales, m->here.x, m->here.g);
        /* A run that crawls or jitters can pass the candidate without being drawn to it. */
        if (test->disagreement <= test->tolerance / 2) {
            const double own = n3p_scales_distance(scales, candidate->x, candidate->g);
            *passed =
                own <= test->tolerance &&
                test->seen_gain * larger(smaller(residual, own), DBL_EPSILON) <= test->tolerance;
        }
        if (*passed || !n3p_mixer_plan(m) || n3p_has_stalled(&watch, m) ||
            is_settled(test, scales, m, residual, test->tolerance / 20)) {
            break;
        }
        if (test->steps_left-- == 0) {
            return n3p_explain(m->call->report->message, N3P_ITERATION_LIMIT,
                               "x seems to have settled, but checking its error needs more than "
                               "max_iterations steps. Raise that, or the depth.");
        }
    }
    return status;
}

static n3p_status give_up(const n3p_error_test *test, char *message)
{
    const double doubt = larger(test->disagreement, test->seen_gain * DBL_EPSILON);
    if (test->disagreement > 10 * test->tolerance && test->seen_gain > 1e5) {
        return n3p_explain(
            message, N3P_STAGNATED,
            "G hardly moves x, nor does it bring back points %.1g away. It contracts "
            "too slowly for the tolerance, has a family of fixed points, or has "
            "none. Raise the tolerance, or set rtol or atol if a small x - G(x) is "
            "enough.",
            test->disagreement);
    }
    return n3p_explain(message, N3P_STAGNATED,
                       "Rounding or noise in G leaves x uncertain by about %.1g of its size. Raise "
                       "the tolerance, or give typical_x if an unknown is 0.",
                       doubt);
}

n3p_status n3p_check_candidate(n3p_error_test *test, n3p_scales *scales, n3p_mixer *m, bool *passed)
{
    *passed = false;
    memcpy(test->candidate.x, m->here.x, m->n * sizeof(double));
    memcpy(test->candidate.g, m->here.g, m->n * sizeof(double));
    test->candidate_norm = m->residual_norm;
    n3p_status status = n3p_scales_look_aside(scales, m, test->checks++, test->nudge);
    if (status == N3P_OK) {
        status = run_again(test, scales, m, passed);
    }
    if (status != N3P_OK || *passed) {
        return status;
    }
    if (test->checks == MOST_CHECKS) {
        return give_up(test, m->call->report->message);
    }
    /* The two runs differ in just the direction that the history lacked. */
    n3p_mixer_learn(m, &test->candidate);
    n3p_scales_grant_zeros(scales);
    return N3P_OK;
}
