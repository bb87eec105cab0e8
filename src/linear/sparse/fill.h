/* What eliminating the vertices of a graph in some order will cost. */
#ifndef N3P_FILL_H
#define N3P_FILL_H

#include "graph.h"

/* Of an LU whose triangles each have the pattern of the graph's Cholesky factor. */
typedef struct {
    double triangle; /* the entries of one, with the diagonal */
    double flops;
    double blocks;     /* the entries of U that lie in the diagonal blocks of supernodes */
    double subscripts; /* the rows of all supernodes */
    double tallest;    /* column */
} n3p_fill;

/* Vertex order[k] is eliminated k-th, and position is the inverse of order. */
typedef struct {
    int *order, *position;
    n3p_fill fill;
} n3p_ordering;

/* Takes the positions and sets the rest. It reorders them, without changing the fill, so that each
 * subtree of the elimination tree is contiguous. False if there is no memory. */
bool n3p_complete_ordering(const n3p_lists *graph, n3p_ordering *ordering);

#endif
