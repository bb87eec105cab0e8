/* Demmel, Eisenstat, Gilbert, Li and Liu, "A Supernodal Approach to Sparse Partial Pivoting".
 * SuperLU finds the structure, pivots and prunes; this file feeds it panels, keeps its arrays large
 * enough, and watches the pivots. */
#include "elimination.h"

#include "update.h"

enum { NONE = -1, MARKERS = 3, PANEL = 8 };

/* A diagonal entry is the pivot if it is this fraction of the column's largest. */
static const double DIAGONAL_THRESHOLD = 0.01;

/* An ordering for any pivots makes about this many times the fill of one for the diagonal. */
static const double TOLERATED_FILL = 2;

void n3p_lay_out_elimination(n3p_elimination *work, size_t n, size_t entries, n3p_arena *arena)
{
    work->starts = n3p_take(arena, n + 1, sizeof(int));
    work->rows = n3p_take(arena, entries, sizeof(int));
    work->values = n3p_take(arena, entries, sizeof(double));
    work->dense = n3p_take(arena, PANEL * n, sizeof(double));
    work->update_space = n3p_take(arena, n, N3P_UPDATE_BYTES);
    work->panel_lsub = n3p_take(arena, PANEL * n, sizeof(int));
    work->repfnz = n3p_take(arena, PANEL * n, sizeof(int));
    work->marker = n3p_take(arena, MARKERS * n, sizeof(int));
    work->usub = n3p_take(arena, 2 * n, sizeof(int));
    int **const vectors[] = {&work->perm_r, &work->supno,  &work->segrep, &work->xprune,
                             &work->parent, &work->xplore, &work->xusub,  &work->diagonal};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++) {
        *vectors[k] = n3p_take(arena, n + 1, sizeof(int));
    }
}

typedef struct {
    const n3p_elimination *work;
    n3p_sparse_factors *factors;
    int n;
    size_t entry_size;
    double threshold, most_growth, most_entries;
    GlobalLU_t shared;
    SuperLUStat_t statistics;
    n3p_status status;
    n3p_outcome outcome;
} run;

