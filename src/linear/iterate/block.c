#include "block.h"

#include "base/precision.h"
#include "base/typed_vector.h"

/* The least shift that leaves b and x, which is about b / ||A||, room for the residual below and
 * the condition number above. */
static int range_exponent(const n3p_system *system, double b_norm)
{
    const bool single = system->residual == N3P_SINGLE || system->product == N3P_SINGLE;
    const int half_gap = n3p_norm_exponent(system->norm) / 2;
    const int slack = (single ? 70 : 800) - (half_gap < 0 ? -half_gap : half_gap);
    const int reach = slack > 0 ? slack : 0;
    const int middle = b_norm > 0 ? ilogb(b_norm) - half_gap : 0;
    if (middle > reach) {
        return reach - middle;
    }
    return middle < -reach ? -reach - middle : 0;
}

void n3p_load_block(n3p_rhs_block *block, const n3p_system *system, double *space, const void *B,
                    size_t ldb, size_t first, size_t count)
{
    const size_t n = block->n = system->n;
    block->count = count;
    block->active = 0;
    block->B = space;
    block->X = space + count * n;
    block->R = space + 2 * count * n;
    block->best = space + 3 * count * n;
    memset(block->best, 0, count * n * sizeof *space);
    for (size_t k = 0; k < count; k++) {
        double *b = block->B + k * n;
        n3p_vector_read(n, system->working, B, (first + k) * ldb, b);
        double b_norm = n3p_vector_max_norm(n, b, NULL);
        const int exponent = range_exponent(system, b_norm);
        n3p_vector_shift(n, exponent, b);
        n3p_vector_shift(1, exponent, &b_norm);
        const n3p_grade zero = {.residual = b_norm,
                                .backward_error = b_norm > 0 ? INFINITY : 0,
                                .verdict = b_norm > 0 ? N3P_FAILS : N3P_PASSES_WELL};
        block->columns[k] = (n3p_column){.index = first + k,
                                         .exponent = exponent,
                                         .b_norm = b_norm,
                                         .latest = zero,
                                         .best = zero};
    }
}

void n3p_store_block(const n3p_rhs_block *block, n3p_precision type, void *X, size_t ldx)
{
    for (size_t k = 0; k < block->count; k++) {
        double *x = block->best + k * block->n;
        n3p_vector_shift(block->n, -block->columns[k].exponent, x);
        n3p_vector_write(block->n, x, type, X, block->columns[k].index * ldx);
    }
}

static void swap_columns(n3p_rhs_block *block, size_t j, size_t k)
{
    double *const arrays[] = {block->B, block->X, block->R, block->best};
    for (size_t a = 0; a < sizeof arrays / sizeof *arrays; a++) {
        double *first = arrays[a] + j * block->n;
        double *second = arrays[a] + k * block->n;
        for (size_t i = 0; i < block->n; i++) {
            const double held = first[i];
            first[i] = second[i];
            second[i] = held;
        }
    }
    const n3p_column held = block->columns[j];
    block->columns[j] = block->columns[k];
    block->columns[k] = held;
}

void n3p_retire_finished(n3p_rhs_block *block)
{
    for (size_t k = block->active; k-- > 0;) {
        if (block->columns[k].finished && k != --block->active) {
            swap_columns(block, k, block->active);
        }
    }
}

static n3p_status restart(n3p_rhs_block *block, size_t k, const n3p_system *system,
                          const n3p_test *test, bool from_zero)
{
    const size_t n = block->n;
    n3p_column *column = &block->columns[k];
    double *x = block->X + k * n;
    double *r = block->R + k * n;
    memcpy(r, block->B + k * n, n * sizeof *r);
    if (from_zero) {
        memset(x, 0, n * sizeof *x);
    } else {
        memcpy(x, block->best + k * n, n * sizeof *x);
        const n3p_status status = n3p_subtract_from_residuals(system, 1, x, r);
        if (status != N3P_OK) {
            return status;
        }
    }
    column->latest = n3p_grade_iterate(system, test, column->b_norm, x, r, INFINITY);
    column->latest_is_best = !from_zero;
    return N3P_OK;
}

n3p_status n3p_resume_block(n3p_rhs_block *block, const n3p_system *system, const n3p_test *test,
                            bool from_zero)
{
    for (size_t k = 0; k < block->count; k++) {
        n3p_column *column = &block->columns[k];
        column->finished = column->best.verdict >= N3P_PASSES;
        column->end = N3P_STAGE_CONVERGED;
        column->latest.correction = INFINITY;
        const bool worthless = from_zero || column->best.residual >= column->b_norm;
        if (!column->finished && (worthless || !column->latest_is_best)) {
            const n3p_status status = restart(block, k, system, test, worthless);
            if (status != N3P_OK) {
                return status;
            }
        }
    }
    block->active = block->count;
    n3p_retire_finished(block);
    return N3P_OK;
}

void n3p_round_iterate(const n3p_rhs_block *block, size_t k, n3p_precision working)
{
    double *x = block->X + k * block->n;
    n3p_vector_shift(block->n, -block->columns[k].exponent, x);
    n3p_vector_round(block->n, working, x);
    n3p_vector_shift(block->n, block->columns[k].exponent, x);
}
