/* A stored Jacobian: when the last one will do, and the step that it gives. */
#include "state.h"

#include "base/vector.h"

#include <float.h>
#include <math.h>

/* Equations whose sizes differ by more than this are scaled, so that pivoting and the test on eta
 * see them all. */
static const double widest_spread = 1e4;

/* Below this cost in linear steps, a factorization is cheaper than iterating with old factors. */
static const double cheap_factorization = 8;

/* A relative error in the steps below this costs Newton's method a step at most. */
static const double harmless_defect = 2e-3;

/* The relative error of a product by differences. */
static const double product_accuracy = 1e-9;

/* ---- Updating ---- */

static size_t age(const n3p_jacobian *J)
{
    return J->walk->visits - J->stored.evaluated_at;
}

bool n3p_is_kept_on(const n3p_jacobian *J)
{
    return J->stored.reuse != N3P_REUSE_NEVER && !J->is_exact &&
           (n3p_uses_differences(J) || J->call->options.jacobian_reuse != N3P_REUSE_AUTO);
}

/* Near the end Newton's next step would be far better than it need be, and one more step on the
 * same Jacobian, which gains about what the last one did, is enough. */
static bool one_more_step_suffices(const n3p_jacobian *J)
{
    const n3p_move *last = &J->walk->last;
    const n3p_move *before = &J->walk->before_last;
    const double rate = larger(last->contraction, last->correction);
    return !n3p_uses_residual_test(J->call) && age(J) == 1 && before->kind == N3P_MOVE_NEWTON &&
           last->length < 0.1 * before->length && rate < 1e-3 &&
           10 * rate * last->contraction * last->correction < J->call->options.tolerance;
}

static bool last_one_serves(n3p_jacobian *J)
{
    const n3p_move *last = &J->walk->last;
    J->stored.is_near = false;
    if (J->wants_new || J->stored.status != N3P_OK) {
        return false;
    }
    if (age(J) == 0) {
        return true;
    }
    if (!J->stored.factors.are_held) {
        return false;
    }
    if (n3p_is_kept_on(J)) {
        /* Pseudo-transient steps have no merit to tell when products have misled them. */
        if (J->stored.entries.shifted && last->contraction > 1 && last->length > 0.3) {
            return false;
        }
        const bool is_on_course = last->kind == N3P_MOVE_NEWTON || last->kind == N3P_MOVE_DAMPED ||
                                  J->call->report->iterations == 0;
        /* After a steep climb, or a plunge towards a bound where F has no value, J is another
         * matrix, and products would only seem to converge. */
        const bool has_plunged = J->walk->keeps_off_bounds && last->correction > 10;
        return is_on_course && last->contraction < 10 && !has_plunged &&
               J->reuse.rent < n3p_price_of_jacobian(J);
    }
    if (last->kind != N3P_MOVE_NEWTON || J->stored.entries.shifted) {
        return false;
    }
    J->stored.is_near = one_more_step_suffices(J);
    return J->stored.is_near || (age(J) < J->call->options.jacobian_interval &&
                                 last->contraction <= 0.5 && !J->is_exact);
}

/* A caller who tests ||F|| has vouched for the units of the equations. */
static void balance(n3p_jacobian *J)
{
    const n3p_linear_options *linear = &J->call->options.linear;
    const n3p_sizes *sizes = &J->walk->sizes;
    n3p_entries *entries = &J->stored.entries;
    if (n3p_uses_residual_test(J->call) || linear->equilibrate == N3P_OFF) {
        return;
    }
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < entries->n; i++) {
        const double size = sizes->f[i] * entries->row_scale[i];
        least = size > 0 ? smaller(least, size) : least;
        most = larger(most, size);
    }
    if (most > widest_spread * least && most < INFINITY) {
        const bool is_symmetric = linear->structure == N3P_POSITIVE_DEFINITE;
        n3p_entries_rescale(entries, (n3p_rescaling){sizes->f, sizes->x, is_symmetric, true},
                            J->work);
        J->stored.factors.are_held = J->stored.is_handed_over = false;
    }
}

static void terms(void *context, const double *v, double *sums)
{
    const n3p_jacobian *J = context;
    n3p_entries_terms(&J->stored.entries, v, sums);
}

static double influence(void *context, size_t j, const double *weights)
{
    const n3p_jacobian *J = context;
    return n3p_entries_influence(&J->stored.entries, j, weights, J->work + 2 * J->call->n);
}

static bool respond(void *context, double *moves)
{
    n3p_jacobian *J = context;
    const n3p_walk *walk = J->walk;
    for (size_t i = 0; i < walk->n; i++) {
        moves[i] = walk->sizes.f[i] * n3p_vector_scatter(0, i);
    }
    return J->stored.factors.are_held && n3p_factors_apply_once(&J->stored.factors, moves, moves);
}

static n3p_magnitudes magnitudes_of(n3p_jacobian *J)
{
    return (n3p_magnitudes){J, terms, influence, respond, J->work};
}

