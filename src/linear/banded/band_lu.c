#include "band_lu.h"

#include "base/stack.h"
#include "base/threads.h"
#include "base/vector.h"
#include "linear/runs.h"

#include <math.h>
#include <string.h>

static size_t at_most(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t diagonal_of(const n3p_band_lu *lu, size_t j)
{
    return j * n3p_band_height(lu) + lu->lower + lu->upper;
}

static void load(const n3p_band_lu *lu, const n3p_entries *A)
{
    const bool from_single = A->values.type == N3P_SINGLE;
    memset(lu->entries, 0,
           lu->n * n3p_band_height(lu) * (lu->single ? sizeof(float) : sizeof(double)));
    for (size_t j = 0; j < lu->n; j++) {
        const n3p_span span = n3p_band_span(A, j);
        const size_t to = diagonal_of(lu, j) + span.top - j;
        for (size_t k = 0; k < span.count; k++) {
            n3p_set_real(lu->single, lu->entries, to + k,
                         n3p_real_at(from_single, A->values.data, span.offset + k) *
                             A->scaling.row[span.top + k] * A->scaling.column[j]);
        }
    }
}

/* Right-looking elimination in double. It stops at a zero pivot. */
static void factor_narrow(const n3p_band_lu *lu)
{
    const size_t across = n3p_band_height(lu) - 1; /* from an entry to the next in its row */
    size_t last = 0;                               /* the last column that the pivot rows reach */
    for (size_t j = 0; j < lu->n; j++) {
        double *column = (double *)lu->entries + diagonal_of(lu, j);
        const size_t below = at_most(lu->lower, lu->n - 1 - j);
        size_t p = 0;
        for (size_t i = 1; i <= below; i++) {
            if (fabs(column[i]) > fabs(column[p])) {
                p = i;
                __asm__ volatile(""); /* A predicted branch lets the division start at once. */
            }
        }
        if (column[p] == 0) {
            return;
        }
        lu->pivots[j] = (lapack_int)(j + p + 1);
        last = at_most(j + p + lu->upper > last ? j + p + lu->upper : last, lu->n - 1);
        for (size_t k = 0; p > 0 && k <= last - j; k++) {
            const double held = column[k * across];
            column[k * across] = column[k * across + p];
            column[k * across + p] = held;
        }
        for (size_t i = 1; i <= below; i++) {
            const double multiplier = column[i] /= column[0];
            for (size_t k = 1; k <= last - j; k++) {
                column[k * across + i] -= multiplier * column[k * across];
            }
        }
    }
}

/* The arguments are valid by construction, and a zero pivot shows on the diagonal. */
static void call_lapack(void *context)
{
    const n3p_band_lu *lu = context;
    const lapack_int n = (lapack_int)lu->n;
    const lapack_int lower = (lapack_int)lu->lower;
    const lapack_int upper = (lapack_int)lu->upper;
    const lapack_int height = (lapack_int)n3p_band_height(lu);
    if (lu->single) {
        n3p_environment usual;
        n3p_environment_flush_subnormals(&usual);
        LAPACKE_sgbtrf_work(LAPACK_COL_MAJOR, n, n, lower, upper, lu->entries, height, lu->pivots);
        n3p_environment_leave(&usual);
    } else {
        LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, n, n, lower, upper, lu->entries, height, lu->pivots);
    }
}

