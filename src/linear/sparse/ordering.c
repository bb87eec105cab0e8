#include "ordering.h"

#include "base/memory.h"
#include "dissection.h"

bool n3p_has_diagonal(const n3p_lists *columns)
{
    int present = 0;
    for (int j = 0; j < columns->n; j++) {
        for (int k = columns->starts[j]; k < columns->starts[j + 1]; k++) {
            present += columns->items[k] == j;
        }
    }
    return present >= 0.9 * columns->n;
}

/* Davis, Gilbert, Larimore and Ng, "A Column Approximate Minimum Degree Ordering Algorithm". It
 * works in the array of the columns, and asks for 2.2 ints an entry, 4 a row and 7 a column. */
static bool alloc_for_colamd(n3p_lists *columns, int n, int rows, size_t entries, int *length)
{
    const size_t ints = 2 * entries + entries / 4 + 4 * ((size_t)rows + 1) + 8 * ((size_t)n + 1);
    *length = ints < INT_MAX ? (int)ints : 0;
    return n3p_alloc_lists(columns, n, ints);
}

/* It frees the columns. */
static bool run_colamd(const n3p_superlu *superlu, const n3p_lists *columns, int rows, int length,
                       int *position)
{
    enum { STATISTICS = 20 };
    int statistics[STATISTICS];
    const bool ordered = superlu->colamd(rows, columns->n, length, columns->items, columns->starts,
                                         NULL, statistics) != 0;
    for (int k = 0; k < columns->n && ordered; k++) {
        position[columns->starts[k]] = k;
    }
    n3p_release(columns->starts);
    return ordered;
}

static bool order_by_colamd(const n3p_superlu *superlu, const n3p_lists *columns, int *position)
{
    const int n = columns->n;
    const size_t entries = (size_t)columns->starts[n];
    n3p_lists copy;
    int length = 0;
    if (!alloc_for_colamd(&copy, n, n, entries, &length)) {
        return false;
    }
    memcpy(copy.starts, columns->starts, ((size_t)n + 1) * sizeof(int));
    memcpy(copy.items, columns->items, entries * sizeof(int));
    return run_colamd(superlu, &copy, n, length, position);
}

/* If M has a row for each edge, with entries at its two ends, then M'M has the graph's pattern. */
static bool order_by_degree(const n3p_superlu *superlu, const n3p_lists *graph,
                            n3p_ordering *ordering)
{
    const int n = graph->n;
    const int edges = graph->starts[n] / 2;
    n3p_lists M;
    int length = 0;
    if (!alloc_for_colamd(&M, n, edges, (size_t)graph->starts[n], &length)) {
        return false;
    }
    memcpy(M.starts, graph->starts, ((size_t)n + 1) * sizeof(int));
    int *next = memcpy(ordering->order, graph->starts, (size_t)n * sizeof(int));
    for (int v = 0, edge = 0; v < n; v++) {
        for (int e = graph->starts[v]; e < graph->starts[v + 1]; e++) {
            if (graph->items[e] > v) {
                M.items[next[v]++] = M.items[next[graph->items[e]]++] = edge++;
            }
        }
    }
    return run_colamd(superlu, &M, edges, length, ordering->position) &&
           n3p_complete_ordering(graph, ordering);
}

/* Dissection takes about as long as this many flops, for each edge and each halving, and saves at
 * best half of a factorization. */
static bool dissection_may_pay(const n3p_lists *graph, n3p_fill fill)
{
    static const double FLOPS_PER_EDGE = 80;
    return fill.flops / 2 > FLOPS_PER_EDGE * graph->starts[graph->n] * log2(graph->n);
}

static bool try_dissection(const n3p_lists *graph, n3p_ordering *ordering)
{
    const size_t n = (size_t)graph->n;
    int *space = n3p_alloc_ints(2 * n);
    if (space == NULL) {
        return false;
    }
    n3p_ordering other = {.order = space, .position = space + n};
    const bool ordered =
        n3p_dissect(graph, ordering, other.position) && n3p_complete_ordering(graph, &other);
    if (ordered && other.fill.flops < ordering->fill.flops) {
        memcpy(ordering->order, other.order, n * sizeof *space);
        memcpy(ordering->position, other.position, n * sizeof *space);
        ordering->fill = other.fill;
    }
    n3p_release(space);
    return ordered;
}

static bool find_rows(const n3p_lists *columns, n3p_lists *rows)
{
    if (!n3p_alloc_lists(rows, columns->n, (size_t)columns->starts[columns->n])) {
        return false;
    }
    n3p_transpose_lists(columns, rows);
    return true;
}

bool n3p_order_for_diagonal(const n3p_superlu *superlu, const n3p_lists *columns,
                            n3p_ordering *ordering)
{
    n3p_lists rows;
    n3p_lists graph = {0};
    bool ordered = find_rows(columns, &rows) && n3p_symmetric_graph(columns, &rows, &graph);
    n3p_release(rows.starts);
    ordered = ordered && order_by_degree(superlu, &graph, ordering);
    if (ordered && dissection_may_pay(&graph, ordering->fill)) {
        ordered = try_dissection(&graph, ordering);
    }
    n3p_release(graph.starts);
    return ordered;
}

bool n3p_order_for_any_pivots(const n3p_superlu *superlu, const n3p_lists *columns,
                              n3p_ordering *ordering)
{
    n3p_lists rows = {0};
    n3p_lists graph = {0};
    const bool ordered = order_by_colamd(superlu, columns, ordering->position) &&
                         find_rows(columns, &rows) &&
                         n3p_column_graph(&rows, ordering->position, &graph) &&
                         n3p_complete_ordering(&graph, ordering);
    n3p_release(rows.starts);
    n3p_release(graph.starts);
    return ordered;
}
