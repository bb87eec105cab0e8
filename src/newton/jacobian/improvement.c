/* The one place that decides on a better Jacobian. The remedies, cheapest first: entries from the
 * current point, double in place of single, central differences, and steps found by experiment. */
#include "state.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>

/* Newton's method leaves less of F than this once it is near a simple root. */
static const double slow_contraction = 0.03;

/* Factors whose step is off by more than this may be blind to other weak directions altogether, so
 * products are not left to mend them. */
static const double blind_defect = 0.3;

/* ---- Remedies ---- */

static bool refresh(n3p_jacobian *J)
{
    J->wants_new |= !n3p_is_fresh(J);
    return J->wants_new;
}

static bool can_promote(const n3p_jacobian *J)
{
    const n3p_options *options = &J->call->options;
    return J->stored.entries.precision == N3P_SINGLE &&
           options->jacobian_precision == N3P_PRECISION_AUTO &&
           options->linear.residual_precision != N3P_SINGLE &&
           options->linear.product_precision != N3P_SINGLE;
}

static bool promote(n3p_jacobian *J)
{
    if (!can_promote(J)) {
        return false;
    }
    if (!n3p_provide_entries(J, N3P_DOUBLE)) {
        if (n3p_give_back(J)) {
            return true;
        }
        n3p_conclude(J->call, N3P_OUT_OF_MEMORY,
                     "Single precision is too coarse for this Jacobian, and there is no memory for "
                     "one in double (%.3g bytes).",
                     8 * (double)J->call->n * (double)J->call->n);
        return true;
    }
    J->call->report->escalations++;
    J->stored.factors.are_held = false;
    J->wants_new = true;
    return true;
}

static bool can_difference_better(const n3p_jacobian *J)
{
    const n3p_differences *d = &J->differences;
    return n3p_uses_differences(J) &&
           (d->calibrated_at == 0 || J->walk->current.norm < 0.1 * d->calibrated_at);
}

static bool can_refine(const n3p_jacobian *J)
{
    return can_promote(J) || can_difference_better(J);
}

static bool refine(n3p_jacobian *J)
{
    if (promote(J)) {
        return true;
    }
    if (!can_difference_better(J)) {
        return false;
    }
    if (J->differences.is_central) {
        n3p_differences_calibrate(&J->differences, J->work);
    } else {
        n3p_differences_go_central(&J->differences);
    }
    J->wants_new = true;
    return true;
}

/* ---- Evidence ---- */

/* How far F's slope along the step is from the Jacobian's, relative to F. */
static double residual_defect(n3p_jacobian *J, const double *s)
{
    const n3p_walk *walk = J->walk;
    n3p_point *probe = &J->products.probe;
    /* Short enough for curvature not to show, and long enough for rounding not to. */
    const double part = smaller(1.0 / 32, 1e-4 / n3p_length(walk, s));
    if (isinf(n3p_look(walk, probe, part, s)) || probe->clipped) {
        return 0;
    }
    double *defect = J->work;
    for (size_t i = 0; i < walk->n; i++) {
        defect[i] = (probe->f[i] - walk->current.f[i]) / part + walk->current.f[i];
    }
    return n3p_merit(&walk->sizes, defect) / n3p_merit(&walk->sizes, walk->current.f);
}

/* Whether the Jacobian's error, and not F's curvature, is what holds the step back. */
static bool is_too_coarse(n3p_jacobian *J, const n3p_step *step, double contraction)
{
    const n3p_sizes *sizes = &J->walk->sizes;
    const double harmful = larger(2 * n3p_forcing_term(J->walk), 0.5 * smaller(contraction, 1));
    if ((n3p_is_fresh(J) && !can_refine(J)) || !step->is_accurate ||
        residual_defect(J, step->s) < harmful) {
        return false;
    }
    if (n3p_uses_differences(J) || !n3p_is_fresh(J)) {
        return true;
    }
    /* Noise in F looks like a defect too, so rounding J must be able to explain it. */
    n3p_jacobian_terms(J, step->s, J->work);
    return 10 * n3p_jacobian_accuracy(J) * n3p_merit(sizes, J->work) >
           harmful * n3p_merit(sizes, J->walk->current.f);
}

