#include "subject.h"

#include "base/memory.h"
#include "base/message.h"
#include "base/vector.h"
#include "newton/arguments.h"

#include <math.h>

void n3p_subject_before_callback(n3p_subject *subject)
{
    n3p_environment_leave(&subject->host);
}

n3p_status n3p_subject_after_callback(n3p_subject *subject, int outcome, const char *callback)
{
    n3p_environment_enter(&subject->host);
    if (outcome == 0) {
        return N3P_OK;
    }
    return n3p_explain(subject->message, outcome < 0 ? N3P_STOPPED_BY_CALLBACK : N3P_OUTSIDE_DOMAIN,
                       "The %s callback returned %d.", callback, outcome);
}

n3p_status n3p_subject_evaluate(n3p_subject *subject, const double *x, double *f)
{
    const n3p_problem *p = subject->problem;
    subject->residual_calls++;
    n3p_subject_before_callback(subject);
    const n3p_status status =
        n3p_subject_after_callback(subject, p->residual(p->n, x, f, p->user), "residual");
    const size_t i = status == N3P_OK ? n3p_vector_find_not_finite(p->n, f) : p->n;
    return i == p->n ? status
                     : n3p_explain(subject->message, N3P_RESIDUAL_NOT_FINITE,
                                   "F[%zu] is %g at or beside x.", i, f[i]);
}

static n3p_status evaluate(void *subject, const double *x, double *f)
{
    return n3p_subject_evaluate(subject, x, f);
}

/* A tiny value may be the unknown's scale or a rounded zero. Probes of this size serve either. */
static double size_of(const n3p_subject *subject, size_t j)
{
    if (subject->typical_x) {
        return subject->typical_x[j];
    }
    return subject->x[j] == 0 ? 1 : larger(fabs(subject->x[j]), 1e-4);
}

static n3p_status settle(n3p_subject *subject, const double *x)
{
    const n3p_problem *p = subject->problem;
    subject->x = n3p_alloc_cleared(p->n, 3, sizeof(double));
    if (!subject->x) {
        return N3P_OUT_OF_MEMORY;
    }
    subject->f = subject->x + p->n;
    subject->size = subject->f + p->n;
    for (size_t j = 0; j < p->n; j++) {
        subject->x[j] = n3p_within_bounds(p, j, x[j]);
        subject->size[j] = size_of(subject, j);
    }
    subject->box = (n3p_black_box){.n = p->n,
                                   .x = subject->x,
                                   .size = subject->size,
                                   .lower = p->lower,
                                   .upper = p->upper,
                                   .evaluate = evaluate,
                                   .context = subject,
                                   .f = subject->f};
    return n3p_subject_evaluate(subject, subject->x, subject->f);
}

/* The largest change in F when the zeros move as probes of that size would; infinite if F fails. */
static n3p_status move_zeros(n3p_subject *subject, double size, double *work, double *change)
{
    const n3p_problem *p = subject->problem;
    double *f = work + p->n;
    for (size_t j = 0; j < p->n; j++) {
        const double step = subject->x[j] == 0 ? size / 16 * fabs(n3p_vector_scatter(0, j)) : 0;
        const double up = n3p_within_bounds(p, j, subject->x[j] + step);
        work[j] = up != 0 ? up : n3p_within_bounds(p, j, -step);
    }
    const n3p_status status = n3p_subject_evaluate(subject, work, f);
    *change = status == N3P_OK ? 0 : INFINITY;
    for (size_t i = 0; status == N3P_OK && i < p->n; i++) {
        *change = larger(*change, fabs(f[i] - subject->f[i]));
    }
    return status == N3P_STOPPED_BY_CALLBACK ? status : N3P_OK;
}

/* F is calm if it changes by a moderate multiple of itself, or less than a cubic would. If it is so
 * at no size, the size stays 1. */
static n3p_status find_calm_size(n3p_subject *subject, double *work, double *calm_size)
{
    enum { MOST_SHRINKS = 7 };
    const double moderate = 1e6 * n3p_vector_max_norm(subject->problem->n, subject->f, NULL);
    double size = 1;
    double change = 0;
    n3p_status status = move_zeros(subject, size, work, &change);
    for (int shrinks = 0; status == N3P_OK && shrinks < MOST_SHRINKS; shrinks++) {
        double next = INFINITY;
        status = change > moderate ? move_zeros(subject, 1e-3 * size, work, &next) : N3P_OK;
        if (change < 1e8 * next) {
            *calm_size = size;
            break;
        }
        size *= 1e-3;
        change = next;
    }
    return status;
}

n3p_status n3p_subject_size_zeros(n3p_subject *subject)
{
    const size_t n = subject->problem->n;
    bool any = false;
    for (size_t j = 0; !subject->typical_x && j < n; j++) {
        any |= subject->x[j] == 0;
    }
    if (!any) {
        return N3P_OK;
    }
    double *work = n3p_alloc_cleared(n, 2, sizeof *work);
    double size = 1;
    const n3p_status status = work ? find_calm_size(subject, work, &size) : N3P_OUT_OF_MEMORY;
    for (size_t j = 0; j < n; j++) {
        subject->size[j] = subject->x[j] == 0 ? size : subject->size[j];
    }
    n3p_release(work);
    return status;
}

n3p_status n3p_examine(const n3p_problem *problem, const double *x, const n3p_options *options,
                       char *message, n3p_examination *examination, void *context)
{
    n3p_subject subject = {
        .problem = problem, .typical_x = options ? options->typical_x : NULL, .message = message};
    n3p_environment_enter(&subject.host);
    n3p_status status = n3p_validate_arrays(problem, x, subject.typical_x, NULL, message);
    status = status == N3P_OK ? settle(&subject, x) : status;
    status = status == N3P_OK ? examination(&subject, context) : status;
    if (status == N3P_OUT_OF_MEMORY) {
        n3p_explain(message, status, "There is not enough memory for a problem of order %zu.",
                    problem->n);
    }
    n3p_release(subject.x);
    n3p_environment_leave(&subject.host);
    return status;
}
