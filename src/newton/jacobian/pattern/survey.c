/* n3p_survey_pattern(): a few single columns. */
#include "discovery.h"
#include "plan.h"
#include "prober.h"

#include "base/memory.h"
#include "base/vector.h"

#include <string.h>

enum { SAMPLES = 4 };

/* Away from the ends and the middle, where special unknowns are kept, and of different species if
 * up to four are interleaved. */
static size_t sampled_column(size_t n, size_t sample)
{
    static const double places[SAMPLES] = {0.382, 0.646, 0.854, 0.146};
    const size_t j = (size_t)(places[sample] * (double)n);
    return n < 100 ? j : j - j % 12 + sample;
}

static n3p_status probe_column(n3p_prober *p, size_t j)
{
    n3p_prober_place(p, p->target, j, j + 1);
    const n3p_status status = n3p_probe(p);
    n3p_prober_place(p, p->base, j, j + 1);
    return status;
}

/* The equations that moved by more than any rounding could explain. */
static size_t count_plain_moves(const n3p_prober *p)
{
    double largest = 0;
    for (size_t i = 0; i < p->box->n; i++) {
        largest = larger(largest, fabs(p->f[i] - p->f_base[i]));
    }
    size_t count = 0;
    for (size_t i = 0; i < p->box->n; i++) {
        count += fabs(p->f[i] - p->f_base[i]) > 1e-9 * larger(largest, fabs(p->f_base[i]));
    }
    return count;
}

/* Short columns are sparse whatever part of a small matrix they fill. */
static bool is_long(size_t n, size_t entries)
{
    return entries > n / 4 && entries > 8;
}

/* Two long columns, since a sparse matrix may have one. */
static n3p_status look_for_plain_density(n3p_prober *p, bool *dense)
{
    n3p_status status = N3P_OK;
    *dense = true;
    for (size_t sample = 0; sample < 2 && *dense; sample++) {
        status = probe_column(p, sampled_column(p->box->n, sample));
        *dense = status == N3P_OK && is_long(p->box->n, count_plain_moves(p));
    }
    return status;
}

static n3p_status sample_columns(n3p_prober *p, bool *has_moved, n3p_survey *survey)
{
    const size_t n = p->box->n;
    size_t total = 0;
    size_t longest = 0;
    survey->lower = survey->upper = 0;
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        const size_t j = sampled_column(n, sample);
        const n3p_status status = probe_column(p, j);
        if (status != N3P_OK) {
            return status;
        }
        size_t count = 0;
        for (size_t i = 0; i < n; i++) {
            if (p->f[i] != p->f_base[i]) {
                survey->may_be_noisy |= has_moved[i];
                has_moved[i] = true;
            }
            if (n3p_prober_differs(p, p->f_base, i)) {
                count++;
                survey->lower = i > j + survey->lower ? i - j : survey->lower;
                survey->upper = j > i + survey->upper ? j - i : survey->upper;
            }
        }
        total += count;
        longest = count > longest ? count : longest;
    }
    const size_t usual = (total - longest + SAMPLES - 2) / (SAMPLES - 1);
    survey->column_entries = usual > 0 ? usual : 1;
    return N3P_OK;
}

static n3p_status look_closely(n3p_prober *p, n3p_survey *survey)
{
    bool *has_moved = n3p_alloc_cleared(p->box->n, 1, sizeof *has_moved);
    n3p_status status = has_moved ? n3p_prober_leave_start(p) : N3P_OUT_OF_MEMORY;
    if (status == N3P_OK) {
        status = sample_columns(p, has_moved, survey);
    }
    if (status == N3P_OK && survey->may_be_noisy) {
        status = n3p_prober_measure_noise(p);
        status = status == N3P_OK ? sample_columns(p, has_moved, survey) : status;
    }
    n3p_release(has_moved);
    return status;
}

static void forecast(size_t n, n3p_survey *survey)
{
    const size_t reach = survey->lower > survey->upper ? survey->lower : survey->upper;
    const bool local = n3p_is_local(n, reach);
    const unsigned top = n3p_bits_to_hold(n);
    const unsigned bits = local ? n3p_bits_to_hold(2 * reach) : top;
    const n3p_opening opening = n3p_plan_opening(n, survey->column_entries, local ? 2 : 1, bits);
    survey->shape = local && opening.split == bits ? N3P_SHAPE_BAND : N3P_SHAPE_SPARSE;
    survey->calls_to_find =
        (survey->may_be_noisy ? 5U : 1U) + (local ? 1 + top - bits : 0) + (size_t)opening.calls;
}

n3p_status n3p_survey_pattern(const n3p_black_box *box, n3p_survey *survey)
{
    const size_t n = box->n;
    n3p_survey seen = {0};
    n3p_prober p;
    bool dense = false;
    n3p_status status = n3p_prober_open(&p, box, SIZE_MAX);
    if (status == N3P_OK) {
        status = look_for_plain_density(&p, &dense);
    }
    if (status == N3P_OK && !dense) {
        status = look_closely(&p, &seen);
    }
    n3p_prober_close(&p);
    if (status != N3P_OK || dense || is_long(n, seen.column_entries)) {
        seen = (n3p_survey){N3P_SHAPE_DENSE, n - 1, n - 1, n, n, false};
    } else {
        forecast(n, &seen);
    }
    *survey = seen;
    return status;
}
