/* A sparse matrix as an operator. */
#ifndef N3P_SPARSE_OPERATOR_H
#define N3P_SPARSE_OPERATOR_H

#include "elimination.h"

#include <newton3p/sparse.h>

typedef struct {
    n3p_entries A;
    const n3p_pattern *pattern; /* only until the handle is made */
    size_t given;               /* its indices */

    /* The matrix by columns, with sorted rows and repeats summed. */
    n3p_lists columns;
    double *values;
    int *destination; /* of each value given */

    n3p_ordering for_diagonal, for_any_pivots; /* with no fill until they are found */
    bool on_diagonal;
    n3p_elimination work;
    n3p_sparse_factors factors;
} n3p_sparse;

/* The model from which a handle is made, for a pattern that has been checked. */
n3p_sparse n3p_sparse_model(size_t n, const n3p_pattern *pattern, const n3p_superlu *superlu);

#endif
