/* Substitution with every operation rounded to 16 bits, or carried in double-double. Each entry
 * meets the columns in the order of plain column-oriented substitution. */
#include "base/precision.h"
#include "double_double.h"
#include "substitution.h"

typedef struct {
    double entries[N3P_STRIP * N3P_STRIP];
    size_t row_step, column_step;
} square;

static void unpack(const n3p_sweep *sweep, size_t row, size_t rows, size_t column, size_t columns,
                   square *out)
{
    const n3p_tile tile = n3p_tile_at(&sweep->factors, row, column);
    sweep->engine->kernels->f64.unpack(tile, tile.by_rows ? rows : columns,
                                       tile.by_rows ? columns : rows, out->entries, N3P_STRIP);
    out->row_step = tile.by_rows ? N3P_STRIP : 1;
    out->column_step = tile.by_rows ? 1 : N3P_STRIP;
}

/* x[row + i] -= entries[i * step] * x[solved], for i < rows */
static void eliminate(const n3p_sweep *sweep, const double *entries, size_t step, size_t row,
                      size_t rows, size_t solved)
{
    const n3p_precision arithmetic = sweep->arithmetic;
    double *x = sweep->X.data;
    const n3p_dd known = {x[solved], arithmetic == N3P_DOUBLE_DOUBLE ? sweep->low[solved] : 0};
    for (size_t i = row; i < row + rows; i++) {
        const double entry = entries[(i - row) * step];
        if (arithmetic == N3P_DOUBLE_DOUBLE) {
            const n3p_dd rest =
                n3p_dd_minus((n3p_dd){x[i], sweep->low[i]}, n3p_dd_times(known, entry));
            x[i] = rest.high;
            sweep->low[i] = rest.low;
        } else {
            x[i] = n3p_round(arithmetic, x[i] - n3p_round(arithmetic, entry * known.high));
        }
    }
}

static void divide(const n3p_sweep *sweep, size_t i, double pivot)
{
    double *x = sweep->X.data;
    if (sweep->arithmetic == N3P_DOUBLE_DOUBLE) {
        const n3p_dd quotient = n3p_dd_over((n3p_dd){x[i], sweep->low[i]}, pivot);
        x[i] = quotient.high;
        sweep->low[i] = quotient.low;
    } else {
        x[i] = n3p_round(sweep->arithmetic, x[i] / pivot);
    }
}

static size_t in_sweep_order(const n3p_sweep *sweep, size_t turn, size_t count)
{
    return n3p_is_lower(sweep->triangle) ? turn : count - 1 - turn;
}

static void solve(const n3p_sweep *sweep, size_t first, size_t order)
{
    square T;
    unpack(sweep, first, order, first, order, &T);
    for (size_t turn = 0; turn < order; turn++) {
        const size_t j = in_sweep_order(sweep, turn, order);
        const double *column = T.entries + j * T.column_step;
        if (!n3p_is_unit(sweep->triangle)) {
            divide(sweep, first + j, column[j * T.row_step]);
        }
        const size_t rest = order - 1 - turn;
        const size_t top = n3p_is_lower(sweep->triangle) && rest > 0 ? j + 1 : 0;
        eliminate(sweep, column + top * T.row_step, T.row_step, first + top, rest, first + j);
    }
}

static void subtract(const n3p_sweep *sweep, size_t row, size_t rows, size_t column, size_t columns)
{
    const size_t strips = (columns + N3P_STRIP - 1) / N3P_STRIP;
    for (size_t strip = 0; strip < strips; strip++) {
        const size_t left = in_sweep_order(sweep, strip, strips) * N3P_STRIP;
        const size_t width = n3p_min(N3P_STRIP, columns - left);
        for (size_t top = 0; top < rows; top += N3P_STRIP) {
            const size_t height = n3p_min(N3P_STRIP, rows - top);
            square M;
            unpack(sweep, row + top, height, column + left, width, &M);
            for (size_t turn = 0; turn < width; turn++) {
                const size_t j = in_sweep_order(sweep, turn, width);
                eliminate(sweep, M.entries + j * M.column_step, M.row_step, row + top, height,
                          column + left + j);
            }
        }
    }
}

const n3p_sweep_steps n3p_emulated_steps = {N3P_STRIP, false, solve, subtract};
