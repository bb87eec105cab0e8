/* ScaLAPACK's triangular solves read neither 16-bit factors nor factors coarser than the vectors.
 * These are fan-in sweeps: the ranks of a process row each multiply their blocks of a block row by
 * the unknowns found so far, the owner of the diagonal block gets the sum and solves, and its
 * process column gets the result. */
#include "substitution.h"

#include "base/precision.h"
#include "base/typed_vector.h"
#include "linear/dense/substitution.h"

typedef struct {
    const n3p_spread_factors *f;
    bool transposed;
    n3p_triangle triangle;
    n3p_precision type;
    size_t count, blocks;
    int equations, unknowns; /* the sides of the factors */
    char *vectors;           /* block by block, each with all its columns */
    void *sums;
} sweep;

static size_t block_count(const n3p_spread_factors *f)
{
    return (f->order + f->width - 1) / f->width;
}

size_t n3p_spread_sweep_space(const n3p_spread_factors *f, size_t width)
{
    return (block_count(f) + 1) * f->width * width;
}

static size_t block_entries(const sweep *s)
{
    return s->f->width * s->count;
}

static size_t block_bytes(const sweep *s)
{
    return block_entries(s) * n3p_entry_size(s->type);
}

static MPI_Datatype datatype(const sweep *s)
{
    return s->type == N3P_SINGLE ? MPI_FLOAT : MPI_DOUBLE;
}

/* The first position of the block that a turn solves for. */
static size_t start_of(const sweep *s, size_t turn)
{
    return (n3p_is_lower(s->triangle) ? turn : s->blocks - 1 - turn) * s->f->width;
}

static size_t length_at(const sweep *s, size_t start)
{
    return n3p_min(s->f->width, s->f->order - start);
}

static n3p_columns unknowns_at(const sweep *s, size_t start)
{
    return (n3p_columns){s->vectors + start / s->f->width * block_bytes(s), s->type, s->f->width,
                         s->count};
}

static n3p_tile stored_block(const sweep *s, size_t equation, size_t unknown)
{
    const n3p_cycle *cycles = s->f->cycles;
    return n3p_factor_block(s->f, n3p_held(cycles[N3P_ROWS], s->transposed ? unknown : equation),
                            n3p_held(cycles[N3P_COLUMNS], s->transposed ? equation : unknown));
}

static void subtract_block(const sweep *s, size_t equation, size_t unknown)
{
    const n3p_engine *engine = s->f->A->engine;
    const size_t rows = length_at(s, equation);
    const size_t columns = length_at(s, unknown);
    const n3p_columns X = unknowns_at(s, unknown);
    const n3p_columns Y = {s->sums, s->type, X.stride, s->count};
    n3p_tile tile = stored_block(s, equation, unknown);
    tile.by_rows = tile.by_rows != s->transposed;
    if (s->count >= N3P_BLAS_COLUMNS) {
        n3p_blas_subtract_product(engine, tile, rows, columns, X, Y);
        return;
    }
    for (size_t at = 0; at < block_entries(s); at += X.stride) {
        n3p_kernels_in(engine->kernels, s->type)
            ->subtract_product(tile, rows, columns, n3p_columns_from(X, at).data,
                               n3p_columns_from(Y, at).data);
    }
}

static void solve_diagonal(const sweep *s, size_t start)
{
    const n3p_tile tile = stored_block(s, start, start);
    n3p_engine engine = *s->f->A->engine;
    engine.threads = 1;
    n3p_substitute(&(n3p_sweep){
        .engine = &engine,
        .factors = {tile.data, tile.precision, length_at(s, start), tile.stride, s->transposed},
        .triangle = s->triangle,
        .arithmetic = s->type,
        .X = unknowns_at(s, start)});
}

/* The block row that this rank is working towards. */
typedef struct {
    size_t turn;
    size_t done; /* the turns whose unknowns are in its sums */
} target;

/* The owner of the diagonal block starts from the right-hand side. */
static target aim_from(const sweep *s, size_t turn)
{
    while (turn < s->blocks && !n3p_is_mine(s->f->cycles[s->equations], start_of(s, turn))) {
        turn++;
    }
    if (turn < s->blocks && n3p_is_mine(s->f->cycles[s->unknowns], start_of(s, turn))) {
        memcpy(s->sums, unknowns_at(s, start_of(s, turn)).data, block_bytes(s));
    } else {
        memset(s->sums, 0, block_bytes(s));
    }
    return (target){turn, 0};
}

/* Spreading a block row's work over the turns until it is due keeps all process rows busy. */
static void work_towards(const sweep *s, target *next, size_t turn)
{
    const size_t end = next->done + (turn - next->done) / (next->turn - turn + 1);
    for (; next->done < end; next->done++) {
        if (n3p_is_mine(s->f->cycles[s->unknowns], start_of(s, next->done))) {
            subtract_block(s, start_of(s, next->turn), start_of(s, next->done));
        }
    }
}

