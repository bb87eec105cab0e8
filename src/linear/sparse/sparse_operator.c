#include "sparse_operator.h"

#include "base/precision.h"
#include "ordering.h"

static void lay_out(n3p_operator *op, n3p_arena *arena)
{
    n3p_sparse *s = (n3p_sparse *)op;
    n3p_lay_out_entries(op, arena);
    s->A.starts = s->columns.starts = n3p_take(arena, op->n + 1, sizeof(int));
    s->A.rows = s->columns.items = n3p_take(arena, s->given, sizeof(int));
    s->values = n3p_take(arena, s->given, sizeof(double));
    s->destination = n3p_take(arena, s->given, sizeof(int));
    s->for_diagonal.order = n3p_take(arena, op->n, sizeof(int));
    s->for_diagonal.position = n3p_take(arena, op->n, sizeof(int));
    s->for_any_pivots.order = n3p_take(arena, op->n, sizeof(int));
    s->for_any_pivots.position = n3p_take(arena, op->n, sizeof(int));
    n3p_lay_out_sparse_factors(&s->factors, op->n, arena);
    n3p_lay_out_elimination(&s->work, op->n, s->given, arena);
}

static void drop_repeats(const n3p_lists *lists)
{
    int used = 0;
    for (int j = 0, k = 0; j < lists->n; j++) {
        for (int previous = -1; k < lists->starts[j + 1]; k++) {
            if (lists->items[k] != previous) {
                previous = lists->items[used++] = lists->items[k];
            }
        }
        lists->starts[j + 1] = used;
    }
}

static int find_entry(const n3p_lists *columns, size_t i, size_t j)
{
    int low = columns->starts[j];
    for (int count = n3p_list_length(columns, (int)j); count > 1; count -= count / 2) {
        low += (size_t)columns->items[low + count / 2] <= i ? count / 2 : 0;
    }
    return low;
}

/* Transposing the rows sorts the columns. The rows borrow the work space of a factorization. */
static void sort_pattern(n3p_sparse *s)
{
    const n3p_pattern *pattern = s->pattern;
    const size_t n = s->A.op.n;
    const bool by_rows = pattern->compression == N3P_BY_ROWS;
    n3p_lists rows = {s->columns.n, s->work.starts, s->work.rows};
    const n3p_lists *given = by_rows ? &rows : &s->columns;
    for (size_t j = 0; j <= n; j++) {
        given->starts[j] = (int)pattern->starts[j];
    }
    for (size_t k = 0; k < s->given; k++) {
        given->items[k] = (int)pattern->indices[k];
    }
    if (!by_rows) {
        n3p_transpose_lists(&s->columns, &rows);
    }
    n3p_transpose_lists(&rows, &s->columns);
    drop_repeats(&s->columns);
    for (size_t line = 0; line < n; line++) {
        for (size_t k = pattern->starts[line]; k < pattern->starts[line + 1]; k++) {
            s->destination[k] = by_rows ? find_entry(&s->columns, line, pattern->indices[k])
                                        : find_entry(&s->columns, pattern->indices[k], line);
        }
    }
    s->pattern = NULL;
}

static const n3p_ordering *ordering_of(const n3p_sparse *s)
{
    return s->on_diagonal ? &s->for_diagonal : &s->for_any_pivots;
}

static n3p_status choose_pivots(n3p_sparse *s, bool on_diagonal)
{
    n3p_ordering *ordering = on_diagonal ? &s->for_diagonal : &s->for_any_pivots;
    if (ordering->fill.triangle == 0 &&
        !(on_diagonal ? n3p_order_for_diagonal : n3p_order_for_any_pivots)(s->work.superlu,
                                                                           &s->columns, ordering)) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY, "could not allocate the work space to order %zu entries",
                        s->given);
    }
    s->on_diagonal = on_diagonal;
    return N3P_OK;
}

static n3p_status analyse(n3p_operator *op)
{
    n3p_sparse *s = (n3p_sparse *)op;
    const n3p_status status = n3p_check_solve_precision(op);
    if (status != N3P_OK) {
        return status;
    }
    sort_pattern(s);
    return choose_pivots(s, n3p_has_diagonal(&s->columns));
}

static void forget(n3p_operator *op)
{
    n3p_sparse *s = (n3p_sparse *)op;
    s->on_diagonal = s->for_diagonal.fill.triangle > 0;
}

static void release(n3p_operator *op)
{
    n3p_release_sparse_factors(&((n3p_sparse *)op)->factors);
}

