/* The shape of a stored Jacobian: as the caller gave it, or as found from F. */
#include "state.h"

#include "base/vector.h"

#include <math.h>
#include <string.h>

/* An entry that is missing from the pattern matters if it is this part of its row. */
static const double missed_part = 1e-3;

/* ---- Making room ---- */

void n3p_drop_stored(n3p_jacobian *J)
{
    n3p_stored *stored = &J->stored;
    n3p_factors_free(&stored->factors);
    n3p_entries_free(&stored->entries);
    n3p_updates_free(&J->reuse.updates);
    if (J->differences.colouring.count > 0) {
        n3p_colouring_free(&J->differences.colouring);
    }
    n3p_release(stored->places);
    n3p_release(stored->values);
    stored->places = NULL;
    stored->values = NULL;
}

/* A double callback's array is used as it is, since a rounded copy would cost more memory and as
 * much time as it saves. A band or a pattern has too few entries for their size to matter. */
static n3p_precision first_precision(const n3p_jacobian *J)
{
    const n3p_problem *problem = &J->call->problem;
    if (J->stored.entries.layout != N3P_JACOBIAN_DENSE) {
        return N3P_DOUBLE;
    }
    if (J->call->options.jacobian_precision != N3P_PRECISION_AUTO) {
        return J->call->options.jacobian_precision;
    }
    if (!problem->jacobian != !problem->jacobian_f64) {
        return problem->jacobian ? N3P_SINGLE : N3P_DOUBLE;
    }
    return J->stored.factors.info.factor_precision == N3P_DOUBLE ? N3P_DOUBLE : N3P_SINGLE;
}

/* Takes over the sparsity, even if it fails. */
static n3p_status shape(n3p_jacobian *J, n3p_jacobian_kind layout, n3p_sparsity sparsity)
{
    n3p_stored *stored = &J->stored;
    n3p_drop_stored(J);
    n3p_entries_shape(&stored->entries, layout, sparsity);
    J->differences.sparsity = &stored->entries.sparsity;
    stored->evaluated_at = 0;
    stored->status = N3P_OK;
    const n3p_status status = n3p_factors_create(&stored->factors);
    if (status != N3P_OK) {
        return status;
    }
    stored->first_precision = first_precision(J);
    if (!n3p_provide_entries(J, stored->first_precision) ||
        !n3p_updates_reserve(&J->reuse.updates)) {
        return N3P_OUT_OF_MEMORY;
    }
    return layout == N3P_JACOBIAN_DENSE || J->call->form.values
               ? N3P_OK
               : n3p_colour(&J->differences.colouring, &stored->entries.sparsity);
}

n3p_status n3p_shape_dense(n3p_jacobian *J)
{
    const size_t n = J->call->n;
    return shape(J, N3P_JACOBIAN_DENSE, n3p_sparsity_band(n, n, n));
}

static n3p_status shape_compressed(n3p_jacobian *J, n3p_sparsity sparsity)
{
    const bool as_band = !n3p_has_sparse_lu() || n3p_sparsity_suits_band(&sparsity);
    return shape(J, as_band ? N3P_JACOBIAN_BANDED : N3P_JACOBIAN_SPARSE, sparsity);
}

bool n3p_stored_fits_memory(const n3p_jacobian *J)
{
    /* The factors may have to be double, and a sparse one has an index beside each value. */
    const double bytes = J->stored.entries.layout == N3P_JACOBIAN_SPARSE ? 12 : 8;
    return J->stored.entries.layout == N3P_JACOBIAN_DENSE ||
           bytes * J->stored.factors.info.factor_entries < n3p_physical_memory();
}

/* ---- As the caller gave it ---- */

/* Turns places among the pattern's entries into places in the array. Returns whether the callback
 * can write that array itself. */
