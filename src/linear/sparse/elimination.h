/* Left-looking supernodal LU on SuperLU's routines, in memory that is ours. */
#ifndef N3P_ELIMINATION_H
#define N3P_ELIMINATION_H

#include "factors.h"
#include "superlu.h"

/* The work space of a factorization. */
typedef struct {
    const n3p_superlu *superlu;
    /* The scaled matrix, with its rows and columns in the order of elimination. */
    int *starts, *rows;
    void *values;
    void *update_space; /* Only as much as the widest supernode needs is ever touched. */
    /* SuperLU's own names. The first three have n entries for each column of a panel. */
    void *dense;
    int *panel_lsub, *repfnz;
    int *perm_r, *supno, *segrep, *xprune, *marker, *parent, *xplore, *usub, *xusub, *diagonal;
} n3p_elimination;

void n3p_lay_out_elimination(n3p_elimination *work, size_t n, size_t entries, n3p_arena *arena);

/* Factors the scaled A, growing the factors if they need it. With `on_diagonal` it accepts smaller
 * pivots there, and ends with N3P_STAGE_TOO_SLOW if that leads to growth, or if pivots elsewhere
 * lead to far more fill than the ordering foresaw. */
n3p_status n3p_eliminate(const n3p_elimination *work, const n3p_entries *A,
                         const n3p_ordering *ordering, bool on_diagonal,
                         n3p_sparse_factors *factors, n3p_outcome *outcome);

#endif
