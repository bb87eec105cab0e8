/* n3p_check_jacobian(). Each column is estimated by central differences on a ladder of steps, and
 * each entry takes the rung with the least error, so that no one step has to suit them all. */
#include "arguments.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* Leaves room for a formula that is evaluated in single precision. */
static const double relative_tolerance = 1e-4;

typedef struct {
    const n3p_problem *problem;
    const double *typical_x;
    n3p_jacobian_check *check;
    float *J_f32; /* the one that is being checked; the other is NULL */
    double *J_f64;
    double *x, *f, *f_size;
    double *ahead, *behind;   /* F on the two sides */
    double *longer;           /* the column by the last rung */
    double *estimate, *error; /* the best so far */
} checker;

enum { VECTORS = 8 };

static double given(const checker *c, size_t i, size_t j)
{
    const size_t index = i + j * c->problem->n;
    return c->J_f32 ? c->J_f32[index] : c->J_f64[index];
}

static n3p_status interpret(const checker *c, int outcome, const char *callback)
{
    if (outcome == 0) {
        return N3P_OK;
    }
    return n3p_explain(c->check->message,
                       outcome < 0 ? N3P_STOPPED_BY_CALLBACK : N3P_OUTSIDE_DOMAIN,
                       "The %s callback returned %d.", callback, outcome);
}

static n3p_status evaluate(const checker *c, double *f)
{
    const n3p_problem *p = c->problem;
    const n3p_status status = interpret(c, p->residual(p->n, c->x, f, p->user), "residual");
    const size_t i = status == N3P_OK ? n3p_vector_find_not_finite(p->n, f) : p->n;
    return i == p->n ? status
                     : n3p_explain(c->check->message, N3P_RESIDUAL_NOT_FINITE,
                                   "F[%zu] is %g at or beside x.", i, f[i]);
}

/* Evaluates F with x[j] moved by *step, or by what it can: as far as a bound, or not at all. */
static n3p_status evaluate_beside(const checker *c, size_t j, double *step, double *f)
{
    const double x = c->x[j];
    c->x[j] = n3p_within_bounds(c->problem, j, x + *step);
    *step = c->x[j] - x;
    const n3p_status status = isfinite(*step) ? evaluate(c, f) : N3P_OVERFLOW;
    c->x[j] = x;
    if (status != N3P_OK) {
        *step = 0;
        memcpy(f, c->f, c->problem->n * sizeof *f);
    }
    return status;
}

static void take_rung(const checker *c, double width)
{
    for (size_t i = 0; i < c->problem->n; i++) {
        const double slope = (c->ahead[i] - c->behind[i]) / width;
        const double terms = c->f_size[i] + fabs(c->ahead[i]) + fabs(c->behind[i]);
        const double error = fabs(slope - c->longer[i]) + 4 * DBL_EPSILON * terms / width;
        /* A step that F no longer notices agrees with the next one, and proves nothing. */
        if (error < c->error[i] && slope == 0 && c->estimate[i] != 0) {
            c->error[i] = c->error[i] > 0.01 * fabs(c->estimate[i]) ? INFINITY : c->error[i];
        }
        if (error < c->error[i] && (slope != 0 || c->estimate[i] == 0 || isinf(c->error[i]))) {
            c->error[i] = error;
            c->estimate[i] = slope;
        }
        c->longer[i] = slope;
    }
}

static n3p_status estimate_column(const checker *c, size_t j)
{
    const size_t n = c->problem->n;
    const double x = fabs(c->x[j]);
    const double usual = c->typical_x ? c->typical_x[j] : 1;
    const double shortest = 1e-8 * (x > 0 ? larger(x, 1e-20 * usual) : 1e-4 * usual);
    n3p_vector_fill(n, c->estimate, 0);
    n3p_vector_fill(n, c->error, INFINITY);
    n3p_vector_fill(n, c->longer, INFINITY);
    n3p_status failure = N3P_OK;
    size_t rungs = 0;
    double length = 1e-2 * larger(x, usual);
    while (length > shortest) {
        double forward = length;
        double backward = -length;
        n3p_status status = evaluate_beside(c, j, &forward, c->ahead);
        if (status != N3P_STOPPED_BY_CALLBACK) {
            status = evaluate_beside(c, j, &backward, c->behind);
        }
        if (status == N3P_STOPPED_BY_CALLBACK) {
            return status;
        }
        /* Rungs that the bounds cut to the same width would agree for no good reason. */
        if (forward - backward > 0.5 * length) {
            take_rung(c, forward - backward);
            rungs++;
        }
        failure = status != N3P_OK ? status : failure;
        length /= 13;
    }
    return rungs >= 2 ? N3P_OK : failure;
}

/* The disagreement as a multiple of what the differences' own error allows. */
static double disagreement(const checker *c, size_t i, double value)
{
    const double gap = fabs(value - c->estimate[i]);
    return gap == 0 ? 0 : gap / (4 * c->error[i] + relative_tolerance * fabs(c->estimate[i]));
}

