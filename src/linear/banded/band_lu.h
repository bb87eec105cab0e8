/* LU of a band with partial pivoting, in the layout of LAPACK's gbtrf. */
#ifndef N3P_BAND_LU_H
#define N3P_BAND_LU_H

#include "linear/entries.h"

#include <lapacke.h>

typedef struct {
    size_t n, lower, upper;
    bool single;
    void *entries;      /* columns of 2 lower + upper + 1, whose first `lower` are for fill */
    lapack_int *pivots; /* counted from 1 */
    size_t reach;       /* the upper bandwidth of U, which only row exchanges widen */
    double spread;      /* the largest pivot over the smallest */
} n3p_band_lu;

/* Up to this many subdiagonals, gbtrf's calls to BLAS for each column cost more than its work. */
enum { N3P_NARROW_BAND = 8 };

static inline size_t n3p_band_height(const n3p_band_lu *lu)
{
    return 2 * lu->lower + lu->upper + 1;
}

/* Factors the scaled A. */
n3p_status n3p_factor_band(n3p_band_lu *lu, const n3p_entries *A, n3p_outcome *outcome);

/* Overwrites x with the solution for the scaled matrix or its transpose. */
void n3p_solve_band(const n3p_band_lu *lu, bool transposed, double *x);

#endif
