/* Single and double factors, from LAPACK. */
#include "base/memory.h"
#include "base/typed_vector.h"
#include "factorization.h"

#include <lapacke.h>

typedef struct {
    void *entries;
    size_t stride;
    lapack_int *pivots;
} layout;

static layout lay_out(const n3p_recipe *recipe, size_t n, n3p_arena *arena)
{
    /* Aligned columns, at a distance that does not map them all to one cache set. */
    const size_t aligned = n3p_round_up(n, N3P_STRIP);
    layout parts = {.stride = aligned % 128 == 0 ? aligned + N3P_STRIP : aligned};
    parts.entries = n3p_take(arena, parts.stride * n, n3p_entry_size(recipe->precision));
    parts.pivots = n3p_take(arena, n, sizeof *parts.pivots);
    return parts;
}

static size_t storage_needed(const n3p_recipe *recipe, size_t n)
{
    n3p_arena arena = {NULL, 0};
    lay_out(recipe, n, &arena);
    return arena.used;
}

/* The _work forms skip LAPACKE's scan for NaN, and in column-major order they allocate nothing.
 * The arguments are valid by construction, so the result is never negative. */
static size_t call_lapack(const n3p_recipe *recipe, lapack_int n, layout parts)
{
    const lapack_int stride = (lapack_int)parts.stride;
    const bool single = recipe->precision == N3P_SINGLE;
    if (recipe->cholesky) {
        return (size_t)(single
                            ? LAPACKE_spotrf_work(LAPACK_COL_MAJOR, 'L', n, parts.entries, stride)
                            : LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, parts.entries, stride));
    }
    return (size_t)(single ? LAPACKE_sgetrf_work(LAPACK_COL_MAJOR, n, n, parts.entries, stride,
                                                 parts.pivots)
                           : LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, parts.entries, stride,
                                                 parts.pivots));
}

static n3p_outcome factor(const n3p_recipe *recipe, const n3p_matrix *A, n3p_scaling *scaling,
                          void *storage, size_t *pivots, n3p_matrix *factors)
{
    const size_t n = A->order;
    const n3p_precision precision = recipe->precision;
    const layout parts = lay_out(recipe, n, &(n3p_arena){storage, 0});
    *factors = (n3p_matrix){parts.entries, precision, n, parts.stride, false};
    for (size_t j = 0; j < n; j++) {
        n3p_load_column(scaling, recipe->kernels, A, j, 0, precision,
                        (char *)parts.entries + j * parts.stride * n3p_entry_size(precision));
    }

    const size_t bad_pivot = call_lapack(recipe, (lapack_int)n, parts);
    for (size_t j = 0; j < n; j++) {
        if (j + 1 == bad_pivot) {
            return (n3p_outcome){N3P_STAGE_BAD_PIVOT, j};
        }
        /* An infinity anywhere spreads to the diagonal. */
        if (n3p_find_non_finite(1, precision, parts.entries, j + j * parts.stride) == 0) {
            return (n3p_outcome){N3P_STAGE_OVERFLOW, j};
        }
        pivots[j] = recipe->cholesky ? j : (size_t)parts.pivots[j] - 1;
    }
    return (n3p_outcome){N3P_STAGE_CONVERGED, 0};
}

const n3p_factorization n3p_lapack_factorization = {storage_needed, factor};