static n3p_status measure_equations(const checker *c)
{
    const size_t n = c->problem->n;
    n3p_vector_fill(n, c->f_size, 0);
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            const double value = given(c, i, j);
            if (!isfinite(value)) {
                c->check->row = i;
                c->check->column = j;
                c->check->given = value;
                return n3p_explain(c->check->message, N3P_JACOBIAN_NOT_FINITE,
                                   "Entry (%zu, %zu) of the Jacobian is %g.", i, j, value);
            }
            c->f_size[i] += fabs(value * c->x[j]);
        }
    }
    return N3P_OK;
}

static n3p_status compare(const checker *c)
{
    const size_t n = c->problem->n;
    n3p_jacobian_check *check = c->check;
    size_t wrong_in_transpose = 0;
    double worst = -1;
    n3p_status status = measure_equations(c);
    for (size_t j = 0; status == N3P_OK && j < n; j++) {
        status = estimate_column(c, j);
        for (size_t i = 0; status == N3P_OK && i < n; i++) {
            const double value = given(c, i, j);
            const double excess = disagreement(c, i, value);
            check->wrong_entries += excess > 1;
            wrong_in_transpose += disagreement(c, i, given(c, j, i)) > 1;
            /* Wrong entries rank above all others, by their relative error. */
            const double rank = excess > 1 ? 1 + fabs(value - c->estimate[i]) /
                                                     larger(fabs(value), fabs(c->estimate[i]))
                                           : excess;
            if (rank > worst) {
                worst = rank;
                check->row = i;
                check->column = j;
                check->given = value;
                check->estimated = c->estimate[i];
            }
        }
    }
    if (status != N3P_OK) {
        return status;
    }
    if (check->wrong_entries == 0) {
        return n3p_explain(check->message, N3P_OK, "The Jacobian agrees with finite differences.");
    }
    check->transposed = wrong_in_transpose == 0;
    return n3p_explain(
        check->message, N3P_JACOBIAN_MISMATCH,
        "%s gives %.8g for entry (%zu, %zu), and differences give %.8g. Wrong entries: %zu.%s",
        c->J_f32 ? "jacobian" : "jacobian_f64", check->given, check->row, check->column,
        check->estimated, check->wrong_entries,
        check->transposed ? " The matrix looks transposed: write dF_i/dx_j to J[i + j * ldj]."
                          : "");
}

static n3p_status check_callback(checker *c, n3p_precision precision)
{
    const n3p_problem *p = c->problem;
    const size_t n = p->n;
    const bool single = precision == N3P_SINGLE;
    void *J = calloc(n * n, single ? sizeof(float) : sizeof(double));
    if (!J) {
        return n3p_explain(c->check->message, N3P_OUT_OF_MEMORY,
                           "There is not enough memory for a Jacobian of order %zu.", n);
    }
    c->check->precision = precision;
    c->J_f32 = single ? J : NULL;
    c->J_f64 = single ? NULL : J;
    const int outcome = single ? p->jacobian(n, c->x, c->f, J, n, p->user)
                               : p->jacobian_f64(n, c->x, c->f, J, n, p->user);
    const n3p_status status = outcome == 0 ? compare(c) : interpret(c, outcome, "Jacobian");
    free(J);
    return status;
}

static n3p_status run(const n3p_problem *problem, const double *x, const double *typical_x,
                      n3p_jacobian_check *check)
{
    const size_t n = problem->n;
    double *block = malloc(VECTORS * n * sizeof *block);
    if (!block) {
        return n3p_explain(check->message, N3P_OUT_OF_MEMORY, "There is not enough memory.");
    }
    checker c = {.problem = problem,
                 .typical_x = typical_x,
                 .check = check,
                 .x = block,
                 .f = block + n,
                 .f_size = block + 2 * n,
                 .ahead = block + 3 * n,
                 .behind = block + 4 * n,
                 .longer = block + 5 * n,
                 .estimate = block + 6 * n,
                 .error = block + 7 * n};
    for (size_t j = 0; j < n; j++) {
        c.x[j] = n3p_within_bounds(problem, j, x[j]);
    }
    n3p_status status = evaluate(&c, c.f);
    if (status == N3P_OK && problem->jacobian) {
        status = check_callback(&c, N3P_SINGLE);
    }
    if (status == N3P_OK && problem->jacobian_f64) {
        status = check_callback(&c, N3P_DOUBLE);
    }
    free(block);
    return status;
}

n3p_status n3p_check_jacobian(const n3p_problem *problem, const double *x,
                              const n3p_options *options, n3p_jacobian_check *check)
{
    n3p_jacobian_check unread;
    check = check ? check : &unread;
    memset(check, 0, sizeof *check);
    const double *typical_x = options ? options->typical_x : NULL;
    n3p_status status = n3p_validate_problem(problem, check->message);
    if (status == N3P_OK && !problem->jacobian && !problem->jacobian_f64) {
        status = n3p_explain(check->message, N3P_NULL_ARGUMENT,
                             "The problem has no Jacobian callback to check.");
    }
    if (status == N3P_OK) {
        status = n3p_validate_arrays(problem, x, typical_x, NULL, check->message);
    }
    if (status == N3P_OK) {
        status = run(problem, x, typical_x, check);
    }
    check->status = status;
    return status;
}
