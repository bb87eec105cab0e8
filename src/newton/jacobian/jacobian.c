/* The Jacobian's life, and the calls that each way of holding it answers. */
#include "state.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>

/* Below this order a dense Jacobian costs less than finding out that another would do. */
enum { LEAST_ORDER_TO_CHOOSE = 50 };

/* ---- Life ---- */

n3p_jacobian *n3p_jacobian_lay_out(n3p_arena *arena, n3p_walk *walk)
{
    const size_t n = walk->n;
    n3p_jacobian *const place = n3p_take(arena, 1, sizeof *place);
    n3p_jacobian measured;
    n3p_jacobian *J = &measured;
    if (place) {
        J = place;
        *J = (n3p_jacobian){.call = walk->call, .walk = walk};
    }
    J->work = n3p_take(arena, N3P_JACOBIAN_WORK * n, sizeof(double));
    n3p_matrix_free_lay_out(&J->matrix_free, arena, n);
    n3p_products_lay_out(&J->products, arena, walk, &J->differences);
    n3p_differences_lay_out(&J->differences, arena, walk);
    n3p_entries_lay_out(&J->stored.entries, arena, n, walk->call->share);
    n3p_factors_lay_out(&J->stored.factors, arena, walk->call, &J->stored.entries);
    n3p_updates_lay_out(&J->reuse.updates, arena, n);
    return place;
}

static bool names_a_method(const n3p_options *options)
{
    const n3p_linear_options *linear = &options->linear;
    return options->jacobian_precision || options->step_precision || options->reuse_factors ||
           options->jacobian_interval > 1 || linear->factor_precision || linear->arithmetic ||
           linear->method || linear->structure || linear->solve_precision ||
           linear->residual_precision || linear->product_precision;
}

static bool is_left_to_us(const n3p_call *call)
{
    if (call->form.kind != N3P_JACOBIAN_AUTO) {
        return call->form.kind == N3P_JACOBIAN_SPARSE && !call->form.pattern.starts;
    }
    return call->n >= LEAST_ORDER_TO_CHOOSE && !call->problem.jacobian &&
           !call->problem.jacobian_f64 && !names_a_method(&call->options);
}

/* For a Jacobian whose handle is made late or never, so that no refusal follows a change to x. */
static n3p_status try_linear_options(const n3p_call *call)
{
    n3p_mplu *lu = NULL;
    const n3p_status status = call->form.kind == N3P_JACOBIAN_SPARSE
                                  ? n3p_mplu_create_banded(&lu, 1, 0, 0, &call->options.linear)
                                  : n3p_mplu_create(&lu, 1, &call->options.linear);
    n3p_mplu_free(lu);
    return status;
}

static n3p_status prepare(n3p_jacobian *J)
{
    const n3p_call *call = J->call;
    const n3p_method method = call->options.linear.method;
    if (J->choice.is_ours) {
        return try_linear_options(call);
    }
    if (call->form.kind == N3P_JACOBIAN_MATRIX_FREE) {
        J->methods = &n3p_matrix_free_methods;
        J->matrix_free.method = method == N3P_METHOD_BICGSTAB ? N3P_BY_BICGSTAB : N3P_BY_GMRES;
        return n3p_matrix_free_reserve(J) ? try_linear_options(call) : N3P_OUT_OF_MEMORY;
    }
    J->methods = &n3p_stored_methods;
    return call->form.kind > N3P_JACOBIAN_DENSE ? n3p_shape_as_given(J) : n3p_shape_dense(J);
}

static const char *conflict(const n3p_jacobian *J)
{
    const n3p_linear_options *linear = &J->call->options.linear;
    if (J->call->form.kind == N3P_JACOBIAN_MATRIX_FREE) {
        return linear->method == N3P_METHOD_AUTO || linear->method == N3P_METHOD_GMRES ||
                       linear->method == N3P_METHOD_BICGSTAB
                   ? NULL
                   : "a matrix-free Jacobian needs the linear method N3P_METHOD_GMRES or "
                     "N3P_METHOD_BICGSTAB";
    }
    return (linear->residual_precision == N3P_SINGLE || linear->product_precision == N3P_SINGLE) &&
                   J->stored.first_precision != N3P_SINGLE
               ? "a linear residual_precision or product_precision of N3P_SINGLE needs a dense "
                 "Jacobian with jacobian_precision N3P_SINGLE"
               : NULL;
}

