/* Patterns with SuperLU's integers, and the graphs that order them. */
#ifndef N3P_GRAPH_H
#define N3P_GRAPH_H

#include <stdbool.h>
#include <stddef.h>

/* List j is items[starts[j]] to items[starts[j + 1] - 1]: a column's rows, or a vertex's
 * neighbours. */
typedef struct {
    int n;
    int *starts, *items;
} n3p_lists;

static inline int n3p_list_length(const n3p_lists *lists, int j)
{
    return lists->starts[j + 1] - lists->starts[j];
}

/* Uncleared, and freed with n3p_release(); NULL if there is no memory. */
int *n3p_alloc_ints(size_t count);

/* One allocation, at `starts`. False if there is no memory, or an int cannot count the items. */
bool n3p_alloc_lists(n3p_lists *lists, int n, size_t items);

/* Fills lists of the same size, each in rising order. */
void n3p_transpose_lists(const n3p_lists *lists, n3p_lists *transposed);

/* A line longer than this would slow an ordering down, and gains nothing from it. */
int n3p_dense_length(int n);

/* The graph of A + A', without loops. */
bool n3p_symmetric_graph(const n3p_lists *columns, const n3p_lists *rows, n3p_lists *graph);

/* A graph that fills as that of A'A does in this order, dense rows aside: each row's first column
 * is joined to its others. */
bool n3p_column_graph(const n3p_lists *rows, const int *position, n3p_lists *graph);

#endif
