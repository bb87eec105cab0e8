/* The Jacobian's life, and the calls that each way of holding it answers. */
#include "state.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>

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
    n3p_entries_lay_out(&J->stored.entries, arena, n);
    n3p_factors_lay_out(&J->stored.factors, arena, walk->call, &J->stored.entries);
    n3p_differences_lay_out(&J->differences, arena, walk);
    n3p_products_lay_out(&J->products, arena, &J->differences);
    double *space = n3p_take(arena, n3p_updates_space(n), sizeof(double));
    n3p_updates_lay_out(&J->reuse.updates, arena, n, space);
    return place;
}

/* A double callback's array is used as it is, since a rounded copy would cost more memory and as
 * much time as it saves. */
static n3p_precision first_precision(const n3p_jacobian *J)
{
    const n3p_problem *problem = &J->call->problem;
    if (J->call->options.jacobian_precision != N3P_PRECISION_AUTO) {
        return J->call->options.jacobian_precision;
    }
    if (!problem->jacobian != !problem->jacobian_f64) {
        return problem->jacobian ? N3P_SINGLE : N3P_DOUBLE;
    }
    return J->stored.factors.info.factor_precision == N3P_DOUBLE ? N3P_DOUBLE : N3P_SINGLE;
}

static bool names_a_method(const n3p_options *options)
{
    const n3p_linear_options *linear = &options->linear;
    return options->jacobian_precision || options->step_precision || options->reuse_factors ||
           options->jacobian_interval > 1 || linear->factor_precision || linear->arithmetic ||
           linear->method || linear->structure || linear->solve_precision ||
           linear->residual_precision || linear->product_precision;
}

n3p_status n3p_jacobian_create(n3p_jacobian *J, char *message)
{
    const size_t n = J->call->n;
    const n3p_options *options = &J->call->options;
    n3p_stored *stored = &J->stored;
    J->methods = &n3p_stored_methods;
    stored->reuse = options->jacobian_reuse != N3P_REUSE_AUTO ? options->jacobian_reuse
                    : names_a_method(options)                 ? N3P_REUSE_NEVER
                                                              : N3P_REUSE_AS_PRECONDITIONER;
    n3p_entries_shape(&stored->entries, N3P_JACOBIAN_DENSE, n3p_sparsity_band(n, n, n));
    J->differences.sparsity = &stored->entries.sparsity;
    const n3p_status status = n3p_factors_create(&stored->factors);
    if (status != N3P_OK && status != N3P_OUT_OF_MEMORY) {
        return n3p_explain(message, status, "In the linear options: %s", n3p_linear_last_error());
    }
    stored->first_precision = first_precision(J);
    if (status != N3P_OK || !n3p_provide_entries(J, stored->first_precision)) {
        return n3p_explain(message, N3P_OUT_OF_MEMORY,
                           "There is not enough memory for a system of order %zu, which needs %.3g "
                           "bytes or more.",
                           n, 6 * (double)n * (double)n);
    }
    return N3P_OK;
}

void n3p_jacobian_free(n3p_jacobian *J)
{
    n3p_factors_free(&J->stored.factors);
    n3p_entries_free(&J->stored.entries);
}

void n3p_jacobian_forget(n3p_jacobian *J)
{
    n3p_factors_forget(&J->stored.factors);
    n3p_entries_shift(&J->stored.entries, NULL);
    n3p_entries_clear_scales(&J->stored.entries);
    J->stored.entries.precision = J->stored.first_precision;
}

void n3p_jacobian_start(n3p_jacobian *J)
{
    n3p_jacobian_restart(J, false);
    J->wants_new = false;
    J->reuse.updates.count = 0;
    J->call->report->kernel = J->stored.factors.info.kernel;
}

void n3p_jacobian_restart(n3p_jacobian *J, bool exact)
{
    J->is_exact = exact;
    J->wants_new = true;
    J->reuse.solved_at = 0;
    J->reuse.wants_products = false;
    n3p_differences_start(&J->differences);
}

void n3p_jacobian_update(n3p_jacobian *J)
{
    n3p_report *report = J->call->report;
    J->methods->update(J);
    report->jacobian_kind = J->stored.entries.layout;
    if (report->first_jacobian_precision == N3P_PRECISION_AUTO) {
        report->first_jacobian_precision = report->jacobian_precision = J->stored.entries.precision;
    }
    if (report->iterations == 0) {
        report->first_jacobian_kind = report->jacobian_kind;
    }
}

void n3p_jacobian_solve(n3p_jacobian *J, const double *shift, n3p_step *step)
{
    n3p_call *call = J->call;
    for (;;) {
        *step = (n3p_step){.s = step->s};
        if (call->finished) {
            return;
        }
        const double start = n3p_call_clock(call);
        J->methods->solve(J, shift, step);
        call->report->solve_seconds += n3p_call_clock(call) - start;
        if (!J->wants_new || call->finished) {
            return;
        }
        n3p_jacobian_update(J);
    }
}

void n3p_jacobian_give_up(n3p_jacobian *J, const n3p_step *step)
{
    const n3p_status status = step->status;
    if (status == N3P_JACOBIAN_NOT_FINITE) {
        const n3p_entry bad = n3p_entries_find_not_finite(&J->stored.entries, J->work);
        n3p_conclude(J->call, status,
                     "Entry (%zu, %zu) of the Jacobian is %g. Check its formula, start where F is "
                     "differentiable, or give jacobian_f64 if it overflows a float.",
                     bad.row, bad.column, bad.value);
    } else if (status != N3P_OUTSIDE_DOMAIN && status != N3P_RESIDUAL_NOT_FINITE) {
        n3p_conclude(J->call, status, "The Jacobian could not be factored. %s",
                     n3p_linear_last_error());
    } else if (n3p_uses_differences(J)) {
        n3p_conclude_no_value(J->call, &J->differences.probe,
                              "on both sides of a point where differences are needed");
    } else {
        n3p_conclude(J->call, status,
                     "The Jacobian callback refused x, and no shorter step avoids that. Try "
                     "another start, or give the domain as bounds.");
    }
}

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

void n3p_jacobian_terms(n3p_jacobian *J, const double *v, double *sums)
{
    J->methods->terms(J, v, sums);
}

void n3p_jacobian_weigh(n3p_jacobian *J)
{
    n3p_walk *walk = J->walk;
    const n3p_magnitudes magnitudes = {J, J->methods->terms, J->methods->influence, J->work};
    n3p_sizes_weigh(&walk->sizes, &walk->current, walk->last_change, &magnitudes);
}

double n3p_jacobian_accuracy(const n3p_jacobian *J)
{
    const n3p_differences *d = &J->differences;
    if (J->stored.entries.precision == N3P_SINGLE) {
        return FLT_EPSILON;
    }
    if (!n3p_uses_differences(J)) {
        return DBL_EPSILON;
    }
    return smaller(d->is_central ? 1e-10 : sqrt(DBL_EPSILON),
                   d->calibrated_at > 0 ? d->calibrated_error : 1);
}