n3p_status n3p_factor_band(n3p_band_lu *lu, const n3p_entries *A, n3p_outcome *outcome)
{
    load(lu, A);
    if (lu->lower <= N3P_NARROW_BAND && !lu->single) {
        factor_narrow(lu);
    } else {
        n3p_before_other_pool();
        if (!n3p_call_with_large_stack(call_lapack, lu)) {
            return N3P_FAIL(N3P_OUT_OF_MEMORY, "could not allocate a stack for LAPACK");
        }
        n3p_after_other_pool();
    }
    size_t farthest = 0;
    double least = INFINITY;
    double most = 0;
    for (size_t j = 0; j < lu->n; j++) {
        const double pivot = n3p_real_at(lu->single, lu->entries, diagonal_of(lu, j));
        if (pivot == 0 || !isfinite(pivot)) {
            *outcome = (n3p_outcome){.end = pivot == 0 ? N3P_STAGE_BAD_PIVOT : N3P_STAGE_OVERFLOW,
                                     .column = j};
            return N3P_OK;
        }
        least = smaller(least, fabs(pivot));
        most = larger(most, fabs(pivot));
        const size_t distance = (size_t)lu->pivots[j] - 1 - j;
        farthest = distance > farthest ? distance : farthest;
    }
    lu->spread = most / least;
    lu->reach = lu->upper + farthest;
    *outcome = (n3p_outcome){.end = N3P_STAGE_CONVERGED};
    return N3P_OK;
}

N3P_INLINE void exchange(const n3p_band_lu *lu, size_t j, double *x)
{
    const size_t p = (size_t)lu->pivots[j] - 1;
    if (p != j) {
        const double held = x[j];
        x[j] = x[p];
        x[p] = held;
    }
}

N3P_INLINE void solve_plain(bool single, n3p_band_lu lu, double *x)
{
    for (size_t j = 0; j < lu.n; j++) {
        exchange(&lu, j, x);
        n3p_subtract_run(single, lu.entries, diagonal_of(&lu, j) + 1,
                         at_most(lu.lower, lu.n - 1 - j), x[j], x + j + 1);
    }
    for (size_t j = lu.n; j-- > 0;) {
        const size_t above = at_most(lu.reach, j);
        x[j] /= n3p_real_at(single, lu.entries, diagonal_of(&lu, j));
        n3p_subtract_run(single, lu.entries, diagonal_of(&lu, j) - above, above, x[j],
                         x + j - above);
    }
}

/* Each unknown waits for the one before, which here stays in a register. */
static void solve_tridiagonal(const n3p_band_lu *lu, double *x)
{
    const double *diagonal = (const double *)lu->entries + diagonal_of(lu, 0);
    const size_t height = n3p_band_height(lu);
    double last = x[0];
    for (size_t j = 1; j < lu->n; j++) {
        last = x[j] -= last * diagonal[(j - 1) * height + 1];
    }
    last = x[lu->n - 1] /= diagonal[(lu->n - 1) * height];
    for (size_t j = lu->n - 1; j-- > 0;) {
        last = x[j] = (x[j] - last * diagonal[(j + 1) * height - 1]) / diagonal[j * height];
    }
}

N3P_INLINE void solve_transposed(bool single, n3p_band_lu lu, double *x)
{
    for (size_t j = 0; j < lu.n; j++) {
        const size_t above = at_most(lu.reach, j);
        x[j] -= n3p_dot_run(single, lu.entries, diagonal_of(&lu, j) - above, above, x + j - above);
        x[j] /= n3p_real_at(single, lu.entries, diagonal_of(&lu, j));
    }
    for (size_t j = lu.n; j-- > 0;) {
        x[j] -= n3p_dot_run(single, lu.entries, diagonal_of(&lu, j) + 1,
                            at_most(lu.lower, lu.n - 1 - j), x + j + 1);
        exchange(&lu, j, x);
    }
}

N3P_INLINE void solve(const n3p_band_lu *lu, bool transposed, double *x)
{
    if (transposed) {
        lu->single ? solve_transposed(true, *lu, x) : solve_transposed(false, *lu, x);
    } else {
        lu->single ? solve_plain(true, *lu, x) : solve_plain(false, *lu, x);
    }
}

N3P_WIDE static void solve_wide(const n3p_band_lu *lu, bool transposed, double *x)
{
    solve(lu, transposed, x);
}

void n3p_solve_band(const n3p_band_lu *lu, bool transposed, double *x)
{
    if (lu->lower == 1 && lu->upper == 1 && lu->reach == 1 && !lu->single && !transposed) {
        solve_tridiagonal(lu, x);
        return;
    }
    n3p_runs_wide(lu->n) ? solve_wide(lu, transposed, x) : solve(lu, transposed, x);
}