static n3p_status take(n3p_operator *op, n3p_values values, n3p_precision factors, n3p_norm *norm)
{
    (void)factors;
    n3p_sparse *s = (n3p_sparse *)op;
    if (values.data == NULL) {
        return N3P_REFUSE_NULL("the array of values");
    }
    memset(s->values, 0, (size_t)s->columns.starts[op->n] * sizeof *s->values);
    for (size_t k = 0; k < s->given; k++) {
        s->values[s->destination[k]] += n3p_real_at(values.type == N3P_SINGLE, values.data, k);
    }
    s->A.values = (n3p_values){s->values, N3P_DOUBLE, 0};
    return n3p_measure_entries(&s->A, norm);
}

static n3p_status reserve(n3p_operator *op, n3p_precision precision)
{
    n3p_sparse *s = (n3p_sparse *)op;
    n3p_fill fill = ordering_of(s)->fill;
    if (!s->on_diagonal) {
        /* The bound can be far too high, and the factors grow as they need. */
        fill.triangle = smaller(fill.triangle, 64 * (double)s->given);
    } else if (fill.triangle > INT_MAX) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY,
                        "L would have %.3g entries, more than SuperLU's integers can count",
                        fill.triangle);
    }
    return n3p_reserve_sparse_factors(&s->factors, fill, precision == N3P_SINGLE);
}

static n3p_status factor(n3p_operator *op, n3p_fit fit, n3p_outcome *outcome)
{
    n3p_sparse *s = (n3p_sparse *)op;
    /* A threshold for pivots means little until the rows are of one size. */
    n3p_scale_entries(&s->A, op->options->equilibrate == N3P_OFF ? fit : N3P_FIT_ROWS_AND_COLUMNS);
    n3p_status status =
        n3p_eliminate(&s->work, &s->A, ordering_of(s), s->on_diagonal, &s->factors, outcome);
    if (status != N3P_OK || outcome->end != N3P_STAGE_TOO_SLOW) {
        return status;
    }
    status = choose_pivots(s, false);
    return status == N3P_OK
               ? n3p_eliminate(&s->work, &s->A, ordering_of(s), false, &s->factors, outcome)
               : status;
}

static n3p_status apply(n3p_operator *op, const n3p_application *a)
{
    const n3p_sparse *s = (n3p_sparse *)op;
    for (size_t k = 0; k < a->count; k++) {
        n3p_solve_with_sparse_factors(&s->factors, op->scaling, a->transposed, a->V + k * op->n,
                                      s->A.scratch);
    }
    return N3P_OK;
}

static n3p_traits traits(const n3p_operator *op)
{
    return (n3p_traits){.spread = n3p_pivot_spread(&((const n3p_sparse *)op)->factors)};
}

/* The constants are nanoseconds, and fit meshes in two and three dimensions on one core. */
static n3p_cost cost(const n3p_operator *op, n3p_precision data, n3p_precision held,
                     n3p_precision next)
{
    (void)data;
    const n3p_sparse *s = (const n3p_sparse *)op;
    const n3p_fill fill = ordering_of(s)->fill;
    const double n = (double)op->n;
    const double entries = 2 * fill.triangle - n;
    const double time = 500 * n + (next == N3P_DOUBLE ? 20 * entries + 0.045 * fill.flops
                                                      : 15 * entries + 0.025 * fill.flops);
    const double step =
        50 * n + 2 * (double)s->columns.starts[op->n] + (held == N3P_DOUBLE ? 0.95 : 0.7) * entries;
    return (n3p_cost){time / step, entries, fill.flops};
}

static const n3p_operator_methods methods = {
    .name = "sparse",
    .size = sizeof(n3p_sparse),
    .coarsest_factors = N3P_SINGLE,
    .finest_arithmetic = N3P_DOUBLE_DOUBLE,
    .lay_out = lay_out,
    .analyse = analyse,
    .forget = forget,
    .release = release,
    .take = take,
    .transposed_norm = n3p_transposed_norm_of_entries,
    .multiply = n3p_multiply_entries,
    .reserve = reserve,
    .factor = factor,
    .apply = apply,
    .traits = traits,
    .cheapest_precision = n3p_cheapest_for_entries,
    .too_many_columns = n3p_too_many_columns_for_entries,
    .cost = cost,
};

n3p_sparse n3p_sparse_model(size_t n, const n3p_pattern *pattern, const n3p_superlu *superlu)
{
    return (n3p_sparse){.A = {.op = {.methods = &methods, .n = n, .block_width = 1}},
                        .pattern = pattern,
                        .given = pattern->starts[n],
                        .columns = {.n = (int)n},
                        .work = {.superlu = superlu}};
}
