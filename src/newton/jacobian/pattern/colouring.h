/* Groups of columns that share no row, so that one call of F differences a whole group: Curtis,
 * Powell and Reid, "On the Estimation of Sparse Jacobian Matrices". */
#ifndef N3P_COLOURING_H
#define N3P_COLOURING_H

#include "sparsity.h"

/* Group c is columns[starts[c]] to columns[starts[c + 1] - 1], rising, and is never empty. */
typedef struct {
    size_t count;
    size_t *starts, *columns;
    /* Rows that would cost more colours than they are worth. Columns of one group may share them,
     * so differences by groups do not give their entries. The n flags are NULL if there is none. */
    size_t dense_row_count;
    bool *is_dense_row;
} n3p_colouring;

/* Returns N3P_OK, or N3P_OUT_OF_MEMORY and a colouring of all zeros. */
n3p_status n3p_colour(n3p_colouring *colouring, const n3p_sparsity *sparsity);

/* The same with no row left out, whatever that costs. */
n3p_status n3p_colour_every_row(n3p_colouring *colouring, const n3p_sparsity *sparsity);

/* Leaves all zeros, which it also accepts. */
void n3p_colouring_free(n3p_colouring *colouring);

#endif
