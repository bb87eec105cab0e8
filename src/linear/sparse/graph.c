#include "graph.h"

#include "base/memory.h"

#include <limits.h>
#include <math.h>
#include <string.h>

int *n3p_alloc_ints(size_t count)
{
    return n3p_alloc_uncleared(count * sizeof(int));
}

bool n3p_alloc_lists(n3p_lists *lists, int n, size_t items)
{
    int *starts = items < INT_MAX ? n3p_alloc_ints((size_t)n + 1 + items) : NULL;
    *lists = (n3p_lists){n, starts, starts == NULL ? NULL : starts + n + 1};
    return starts != NULL;
}

/* Turns the length of list j, held in starts[j], into its end. Filling each list backwards then
 * leaves its start there. */
static void lengths_to_ends(const n3p_lists *lists)
{
    for (int j = 0; j < lists->n; j++) {
        lists->starts[j + 1] += lists->starts[j];
    }
}

void n3p_transpose_lists(const n3p_lists *lists, n3p_lists *transposed)
{
    memset(transposed->starts, 0, ((size_t)lists->n + 1) * sizeof(int));
    for (int k = 0; k < lists->starts[lists->n]; k++) {
        transposed->starts[lists->items[k]]++;
    }
    lengths_to_ends(transposed);
    for (int j = lists->n; j-- > 0;) {
        for (int k = lists->starts[j]; k < lists->starts[j + 1]; k++) {
            transposed->items[--transposed->starts[lists->items[k]]] = j;
        }
    }
}

int n3p_dense_length(int n)
{
    return 16 + (int)(10 * sqrt(n));
}

bool n3p_symmetric_graph(const n3p_lists *columns, const n3p_lists *rows, n3p_lists *graph)
{
    const int n = columns->n;
    if (!n3p_alloc_lists(graph, n, 2 * (size_t)columns->starts[n])) {
        return false;
    }
    int used = 0;
    for (int j = 0; j < n; j++) {
        graph->starts[j] = used;
        int a = columns->starts[j];
        int b = rows->starts[j];
        while (a < columns->starts[j + 1] || b < rows->starts[j + 1]) {
            const int from_column = a < columns->starts[j + 1] ? columns->items[a] : n;
            const int from_row = b < rows->starts[j + 1] ? rows->items[b] : n;
            const int next = from_column < from_row ? from_column : from_row;
            a += from_column == next;
            b += from_row == next;
            if (next != j) {
                graph->items[used++] = next;
            }
        }
    }
    graph->starts[n] = used;
    return true;
}

static void join_row(const n3p_lists *rows, int i, const int *position, bool counting,
                     const n3p_lists *graph)
{
    const int *columns = rows->items + rows->starts[i];
    const int length = n3p_list_length(rows, i);
    int first = columns[0];
    for (int k = 1; k < length; k++) {
        first = position[columns[k]] < position[first] ? columns[k] : first;
    }
    for (int k = 0; k < length; k++) {
        if (columns[k] != first && counting) {
            graph->starts[first]++;
            graph->starts[columns[k]]++;
        } else if (columns[k] != first) {
            graph->items[--graph->starts[first]] = columns[k];
            graph->items[--graph->starts[columns[k]]] = first;
        }
    }
}

static void join_rows(const n3p_lists *rows, const int *position, bool counting,
                      const n3p_lists *graph)
{
    const int longest = n3p_dense_length(rows->n);
    for (int i = 0; i < rows->n; i++) {
        if (n3p_list_length(rows, i) <= longest) {
            join_row(rows, i, position, counting, graph);
        }
    }
}

bool n3p_column_graph(const n3p_lists *rows, const int *position, n3p_lists *graph)
{
    if (!n3p_alloc_lists(graph, rows->n, 2 * (size_t)rows->starts[rows->n])) {
        return false;
    }
    memset(graph->starts, 0, ((size_t)rows->n + 1) * sizeof(int));
    join_rows(rows, position, true, graph);
    lengths_to_ends(graph);
    join_rows(rows, position, false, graph);
    return true;
}
