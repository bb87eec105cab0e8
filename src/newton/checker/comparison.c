/* Columns are differenced in groups. Most rows meet a group in one entry, which is compared as it
 * is. A dense row, and every row of a product, gives only a sum over the group; if one is wrong,
 * halving the group leads to an entry. */
#include "comparison.h"

#include "base/memory.h"
#include "base/message.h"
#include "base/vector.h"
#include "newton/jacobian/pattern/colouring.h"

#include <float.h>
#include <math.h>

/* Leaves room for a formula that is evaluated in single precision. */
static const double relative_tolerance = 1e-4;
/* Tighter, since a large term hides the errors of the small ones beside it. */
static const double sum_tolerance = 4e-6;

typedef struct {
    const n3p_claim *claim;
    const n3p_ladder *ladder;
    n3p_jacobian_check *check;
    size_t n;
    n3p_colouring groups;
    double *sums, *slack; /* the claim's J v, and how far from the truth it may be */
    double *v, *Jv;       /* work space for products */
    double worst_rank;
    size_t wrong_in_transpose;
    size_t wrong_sums;
    struct {
        size_t row, group;
        double excess;
    } worst_sum;
} comparison;

static bool is_summed(const comparison *c, size_t i)
{
    return c->claim->product || (c->groups.is_dense_row && c->groups.is_dense_row[i]);
}

/* Raises sizes[i] to a multiple of |J v|, with signs drawn for v so that the terms cannot cancel
 * every time. */
static n3p_status sample_terms(const comparison *c, const double *v, double multiple, double *sizes)
{
    n3p_status status = N3P_OK;
    for (uint64_t draw = 1; status == N3P_OK && draw <= 3; draw++) {
        for (size_t j = 0; j < c->n; j++) {
            c->v[j] = v[j] * n3p_vector_scatter(draw, j);
        }
        status = n3p_claimed_product(c->claim, c->ladder->subject, c->v, c->Jv);
        for (size_t i = 0; status == N3P_OK && i < c->n; i++) {
            sizes[i] = larger(sizes[i], multiple * fabs(c->Jv[i]));
        }
    }
    return status;
}

static n3p_status measure_equations(const comparison *c)
{
    const double *x = c->ladder->subject->x;
    n3p_vector_fill(c->n, c->ladder->terms, 0);
    if (c->claim->product) {
        return sample_terms(c, x, 4, c->ladder->terms);
    }
    for (size_t j = 0; j < c->n; j++) {
        const n3p_column column = n3p_sparsity_column(&c->claim->sparsity, j);
        for (size_t k = 0; k < column.count; k++) {
            const size_t i = n3p_column_row(&column, k);
            const double value = n3p_claimed_entry(c->claim, i, j);
            if (!isfinite(value)) {
                c->check->row = i;
                c->check->column = j;
                c->check->given = value;
                return n3p_explain(c->check->message, N3P_JACOBIAN_NOT_FINITE,
                                   "Entry (%zu, %zu) of the Jacobian is %g.", i, j, value);
            }
            c->ladder->terms[i] += fabs(value * x[j]);
        }
    }
    return N3P_OK;
}

/* How far row i of a J v is from differences, as a multiple of what their own error allows. */
static double disagreement(const comparison *c, size_t i, double value, double slack)
{
    const double estimate = c->ladder->estimate[i];
    const double gap = fabs(value - estimate);
    return gap == 0 ? 0 : gap / (4 * c->ladder->error[i] + slack);
}

static double entry_disagreement(const comparison *c, size_t i, size_t j, double value)
{
    return disagreement(c, i, value * c->ladder->direction[j],
                        relative_tolerance * fabs(c->ladder->estimate[i]));
}

static void name_entry(const comparison *c, size_t i, size_t j, double value)
{
    c->check->row = i;
    c->check->column = j;
    c->check->given = value;
    c->check->estimated = c->ladder->estimate[i] / c->ladder->direction[j];
}

