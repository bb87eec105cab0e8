#include "factors.h"

#include "base/memory.h"
#include "base/precision.h"
#include "linear/error.h"

/* mu of Algorithm 7.6. Unlike LU, Cholesky has no growth. */
static const double CHOLESKY_SIZE = 0x1p12;

static const n3p_factorization *routine_for(n3p_precision precision)
{
    return n3p_is_16_bit(precision) ? &n3p_16_bit_factorization : &n3p_lapack_factorization;
}

n3p_status n3p_reserve_factors(n3p_factors *factors, n3p_precision precision)
{
    n3p_recipe recipe = factors->recipe;
    recipe.precision = precision;
    const size_t bytes = routine_for(precision)->storage(&recipe, factors->n);
    if (bytes <= factors->capacity) {
        return N3P_OK;
    }
    void *storage = n3p_alloc_uncleared(bytes);
    if (storage == NULL) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY, "could not allocate %.3g MB for %s factors of order %zu",
                        (double)bytes / 1e6, n3p_precision_name(precision), factors->n);
    }
    n3p_free(factors->storage);
    factors->storage = storage;
    factors->capacity = bytes;
    return N3P_OK;
}

static n3p_outcome attempt(n3p_factors *factors, const n3p_matrix *A)
{
    return routine_for(factors->recipe.precision)
        ->factor(&factors->recipe, A, &factors->scaling, factors->storage, &factors->pivots,
                 &factors->matrix);
}

/* Algorithm 7.6: rounding can cost a matrix its definiteness, and a shift of a few roundoffs
 * restores it. A matrix that needs an eighth of its diagonal was never definite. */
static n3p_outcome shifted_cholesky(n3p_factors *factors, const n3p_matrix *A)
{
    n3p_scaling *scaling = &factors->scaling;
    n3p_outcome outcome = {N3P_STAGE_BAD_PIVOT, n3p_scale_symmetrically(scaling, A, CHOLESKY_SIZE)};
    if (outcome.column < A->order) {
        return outcome;
    }
    if (!n3p_is_16_bit(factors->recipe.precision)) {
        return attempt(factors, A);
    }
    scaling->shift = n3p_epsilon(factors->recipe.precision) * scaling->size;
    while (outcome.end == N3P_STAGE_BAD_PIVOT && scaling->shift <= scaling->size / 8) {
        outcome = attempt(factors, A);
        /* With a unit diagonal, only an indefinite matrix can overflow. */
        outcome.end = outcome.end == N3P_STAGE_OVERFLOW ? N3P_STAGE_BAD_PIVOT : outcome.end;
        scaling->shift *= outcome.end == N3P_STAGE_BAD_PIVOT ? 2 : 1;
    }
    return outcome;
}

static n3p_outcome scale_and_factor(n3p_factors *factors, const n3p_measured *A, n3p_fit fit)
{
    const bool cholesky = factors->recipe.cholesky;
    if (fit != N3P_FIT_ROWS_AND_COLUMNS) {
        const int reach =
            fit == N3P_FIT_NORM ? n3p_safe_reach(factors->recipe.precision) : INT16_MAX;
        n3p_scale_uniformly(&factors->scaling, factors->n, A->norm, reach);
    } else if (cholesky) {
        return shifted_cholesky(factors, &A->matrix);
    } else {
        n3p_scale_two_sided(&factors->scaling, factors->n, A->row_sums, A->norm, N3P_LU_SIZE);
    }
    return attempt(factors, &A->matrix);
}

n3p_outcome n3p_compute_factors(n3p_factors *factors, const n3p_measured *A,
                                n3p_precision precision, n3p_fit fit)
{
    factors->recipe.precision = precision;
    const n3p_outcome outcome = scale_and_factor(factors, A, fit);
    if (outcome.end != N3P_STAGE_CONVERGED) {
        return outcome;
    }
    n3p_finish_scaling(&factors->scaling, factors->n);
    size_t *rows = factors->rows;
    for (size_t i = 0; i < factors->n; i++) {
        rows[i] = i;
    }
    for (size_t i = 0; i < factors->n; i++) {
        const size_t held = rows[i];
        rows[i] = rows[factors->pivots.rows[i]];
        rows[factors->pivots.rows[i]] = held;
    }
    return outcome;
}