static void weigh(n3p_jacobian *J)
{
    n3p_walk *walk = J->walk;
    const n3p_magnitudes magnitudes = magnitudes_of(J);
    n3p_sizes_weigh(&walk->sizes, &walk->current, walk->last_change, &magnitudes);
}

static n3p_status evaluate(n3p_jacobian *J)
{
    const double start = n3p_call_clock(J->call);
    n3p_status status = n3p_evaluate_entries(J);
    if (status == N3P_OK && n3p_widen_pattern(J, &status)) {
        status = n3p_evaluate_entries(J);
    }
    J->call->report->jacobian_seconds += n3p_call_clock(J->call) - start;
    return status;
}

/* The trust region needs entries. Where factoring costs nothing beside calls of F, it goes on with
 * Broyden's update of them, as Powell's hybrid method does, for as long as that makes headway. */
static bool update_by_secant(n3p_jacobian *J)
{
    const n3p_walk *walk = J->walk;
    n3p_stored *stored = &J->stored;
    const bool are_from_last_point = age(J) == 1 || stored->updated_at + 1 == walk->visits;
    if (J->wants_new || !n3p_is_kept_on(J) || !are_from_last_point || stored->status != N3P_OK ||
        walk->last.kind != N3P_MOVE_TRUST_REGION || walk->last.contraction > 0.95 ||
        walk->last.length < N3P_SHORTEST_SECANT || stored->entries.layout != N3P_JACOBIAN_DENSE ||
        !n3p_is_factoring_free(J)) {
        return false;
    }
    double *defect = J->work;
    double *direction = defect + walk->n;
    for (size_t i = 0; i < walk->n; i++) {
        defect[i] = walk->current.f[i] - walk->trial.f[i];
        direction[i] = walk->last_change[i] / walk->sizes.x[i];
    }
    n3p_entries_subtract_product(&stored->entries, walk->last_change, defect);
    const double square = n3p_vector_dot(walk->n, direction, direction);
    double *column = direction + walk->n;
    for (size_t j = 0; j < walk->n; j++) {
        n3p_entries_get_column(&stored->entries, j, column);
        n3p_vector_add_multiple(walk->n, direction[j] / square / walk->sizes.x[j], defect, column);
        n3p_entries_set_column(&stored->entries, j, column);
    }
    stored->updated_at = walk->visits;
    stored->is_handed_over = stored->is_near = false;
    return true;
}

static void update(n3p_jacobian *J)
{
    n3p_stored *stored = &J->stored;
    if (update_by_secant(J)) {
        weigh(J);
        return;
    }
    if (last_one_serves(J)) {
        if (n3p_is_kept_on(J) && n3p_weights_are_old(J->walk)) {
            weigh(J);
        }
        return;
    }
    const bool is_second_try = age(J) == 0;
    stored->status = evaluate(J);
    if (stored->status == N3P_OUT_OF_MEMORY) {
        if (!n3p_give_back(J)) {
            n3p_conclude(J->call, N3P_OUT_OF_MEMORY,
                         "There is not enough memory for a wider pattern and its factors.");
        }
        return;
    }
    stored->evaluated_at = J->walk->visits;
    stored->is_handed_over = false;
    stored->is_doubted = false;
    J->wants_new = false;
    if (stored->status != N3P_OK || J->call->finished) {
        return;
    }
    if (is_second_try && J->call->report->iterations == 0) {
        n3p_sizes_start(&J->walk->sizes, J->walk->current.x); /* they rested on poor entries */
    }
    if (is_second_try || n3p_is_kept_on(J) || n3p_weights_are_old(J->walk)) {
        const bool is_first = !J->walk->sizes.trends.are_weighed;
        weigh(J);
        stored->awaits_sizes = is_first && n3p_sizes_have_tails(&J->walk->sizes);
        if (!stored->awaits_sizes) {
            balance(J);
        }
    }
}

/* ---- Solving ---- */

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

/* How far x moves for a patternless imbalance of 1. A start that upsets the strong directions of J
 * hides its weak ones from the step. */
static double weakness(n3p_jacobian *J)
{
    return respond(J, J->work) ? n3p_length(J->walk, J->work) : 0;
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
           (J->call->report->iterations == 0 && FLT_EPSILON * weakness(J) > harmless_defect);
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
        const n3p_point *at = &J->walk->current;
        const n3p_magnitudes magnitudes = magnitudes_of(J);
        n3p_sizes_raise_tails(&J->walk->sizes, at, s, &magnitudes);
    } else {
        J->stored.is_handed_over = false;
    }
    n3p_entries_shift(&J->stored.entries, NULL);
    weigh(J);
    balance(J);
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
    const bool is_current = age(J) == 0 || J->stored.is_near;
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
        if (step->exists && J->walk->last.contraction < 0.2) {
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

const n3p_jacobian_methods n3p_stored_methods = {.update = update,
                                                 .weigh = weigh,
                                                 .solve = solve,
                                                 .multiply = multiply,
                                                 .multiply_transposed = multiply_transposed,
                                                 .terms = terms};
