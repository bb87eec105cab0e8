/* Dense steps of the 16-bit factorization, on row-major floats. */
#ifndef N3P_PANEL_H
#define N3P_PANEL_H

#include "linear/kernels/kernels.h"

typedef struct {
    const n3p_kernels *kernels;
    n3p_precision rounding;
    size_t rows, columns;
    n3p_block entries;
    n3p_block strip; /* scratch: N3P_STRIP lines of `rows` floats */
    size_t *pivots;  /* counted from the panel's first row; NULL for Cholesky */
} n3p_panel;

/* Factors a tall panel in place. Returns how many columns it finished; a bad pivot is left on the
 * diagonal. */
size_t n3p_factor_panel(const n3p_panel *panel);

/* B = inverse(L) B, for a unit lower triangle. */
void n3p_solve_unit_lower(const n3p_kernels *kernels, n3p_precision rounding, size_t order,
                          size_t columns, n3p_block L, n3p_block B);

#endif
