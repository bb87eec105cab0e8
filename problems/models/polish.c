#include "polish.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { POLISH_STEPS = 30, CORRECTOR_STEPS = 10, TRACE_STEPS = 2000 };

struct polisher {
    n3p_model *model;
    size_t n, lower, upper; /* upper includes the room that pivoting fills */
    long double *band;      /* by rows, each scaled to unit size */
    long double *step, *rounding, *trial;
    size_t *pivots;
};

polisher *n3p_polisher_create(n3p_model *model)
{
    polisher *work = calloc(1, sizeof *work);
    if (!work) {
        return NULL;
    }
    const size_t n = model->system.n;
    work->model = model;
    work->n = n;
    work->lower = model->system.lower_bandwidth;
    work->upper = model->system.upper_bandwidth + work->lower;
    work->step = calloc(n * (work->lower + work->upper + 4), sizeof *work->step);
    work->pivots = calloc(n, sizeof *work->pivots);
    if (!work->step || !work->pivots) {
        n3p_polisher_free(work);
        return NULL;
    }
    work->rounding = work->step + n;
    work->trial = work->rounding + n;
    work->band = work->trial + n;
    return work;
}

void n3p_polisher_free(polisher *work)
{
    if (work) {
        free(work->step);
        free(work->pivots);
        free(work);
    }
}

/* Indexed by column. */
static long double *band_row(const polisher *work, size_t i)
{
    return work->band + i * (work->lower + work->upper) + work->lower;
}

/* Fills the band and puts F in the step. Returns whether F is as small as long double allows. */
static bool linearize(polisher *work, const long double *x, long double fraction)
{
    n3p_model *model = work->model;
    bool at_root = true;
    memset(work->band, 0, work->n * (work->lower + work->upper + 1) * sizeof *work->band);
    for (size_t i = 0; i < work->n; i++) {
        long double *row = band_row(work, i);
        const linearized_equation f = n3p_equation_linearize(&model->system, i, x, fraction, row);
        const size_t begin = band_begin(i, work->lower);
        const size_t end = band_end(i, model->system.upper_bandwidth, work->n);
        long double size = 0;
        for (size_t j = begin; j < end; j++) {
            size += fabsl(row[j]) * (fabsl(x[j]) + model->unknowns[j].negligible);
        }
        for (size_t j = begin; j < end; j++) {
            row[j] /= size;
        }
        work->step[i] = f.value / size;
        work->rounding[i] = f.rounding / size;
        at_root &= fabsl(work->step[i]) <= 8 * LDBL_EPSILON * (1 + work->rounding[i]);
    }
    return at_root;
}

static void swap(long double *a, long double *b)
{
    const long double kept = *a;
    *a = *b;
    *b = kept;
}

static bool factor(polisher *work)
{
    for (size_t k = 0; k < work->n; k++) {
        const size_t rows_end = band_end(k, work->lower, work->n);
        const size_t columns_end = band_end(k, work->upper, work->n);
        size_t pivot = k;
        for (size_t i = k + 1; i < rows_end; i++) {
            pivot = fabsl(band_row(work, i)[k]) > fabsl(band_row(work, pivot)[k]) ? i : pivot;
        }
        work->pivots[k] = pivot;
        long double *top = band_row(work, k);
        for (size_t j = k; j < columns_end; j++) {
            swap(&top[j], &band_row(work, pivot)[j]);
        }
        if (top[k] == 0 || !isfinite(top[k])) {
            return false;
        }
        for (size_t i = k + 1; i < rows_end; i++) {
            long double *row = band_row(work, i);
            row[k] /= top[k];
            for (size_t j = k + 1; row[k] != 0 && j < columns_end; j++) {
                row[j] -= row[k] * top[j];
            }
        }
    }
    return true;
}

static void solve(const polisher *work, long double *b)
{
    for (size_t k = 0; k < work->n; k++) {
        swap(&b[k], &b[work->pivots[k]]);
        for (size_t i = k + 1; b[k] != 0 && i < band_end(k, work->lower, work->n); i++) {
            b[i] -= band_row(work, i)[k] * b[k];
        }
    }
    for (size_t k = work->n; k-- > 0;) {
        const long double *row = band_row(work, k);
        long double sum = b[k];
        for (size_t j = k + 1; j < band_end(k, work->upper, work->n); j++) {
            sum -= row[j] * b[j];
        }
        b[k] = sum / row[k];
    }
}

/* A small F can hide an error along a weak direction, so one more step follows it. */
static bool iterate(polisher *work, long double *x, long double fraction, size_t most_steps)
{
    for (size_t steps = 0; steps < most_steps; steps++) {
        const bool at_root = linearize(work, x, fraction);
        if (!factor(work)) {
            return false;
        }
        solve(work, work->step);
        for (size_t j = 0; j < work->n; j++) {
            x[j] -= work->step[j];
            if (!(fabsl(x[j]) <= DBL_MAX)) {
                return false;
            }
        }
        if (at_root) {
            return true;
        }
    }
    return false;
}

bool n3p_polish(polisher *work, long double *x)
{
    return iterate(work, x, 1, POLISH_STEPS);
}

static bool is_physical(const n3p_model *model, const long double *x)
{
    for (size_t j = 0; model->nonnegative && j < model->system.n; j++) {
        if (x[j] < -DBL_EPSILON * model->unknowns[j].negligible) {
            return false;
        }
    }
    return true;
}

bool n3p_trace_root(polisher *work, long double *x)
{
    for (size_t j = 0; j < work->n; j++) {
        x[j] = work->model->unknowns[j].origin;
    }
    if (!iterate(work, x, 0, POLISH_STEPS)) {
        return false;
    }
    long double reached = 0;
    long double stride = 1;
    for (size_t steps = 0; reached < 1; steps++) {
        if (steps == TRACE_STEPS || stride < 1e-6L * reached) {
            return false;
        }
        const long double fraction = fminl(reached + stride, 1);
        memcpy(work->trial, x, work->n * sizeof *x);
        if (iterate(work, work->trial, fraction, CORRECTOR_STEPS) &&
            is_physical(work->model, work->trial)) {
            memcpy(x, work->trial, work->n * sizeof *x);
            reached = fraction;
            stride *= 3;
        } else {
            stride = (fraction - reached) / 4;
        }
    }
    return n3p_polish(work, x) && is_physical(work->model, x);
}

void n3p_rounding_reach(polisher *work, double *reach)
{
    memset(reach, 0, work->n * sizeof *reach);
    for (size_t i = 0; i < work->n; i++) {
        for (size_t j = 0; j < work->n; j++) {
            work->trial[j] = j == i ? DBL_EPSILON / 2 * work->rounding[i] : 0;
        }
        solve(work, work->trial);
        for (size_t j = 0; j < work->n; j++) {
            reach[j] += (double)fabsl(work->trial[j]);
        }
    }
}