/* Curvature explains a slow step far from a root, but not two in a row of tiny ones. */
static bool is_slow_up_close(const n3p_jacobian *J, const n3p_step *step)
{
    return J->walk->last.contraction > slow_contraction && n3p_length(J->walk, step->s) < 0.01;
}

/* ---- Decisions ---- */

static bool make_step_current(n3p_jacobian *J)
{
    J->reuse.wants_products = J->call->report->jacobian_reuse != N3P_REUSE_NEVER;
    return J->reuse.wants_products || refresh(J);
}

static bool answer_slow_step(n3p_jacobian *J, const n3p_step *step, double contraction)
{
    if (step->source != N3P_FROM_PRODUCTS && !n3p_is_fresh(J)) {
        return contraction >= 1 && make_step_current(J);
    }
    if (contraction <= slow_contraction || !is_slow_up_close(J, step) ||
        !is_too_coarse(J, step, contraction)) {
        return false;
    }
    J->is_exact |= step->source == N3P_FROM_PRODUCTS; /* More of them would be no better. */
    return refresh(J) || refine(J);
}

/* Without entries the remedies are to buy them, to solve more closely, and central differences. */
static bool sharpen_products(n3p_jacobian *J)
{
    if (!J->matrix_free.is_tight && !J->matrix_free.fell_short &&
        J->call->options.forcing != N3P_FORCING_CONSTANT) {
        J->matrix_free.is_tight = true;
        return true;
    }
    return false;
}

static bool go_central_if_coarse(n3p_jacobian *J, const n3p_step *step, double contraction)
{
    const double harmful = larger(2 * J->matrix_free.last_reduction, 0.5 * smaller(contraction, 1));
    if (!n3p_uses_differences(J) || J->differences.is_central || !step->is_accurate ||
        contraction < harmful || residual_defect(J, step->s) < harmful) {
        return false;
    }
    n3p_differences_go_central(&J->differences);
    return true;
}

static bool improve_products(n3p_jacobian *J, n3p_complaint complaint, const n3p_step *step,
                             double contraction)
{
    switch (complaint) {
    case N3P_NEEDS_CURRENT_STEP:
        return false;
    case N3P_DOUBTS_OLD_SIZES:
        J->matrix_free.samples = 0;
        return false;
    case N3P_WHOLE_STEP_WAS_SLOW:
        return contraction > slow_contraction && is_slow_up_close(J, step) &&
               go_central_if_coarse(J, step, contraction);
    case N3P_STALLED:
        return n3p_buy(J, N3P_AT_ANY_PRICE) || sharpen_products(J) ||
               go_central_if_coarse(J, step, 1);
    default:
        return n3p_buy(J, N3P_IF_MODERATE);
    }
}

bool n3p_jacobian_improve(n3p_jacobian *J, n3p_complaint complaint, const n3p_step *step,
                          double contraction)
{
    if (!n3p_is_stored(J)) {
        return improve_products(J, complaint, step, contraction);
    }
    switch (complaint) {
    case N3P_NEEDS_CURRENT_STEP:
        return make_step_current(J);
    case N3P_DOUBTS_OLD_SIZES:
    case N3P_NEEDS_ENTRIES:
        return refresh(J);
    case N3P_WHOLE_STEP_WAS_SLOW:
        return answer_slow_step(J, step, contraction);
    case N3P_SHORT_STEPS_FAILED:
        return refresh(J) || (!is_slow_up_close(J, step) && is_too_coarse(J, step, 1) && refine(J));
    case N3P_NO_STEP:
        return refresh(J) || promote(J); /* J may be singular only in single precision. */
    default:
        return refresh(J) || n3p_abandon_pattern(J) ||
               (can_refine(J) && (!step->exists || residual_defect(J, step->s) > 0.1) && refine(J));
    }
}

