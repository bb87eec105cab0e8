/* When a stored Jacobian is formed anew, and when the last one will do. */
#include "state.h"

#include "base/vector.h"

#include <math.h>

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

void n3p_renew(n3p_jacobian *J)
{
    n3p_stored *stored = &J->stored;
    if (update_by_secant(J)) {
        n3p_weigh_by_entries(J);
        return;
    }
    if (last_one_serves(J)) {
        if (n3p_is_kept_on(J) && n3p_weights_are_old(J->walk)) {
            n3p_weigh_by_entries(J);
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
        n3p_weigh_by_entries(J);
        stored->awaits_sizes = is_first && n3p_sizes_have_tails(&J->walk->sizes);
        if (!stored->awaits_sizes) {
            n3p_balance(J);
        }
    }
}
