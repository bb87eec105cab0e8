/* Where a stored Jacobian's entries come from: a callback, or differences. */
#include "state.h"

#include "base/vector.h"

#include <math.h>

/* Single precision keeps its full accuracy well inside this range and its reciprocal. */
static const double single_range = 1e30;

bool n3p_uses_differences(const n3p_jacobian *J)
{
    const n3p_problem *problem = &J->call->problem;
    return !J->call->form.values && !J->call->form.product && !problem->jacobian_f64 &&
           !(problem->jacobian && J->stored.entries.precision == N3P_SINGLE);
}

bool n3p_provide_entries(n3p_jacobian *J, n3p_precision precision)
{
    const n3p_problem *problem = &J->call->problem;
    n3p_entries *entries = &J->stored.entries;
    const bool is_rounded = problem->jacobian_f64 && !problem->jacobian;
    if (!n3p_entries_reserve(entries, precision) ||
        (is_rounded && !n3p_entries_reserve(entries, N3P_DOUBLE))) {
        return false;
    }
    n3p_entries_shift(entries, NULL);
    entries->precision = precision;
    return true;
}

/* ---- A column at a time ---- */

typedef struct {
    double *columns, *longer;
    double *terms;       /* |J| x_size */
    double *row_largest; /* as stored */
    bool fits;           /* single precision can hold J under the present scales */
} assembly;

static void store(n3p_jacobian *J, assembly *a, size_t j, const double *column)
{
    n3p_entries *entries = &J->stored.entries;
    const n3p_column rows = n3p_sparsity_column(&entries->sparsity, j);
    const double size = J->walk->sizes.x[j];
    n3p_entries_set_column(entries, j, column);
    for (size_t k = 0; k < rows.count; k++) {
        const size_t i = n3p_column_row(&rows, k);
        a->terms[i] += fabs(column[i]) * size;
    }
    if (entries->precision == N3P_SINGLE) {
        double largest = 0;
        for (size_t i = 0; i < entries->n; i++) {
            const double stored =
                fabs(column[i]) * entries->row_scale[i] * entries->column_scale[j];
            largest = larger(largest, stored);
            a->row_largest[i] = larger(a->row_largest[i], stored);
        }
        a->fits &= largest == 0 || (largest < single_range && largest > 1 / single_range);
    }
}

/* From differences, or from the double callback's array. */
static n3p_status fill_columns(n3p_jacobian *J, assembly *a)
{
    const size_t n = J->call->n;
    const bool by_differences = n3p_uses_differences(J);
    n3p_vector_fill(n, a->terms, 0);
    n3p_vector_fill(n, a->row_largest, 0);
    a->fits = true;
    for (size_t j = 0; !by_differences && j < n; j++) {
        store(J, a, j, J->stored.entries.f64 + j * n);
    }
    for (size_t index = 0; by_differences && index < n3p_group_count(&J->differences); index++) {
        const n3p_group group = n3p_group_at(&J->differences, index);
        const n3p_status status = n3p_difference_group(&J->differences, &group, 1, a->columns);
        if (status != N3P_OK) {
            return status;
        }
        for (size_t k = 0; k < group.count; k++) {
            store(J, a, n3p_group_column(&group, k), a->columns);
        }
    }
    for (size_t i = 0; i < n; i++) {
        a->fits &= a->row_largest[i] == 0 || a->row_largest[i] > 1 / single_range;
    }
    return N3P_OK;
}

static bool is_hidden(const n3p_jacobian *J, const assembly *a, size_t i, double stretch)
{
    return stretch * a->terms[i] < 1e-5 * fabs(J->walk->current.f[i]);
}

static void redo_group(n3p_jacobian *J, const assembly *a, const n3p_group *group, double stretch)
{
    n3p_entries *entries = &J->stored.entries;
    if (n3p_difference_group(&J->differences, group, 1e6 * stretch, a->longer) != N3P_OK) {
        return;
    }
    for (size_t k = 0; k < group->count; k++) {
        const size_t j = n3p_group_column(group, k);
        const n3p_column rows = n3p_sparsity_column(&entries->sparsity, j);
        n3p_entries_get_column(entries, j, a->columns);
        for (size_t m = 0; m < rows.count; m++) {
            const size_t i = n3p_column_row(&rows, m);
            if (is_hidden(J, a, i, stretch) && isfinite(a->longer[i])) {
                a->columns[i] = a->longer[i];
            }
        }
        n3p_entries_set_column(entries, j, a->columns);
    }
}

/* An equation whose value dwarfs its terms, such as x - 1e9 at 0, hides the usual steps in its
 * rounding. Such rows are taken again with longer ones. */
