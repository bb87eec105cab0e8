#include "factors.h"

#include "base/vector.h"

#include <limits.h>
#include <math.h>
#include <string.h>

void n3p_lay_out_sparse_factors(n3p_sparse_factors *factors, size_t n, n3p_arena *arena)
{
    factors->n = n;
    factors->pivot_step = n3p_take(arena, n, sizeof(int));
    factors->first_column = n3p_take(arena, n + 1, sizeof(int));
    factors->row_start = n3p_take(arena, n + 1, sizeof(int));
    factors->block_start = n3p_take(arena, n + 1, sizeof(int));
    factors->run_start = n3p_take(arena, n + 1, sizeof(size_t));
}

void n3p_release_sparse_factors(n3p_sparse_factors *factors)
{
    n3p_release(factors->rows.data);
    n3p_release(factors->blocks.data);
    n3p_release(factors->runs.data);
    n3p_release(factors->upper.data);
}

n3p_status n3p_grow_buffer(n3p_buffer *buffer, size_t used, size_t needed)
{
    if (needed <= buffer->bytes) {
        return N3P_OK;
    }
    const size_t ample = buffer->bytes + buffer->bytes / 2;
    const size_t bytes = needed > ample ? needed : ample;
    void *data = n3p_alloc_uncleared(bytes);
    if (data == NULL) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY, "could not allocate %.3g MB for sparse factors",
                        (double)bytes / 1e6);
    }
    if (used > 0) {
        memcpy(data, buffer->data, used);
    }
    n3p_release(buffer->data);
    *buffer = (n3p_buffer){data, bytes};
    return N3P_OK;
}

n3p_status n3p_reserve_sparse_factors(n3p_sparse_factors *factors, n3p_fill fill, bool single)
{
    /* A supernode keeps two lists of rows, and one for each column until it is complete. */
    const double rows = 2.5 * fill.subscripts + fmin(fill.triangle, 256 * fill.tallest);
    const double entry = single ? sizeof(float) : sizeof(double);
    const struct {
        n3p_buffer *buffer;
        double count, size;
    } needs[] = {
        {&factors->blocks, fill.triangle + 1.5 * fill.blocks, entry},
        {&factors->upper, fill.triangle, entry},
        {&factors->rows, rows, sizeof(int)},
        {&factors->runs, 1.5 * fill.subscripts, sizeof(n3p_row_run)},
    };
    n3p_status status = N3P_OK;
    for (size_t k = 0; k < sizeof needs / sizeof *needs && status == N3P_OK; k++) {
        /* Each column is begun with room for the longest that it could be. */
        const double count = fmin(needs[k].count + 3 * (double)factors->n, INT_MAX);
        const size_t bytes = (size_t)fmin(count * needs[k].size, (double)(SIZE_MAX / 2));
        status = n3p_grow_buffer(needs[k].buffer, needs[k].buffer->bytes, bytes);
    }
    return status;
}

double n3p_pivot_spread(const n3p_sparse_factors *factors)
{
    double least = INFINITY;
    double most = 0;
    for (int s = 0; s < factors->supernodes; s++) {
        const int first = factors->first_column[s];
        for (int j = first; j < factors->first_column[s + 1]; j++) {
            const int at = factors->block_start[j] + j - first;
            const double size =
                fabs(n3p_real_at(factors->single, factors->blocks.data, (size_t)at));
            least = smaller(least, size);
            most = larger(most, size);
        }
    }
    return most / least;
}