/* Calls the routine for the precision of the factors. */
#define CALL(r, routine, ...)                                                                      \
    ((r)->factors->single ? (r)->work->superlu->s##routine(__VA_ARGS__)                            \
                          : (r)->work->superlu->d##routine(__VA_ARGS__))

static void load(const run *r, const n3p_entries *A, const n3p_ordering *ordering)
{
    const n3p_elimination *w = r->work;
    const double *values = A->values.data;
    int used = 0;
    for (int k = 0; k < r->n; k++) {
        const int j = ordering->order[k];
        w->starts[k] = used;
        w->diagonal[k] = k;
        for (int e = A->starts[j]; e < A->starts[j + 1]; e++, used++) {
            w->rows[used] = ordering->position[A->rows[e]];
            n3p_set_real(r->factors->single, w->values, (size_t)used,
                         values[e] * A->scaling.row[A->rows[e]] * A->scaling.column[j]);
        }
    }
    w->starts[r->n] = used;
}

static void clear(run *r)
{
    const n3p_elimination *w = r->work;
    n3p_sparse_factors *f = r->factors;
    memset(w->dense, 0, PANEL * f->n * r->entry_size);
    memset(w->panel_lsub, NONE, PANEL * f->n * sizeof(int));
    memset(w->repfnz, NONE, PANEL * f->n * sizeof(int));
    memset(w->marker, NONE, MARKERS * f->n * sizeof(int));
    memset(w->perm_r, NONE, f->n * sizeof(int));
    w->supno[0] = f->first_column[0] = f->row_start[0] = f->block_start[0] = 0;
    f->run_start[0] = f->upper_count = 0;
    r->shared = (GlobalLU_t){.xsup = f->first_column,
                             .supno = w->supno,
                             .lsub = f->rows.data,
                             .xlsub = f->row_start,
                             .lusup = f->blocks.data,
                             .xlusup = f->block_start,
                             .usub = w->usub,
                             .xusub = w->xusub,
                             .nzlmax = INT_MAX,
                             .nzumax = INT_MAX,
                             .nzlumax = INT_MAX,
                             .n = r->n};
}

/* A column of L has at most n entries. One of U has at most 2 n, since a supernode that ends inside
 * the panel is listed twice. */
static n3p_status make_room(run *r, int j)
{
    n3p_sparse_factors *f = r->factors;
    const size_t most = f->n + 1;
    if ((size_t)f->block_start[j] + most > INT_MAX || (size_t)f->row_start[j] + most > INT_MAX) {
        return N3P_FAIL(N3P_OUT_OF_MEMORY, "L has more entries than SuperLU's integers can count");
    }
    const struct {
        n3p_buffer *buffer;
        size_t used, more, size;
    } needs[] = {
        {&f->rows, (size_t)f->row_start[j], most, sizeof(int)},
        {&f->blocks, (size_t)f->block_start[j], most, r->entry_size},
        {&f->upper, f->upper_count, 2 * f->n, r->entry_size},
        {&f->runs, f->run_start[j], f->n, sizeof(n3p_row_run)},
    };
    n3p_status status = N3P_OK;
    for (size_t k = 0; k < sizeof needs / sizeof *needs && status == N3P_OK; k++) {
        status = n3p_grow_buffer(needs[k].buffer, needs[k].used * needs[k].size,
                                 (needs[k].used + needs[k].more) * needs[k].size);
    }
    r->shared.lsub = f->rows.data;
    r->shared.lusup = f->blocks.data;
    /* SuperLU sees one column of U at a time, so its row indices take no lasting memory. */
    r->shared.ucol = (char *)f->upper.data + f->upper_count * r->entry_size;
    r->shared.xusub[j] = 0;
    return status;
}

/* Updates dense columns by the columns from `from` to `last` of one supernode, if there are any. */
static void update(const run *r, int from, int last, void *const *columns, size_t count)
{
    if (from > last) {
        return;
    }
    const n3p_sparse_factors *f = r->factors;
    const int first = f->first_column[r->shared.supno[last]];
    const size_t stride = (size_t)(f->row_start[first + 1] - f->row_start[first]);
    const size_t skipped = (size_t)(from - first);
    n3p_update_columns(
        &(n3p_update){.single = f->single,
                      .L = (const char *)f->blocks.data +
                           ((size_t)f->block_start[from] + skipped) * r->entry_size,
                      .height = stride - skipped,
                      .width = (size_t)(last - from) + 1,
                      .stride = stride,
                      .rows = (const int *)f->rows.data + f->row_start[first] + skipped,
                      .columns = columns,
                      .count = count,
                      .scratch = r->work->update_space});
}

/* Moves the rows of its supernode out of the dense column. */
static void keep_lower_column(const run *r, int j, void *dense)
{
    const n3p_sparse_factors *f = r->factors;
    const int first = f->first_column[r->shared.supno[j]];
    const int *rows = (const int *)f->rows.data + f->row_start[first];
    const int height = f->row_start[first + 1] - f->row_start[first];
    const size_t at = (size_t)f->block_start[j];
    for (size_t i = 0; i < (size_t)height; i++) {
        n3p_set_real(f->single, f->blocks.data, at + i,
                     n3p_real_at(f->single, dense, (size_t)rows[i]));
        n3p_set_real(f->single, dense, (size_t)rows[i], 0);
    }
    f->block_start[j + 1] = f->block_start[j] + height;
}

static void keep_upper_column(const run *r, int j)
{
    n3p_sparse_factors *f = r->factors;
    const int *rows = r->shared.usub;
    const int count = r->shared.xusub[j + 1];
    n3p_row_run *runs = f->runs.data;
    size_t used = f->run_start[j];
    for (int first = 0, k = 1; k <= count; k++) {
        if (k == count || rows[k] != rows[k - 1] + 1) {
            runs[used++] = (n3p_row_run){rows[first], k - first};
            first = k;
        }
    }
    f->run_start[j + 1] = used;
    f->upper_count += (size_t)count;
}

/* The sum of magnitudes, which is not finite if an entry is not. */
static double size_of(const run *r, const void *array, int first, int end)
{
    if (r->factors->single) {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int k = first; k < end; k++) {
            sum += fabsf(((const float *)array)[k]);
        }
        return sum;
    }
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = first; k < end; k++) {
        sum += fabs(((const double *)array)[k]);
    }
    return sum;
}

/* This comes before the choice of a pivot, which in some releases writes out of bounds if there is
 * none. */
static n3p_stage_end judge_column(const run *r, int j)
{
    const n3p_sparse_factors *f = r->factors;
    const int diagonal = f->block_start[j] + j - f->first_column[r->shared.supno[j]];
    const double below = size_of(r, f->blocks.data, diagonal, f->block_start[j + 1]);
    const double whole = below + size_of(r, f->blocks.data, f->block_start[j], diagonal) +
                         size_of(r, r->shared.ucol, 0, r->shared.xusub[j + 1]);
    const double given = size_of(r, r->work->values, r->work->starts[j], r->work->starts[j + 1]);
    if (whole > r->most_growth * given ||
        (double)f->upper_count + f->block_start[j] > r->most_entries) {
        return N3P_STAGE_TOO_SLOW;
    }
    if (!isfinite(whole)) {
        return N3P_STAGE_OVERFLOW;
    }
    return below == 0 ? N3P_STAGE_BAD_PIVOT : N3P_STAGE_CONVERGED;
}