static void judge_column(comparison *c, size_t j)
{
    const n3p_column column = n3p_sparsity_column(&c->claim->sparsity, j);
    for (size_t k = 0; c->ladder->direction[j] != 0 && k < column.count; k++) {
        const size_t i = n3p_column_row(&column, k);
        if (is_summed(c, i)) {
            continue;
        }
        const double value = n3p_claimed_entry(c->claim, i, j);
        const double estimate = c->ladder->estimate[i] / c->ladder->direction[j];
        const double excess = entry_disagreement(c, i, j, value);
        c->check->wrong_entries += excess > 1;
        c->wrong_in_transpose += entry_disagreement(c, i, j, n3p_claimed_entry(c->claim, j, i)) > 1;
        /* Wrong entries rank above all others, by their relative error. */
        const double rank =
            excess > 1 ? 1 + fabs(value - estimate) / larger(fabs(value), fabs(estimate)) : excess;
        if (rank > c->worst_rank) {
            c->worst_rank = rank;
            name_entry(c, i, j, value);
        }
    }
}

static void add_up(const comparison *c, const size_t *columns, size_t count)
{
    double *largest = c->Jv;
    n3p_vector_fill(c->n, c->sums, 0);
    n3p_vector_fill(c->n, largest, 0);
    for (size_t p = 0; p < count; p++) {
        const size_t j = columns[p];
        const n3p_column column = n3p_sparsity_column(&c->claim->sparsity, j);
        for (size_t k = 0; k < column.count; k++) {
            const size_t i = n3p_column_row(&column, k);
            const double term = n3p_claimed_entry(c->claim, i, j) * c->ladder->direction[j];
            c->sums[i] += term;
            c->slack[i] += FLT_EPSILON * fabs(term);
            largest[i] = larger(largest[i], fabs(term));
        }
    }
    n3p_vector_add_multiple(c->n, sum_tolerance, largest, c->slack);
}

/* Differences the group, and gets the claim's sums for it if any row needs them. */
static n3p_status try_group(const comparison *c, const size_t *columns, size_t count)
{
    n3p_status status = n3p_ladder_climb(c->ladder, columns, count);
    if (status != N3P_OK || !c->sums) {
        return status;
    }
    n3p_vector_fill(c->n, c->slack, 0);
    if (!c->claim->product) {
        add_up(c, columns, count);
        return N3P_OK;
    }
    status = n3p_claimed_product(c->claim, c->ladder->subject, c->ladder->direction, c->sums);
    return status == N3P_OK ? sample_terms(c, c->ladder->direction, sum_tolerance, c->slack)
                            : status;
}

static double sum_disagreement(const comparison *c, size_t i)
{
    return disagreement(c, i, c->sums[i], c->slack[i]);
}

static n3p_status judge_group(comparison *c, size_t group)
{
    const size_t *columns = c->groups.columns + c->groups.starts[group];
    const size_t count = c->groups.starts[group + 1] - c->groups.starts[group];
    const n3p_status status = try_group(c, columns, count);
    for (size_t p = 0; status == N3P_OK && !c->claim->product && p < count; p++) {
        judge_column(c, columns[p]);
    }
    for (size_t i = 0; status == N3P_OK && c->sums && i < c->n; i++) {
        const double excess = is_summed(c, i) ? sum_disagreement(c, i) : 0;
        c->wrong_sums += excess > 1;
        if (excess > c->worst_sum.excess) {
            c->worst_sum.row = i;
            c->worst_sum.group = group;
            c->worst_sum.excess = excess;
        }
    }
    return status;
}

static n3p_status trace_worst_sum(const comparison *c)
{
    const size_t i = c->worst_sum.row;
    const size_t *starts = c->groups.starts + c->worst_sum.group;
    const size_t *columns = c->groups.columns + starts[0];
    size_t count = starts[1] - starts[0];
    n3p_status status = N3P_OK;
    while (status == N3P_OK && count > 1) {
        const size_t half = count / 2;
        status = try_group(c, columns, half);
        const bool is_in_first = sum_disagreement(c, i) > 1;
        columns += is_in_first ? 0 : half;
        count = is_in_first ? half : count - half;
    }
    status = status == N3P_OK ? try_group(c, columns, 1) : status;
    if (status == N3P_OK && c->ladder->direction[*columns] != 0) {
        name_entry(c, i, *columns, c->sums[i] / c->ladder->direction[*columns]);
    }
    return status;
}