static bool locate_values(const n3p_entries *entries, size_t count, size_t *places)
{
    const n3p_sparsity *s = &entries->sparsity;
    bool are_in_place = count == n3p_entries_length(entries);
    for (size_t k = 0; k < count; k++) {
        if (entries->layout == N3P_JACOBIAN_BANDED) {
            size_t j = s->rows[places[k]] > s->lower ? s->rows[places[k]] - s->lower : 0;
            while (s->starts[j + 1] <= places[k]) {
                j++;
            }
            places[k] = n3p_entries_index(entries, j, places[k] - s->starts[j]);
        }
        are_in_place &= places[k] == k;
    }
    return are_in_place;
}

n3p_status n3p_shape_as_given(n3p_jacobian *J)
{
    const n3p_jacobian_form *form = &J->call->form;
    const size_t n = J->call->n;
    n3p_stored *stored = &J->stored;
    if (form->kind == N3P_JACOBIAN_BANDED) {
        return shape(J, form->kind,
                     n3p_sparsity_band(n, form->lower_bandwidth, form->upper_bandwidth));
    }
    const size_t count = form->pattern.starts[n];
    size_t *places = form->values ? n3p_alloc_uncleared(count * sizeof *places) : NULL;
    n3p_sparsity sparsity;
    n3p_status status = form->values && !places
                            ? N3P_OUT_OF_MEMORY
                            : n3p_sparsity_from_pattern(&sparsity, n, &form->pattern, places);
    status = status == N3P_OK ? shape_compressed(J, sparsity) : status;
    if (status != N3P_OK || !places || locate_values(&stored->entries, count, places)) {
        n3p_release(places);
        return status;
    }
    stored->places = places;
    stored->place_count = count;
    stored->values = n3p_alloc_cleared(count, 1, sizeof(double));
    return stored->values ? N3P_OK : N3P_OUT_OF_MEMORY;
}

/* ---- As found from F ---- */

static n3p_status evaluate(void *context, const double *x, double *f)
{
    n3p_jacobian *J = context;
    n3p_point point = {.x = J->differences.probe.x, .f = f};
    memcpy(point.x, x, J->call->n * sizeof *x);
    const bool has_value = n3p_sample(J->call, &point);
    J->choice.loudest =
        larger(J->choice.loudest, has_value ? n3p_vector_max_norm(J->call->n, f, NULL) : INFINITY);
    return point.status;
}

static n3p_black_box black_box(n3p_jacobian *J)
{
    const n3p_walk *walk = J->walk;
    double *size = J->work;
    for (size_t j = 0; j < walk->n; j++) {
        size[j] = walk->sizes.x[j] * (walk->sizes.x_peak[j] == 0 ? J->choice.zero_size : 1);
    }
    return (n3p_black_box){.n = walk->n,
                           .x = walk->current.x,
                           .size = size,
                           .lower = J->call->problem.lower,
                           .upper = J->call->problem.upper,
                           .evaluate = evaluate,
                           .context = J,
                           .f = walk->current.f};
}

void n3p_survey_f(n3p_jacobian *J, n3p_survey *survey)
{
    const double start = n3p_call_clock(J->call);
    n3p_choice *choice = &J->choice;
    /* An unknown that starts at 0 is taken to have size 1. Where that is far too large, F explodes
     * and drowns the couplings. */
    const bool has_zero =
        n3p_vector_ratio(J->call->n, J->walk->sizes.x, J->walk->sizes.x_peak) == INFINITY;
    choice->zero_size = 1;
    for (int tries = has_zero ? 3 : 1; tries > 0; tries--) {
        const n3p_black_box box = black_box(J);
        choice->loudest = 0;
        if (n3p_survey_pattern(&box, survey) != N3P_OK) {
            *survey = (n3p_survey){.shape = N3P_SHAPE_DENSE};
        }
        if (tries == 1 || choice->loudest < 1e12 * J->walk->current.norm) {
            break;
        }
        choice->zero_size *= 1e-5;
    }
    J->call->report->jacobian_seconds += n3p_call_clock(J->call) - start;
}