n3p_status n3p_jacobian_create(n3p_jacobian *J, char *message)
{
    const n3p_call *call = J->call;
    const n3p_options *options = &call->options;
    J->stored.reuse = options->jacobian_reuse != N3P_REUSE_AUTO ? options->jacobian_reuse
                      : names_a_method(options)                 ? N3P_REUSE_NEVER
                                                                : N3P_REUSE_AS_PRECONDITIONER;
    J->choice = (n3p_choice){.is_ours = is_left_to_us(call), .stage = N3P_SETTLED};
    const n3p_status status = prepare(J);
    if (status == N3P_OUT_OF_MEMORY && J->stored.entries.layout == N3P_JACOBIAN_DENSE) {
        return n3p_explain(message, status,
                           "There is not enough memory for a dense Jacobian of order %zu, which "
                           "needs %.3g bytes or more. Give F alone with the default precisions "
                           "and method, or describe the Jacobian in options.jacobian_form.",
                           call->n, 6 * (double)call->n * (double)call->n);
    }
    if (status == N3P_OUT_OF_MEMORY) {
        return n3p_explain(message, status,
                           "There is not enough memory for the %s Jacobian of order %zu.",
                           n3p_jacobian_kind_name(call->form.kind), call->n);
    }
    if (status != N3P_OK) {
        return n3p_explain(message, status, "In the linear options: %s", n3p_linear_last_error());
    }
    return conflict(J)
               ? n3p_explain(message, N3P_INVALID_OPTION, "Invalid options: %s.", conflict(J))
               : N3P_OK;
}

void n3p_jacobian_free(n3p_jacobian *J)
{
    n3p_drop_stored(J);
    n3p_release(J->matrix_free.space);
}

void n3p_jacobian_forget(n3p_jacobian *J)
{
    if (J->choice.is_ours) {
        n3p_drop_stored(J);
        J->methods = NULL;
    } else if (n3p_is_stored(J)) {
        n3p_factors_forget(&J->stored.factors);
        n3p_entries_shift(&J->stored.entries, NULL);
        n3p_entries_clear_scales(&J->stored.entries);
        J->stored.entries.precision = J->stored.first_precision;
    }
}

void n3p_jacobian_start(n3p_jacobian *J)
{
    if (J->choice.is_ours && !(n3p_is_stored(J) && J->stored.factors.are_held)) {
        n3p_jacobian_forget(J);
    }
    n3p_jacobian_restart(J, false);
    J->wants_new = !J->stored.factors.are_held || !n3p_is_kept_on(J);
    J->reuse.updates.count = 0;
    if (n3p_is_stored(J)) {
        J->call->report->kernel = J->stored.factors.info.kernel;
    }
}

void n3p_jacobian_restart(n3p_jacobian *J, bool exact)
{
    J->is_exact = exact;
    J->wants_new = true;
    J->products.least_size_per_term = 0;
    J->reuse.solved_at = 0;
    J->reuse.wants_products = false;
    n3p_differences_start(&J->differences);
    n3p_matrix_free_start(&J->matrix_free);
}

/* ---- Each step ---- */

void n3p_jacobian_update(n3p_jacobian *J)
{
    n3p_report *report = J->call->report;
    if (!J->methods) {
        n3p_choose(J);
    }
    /* An update may find that the Jacobian has to be held in another way. */
    for (const n3p_jacobian_methods *used = NULL; used != J->methods && !J->call->finished;) {
        used = J->methods;
        used->update(J);
    }
    report->jacobian_kind = J->call->form.kind != N3P_JACOBIAN_AUTO && !J->choice.is_ours
                                ? J->call->form.kind
                            : n3p_is_stored(J) ? J->stored.entries.layout
                                               : N3P_JACOBIAN_MATRIX_FREE;
    if (n3p_is_stored(J) && report->first_jacobian_precision == N3P_PRECISION_AUTO) {
        report->first_jacobian_precision = report->jacobian_precision = J->stored.entries.precision;
    }
    if (report->iterations == 0) {
        report->first_jacobian_kind = report->jacobian_kind;
    }
}

