/* Single and double factors, from psgetrf and pdgetrf. */
#include "base/typed_vector.h"
#include "factors.h"
#include "scalapack.h"

#include <math.h>
#include <string.h>

/* Columns at a distance that does not map them all to one cache set. */
size_t n3p_scalapack_stride(const n3p_spread_factors *f)
{
    const size_t rows = f->counts[N3P_ROWS];
    return rows % 128 == 0 ? rows + N3P_STRIP : rows;
}

/* The entries come first. Returns ScaLAPACK's pivots, which it ties to this rank's rows. */
static int *lay_out(const n3p_spread_factors *f, n3p_precision precision, n3p_arena *arena)
{
    n3p_take(arena, n3p_scalapack_stride(f) * f->counts[N3P_COLUMNS], n3p_entry_size(precision));
    return n3p_take(arena, f->counts[N3P_ROWS] + f->width, sizeof(int));
}

static size_t storage_needed(const n3p_spread_factors *f, n3p_precision precision)
{
    n3p_arena arena = {NULL, 0};
    lay_out(f, precision, &arena);
    return arena.used;
}

/* The arguments are valid by construction, so the result is never negative. */
static size_t call_scalapack(const n3p_spread_factors *f, int *pivots)
{
    const int order = (int)f->order;
    const int width = (int)f->width;
    const int one = 1;
    const int descriptor[DESC_LENGTH] = {BLOCK_CYCLIC,
                                         f->A->grid->context,
                                         order,
                                         order,
                                         width,
                                         width,
                                         0,
                                         0,
                                         (int)n3p_scalapack_stride(f)};
    int info = 0;
    if (f->precision == N3P_SINGLE) {
        psgetrf_(&order, &order, f->storage, &one, &one, descriptor, pivots, &info);
    } else {
        pdgetrf_(&order, &order, f->storage, &one, &one, descriptor, pivots, &info);
    }
    return (size_t)info;
}

/* The rank that holds a pivot tells the others where it came from, and its size. */
static n3p_outcome collect_pivots(n3p_spread_factors *f, const int *pivots, size_t bad_pivot)
{
    n3p_outcome outcome = {N3P_STAGE_CONVERGED, 0};
    double *sizes = f->scratch;
    memset(f->pivots, 0, f->order * sizeof *f->pivots);
    n3p_vector_fill(f->order, sizes, 0);
    for (size_t j = 0; j < f->order && outcome.end == N3P_STAGE_CONVERGED; j++) {
        if (!n3p_is_mine(f->cycles[N3P_ROWS], j) || !n3p_is_mine(f->cycles[N3P_COLUMNS], j)) {
            continue;
        }
        sizes[j] = fabs(n3p_factor_entry(f, j, j));
        f->pivots[j] = pivots[n3p_held(f->cycles[N3P_ROWS], j)] - 1;
        /* An infinity anywhere spreads to the diagonal. */
        if (j + 1 == bad_pivot || !isfinite(sizes[j])) {
            outcome =
                (n3p_outcome){j + 1 == bad_pivot ? N3P_STAGE_BAD_PIVOT : N3P_STAGE_OVERFLOW, j};
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, f->pivots, (int)f->order, MPI_INT, MPI_SUM, f->A->grid->all);
    n3p_combine(f->A->grid, MPI_SUM, f->order, sizes);
    for (size_t j = 0; j < f->order; j++) {
        n3p_record_pivot(f, j, sizes[j]);
    }
    return n3p_first_failure(f, outcome);
}

/* Unscaled entries can overflow single, and psgetrf may then take a NaN for a zero pivot. */
static n3p_outcome load(const n3p_spread_factors *f)
{
    const n3p_cycle columns = f->cycles[N3P_COLUMNS];
    const size_t rows = f->counts[N3P_ROWS];
    const size_t column_size = n3p_scalapack_stride(f) * n3p_entry_size(f->precision);
    const bool may_overflow = f->precision == N3P_SINGLE && f->scaling.kind == N3P_SCALING_UNIFORM;
    for (size_t j = 0; j < f->counts[N3P_COLUMNS]; j++) {
        void *column = (char *)f->storage + j * column_size;
        n3p_load_spread_column(f, j, f->precision, column);
        if (may_overflow && n3p_find_non_finite(rows, N3P_SINGLE, column, 0) < rows) {
            return (n3p_outcome){N3P_STAGE_OVERFLOW, n3p_index_of(columns, columns.me, j)};
        }
    }
    return (n3p_outcome){N3P_STAGE_CONVERGED, 0};
}

static n3p_outcome factor(n3p_spread_factors *f)
{
    int *pivots = lay_out(f, f->precision, &(n3p_arena){f->storage, 0});
    const n3p_outcome loaded = n3p_first_failure(f, load(f));
    return loaded.end == N3P_STAGE_CONVERGED ? collect_pivots(f, pivots, call_scalapack(f, pivots))
                                             : loaded;
}

const n3p_spread_factorization n3p_scalapack_factorization = {storage_needed, factor};
