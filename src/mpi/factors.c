#include "factors.h"

#include "base/precision.h"
#include "base/typed_vector.h"
#include "linear/dense/factors.h"

enum { WIDEST_BLOCK = N3P_BLAS_TILE };

/* Wider blocks make the update more efficient. Narrower ones share it out more evenly, shorten
 * the panels for which the ranks wait, and leave the integers more bits. */
size_t n3p_best_block(size_t n, size_t ranks_on_a_side)
{
    const size_t share = n / ranks_on_a_side;
    if (share < 512) {
        return share < 128 ? 32 : 64;
    }
    return 128;
}

static size_t greater(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* The caller's own blocks leave the least padding. */
static size_t choose_width(size_t n, const n3p_cycle given[N3P_SIDES])
{
    const size_t best = n3p_best_block(n, greater(given[N3P_ROWS].ranks, given[N3P_COLUMNS].ranks));
    const size_t block = given[N3P_COLUMNS].block;
    const bool will_do = block % N3P_STRIP == 0 && block <= WIDEST_BLOCK && 2 * block > best;
    return will_do ? block : best;
}

/* The least order that gives a rank room for its share. */
static size_t order_for(n3p_cycle cycle, n3p_cycle given, size_t rank, size_t n)
{
    const size_t share = n3p_share_of(given, rank, n);
    return share > 0 ? n3p_round_up(n3p_index_of(cycle, rank, share - 1) + 1, N3P_STRIP) : 0;
}

void n3p_plan_factors(n3p_spread_factors *f, size_t n, const n3p_cycle given[N3P_SIDES])
{
    f->width = choose_width(n, given);
    f->order = 0;
    for (int side = 0; side < N3P_SIDES; side++) {
        f->cycles[side] = (n3p_cycle){f->width, given[side].ranks, 0, given[side].me};
        size_t rank = 0;
        do {
            f->order = greater(f->order, order_for(f->cycles[side], given[side], rank, n));
        } while (++rank < given[side].ranks);
    }
    for (int side = 0; side < N3P_SIDES; side++) {
        f->counts[side] = n3p_held(f->cycles[side], f->order);
    }
}

void n3p_spread_factors_lay_out(n3p_spread_factors *f, n3p_arena *arena)
{
    const size_t n = f->A->n;
    for (int side = 0; side < N3P_SIDES; side++) {
        f->origins[side] = n3p_take(arena, f->order, sizeof(size_t));
    }
    f->padding_rows = n3p_take(arena, f->order - n, sizeof(size_t));
    f->scaling.row = n3p_take(arena, n, sizeof(double));
    f->scaling.column = n3p_take(arena, n, sizeof(double));
    f->scaling.column_sums = n3p_take(arena, n, sizeof(double));
    f->row_scales = n3p_take(arena, f->A->counts[N3P_ROWS], sizeof(double));
    f->pivots = n3p_take(arena, f->order, sizeof(int));
    f->rows = n3p_take(arena, f->order, sizeof(size_t));
    f->watch.sizes = n3p_take(arena, f->order, sizeof(double));
    f->scratch = n3p_take(arena, f->order, sizeof(double));
}

void n3p_arrange_factors(n3p_spread_factors *f, const n3p_cycle given[N3P_SIDES])
{
    const size_t n = f->A->n;
    for (int side = 0; side < N3P_SIDES; side++) {
        size_t padding = 0;
        for (size_t position = 0; position < f->order; position++) {
            const size_t rank = n3p_owner(f->cycles[side], position);
            const size_t k = n3p_held_by(f->cycles[side], rank, position);
            if (k < n3p_share_of(given[side], rank, n)) {
                f->origins[side][position] = n3p_index_of(given[side], rank, k);
                continue;
            }
            if (side == N3P_ROWS) {
                f->padding_rows[padding] = position;
            }
            f->origins[side][position] = n + padding++;
        }
    }
}

/* ---- Scaling and loading ---- */

static void scale_columns(n3p_spread_factors *f)
{
    const n3p_spread_matrix *A = f->A;
    double *scales = f->scaling.column;
    double *sums = f->scaling.column_sums;
    n3p_vector_fill(A->n, scales, 0);
    n3p_vector_fill(A->n, sums, 0);
    for (size_t k = 0; k < A->counts[N3P_COLUMNS] && A->counts[N3P_ROWS] > 0; k++) {
        const size_t j = A->indices[N3P_COLUMNS][k];
        A->engine->kernels->measure_column(n3p_part_at(A->part, 0, k), A->counts[N3P_ROWS],
                                           f->row_scales, &scales[j], &sums[j]);
    }
    n3p_combine(A->grid, MPI_MAX, A->n, scales);
    n3p_combine(A->grid, MPI_SUM, A->n, sums);
    for (size_t j = 0; j < A->n; j++) {
        scales[j] = n3p_scale_to_unit(scales[j]) * f->scaling.size / 2;
        sums[j] *= scales[j];
    }
}

void n3p_scale_spread(n3p_spread_factors *f, n3p_fit fit, const double *row_sums, n3p_norm norm)
{
    const n3p_spread_matrix *A = f->A;
    if (fit == N3P_FIT_ROWS_AND_COLUMNS) {
        n3p_scale_two_sided(&f->scaling, A->n, row_sums, norm, N3P_LU_SIZE);
    } else {
        const int reach = fit == N3P_FIT_NORM ? n3p_safe_reach(f->precision) : INT16_MAX;
        n3p_scale_uniformly(&f->scaling, A->n, norm, reach);
    }
    for (size_t k = 0; k < A->counts[N3P_ROWS]; k++) {
        f->row_scales[k] = f->scaling.row[A->indices[N3P_ROWS][k]];
    }
    if (fit == N3P_FIT_ROWS_AND_COLUMNS) {
        scale_columns(f);
    }
    n3p_finish_scaling(&f->scaling, A->n);
}

void n3p_load_spread_column(const n3p_spread_factors *f, size_t j, n3p_precision type, void *out)
{
    const n3p_spread_matrix *A = f->A;
    const n3p_cycle columns = f->cycles[N3P_COLUMNS];
    const size_t origin = f->origins[N3P_COLUMNS][n3p_index_of(columns, columns.me, j)];
    const size_t given = origin < A->n ? A->counts[N3P_ROWS] : 0;
    if (given > 0) {
        A->engine->kernels->scale_column(n3p_part_at(A->part, 0, j), given, f->row_scales,
                                         f->scaling.column[origin], type, out);
    }
    const size_t size = n3p_entry_size(type);
    memset((char *)out + given * size, 0, (f->counts[N3P_ROWS] - given) * size);
    if (origin >= A->n && n3p_is_mine(f->cycles[N3P_ROWS], f->padding_rows[origin - A->n])) {
        n3p_vector_write(1, &(double){1}, type, out,
                         n3p_held(f->cycles[N3P_ROWS], f->padding_rows[origin - A->n]));
    }
}

/* ---- Factoring ---- */

n3p_tile n3p_factor_block(const n3p_spread_factors *f, size_t row, size_t column)
{
    if (n3p_is_16_bit(f->precision)) {
        const uint16_t *entries = f->storage;
        return (n3p_tile){entries + column * f->counts[N3P_ROWS] + row * f->width, f->width,
                          f->precision, true};
    }
    return n3p_part_at((n3p_tile){f->storage, n3p_scalapack_stride(f), f->precision, false}, row,
                       column);
}

double n3p_factor_entry(const n3p_spread_factors *f, size_t i, size_t j)
{
    const size_t column = n3p_held(f->cycles[N3P_COLUMNS], j);
    const size_t row = n3p_held(f->cycles[N3P_ROWS], i);
    double entries[N3P_STRIP];
    if (!n3p_is_16_bit(f->precision)) {
        n3p_vector_read(1, f->precision, n3p_factor_block(f, row, column).data, 0, entries);
        return entries[0];
    }
    const size_t within = column % f->width;
    n3p_tile tile = n3p_factor_block(f, row, column - within);
    tile.data = (const uint16_t *)tile.data + within - within % N3P_STRIP;
    f->A->engine->kernels->f64.unpack(tile, 1, N3P_STRIP, entries, N3P_STRIP);
    return entries[within % N3P_STRIP];
}

void n3p_record_pivot(n3p_spread_factors *f, size_t position, double size)
{
    if (f->origins[N3P_COLUMNS][position] < f->A->n) {
        f->watch.sizes[f->recorded++] = size;
    }
}

n3p_outcome n3p_first_failure(const n3p_spread_factors *f, n3p_outcome mine)
{
    const size_t none = 2 * f->order;
    const size_t first =
        n3p_least(f->A->grid, mine.end == N3P_STAGE_CONVERGED
                                  ? none
                                  : 2 * mine.column + (mine.end == N3P_STAGE_OVERFLOW));
    if (first == none) {
        return (n3p_outcome){N3P_STAGE_CONVERGED, 0};
    }
    return (n3p_outcome){first % 2 == 1 ? N3P_STAGE_OVERFLOW : N3P_STAGE_BAD_PIVOT, first / 2};
}

const n3p_spread_factorization *n3p_spread_factorization_in(n3p_precision precision)
{
    return n3p_is_16_bit(precision) ? &n3p_spread_16_bit_factorization
                                    : &n3p_scalapack_factorization;
}

n3p_outcome n3p_factor_spread(n3p_spread_factors *f)
{
    f->recorded = 0;
    n3p_outcome outcome = n3p_spread_factorization_in(f->precision)->factor(f);
    if (outcome.end != N3P_STAGE_CONVERGED) {
        const size_t position = n3p_min(outcome.column, f->order - 1);
        outcome.column = n3p_min(f->origins[N3P_COLUMNS][position], f->A->n - 1);
        return outcome;
    }
    memcpy(f->rows, f->origins[N3P_ROWS], f->order * sizeof *f->rows);
    for (size_t i = 0; i < f->order; i++) {
        const size_t held = f->rows[i];
        f->rows[i] = f->rows[f->pivots[i]];
        f->rows[f->pivots[i]] = held;
    }
    return outcome;
}

/* The last row is that of the last pivot in a column of A. */
static double last_row_norm(const void *factors, double unit)
{
    const n3p_spread_factors *f = factors;
    const size_t *origins = f->origins[N3P_COLUMNS];
    const size_t n = f->A->n;
    size_t last = f->order - 1;
    while (origins[last] >= n) {
        last--;
    }
    double squares = 0;
    for (size_t j = 0, k = 0; j < last && n3p_is_mine(f->cycles[N3P_ROWS], last); j++) {
        if (origins[j] < n && n3p_is_mine(f->cycles[N3P_COLUMNS], j)) {
            const double term = n3p_factor_entry(f, last, j) * (f->watch.sizes[k] / unit);
            squares += term * term;
        }
        k += origins[j] < n;
    }
    n3p_combine(f->A->grid, MPI_SUM, 1, &squares);
    return sqrt(squares);
}

n3p_traits n3p_spread_traits(const n3p_spread_factors *f)
{
    return n3p_traits_of_any(last_row_norm, f, f->precision, f->A->n, f->watch.sizes, &f->scaling,
                             false);
}
