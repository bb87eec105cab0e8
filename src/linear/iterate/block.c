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
    block->terms = space + 4 * count * n;
    block->exact = false;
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
                                .componentwise = b_norm > 0 ? 1 : 0,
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
    double *const arrays[] = {block->B, block->X, block->R, block->best, block->terms};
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

static n3p_precision residual_arithmetic(const n3p_rhs_block *block, const n3p_system *system)
{
    const n3p_precision exact =
        system->working == N3P_SINGLE ? N3P_DOUBLE : system->op->methods->finest_arithmetic;
    return block->exact ? n3p_finer(system->residual, exact) : system->residual;
}

n3p_status n3p_form_residuals(const n3p_rhs_block *block, const n3p_system *system, size_t first,
                              size_t count, bool with_terms)
{
    const size_t at = first * block->n;
    memcpy(block->R + at, block->B + at, count * block->n * sizeof *block->R);
    return n3p_subtract_from_residuals(system, residual_arithmetic(block, system), count,
                                       block->X + at, block->R + at,
                                       with_terms ? block->terms + at : NULL);
}

n3p_iterate n3p_iterate_at(const n3p_rhs_block *block, const n3p_system *system, size_t k,
                           bool with_terms)
{
    const size_t at = k * block->n;
    const n3p_column *column = &block->columns[k];
    return (n3p_iterate){.b = block->B + at,
                         .x = block->X + at,
                         .r = block->R + at,
                         .terms = with_terms ? block->terms + at : NULL,
                         .exact = residual_arithmetic(block, system) > system->working,
                         .b_norm = column->b_norm,
                         .correction = column->correction,
                         .cut = column->cut};
}

static n3p_status restart(n3p_rhs_block *block, size_t k, const n3p_system *system,
                          const n3p_test *test, bool from_zero)
{
    const size_t n = block->n;
    n3p_column *column = &block->columns[k];
    const bool with_terms = !from_zero && test->demand >= N3P_ASKS_EVERY_EQUATION;
    n3p_status status = N3P_OK;
    if (from_zero) {
        memset(block->X + k * n, 0, n * sizeof *block->X);
        memcpy(block->R + k * n, block->B + k * n, n * sizeof *block->R);
    } else {
        memcpy(block->X + k * n, block->best + k * n, n * sizeof *block->X);
        status = n3p_form_residuals(block, system, k, 1, with_terms);
    }
    column->correction = INFINITY;
    const n3p_iterate it = n3p_iterate_at(block, system, k, with_terms);
    column->latest = n3p_grade_iterate(system, test, &it, &column->best);
    column->latest_is_best = !from_zero;
    return status;
}

n3p_status n3p_resume_block(n3p_rhs_block *block, const n3p_system *system, const n3p_test *test,
                            bool from_zero)
{
    block->exact = block->exact && !from_zero;
    for (size_t k = 0; k < block->count; k++) {
        n3p_column *column = &block->columns[k];
        column->finished = column->best.verdict == N3P_PASSES_WELL;
        column->end = N3P_STAGE_CONVERGED;
        column->latest.correction = INFINITY;
        const bool worthless = from_zero || column->best.residual >= column->b_norm;
        const bool outdated = !column->latest_is_best || (block->exact && !column->latest.exact);
        if (!column->finished && (worthless || outdated)) {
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
