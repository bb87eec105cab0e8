/* Gilbert, Ng and Peyton, "An Efficient Algorithm to Compute Row and Column Counts for Sparse
 * Cholesky Factorization". The time is nearly linear in the graph, however large the factors. */
#include "fill.h"

#include "base/memory.h"

#include <math.h>

enum { NONE = -1, WIDEST_SUPERNODE = 200 };

/* Arrays are indexed by position. A root's parent is n. */
typedef struct {
    const n3p_lists *graph;
    int *order, *position;
    int *parent, *first, *link, *previous, *count;
} tree;

static void invert(const tree *t)
{
    for (int v = 0; v < t->graph->n; v++) {
        t->order[t->position[v]] = v;
    }
}

static int root_of(int *link, int k)
{
    while (link[k] != k) {
        link[k] = link[link[k]];
        k = link[k];
    }
    return k;
}

static void find_parents(const tree *t)
{
    const n3p_lists *graph = t->graph;
    for (int k = 0; k < graph->n; k++) {
        t->parent[k] = graph->n;
        t->link[k] = k;
        for (int e = graph->starts[t->order[k]]; e < graph->starts[t->order[k] + 1]; e++) {
            const int other = t->position[graph->items[e]];
            const int root = other < k ? root_of(t->link, other) : k;
            if (root != k) {
                t->parent[root] = t->link[root] = k;
            }
        }
    }
}

/* Gives each subtree a range of positions, from first[k] to its root k. */
static void postorder(const tree *t)
{
    const int n = t->graph->n;
    int *size = t->count;
    int *last_free = t->link;
    int *moved = t->previous;
    for (int k = 0; k <= n; k++) {
        size[k] = 1;
    }
    for (int k = 0; k < n; k++) {
        size[t->parent[k]] += size[k];
    }
    moved[n] = n;
    last_free[n] = n - 1;
    for (int k = n; k-- > 0;) {
        moved[k] = last_free[t->parent[k]];
        last_free[t->parent[k]] -= size[k];
        last_free[k] = moved[k] - 1;
        t->first[moved[k]] = moved[k] - size[k] + 1;
    }
    for (int k = 0; k < n; k++) {
        t->position[t->order[k]] = moved[k];
        t->link[moved[k]] = moved[t->parent[k]];
    }
    for (int k = 0; k < n; k++) {
        t->parent[k] = t->link[k];
    }
    invert(t);
}

/* Row i of L is a subtree whose leaves are among i's neighbours. A weight of 1 on each of them, and
 * of -1 where two in turn meet and above i, sums to 1 over the descendants of each of its nodes. A
 * neighbour that is no leaf is where it meets the one before, and so cancels. */
static void count_columns(const tree *t)
{
    const n3p_lists *graph = t->graph;
    for (int k = 0; k <= graph->n; k++) {
        t->count[k] = k < graph->n && t->first[k] == k;
        t->link[k] = k;
        t->previous[k] = NONE;
    }
    for (int k = 0; k < graph->n; k++) {
        for (int e = graph->starts[t->order[k]]; e < graph->starts[t->order[k] + 1]; e++) {
            const int i = t->position[graph->items[e]];
            if (i > k) {
                t->count[k]++;
                if (t->previous[i] != NONE) {
                    t->count[root_of(t->link, t->previous[i])]--;
                }
                t->previous[i] = k;
            }
        }
        t->link[k] = t->parent[k];
        t->count[t->parent[k]] += t->count[k] - 1;
    }
}

static n3p_fill sum_up(const tree *t)
{
    n3p_fill fill = {0};
    for (int k = 0, width = 0; k < t->graph->n; k++, width++) {
        const double count = t->count[k];
        if (k == 0 || width == WIDEST_SUPERNODE || t->parent[k - 1] != k ||
            t->count[k - 1] != t->count[k] + 1) {
            width = 0;
            fill.subscripts += count;
        }
        fill.triangle += count;
        fill.flops += (count - 1) * (2 * count - 1);
        fill.blocks += width;
        fill.tallest = fmax(fill.tallest, count);
    }
    return fill;
}

bool n3p_complete_ordering(const n3p_lists *graph, n3p_ordering *ordering)
{
    const size_t size = (size_t)graph->n + 1;
    int *space = n3p_alloc_ints(5 * size);
    if (space == NULL) {
        return false;
    }
    const tree t = {graph,        ordering->order,  ordering->position, space,
                    space + size, space + 2 * size, space + 3 * size,   space + 4 * size};
    invert(&t);
    find_parents(&t);
    postorder(&t);
    count_columns(&t);
    ordering->fill = sum_up(&t);
    n3p_release(space);
    return true;
}
