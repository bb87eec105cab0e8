/* Single and double factors, from LAPACK. */
#include "base/memory.h"
#include "base/stack.h"
#include "base/threads.h"
#include "base/typed_vector.h"
#include "factorization.h"
#include "tiny.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

/* OpenBLAS turns to its threads at this order, and then needs megabytes of its caller's stack. */
enum { LAPACK_THREADS_FROM = 100 };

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

/* Columns [first, last), when those before them are factored. */
typedef struct {
    const n3p_recipe *recipe;
    const n3p_matrix *A;
    n3p_scaling *scaling;
    layout parts;
    size_t first, last;
    size_t bad_pivot; /* counted from 1; 0 for none */
} stage;

/* Loading goes to our threads only where that outweighs handing over to OpenBLAS's. */
enum { COLUMNS_TO_A_TASK = 64, LOAD_THREADS_FROM = 2048 };

static void load_columns(void *context, size_t index, size_t thread)
{
    (void)thread;
    const stage *s = context;
    const n3p_precision precision = s->recipe->precision;
    const size_t first = s->first + index * COLUMNS_TO_A_TASK;
    for (size_t j = first; j < n3p_min(first + COLUMNS_TO_A_TASK, s->last); j++) {
        const size_t top = s->recipe->cholesky ? j : 0;
        const size_t offset = (top + j * s->parts.stride) * n3p_entry_size(precision);
        n3p_load_column(s->scaling, s->recipe->kernels, s->A, j, top, precision,
                        (char *)s->parts.entries + offset);
    }
}

/* One step of a left-looking LU in single. */
static lapack_int extend_single_lu(const stage *s)
{
    const lapack_int stride = (lapack_int)s->parts.stride;
    const lapack_int done = (lapack_int)s->first;
    const lapack_int width = (lapack_int)(s->last - s->first);
    const lapack_int rows = (lapack_int)s->A->order - done;
    lapack_int *pivots = s->parts.pivots;
    float *L = s->parts.entries;
    float *U = L + s->first * s->parts.stride;
    if (done > 0) {
        LAPACKE_slaswp_work(LAPACK_COL_MAJOR, width, U, stride, 1, done, pivots, 1);
        cblas_strsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasUnit, done, width, 1,
                    L, stride, U, stride);
        cblas_sgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, width, done, -1, L + done,
                    stride, U, stride, 1, U + done, stride);
    }
    const lapack_int info =
        LAPACKE_sgetrf_work(LAPACK_COL_MAJOR, rows, width, U + done, stride, pivots + done);
    if (done > 0) {
        for (lapack_int j = done; j < done + width; j++) {
            pivots[j] += done;
        }
        LAPACKE_slaswp_work(LAPACK_COL_MAJOR, done, L, stride, done + 1, done + width, pivots, 1);
    }
    return info == 0 ? 0 : done + info;
}

/* The _work forms skip LAPACKE's scan for NaN, and in column-major order they allocate nothing.
 * The arguments are valid by construction, so the result is never negative. */
static void call_lapack(void *context)
{
    stage *s = context;
    void *entries = s->parts.entries;
    const lapack_int n = (lapack_int)s->A->order;
    const lapack_int stride = (lapack_int)s->parts.stride;
    const bool single = s->recipe->precision == N3P_SINGLE;
    lapack_int info = 0;
    if (s->recipe->cholesky) {
        info = single ? LAPACKE_spotrf_work(LAPACK_COL_MAJOR, 'L', n, entries, stride)
                      : LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, entries, stride);
    } else if (!single && n <= N3P_TINY_ORDER) {
        info = n3p_factor_tiny(s->A->order, entries, s->parts.stride, s->parts.pivots);
    } else {
        info = single
                   ? extend_single_lu(s)
                   : LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, entries, stride, s->parts.pivots);
    }
    s->bad_pivot = (size_t)info;
}

/* False if there was no memory for a stack. */
static bool run_stage(stage *s)
{
    const size_t n = s->A->order;
    const size_t tasks = (s->last - s->first + COLUMNS_TO_A_TASK - 1) / COLUMNS_TO_A_TASK;
    n3p_run_tasks(n >= LOAD_THREADS_FROM && s->first == 0 ? s->recipe->threads : 1,
                  n3p_pass_length(n), tasks, load_columns, s);
    if (n < LAPACK_THREADS_FROM) {
        call_lapack(s);
        return true;
    }
    n3p_before_other_pool();
    return n3p_call_with_large_stack(call_lapack, s);
}

static n3p_outcome record_pivots(const stage *s, n3p_pivots *pivots)
{
    const bool cholesky = s->recipe->cholesky;
    for (size_t j = s->first; j < s->last; j++) {
        if (j + 1 == s->bad_pivot) {
            return (n3p_outcome){N3P_STAGE_BAD_PIVOT, j};
        }
        const size_t at = j + j * s->parts.stride;
        const double pivot = s->recipe->precision == N3P_SINGLE
                                 ? ((const float *)s->parts.entries)[at]
                                 : ((const double *)s->parts.entries)[at];
        /* An infinity anywhere spreads to the diagonal. */
        if (!isfinite(pivot)) {
            return (n3p_outcome){N3P_STAGE_OVERFLOW, j};
        }
        pivots->rows[j] = cholesky ? j : (size_t)s->parts.pivots[j] - 1;
        pivots->sizes[j] = cholesky ? pivot * pivot : fabs(pivot);
    }
    return (n3p_outcome){N3P_STAGE_CONVERGED, 0};
}

/* A watched LU pauses after a quarter of the columns and after three eighths, with 9% and 18% of
 * its arithmetic done. Cholesky's needs no watching: it ends by itself at a pivot lost in noise. */
static size_t next_pause(const stage *s, const n3p_pivots *pivots)
{
    const size_t n = s->A->order;
    const size_t eighth = n3p_round_up((n + 7) / 8, N3P_STRIP / 2);
    const bool pauses = pivots->watched && !s->recipe->cholesky && s->last < 3 * eighth;
    if (!pauses) {
        return n;
    }
    return s->last == 0 ? 2 * eighth : 3 * eighth;
}

static n3p_outcome factor(const n3p_recipe *recipe, const n3p_matrix *A, n3p_scaling *scaling,
                          void *storage, n3p_pivots *pivots, n3p_matrix *factors)
{
    const size_t n = A->order;
    stage s = {recipe, A, scaling, lay_out(recipe, n, &(n3p_arena){storage, 0}), 0, 0, 0};
    *factors = (n3p_matrix){s.parts.entries, recipe->precision, n, s.parts.stride, false};
    n3p_outcome outcome = {N3P_STAGE_CONVERGED, 0};
    while (s.last < n && outcome.end == N3P_STAGE_CONVERGED) {
        s.first = s.last;
        s.last = next_pause(&s, pivots);
        outcome = run_stage(&s) ? record_pivots(&s, pivots)
                                : (n3p_outcome){N3P_STAGE_INTERRUPTED, s.first};
        if (outcome.end == N3P_STAGE_CONVERGED &&
            n3p_should_give_up(pivots, s.last, n, recipe->precision, 0)) {
            outcome = (n3p_outcome){N3P_STAGE_TOO_SLOW, s.last};
        }
    }
    return outcome;
}

const n3p_factorization n3p_lapack_factorization = {storage_needed, factor};