/* Whether a Jacobian that is not finite may only have outgrown single precision. */
static bool may_have_overflowed(const n3p_jacobian *J)
{
    const n3p_entry bad = n3p_entries_find_not_finite(&J->stored.entries, J->work);
    return isinf(bad.value) &&
           (J->call->problem.jacobian_f64 || J->stored.entries.scaled ||
            fabs(J->walk->current.f[bad.row]) > 1e30 * J->walk->sizes.x[bad.column]);
}

bool n3p_improve_for_status(n3p_jacobian *J, n3p_status status)
{
    if (status == N3P_OUT_OF_MEMORY) {
        return n3p_give_back(J);
    }
    return can_promote(J) &&
           (status == N3P_SINGULAR || status == N3P_NOT_POSITIVE_DEFINITE ||
            (status == N3P_JACOBIAN_NOT_FINITE && may_have_overflowed(J))) &&
           promote(J);
}

bool n3p_improve_for_defect(n3p_jacobian *J, double defect)
{
    /* A float callback's error comes back with every call, and products would have to mend each. */
    const double limit = n3p_uses_differences(J) ? blind_defect : slow_contraction;
    const bool is_expected = J->differences.colouring.dense_row_count > 0 && isfinite(defect);
    if (defect <= limit || is_expected) {
        return false;
    }
    if (refresh(J) || refine(J)) {
        return true;
    }
    J->stored.is_doubted = defect > blind_defect;
    return false;
}

static void blame_krylov(n3p_jacobian *J, n3p_status status)
{
    const n3p_matrix_free *m = &J->matrix_free;
    n3p_conclude(J->call, status,
                 "||F|| is still %.3g, because %s left %.2g of the linear residual after %zu "
                 "products.%s Give %s preconditioner in options.jacobian_form%s. If J is singular "
                 "here, try another start.",
                 J->walk->best_norm, m->last_method, m->last_reduction, m->last_products,
                 J->choice.lacks_memory ? " No stored Jacobian fits in memory." : "",
                 J->call->form.preconditioner ? "a better" : "a",
                 J->choice.lacks_memory ? "" : ", or a band or pattern");
}

void n3p_jacobian_take_blame(n3p_jacobian *J, const n3p_step *step, n3p_status status)
{
    if (!n3p_is_stored(J)) {
        if (J->matrix_free.fell_short) {
            blame_krylov(J, status);
        }
        return;
    }
    if (J->stored.entries.layout != N3P_JACOBIAN_DENSE && !J->choice.is_ours && n3p_is_fresh(J) &&
        J->stored.status == N3P_OK && !J->stored.entries.shifted &&
        n3p_pattern_misses_something(J)) {
        n3p_conclude(J->call, status,
                     "||F|| stopped falling at %.3g, where F disagrees with its %s Jacobian. Run "
                     "n3p_check_jacobian() to see if entries are missing or wrong; if not, F has a "
                     "kink here.",
                     J->walk->best_norm, n3p_jacobian_kind_name(J->call->form.kind));
    }
    const bool is_coarse = n3p_uses_differences(J) || J->stored.entries.precision == N3P_SINGLE;
    /* At a minimum of ||F|| even the true Jacobian is singular, but the terms do not balance. */
    if (is_coarse && J->stored.is_doubted && step->status == N3P_OK &&
        n3p_imbalance(J->walk, J->walk->current.f) < FLT_EPSILON) {
        n3p_conclude(J->call, status,
                     "||F|| stopped falling at %.3g, because the Jacobian is too ill-conditioned "
                     "for %s to show its weakest direction. Give %s.",
                     J->walk->best_norm,
                     n3p_uses_differences(J) ? "finite differences" : "single precision",
                     J->stored.entries.layout == N3P_JACOBIAN_DENSE
                         ? "jacobian_f64, and let it be stored in double"
                         : "jacobian_f64, or a values callback in jacobian_form");
    }
}
