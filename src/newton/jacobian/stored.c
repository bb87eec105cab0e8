/* The step that a stored Jacobian gives, and how far to trust it. */
#include "state.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>

/* Below this cost in linear steps, a factorization is cheaper than iterating with old factors. */
static const double cheap_factorization = 8;

/* A relative error in the steps below this costs Newton's method a step at most. */
static const double harmless_defect = 2e-3;

/* The relative error of a product by differences. */
static const double product_accuracy = 1e-9;

static bool may_keep_factors(const n3p_jacobian *J)
{
    const n3p_switch wanted = J->call->options.reuse_factors;
    return !n3p_is_kept_on(J) && (J->call->report->jacobian_evaluations == 1 || wanted == N3P_ON ||
                                  (wanted == N3P_SWITCH_AUTO &&
                                   J->stored.factors.info.factor_cost > cheap_factorization));
}

static n3p_status hand_over(n3p_jacobian *J, const double *shift)
{
    n3p_stored *stored = &J->stored;
    if (stored->is_handed_over && !shift && !stored->entries.shifted) {
        return stored->factors.are_held ? N3P_OK : N3P_SINGULAR;
    }
    n3p_entries_shift(&stored->entries, shift);
    stored->is_handed_over = true;
    J->reuse.updates.count = 0;
    J->reuse.rent = 0;
    return n3p_factors_take_entries(&stored->factors, may_keep_factors(J));
}

/* A step that goes far, and so far that the error in J s is as large as F, comes of a pivot that
 * should have been 0. Following it could only end where F is all rounding error. */
static bool is_rounding_error(n3p_jacobian *J, const double *s, double length, double accuracy)
{
    const double level = 0.1 * n3p_imbalance(J->walk, J->walk->current.f) / accuracy;
    if (length < 1 || length < level) {
        return false;
    }
    n3p_entries_terms(&J->stored.entries, s, J->work);
    /* Equations that are not balanced are solved only in the norm that the caller tests. */
    return n3p_imbalance(J->walk, J->work) > level &&
           (!n3p_uses_residual_test(J->call) ||
            accuracy * n3p_vector_norm(J->call->n, J->work, NULL) > 0.1 * J->walk->current.norm);
}

/* Whether the error in the entries could matter to this step: it does when the step is long beside
 * the imbalance that it removes, which is to say along a weak direction of J. A guessed or
 * approximated pattern may be wrong in any direction. */
static bool is_in_doubt(n3p_jacobian *J, double length)
{
    const n3p_options *options = &J->call->options;
    if (!n3p_uses_differences(J) && J->stored.entries.precision == N3P_DOUBLE) {
        return false;
    }
    if (options->jacobian_precision == N3P_SINGLE && n3p_uses_residual_test(J->call)) {
        return false; /* The paper's method is being studied. */
    }
    return J->differences.colouring.count > 0 ||
           FLT_EPSILON * length > harmless_defect * n3p_imbalance(J->walk, J->walk->current.f) ||
           (J->call->report->iterations == 0 && FLT_EPSILON * n3p_weakness(J) > harmless_defect);
}

/* Holds the step against F itself. */
static void verify(n3p_jacobian *J, const double *shift, n3p_step *step, double length)
{
    double *correction = J->work + (N3P_JACOBIAN_WORK - 1) * J->call->n;
    const double defect = n3p_measure_step(J, shift, step->s, correction);
    if (isnan(defect) || n3p_improve_for_defect(J, defect)) {
        return;
    }
    if (!J->stored.is_doubted && !n3p_correct_step(J, step->s, correction) &&
        n3p_improve_for_defect(J, INFINITY)) {
        return;
    }
    if (J->stored.is_doubted) {
        step->exists = !is_rounding_error(J, step->s, length, n3p_jacobian_accuracy(J));
    }
}

static n3p_solve_outcome solve_with_factors(n3p_jacobian *J, double *s)
{
    const n3p_walk *walk = J->walk;
    for (size_t i = 0; i < walk->n; i++) {
        s[i] = -walk->current.f[i];
    }
    const bool is_going_well =
        J->call->report->iterations == 0 || walk->last.kind == N3P_MOVE_NEWTON;
    return n3p_factors_solve(&J->stored.factors, n3p_forcing_term(walk), is_going_well, s, s);
}