static void redo_hidden_rows(n3p_jacobian *J, const assembly *a)
{
    double stretch = 1;
    for (int pass = 0; pass < 3; pass++) {
        bool any = false;
        for (size_t i = 0; i < J->call->n; i++) {
            any |= is_hidden(J, a, i, stretch);
        }
        if (!any) {
            return;
        }
        for (size_t index = 0; index < n3p_group_count(&J->differences); index++) {
            const n3p_group group = n3p_group_at(&J->differences, index);
            redo_group(J, a, &group, stretch);
        }
        n3p_entries_terms(&J->stored.entries, J->walk->sizes.x, a->terms);
        stretch *= 1e6;
    }
}

/* An unknown that starts at 0 is taken to have size 1. One call shows whether F is far from linear
 * over the steps that rest on that guess. */
static bool guesses_were_wrong(n3p_jacobian *J, const assembly *a)
{
    const double *f = J->walk->current.f;
    n3p_point *probe = &J->differences.probe;
    double *move = a->columns;
    double *error = a->longer;
    if (!n3p_move_guesses(&J->differences, move)) {
        return false;
    }
    bool any = !n3p_sample(J->call, probe);
    for (size_t i = 0; !any && i < J->call->n; i++) {
        error[i] = probe->f[i] - f[i];
    }
    if (!any) {
        n3p_entries_subtract_product(&J->stored.entries, move, error);
        n3p_entries_terms(&J->stored.entries, move, a->row_largest);
        for (size_t i = 0; i < J->call->n; i++) {
            any |= f[i] != 0 &&
                   !(fabs(error[i]) <= larger(1e-4 * fabs(f[i]), 1e-4 * a->row_largest[i]));
        }
    }
    n3p_differences_begin(&J->differences);
    return any;
}

static n3p_status assemble(n3p_jacobian *J)
{
    const size_t n = J->call->n;
    assembly a = {J->work, J->work + n, J->work + 2 * n, J->work + 3 * n, true};
    n3p_differences_begin(&J->differences);
    const bool is_first = n3p_uses_differences(J) && !J->walk->sizes.trends.are_weighed;
    J->differences.trusts_guesses = is_first && n3p_group_count(&J->differences) > 1;
    n3p_status status = fill_columns(J, &a);
    if (status == N3P_OK && J->differences.trusts_guesses && guesses_were_wrong(J, &a)) {
        J->differences.trusts_guesses = false;
        status = fill_columns(J, &a);
    }
    if (status == N3P_OK && !a.fits) {
        const bool is_symmetric = J->call->options.linear.structure == N3P_POSITIVE_DEFINITE;
        n3p_entries_rescale(&J->stored.entries,
                            (n3p_rescaling){a.terms, J->walk->sizes.x, is_symmetric, false},
                            a.columns);
        J->stored.factors.are_held = false;
        status = fill_columns(J, &a);
    }
    if (status == N3P_OK && n3p_uses_differences(J) && n > 1) {
        redo_hidden_rows(J, &a);
    }
    return status;
}

/* ---- By a callback ---- */

static int call_back(const n3p_jacobian *J)
{
    const n3p_problem *p = &J->call->problem;
    const n3p_point *at = &J->walk->current;
    const n3p_stored *stored = &J->stored;
    if (J->call->form.values) {
        double *values = stored->values ? stored->values : stored->entries.f64;
        return J->call->form.values(p->n, at->x, at->f, values, p->user);
    }
    return stored->entries.precision == N3P_SINGLE && p->jacobian
               ? p->jacobian(p->n, at->x, at->f, stored->entries.f32, p->n, p->user)
               : p->jacobian_f64(p->n, at->x, at->f, stored->entries.f64, p->n, p->user);
}

static void gather_values(n3p_stored *stored)
{
    n3p_vector_fill(n3p_entries_length(&stored->entries), stored->entries.f64, 0);
    for (size_t k = 0; k < stored->place_count; k++) {
        stored->entries.f64[stored->places[k]] += stored->values[k];
    }
}

n3p_status n3p_evaluate_entries(n3p_jacobian *J)
{
    n3p_entries *entries = &J->stored.entries;
    n3p_entries_shift(entries, NULL);
    J->call->report->jacobian_evaluations++;
    if (n3p_uses_differences(J)) {
        return assemble(J);
    }
    n3p_before_callback(J->call);
    const n3p_status status = n3p_after_callback(J->call, call_back(J), "Jacobian");
    if (status != N3P_OK) {
        return status;
    }
    if (entries->precision == N3P_SINGLE && !J->call->problem.jacobian) {
        return assemble(J);
    }
    if (J->stored.values) {
        gather_values(&J->stored);
    }
    n3p_entries_apply_scales(entries);
    return N3P_OK;
}
