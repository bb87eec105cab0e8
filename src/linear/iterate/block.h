/* A block of right-hand sides on its way to a solution. */
#ifndef N3P_BLOCK_H
#define N3P_BLOCK_H

#include "stopping.h"

typedef struct {
    size_t index; /* among the caller's columns */
    int exponent; /* b and x are held times 2^exponent, to keep the residual in range */
    double b_norm;
    n3p_grade latest, best;
    bool has_best; /* The first finite iterate counts, even if it is worse than zero. */
    bool latest_is_best;
    double correction, cut; /* of the step in progress, as in n3p_iterate */
    bool finished;          /* with the current stage */
    n3p_stage_end end;
} n3p_column;

/* The first `active` columns are still being refined. Each array has `count` columns of n. */
typedef struct {
    size_t n, count, active;
    double *B, *X, *R, *best;
    double *terms; /* |A| |X|, for the columns whose latest grade has a componentwise error */
    bool exact;    /* Residuals are formed in more than the working precision. */
    n3p_column columns[N3P_MOST_COLUMNS];
} n3p_rhs_block;

/* Reads columns [first, first + count) of the caller's B. */
void n3p_load_block(n3p_rhs_block *block, const n3p_system *system, double *space, const void *B,
                    size_t ldb, size_t first, size_t count);

/* Writes the best iterates to their columns of the caller's X. */
void n3p_store_block(const n3p_rhs_block *block, n3p_precision type, void *X, size_t ldx);

/* Activates the columns that have not passed, from their best iterates or from zero. */
n3p_status n3p_resume_block(n3p_rhs_block *block, const n3p_system *system, const n3p_test *test,
                            bool from_zero);

/* Forms the residuals of `count` columns from the first, with their terms if asked. */
n3p_status n3p_form_residuals(const n3p_rhs_block *block, const n3p_system *system, size_t first,
                              size_t count, bool with_terms);

/* Column k, when its residual has just been formed. */
n3p_iterate n3p_iterate_at(const n3p_rhs_block *block, const n3p_system *system, size_t k,
                           bool with_terms);

/* Moves finished columns behind the active ones. */
void n3p_retire_finished(n3p_rhs_block *block);

/* Rounds column k of X to the numbers that the caller's array can hold. */
void n3p_round_iterate(const n3p_rhs_block *block, size_t k, n3p_precision working);

#endif