/* Column j has been updated by everything before its panel, which `known` segments list. */
static bool finish_column(run *r, int panel, int j, int known)
{
    r->status = make_room(r, j);
    if (r->status != N3P_OK) {
        return false;
    }
    const n3p_elimination *w = r->work;
    const size_t offset = (size_t)(j - panel) * (size_t)r->n;
    void *dense = (char *)w->dense + offset * r->entry_size;
    int *repfnz = w->repfnz + offset;
    int segments = known;
    CALL(r, column_dfs, r->n, j, w->perm_r, &segments, w->panel_lsub + offset, w->segrep, repfnz,
         w->xprune, w->marker, w->parent, w->xplore, &r->shared);
    const int own = r->factors->first_column[w->supno[j]];
    for (int k = segments; k-- > known;) {
        const int last = w->segrep[k];
        if (last < own) {
            update(r, repfnz[last] > panel ? repfnz[last] : panel, last, &dense, 1);
        }
    }
    update(r, own > panel ? own : panel, j - 1, &dense, 1);
    keep_lower_column(r, j, dense);
    CALL(r, copy_to_ucol, j, segments, w->segrep, repfnz, w->perm_r, dense, &r->shared);
    keep_upper_column(r, j);

    r->outcome = (n3p_outcome){.end = judge_column(r, j), .column = (size_t)r->factors->order[j]};
    if (r->outcome.end != N3P_STAGE_CONVERGED) {
        return false;
    }
    int pivot = 0;
    CALL(r, pivotL, j, r->threshold, &(int){0}, w->perm_r, NULL, w->diagonal, &pivot, &r->shared,
         &r->statistics);
    CALL(r, pruneL, j, w->perm_r, pivot, segments, w->segrep, repfnz, w->xprune, &r->shared);
    for (int k = 0; k < segments; k++) {
        repfnz[w->segrep[k]] = NONE;
    }
    return true;
}

/* By the supernode that ends at column `last`, from the first of its columns that any needs. */
static void update_panel(const run *r, int width, int last)
{
    const size_t n = r->factors->n;
    void *columns[PANEL];
    size_t count = 0;
    int from = last;
    for (size_t offset = 0; offset < (size_t)width * n; offset += n) {
        const int needed = r->work->repfnz[offset + (size_t)last];
        if (needed != NONE) {
            columns[count++] = (char *)r->work->dense + offset * r->entry_size;
            from = needed < from ? needed : from;
        }
    }
    update(r, from, last, columns, count);
}

static bool eliminate_panel(run *r, int first, int width)
{
    const n3p_elimination *w = r->work;
    NCPformat columns = {w->starts[r->n], w->values, w->rows, w->starts, w->starts + 1};
    SuperMatrix A = {SLU_NCP, r->factors->single ? SLU_S : SLU_D, SLU_GE, r->n, r->n, &columns};
    int segments = 0;
    CALL(r, panel_dfs, r->n, width, first, &A, w->perm_r, &segments, w->dense, w->panel_lsub,
         w->segrep, w->repfnz, w->xprune, w->marker, w->parent, w->xplore, &r->shared);
    for (int k = segments; k-- > 0;) {
        update_panel(r, width, w->segrep[k]);
    }
    for (int j = first; j < first + width; j++) {
        if (!finish_column(r, first, j, segments)) {
            return false;
        }
    }
    return true;
}

/* SuperLU names the rows of L as in the matrix that it was given. */
static void renumber_rows(const run *r, const n3p_ordering *ordering)
{
    n3p_sparse_factors *f = r->factors;
    int *rows = f->rows.data;
    f->supernodes = r->shared.supno[r->n - 1] + 1;
    for (int s = 0; s < f->supernodes; s++) {
        for (int k = f->row_start[f->first_column[s]]; k < f->row_start[f->first_column[s] + 1];
             k++) {
            rows[k] = r->work->perm_r[rows[k]];
        }
    }
    for (int i = 0; i < r->n; i++) {
        f->pivot_step[i] = r->work->perm_r[ordering->position[i]];
    }
}

static bool eliminate_all(run *r)
{
    /* A column's list of rows ends at a free place, which the first lacks if it is full. In a panel
     * of its own, it has the next column's. */
    bool going = eliminate_panel(r, 0, 1);
    for (int first = 1; first < r->n && going; first += PANEL) {
        going = eliminate_panel(r, first, r->n - first < PANEL ? r->n - first : PANEL);
    }
    return going;
}

n3p_status n3p_eliminate(const n3p_elimination *work, const n3p_entries *A,
                         const n3p_ordering *ordering, bool on_diagonal,
                         n3p_sparse_factors *factors, n3p_outcome *outcome)
{
    const bool single = factors->single = A->op.precision == N3P_SINGLE;
    factors->order = ordering->order;
    flops_t operations[NPHASES] = {0};
    run r = {.work = work,
             .factors = factors,
             .n = (int)factors->n,
             .entry_size = single ? sizeof(float) : sizeof(double),
             .threshold = 1,
             .most_growth = INFINITY,
             .most_entries = INFINITY,
             .statistics = {.ops = operations}};
    if (on_diagonal) {
        r.threshold = DIAGONAL_THRESHOLD;
        r.most_growth = single ? 0x1p16 : 0x1p26;
        r.most_entries = TOLERATED_FILL * 2 * ordering->fill.triangle;
    }
    load(&r, A, ordering);
    clear(&r);

    n3p_environment usual;
    single ? n3p_environment_flush_subnormals(&usual) : n3p_environment_enter(&usual);
    const bool finished = eliminate_all(&r);
    n3p_environment_leave(&usual);
    if (finished) {
        renumber_rows(&r, ordering);
    }
    *outcome = r.outcome;
    return r.status;
}