/* A first solve, unbalanced, for the sizes that balancing needs. */
static void size_by_step(n3p_jacobian *J, const double *shift, double *s)
{
    J->stored.awaits_sizes = false;
    if (hand_over(J, shift) == N3P_OK && solve_with_factors(J, s) != N3P_NOT_SOLVED) {
        n3p_weigh_by_step(J, s);
    } else {
        J->stored.is_handed_over = false;
    }
    n3p_entries_shift(&J->stored.entries, NULL);
    n3p_weigh_by_entries(J);
    n3p_balance(J);
}

static void step_on_entries(n3p_jacobian *J, const double *shift, n3p_step *step)
{
    const n3p_walk *walk = J->walk;
    if (J->stored.awaits_sizes) {
        size_by_step(J, shift, step->s);
    }
    const n3p_status status = hand_over(J, shift);
    if (status != N3P_OK) {
        if (!n3p_improve_for_status(J, status) && status != N3P_SINGULAR) {
            step->status = J->stored.status = status;
        }
        return;
    }
    const n3p_solve_outcome outcome = solve_with_factors(J, step->s);
    if (outcome == N3P_NOT_SOLVED) {
        return;
    }
    const double length = n3p_length(walk, step->s);
    /* Differences have too few digits for so long a step, and no better ones are worth it. */
    const bool is_wild = n3p_uses_differences(J) && length > 1e8;
    step->is_accurate = outcome == N3P_SOLVED && !is_wild;
    step->exists = !is_rounding_error(J, step->s, length, DBL_EPSILON);
    if (step->exists && !is_wild && step->source == N3P_FROM_CURRENT_JACOBIAN &&
        is_in_doubt(J, length)) {
        verify(J, shift, step, length);
    }
}

static void solve(n3p_jacobian *J, const double *shift, n3p_step *step)
{
    const bool is_current = n3p_is_fresh(J) || J->stored.is_near;
    J->call->report->jacobian_reuse = n3p_is_kept_on(J) ? J->stored.reuse : N3P_REUSE_NEVER;
    step->status = J->stored.status;
    step->source = is_current ? N3P_FROM_CURRENT_JACOBIAN : N3P_FROM_OLD_JACOBIAN;
    if (step->status != N3P_OK) {
        return;
    }
    if (is_current || !n3p_is_kept_on(J)) {
        step_on_entries(J, shift, step);
    } else if (J->stored.updated_at == J->walk->visits) {
        step->source = N3P_FROM_UPDATED_ENTRIES;
        step_on_entries(J, shift, step);
        if (step->exists && J->walk->last.contraction < 0.2) { /* Newton's steps are in reach. */
            J->wants_new = !n3p_step_on_old_factors(J, shift, step);
        }
    } else if (J->stored.entries.shifted && !shift) {
        J->wants_new = true;
    } else {
        J->wants_new =
            !n3p_step_on_old_factors(J, shift, step) ||
            is_rounding_error(J, step->s, n3p_length(J->walk, step->s), product_accuracy);
    }
    step->is_accurate &= !J->stored.is_doubted;
    step->is_trusted = step->exists ? step->is_accurate : !J->stored.is_doubted;
    J->reuse.solved_at = step->exists && !shift ? J->walk->visits : 0;
}

/* ---- Products ---- */

static void multiply(n3p_jacobian *J, const double *v, double *Jv)
{
    n3p_factors_multiply(&J->stored.factors, N3P_NO_TRANSPOSE, v, Jv);
}

static void multiply_transposed(n3p_jacobian *J, const double *v, double *out)
{
    n3p_factors_multiply(&J->stored.factors, N3P_TRANSPOSE, v, out);
}

static void terms(const n3p_jacobian *J, const double *v, double *sums)
{
    n3p_entries_terms(&J->stored.entries, v, sums);
}

const n3p_jacobian_methods n3p_stored_methods = {.update = n3p_renew,
                                                 .weigh = n3p_weigh_by_entries,
                                                 .solve = solve,
                                                 .multiply = multiply,
                                                 .multiply_transposed = multiply_transposed,
                                                 .terms = terms};
