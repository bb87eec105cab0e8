#include "factors.h"

#include "base/vector.h"
#include "linear/operator.h"

#include <math.h>

/* Factors whose refinement leaves more than this in a step cannot stand for the inverse. */
static const double rough_rate = 0.1;

void n3p_factors_lay_out(n3p_jacobian_factors *f, n3p_arena *arena, n3p_call *call,
                         const n3p_entries *entries)
{
    f->call = call;
    f->entries = entries;
    f->work = n3p_take(arena, call->n, sizeof(double));
    f->single_work = n3p_take(arena, 2 * call->n, sizeof(float));
}

static n3p_status create_handle(n3p_jacobian_factors *f)
{
    const n3p_sparsity *s = &f->entries->sparsity;
    const n3p_linear_options *options = &f->call->options.linear;
    if (f->call->share) {
        return f->call->share->create_handle(f->call->share, &f->lu, options);
    }
    switch (f->entries->layout) {
    case N3P_JACOBIAN_BANDED:
        return n3p_mplu_create_banded(&f->lu, s->n, s->lower, s->upper, options);
    case N3P_JACOBIAN_SPARSE:
        return n3p_mplu_create_sparse(&f->lu, s->n,
                                      &(n3p_pattern){N3P_BY_COLUMNS, s->starts, s->rows}, options);
    default:
        return n3p_mplu_create(&f->lu, s->n, options);
    }
}

n3p_status n3p_factors_create(n3p_jacobian_factors *f)
{
    n3p_factors_free(f);
    const n3p_status status = create_handle(f);
    if (status == N3P_OK) {
        n3p_private_nest_handle(f->lu);
        n3p_mplu_get_info(f->lu, &f->info);
    }
    return status;
}

void n3p_factors_free(n3p_jacobian_factors *f)
{
    if (f->lu) {
        n3p_mplu_free(f->lu);
    }
    f->lu = NULL;
    f->are_held = false;
}

void n3p_factors_forget(n3p_jacobian_factors *f)
{
    if (f->lu) {
        n3p_mplu_reset(f->lu);
        n3p_mplu_get_info(f->lu, &f->info);
    }
    f->are_held = false;
}

/* Adds to the report what the linear layer has done since the last time. */
static void record(n3p_jacobian_factors *f)
{
    n3p_report *report = f->call->report;
    const n3p_mplu_info before = f->info;
    n3p_mplu_get_info(f->lu, &f->info);
    report->factorizations += f->info.factorizations - before.factorizations;
    report->factor_seconds += f->info.factor_seconds - before.factor_seconds;
    report->solve_seconds -= f->info.factor_seconds - before.factor_seconds;
    if (report->first_factor_precision == N3P_PRECISION_AUTO) {
        report->first_factor_precision = before.factor_precision;
    }
    report->escalations += f->info.factor_precision > before.factor_precision;
    report->factor_precision = f->info.factor_precision;
    report->jacobian_precision = f->entries->precision;
    report->kernel = f->info.kernel;
}

n3p_status n3p_factors_take_entries(n3p_jacobian_factors *f, bool may_keep)
{
    const n3p_entries *J = f->entries;
    const size_t ld = n3p_entries_stride(J);
    const bool keep = may_keep && f->are_held;
    const n3p_status status =
        J->precision == N3P_SINGLE
            ? (keep ? n3p_mplu_update_f32 : n3p_mplu_refactor_f32)(f->lu, J->f32, ld)
            : (keep ? n3p_mplu_update_f64 : n3p_mplu_refactor_f64)(f->lu, J->f64, ld);
    f->are_old = keep;
    f->are_held = status == N3P_OK;
    if (status != N3P_OK && status != N3P_INPUT_NOT_FINITE) {
        record(f);
    }
    return status == N3P_INPUT_NOT_FINITE ? N3P_JACOBIAN_NOT_FINITE : status;
}

static const double *scale_rows(const n3p_jacobian_factors *f, const double *r)
{
    for (size_t i = 0; i < f->call->n; i++) {
        f->work[i] = r[i] * f->entries->row_scale[i];
    }
    return f->work;
}

static void scale_columns(const n3p_jacobian_factors *f, double *z)
{
    for (size_t j = 0; f->entries->scaled && j < f->call->n; j++) {
        z[j] *= f->entries->column_scale[j];
    }
}