/* With P the callback's matrix, and u and v the directions of two groups, u'P v is v'J u if P is
 * the transpose, and u'J v if it is right. One of the groups is known to be wrong. */
static n3p_status test_product_for_transpose(const comparison *c)
{
    const size_t *starts = c->groups.starts + c->worst_sum.group;
    const size_t i = c->worst_sum.row;
    n3p_status status = try_group(c, c->groups.columns + starts[0], starts[1] - starts[0]);
    const double given = c->sums[i];
    const double gap = fabs(given - c->ladder->estimate[i]);
    for (size_t j = 0; j < c->n; j++) {
        c->v[j] = c->ladder->direction[j];
    }
    status = status == N3P_OK ? n3p_ladder_climb(c->ladder, &i, 1) : status;
    const double step = c->ladder->direction[i];
    const double transposed = n3p_vector_dot(c->n, c->v, c->ladder->estimate);
    /* An entry that is merely left out would agree with a zero across the diagonal. */
    c->check->transposed = status == N3P_OK && step != 0 &&
                           fabs(given * step - transposed) < 1e-3 * gap * fabs(step) &&
                           (given != 0 || c->wrong_sums > 1);
    return status;
}

static n3p_status prepare(comparison *c)
{
    /* A product has no pattern to go by: a small one is checked column by column. */
    const n3p_sparsity strides = n3p_sparsity_band(c->n, c->n <= 100 ? c->n : 7, 0);
    const n3p_status status =
        n3p_colour(&c->groups, c->claim->product ? &strides : &c->claim->sparsity);
    if (status != N3P_OK || (!c->claim->product && !c->groups.is_dense_row)) {
        return status;
    }
    c->sums = n3p_alloc_cleared(c->n, 4, sizeof(double));
    if (!c->sums) {
        return N3P_OUT_OF_MEMORY;
    }
    c->slack = c->sums + c->n;
    c->v = c->sums + 2 * c->n;
    c->Jv = c->sums + 3 * c->n;
    return N3P_OK;
}

static n3p_status compare(comparison *c)
{
    n3p_jacobian_check *check = c->check;
    n3p_status status = measure_equations(c);
    for (size_t group = 0; status == N3P_OK && group < c->groups.count; group++) {
        status = judge_group(c, group);
    }
    check->transposed = status == N3P_OK && check->wrong_entries > 0 && c->wrong_in_transpose == 0;
    if (status == N3P_OK && check->wrong_entries == 0 && c->wrong_sums > 0) {
        status = trace_worst_sum(c);
    }
    if (status == N3P_OK && c->claim->product && c->wrong_sums > 0) {
        status = test_product_for_transpose(c);
    }
    check->wrong_entries += c->wrong_sums;
    if (status != N3P_OK || check->wrong_entries == 0) {
        return status;
    }
    return n3p_explain(
        check->message, N3P_JACOBIAN_MISMATCH,
        "%s gives %.8g for entry (%zu, %zu), and differences give %.8g. Wrong "
        "entries: %s%zu.%s%s%s",
        c->claim->callback, check->given, check->row, check->column, check->estimated,
        c->wrong_sums > 0 && c->groups.count < c->n ? "at least " : "", check->wrong_entries,
        check->transposed ? " The matrix looks transposed: " : "",
        check->transposed ? c->claim->advice : "", check->transposed ? "." : "");
}

n3p_status n3p_compare_with_differences(const n3p_claim *claim, const n3p_ladder *ladder,
                                        n3p_jacobian_check *check)
{
    comparison c = {
        .claim = claim, .ladder = ladder, .check = check, .n = claim->sparsity.n, .worst_rank = -1};
    n3p_status status = prepare(&c);
    status = status == N3P_OK ? compare(&c) : status;
    n3p_colouring_free(&c.groups);
    n3p_release(c.sums);
    return status;
}