static void substitute(const sweep *s)
{
    const n3p_cycle equations = s->f->cycles[s->equations];
    const n3p_cycle unknowns = s->f->cycles[s->unknowns];
    const MPI_Comm *along = s->f->A->grid->along;
    const int entries = (int)block_entries(s);
    target next = aim_from(s, 0);
    for (size_t turn = 0; turn < s->blocks; turn++) {
        const size_t start = start_of(s, turn);
        void *x = unknowns_at(s, start).data;
        if (next.turn < s->blocks) {
            work_towards(s, &next, turn);
        }
        if (next.turn == turn) {
            MPI_Reduce(s->sums, x, entries, datatype(s), MPI_SUM, (int)n3p_owner(unknowns, start),
                       along[s->unknowns]);
            if (n3p_is_mine(unknowns, start)) {
                solve_diagonal(s, start);
            }
            next = aim_from(s, turn + 1);
        }
        if (n3p_is_mine(unknowns, start)) {
            MPI_Bcast(x, entries, datatype(s), (int)n3p_owner(equations, start),
                      along[s->equations]);
        }
    }
}

/* Each block comes from the owner of its diagonal block, so the sum is exact. */
static void share_result(const sweep *s)
{
    const n3p_spread_factors *f = s->f;
    for (size_t start = 0; start < f->order; start += f->width) {
        if (!n3p_is_mine(f->cycles[N3P_ROWS], start) ||
            !n3p_is_mine(f->cycles[N3P_COLUMNS], start)) {
            memset(unknowns_at(s, start).data, 0, block_bytes(s));
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, s->vectors, (int)(s->blocks * block_entries(s)), datatype(s),
                  MPI_SUM, f->A->grid->all);
}

static const size_t *origins_of(const sweep *s, int side)
{
    return side == N3P_ROWS ? s->f->rows : s->f->origins[N3P_COLUMNS];
}

static const double *scales_of(const sweep *s, int side)
{
    return side == N3P_ROWS ? s->f->scaling.row : s->f->scaling.column;
}

/* Scales and permutes v into column k. Returns the unit that keeps single arithmetic in range. */
static double gather(const sweep *s, size_t k, const double *v)
{
    const n3p_spread_factors *f = s->f;
    const size_t *origins = origins_of(s, s->equations);
    const double *scales = scales_of(s, s->equations);
    const double unit =
        s->type == N3P_SINGLE ? 1 / n3p_scale_to_unit(n3p_vector_max_norm(f->A->n, v, scales)) : 1;
    for (size_t start = 0; start < f->order; start += f->width) {
        double block[N3P_BLAS_TILE] = {0};
        for (size_t i = 0; i < length_at(s, start); i++) {
            const size_t from = origins[start + i];
            block[i] = from < f->A->n ? v[from] * scales[from] / unit : 0;
        }
        n3p_vector_write(f->width, block, s->type, unknowns_at(s, start).data, k * f->width);
    }
    return unit;
}

static void scatter(const sweep *s, size_t k, double unit, double *v)
{
    const n3p_spread_factors *f = s->f;
    const size_t *origins = origins_of(s, s->unknowns);
    const double *scales = scales_of(s, s->unknowns);
    for (size_t start = 0; start < f->order; start += f->width) {
        double block[N3P_BLAS_TILE];
        n3p_vector_read(f->width, s->type, unknowns_at(s, start).data, k * f->width, block);
        for (size_t i = 0; i < length_at(s, start); i++) {
            const size_t to = origins[start + i];
            if (to < f->A->n) {
                v[to] = block[i] * unit * scales[to];
            }
        }
    }
}

void n3p_spread_apply(const n3p_spread_factors *f, const n3p_application *application,
                      double *space)
{
    const bool transposed = application->transposed;
    sweep s = {.f = f,
               .transposed = transposed,
               .type = application->arithmetic <= N3P_SINGLE ? N3P_SINGLE : N3P_DOUBLE,
               .count = application->count,
               .blocks = block_count(f),
               .equations = transposed ? N3P_COLUMNS : N3P_ROWS,
               .unknowns = transposed ? N3P_ROWS : N3P_COLUMNS,
               .vectors = (char *)(space + f->width * application->count),
               .sums = space};
    double units[N3P_MOST_COLUMNS];
    for (size_t k = 0; k < application->count; k++) {
        units[k] = gather(&s, k, application->V + k * f->A->n);
    }
    s.triangle = transposed ? N3P_LOWER : N3P_UNIT_LOWER;
    substitute(&s);
    s.triangle = transposed ? N3P_UNIT_UPPER : N3P_UPPER;
    substitute(&s);
    share_result(&s);
    for (size_t k = 0; k < application->count; k++) {
        scatter(&s, k, units[k], application->V + k * f->A->n);
    }
}
