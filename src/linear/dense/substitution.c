#include "substitution.h"

#include "base/threads.h"

static void solve_vector(const n3p_sweep *sweep, size_t first, size_t order)
{
    n3p_kernels_in(sweep->engine->kernels, sweep->X.type)
        ->substitute(n3p_tile_at(&sweep->factors, first, first), sweep->triangle, order,
                     n3p_columns_from(sweep->X, first).data);
}

static void subtract_vector(const n3p_sweep *sweep, size_t row, size_t rows, size_t column,
                            size_t columns)
{
    n3p_kernels_in(sweep->engine->kernels, sweep->X.type)
        ->subtract_product(n3p_tile_at(&sweep->factors, row, column), rows, columns,
                           n3p_columns_from(sweep->X, column).data,
                           n3p_columns_from(sweep->X, row).data);
}

static void solve_block(const n3p_sweep *sweep, size_t first, size_t order)
{
    n3p_blas_substitute(sweep->engine, n3p_tile_at(&sweep->factors, first, first), sweep->triangle,
                        order, n3p_columns_from(sweep->X, first));
}

static void subtract_block(const n3p_sweep *sweep, size_t row, size_t rows, size_t column,
                           size_t columns)
{
    n3p_blas_subtract_product(sweep->engine, n3p_tile_at(&sweep->factors, row, column), rows,
                              columns, n3p_columns_from(sweep->X, column),
                              n3p_columns_from(sweep->X, row));
}

static const n3p_sweep_steps vector_steps = {N3P_STRIP, true, solve_vector, subtract_vector};
static const n3p_sweep_steps block_steps = {N3P_BLAS_TILE, false, solve_block, subtract_block};

typedef struct {
    const n3p_sweep *sweep;
    const n3p_sweep_steps *steps;
    size_t extent;         /* of the stored block columns */
    size_t height, blocks; /* of the block rows, one to a task */
    atomic_size_t finished;
} schedule;

/* Takes the rectangle one stored block column at a time, in the order of the sweep. */
static void subtract(const schedule *plan, size_t row, size_t rows, size_t column, size_t columns)
{
    const n3p_sweep *sweep = plan->sweep;
    const bool across_rows = sweep->factors.transposed;
    const size_t length = across_rows ? rows : columns;
    const size_t pieces = length <= plan->extent ? 1 : (length + plan->extent - 1) / plan->extent;
    for (size_t k = 0; k < pieces; k++) {
        const size_t skipped = (n3p_is_lower(sweep->triangle) ? k : pieces - 1 - k) * plan->extent;
        const size_t piece = n3p_min(plan->extent, length - skipped);
        if (across_rows) {
            plan->steps->subtract(sweep, row + skipped, piece, column, columns);
        } else {
            plan->steps->subtract(sweep, row, rows, column + skipped, piece);
        }
    }
}

/* Halving leaves most of the work in large rectangles, which stream well in either layout. */
static void solve_diagonal(const schedule *plan, size_t first, size_t order)
{
    const n3p_sweep *sweep = plan->sweep;
    if (order <= plan->steps->largest_triangle && order <= plan->extent) {
        plan->steps->solve(sweep, first, order);
        return;
    }
    const size_t top = n3p_round_up(order / 2, order > plan->extent ? plan->extent : N3P_STRIP);
    const size_t middle = first + top;
    if (n3p_is_lower(sweep->triangle)) {
        solve_diagonal(plan, first, top);
        subtract(plan, middle, order - top, first, top);
        solve_diagonal(plan, middle, order - top);
    } else {
        solve_diagonal(plan, middle, order - top);
        subtract(plan, first, top, middle, order - top);
        solve_diagonal(plan, first, top);
    }
}

static size_t block_start(const schedule *plan, size_t turn)
{
    return (n3p_is_lower(plan->sweep->triangle) ? turn : plan->blocks - 1 - turn) * plan->height;
}

static size_t block_order(const schedule *plan, size_t first)
{
    return n3p_min(plan->height, plan->sweep->factors.order - first);
}

static void solve_block_row(void *context, size_t turn, size_t thread)
{
    (void)thread;
    schedule *plan = context;
    const size_t row = block_start(plan, turn);
    const size_t rows = block_order(plan, row);
    size_t ready = 0;
    for (size_t earlier = 0; earlier < turn; earlier++) {
        if (earlier >= ready) {
            ready = n3p_wait_for(&plan->finished, earlier + 1);
        }
        const size_t column = block_start(plan, earlier);
        subtract(plan, row, rows, column, block_order(plan, column));
    }
    solve_diagonal(plan, row, rows);
    atomic_store_explicit(&plan->finished, turn + 1, memory_order_release);
}

void n3p_substitute(const n3p_sweep *sweep)
{
    const size_t order = sweep->factors.order;
    schedule plan = {sweep, &n3p_emulated_steps, n3p_tile_extent(&sweep->factors), order, 1, 0};
    if (sweep->arithmetic == sweep->X.type) {
        plan.steps = sweep->X.count == 1 ? &vector_steps : &block_steps;
    }
    if (plan.extent >= order) {
        solve_diagonal(&plan, 0, order);
        return;
    }
    /* Taller block rows stream better, and shorter ones keep more threads busy. */
    plan.height = n3p_round_up(n3p_min(order / 8, 1024), plan.extent);
    plan.blocks = (order + plan.height - 1) / plan.height;
    n3p_run_tasks(plan.steps->threaded ? sweep->engine->threads : 1, n3p_pass_length(order),
                  plan.blocks, solve_block_row, &plan);
}
