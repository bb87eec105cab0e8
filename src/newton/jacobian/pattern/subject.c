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
    double *size = subject->f + p->n;
    for (size_t j = 0; j < p->n; j++) {
        subject->x[j] = n3p_within_bounds(p, j, x[j]);
        size[j] = size_of(subject, j);
    }
    subject->box = (n3p_black_box){.n = p->n,
                                   .x = subject->x,
                                   .size = size,
                                   .lower = p->lower,
                                   .upper = p->upper,
                                   .evaluate = evaluate,
                                   .context = subject,
                                   .f = subject->f};
    return n3p_subject_evaluate(subject, subject->x, subject->f);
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