void n3p_jacobian_solve(n3p_jacobian *J, const double *shift, n3p_step *step)
{
    n3p_call *call = J->call;
    n3p_report *report = call->report;
    for (;;) {
        *step = (n3p_step){.s = step->s};
        if (call->finished) {
            return;
        }
        const double start = n3p_call_clock(call) - report->jacobian_seconds;
        J->methods->solve(J, shift, step);
        report->solve_seconds += n3p_call_clock(call) - report->jacobian_seconds - start;
        if (!J->wants_new || call->finished) {
            return;
        }
        n3p_jacobian_update(J);
    }
}

void n3p_jacobian_give_up(n3p_jacobian *J, const n3p_step *step)
{
    const n3p_status status = step->status;
    const bool is_stored = n3p_is_stored(J);
    const char *callback = !is_stored                ? J->matrix_free.culprit
                           : n3p_uses_differences(J) ? NULL
                                                     : "Jacobian";
    if (status == N3P_JACOBIAN_NOT_FINITE && is_stored) {
        const n3p_entry bad = n3p_entries_find_not_finite(&J->stored.entries, J->work);
        n3p_conclude(J->call, status,
                     "Entry (%zu, %zu) of the Jacobian is %g. Check its formula, or start where F "
                     "is differentiable.%s",
                     bad.row, bad.column, bad.value,
                     J->stored.entries.precision == N3P_SINGLE
                         ? " If it overflows a float, give jacobian_f64."
                         : "");
    } else if (status == N3P_JACOBIAN_NOT_FINITE) {
        n3p_conclude(J->call, status,
                     "The %s callback wrote a NaN or an infinity. Check its formula, or start "
                     "where F is differentiable.",
                     callback);
    } else if (status == N3P_NOT_SYMMETRIC && J->call->report->iterations > 0) {
        /* It is too late for a refusal. */
        n3p_conclude(J->call, N3P_NOT_POSITIVE_DEFINITE, "The Jacobian is no longer symmetric. %s",
                     n3p_linear_last_error());
    } else if (is_stored && status != N3P_OUTSIDE_DOMAIN && status != N3P_RESIDUAL_NOT_FINITE) {
        n3p_conclude(J->call, status, "The Jacobian could not be factored. %s",
                     status == N3P_OUT_OF_MEMORY ? "There is not enough memory."
                                                 : n3p_linear_last_error());
    } else if (!callback) {
        n3p_conclude_no_value(J->call, is_stored ? &J->differences.probe : &J->products.probe,
                              "on both sides of a point where differences are needed");
    } else {
        n3p_conclude(J->call, status,
                     "The %s callback refused x, and no shorter step avoids that. Try another "
                     "start, or give the domain as bounds.",
                     callback);
    }
}

/* ---- Products ---- */

void n3p_jacobian_multiply(n3p_jacobian *J, const double *v, double *Jv)
{
    J->methods->multiply(J, v, Jv);
}

bool n3p_jacobian_multiply_transposed(n3p_jacobian *J, const double *v, double *out)
{
    if (J->methods->multiply_transposed) {
        J->methods->multiply_transposed(J, v, out);
    }
    return J->methods->multiply_transposed != NULL;
}

void n3p_jacobian_precondition(n3p_jacobian *J, double *v)
{
    J->methods->precondition(J, v);
}

bool n3p_jacobian_terms(n3p_jacobian *J, const double *v, double *sums)
{
    if (J->methods->terms) {
        J->methods->terms(J, v, sums);
    }
    return J->methods->terms != NULL;
}

void n3p_jacobian_weigh(n3p_jacobian *J)
{
    J->methods->weigh(J);
}

double n3p_jacobian_accuracy(const n3p_jacobian *J)
{
    const n3p_differences *d = &J->differences;
    if (n3p_is_stored(J) && J->stored.entries.precision == N3P_SINGLE) {
        return FLT_EPSILON;
    }
    if (!n3p_uses_differences(J)) {
        return DBL_EPSILON;
    }
    return smaller(d->is_central ? 1e-10 : sqrt(DBL_EPSILON),
                   d->calibrated_at > 0 ? d->calibrated_error : 1);
}