/* Equations (2.17) and (2.18) of the paper: b is scaled to unit norm before it is rounded. */
static n3p_status solve_in_single(const n3p_jacobian_factors *f, const double *b, double *z,
                                  n3p_linear_report *report)
{
    const size_t n = f->call->n;
    float *rounded = f->single_work;
    float *solution = rounded + n;
    const double norm = n3p_vector_norm(n, b, NULL);
    for (size_t i = 0; i < n; i++) {
        rounded[i] = (float)(b[i] / norm);
        solution[i] = 0;
    }
    const n3p_status status = n3p_mplu_solve_f32(f->lu, rounded, solution, report);
    for (size_t i = 0; i < n; i++) {
        z[i] = norm * solution[i];
    }
    return status;
}

/* On a small system the linear layer's test would cost more than the solve. Fresh double factors
 * need it only after pivot growth, and a step that falls short of Newton's brings it back. */
static bool need_no_test(const n3p_jacobian_factors *f, bool is_going_well)
{
    const n3p_linear_options *linear = &f->call->options.linear;
    const size_t n = f->call->n;
    return (n <= 12 || (n < 100 && is_going_well)) && !f->are_old &&
           f->info.factor_precision == N3P_DOUBLE && f->entries->precision == N3P_DOUBLE &&
           linear->factor_precision == N3P_PRECISION_AUTO && linear->method == N3P_METHOD_AUTO &&
           linear->residual_precision == N3P_PRECISION_AUTO;
}

n3p_solve_outcome n3p_factors_solve(n3p_jacobian_factors *f, double eta, bool is_going_well,
                                    const double *r, double *z)
{
    const double *b = scale_rows(f, r);
    n3p_linear_report report;
    n3p_status status = N3P_OK;
    if (f->call->options.step_precision == N3P_SINGLE) {
        n3p_mplu_set_tolerance(f->lu, eta);
        status = solve_in_single(f, b, z, &report);
    } else if (need_no_test(f, is_going_well)) {
        report.steps = 1;
        report.relative_residual = 0;
        status = n3p_mplu_apply_f64(f->lu, N3P_NO_TRANSPOSE, b, z);
    } else {
        n3p_mplu_set_tolerance(f->lu, eta);
        status = n3p_mplu_solve_f64(f->lu, b, z, &report);
    }
    scale_columns(f, z);
    f->call->report->linear_steps += report.steps;
    record(f);

    /* A step that misses eta is still worth trying, as in the paper. */
    const bool missed =
        status == N3P_STAGNATED || status == N3P_ITERATION_LIMIT || status == N3P_INACCURATE;
    f->are_held = status == N3P_OK || missed;
    if (!f->are_held && status != N3P_SINGULAR && status != N3P_OVERFLOW &&
        status != N3P_INPUT_NOT_FINITE) {
        n3p_conclude(f->call, status, "The linear solve failed. %s", n3p_linear_last_error());
    }
    if (!f->are_held || n3p_vector_find_not_finite(f->call->n, z) < f->call->n) {
        return N3P_NOT_SOLVED;
    }
    f->are_rough = f->info.factor_precision < N3P_DOUBLE || f->are_old
                       ? report.relative_residual > pow(rough_rate, (double)report.steps)
                       : false;
    return !missed || report.relative_residual < 0.5 ? N3P_SOLVED : N3P_SOLVED_ROUGHLY;
}

bool n3p_factors_apply(n3p_jacobian_factors *f, const double *r, double *z)
{
    if (f->are_rough) {
        const bool solved = n3p_factors_solve(f, 1e-2, false, r, z) != N3P_NOT_SOLVED;
        f->are_rough = f->info.factor_precision < N3P_DOUBLE || f->are_old;
        return solved;
    }
    return n3p_factors_apply_once(f, r, z);
}

bool n3p_factors_apply_once(n3p_jacobian_factors *f, const double *r, double *z)
{
    f->call->report->linear_steps++;
    const double *b = f->entries->scaled ? scale_rows(f, r) : r;
    const n3p_status status = n3p_mplu_apply_f64(f->lu, N3P_NO_TRANSPOSE, b, z);
    scale_columns(f, z);
    return status == N3P_OK;
}

void n3p_factors_multiply(const n3p_jacobian_factors *f, n3p_transpose transpose, const double *x,
                          double *y)
{
    const n3p_entries *J = f->entries;
    const double *before = transpose == N3P_TRANSPOSE ? J->row_scale : J->column_scale;
    const double *after = transpose == N3P_TRANSPOSE ? J->column_scale : J->row_scale;
    for (size_t i = 0; i < J->n; i++) {
        y[i] = x[i] / before[i];
    }
    const bool failed = n3p_mplu_multiply_f64(f->lu, transpose, y, y) != N3P_OK;
    for (size_t i = 0; i < J->n; i++) {
        y[i] = failed ? NAN : y[i] / after[i];
    }
}
