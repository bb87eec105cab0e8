/* LU with partial pivoting of one block column, by the ranks of one process column. */
#ifndef N3P_MPI_PANEL_H
#define N3P_MPI_PANEL_H

#include "grid.h"
#include "linear/operator.h"

typedef struct {
    int context;     /* of the process column */
    n3p_cycle cycle; /* of the rows, with the panel's first one as its offset */
    size_t rows, columns;
    float *entries; /* this rank's rows of the panel, column-major */
    size_t stride;
    float *upper; /* scratch: a quarter of the square of the columns */
    int *pivots;  /* counted from the panel's first row */
    float *sizes; /* of the pivots */
} n3p_spread_panel;

/* Every rank of the process column gets the pivots, their sizes and the same outcome. */
n3p_outcome n3p_factor_spread_panel(const n3p_spread_panel *panel);

#endif