/* Leaves all zeros if F has no pattern that is worth its calls. */
static n3p_status discover(n3p_jacobian *J, const n3p_survey *survey, n3p_sparsity *found)
{
    const n3p_black_box box = black_box(J);
    *found = (n3p_sparsity){0};
    const n3p_status status = survey->shape == N3P_SHAPE_DENSE
                                  ? N3P_OK
                                  : n3p_discover_pattern(&box, survey, box.n, found);
    return status == N3P_OUT_OF_MEMORY ? status : N3P_OK;
}

static bool dense_fits_memory(size_t n)
{
    return 6 * (double)n * (double)n < n3p_physical_memory();
}

n3p_status n3p_shape_as_found(n3p_jacobian *J, const n3p_survey *survey)
{
    const double start = n3p_call_clock(J->call);
    n3p_sparsity found;
    n3p_status status = discover(J, survey, &found);
    if (found.starts) {
        status = shape_compressed(J, found);
    } else if (status == N3P_OK && !J->call->finished) {
        status = dense_fits_memory(J->call->n) ? n3p_shape_dense(J) : N3P_OUT_OF_MEMORY;
    }
    J->stored.misses = J->stored.checks_to_skip = 0;
    J->call->report->jacobian_seconds += n3p_call_clock(J->call) - start;
    return status;
}

/* ---- Couplings that appear late ---- */

bool n3p_pattern_misses_something(n3p_jacobian *J)
{
    const n3p_walk *walk = J->walk;
    const size_t n = walk->n;
    const bool *is_dense_row = J->differences.colouring.is_dense_row;
    double *v = J->work;
    double *error = v + n;
    double *terms = error + n;
    for (size_t j = 0; j < n; j++) {
        v[j] = walk->sizes.x[j] * n3p_vector_scatter(walk->visits, j);
    }
    n3p_products_begin(&J->products, NULL);
    if (n3p_product(&J->products, v, error) != N3P_OK) {
        return false;
    }
    n3p_entries_subtract_product(&J->stored.entries, v, error);
    n3p_entries_terms(&J->stored.entries, v, terms);
    bool any = false;
    for (size_t i = 0; i < n; i++) {
        any |= fabs(error[i]) > missed_part * (terms[i] + fabs(walk->current.f[i])) &&
               !(is_dense_row && is_dense_row[i]);
    }
    return any;
}

bool n3p_widen_pattern(n3p_jacobian *J, n3p_status *status)
{
    n3p_stored *stored = &J->stored;
    if (!J->choice.is_ours || stored->entries.layout == N3P_JACOBIAN_DENSE) {
        return false;
    }
    if (stored->checks_to_skip > 0) {
        stored->checks_to_skip--;
        return false;
    }
    if (!n3p_pattern_misses_something(J)) {
        return false;
    }
    n3p_sparsity found;
    n3p_sparsity both = {0};
    *status = discover(J, &J->choice.survey, &found);
    if (found.starts) {
        *status = n3p_sparsity_union(&both, &stored->entries.sparsity, &found);
        n3p_sparsity_free(&found);
    }
    if (both.starts &&
        n3p_sparsity_entries(&both) > n3p_sparsity_entries(&stored->entries.sparsity)) {
        *status = shape_compressed(J, both);
        return *status == N3P_OK;
    }
    /* A kink or a sharp bend in F looks like a missing entry, and searching again will not help. */
    n3p_sparsity_free(&both);
    stored->misses++;
    stored->checks_to_skip = 4 * stored->misses * stored->misses;
    return false;
}

bool n3p_abandon_pattern(n3p_jacobian *J)
{
    if (!J->choice.is_ours || J->stored.misses == 0 || !dense_fits_memory(J->call->n) ||
        J->call->form.kind != N3P_JACOBIAN_AUTO) {
        return false;
    }
    J->stored.misses = 0;
    J->wants_new = true;
    return n3p_shape_dense(J) == N3P_OK || n3p_give_back(J);
}
