/* George and Liu, "An Automatic Nested Dissection Algorithm for Irregular Finite Element
 * Problems": each separator is a level of a breadth-first search. METIS finds better ones on some
 * graphs, but takes as long as it saves, reseeds the host's rand() and sets signal handlers. */
#include "dissection.h"

#include "base/memory.h"

#include <limits.h>
#include <math.h>

enum { UNPLACED = -1, REMOVED = INT_MAX, SMALLEST_CUT = 16 };

typedef struct {
    const n3p_lists *graph;
    int *position;
    int unused; /* Positions are given from the last down. */
    /* A vertex's level, counted on from search to search, so that none has to clear them. */
    int *level;
    int base;         /* the level of this search's root */
    int *queue;       /* the piece, level by level */
    int *level_start; /* in the queue */
    int depth, size;
} dissection;

static void search_from(dissection *d, int root)
{
    const int *starts = d->graph->starts;
    const int *items = d->graph->items;
    int *level = d->level;
    int *queue = d->queue;
    const int base = d->base += d->depth;
    int size = 1;
    queue[0] = root;
    level[root] = base;
    d->depth = 0;
    for (int at = 0; at < size;) {
        d->level_start[d->depth++] = at;
        const int next_level = base + d->depth;
        for (const int end = size; at < end; at++) {
            for (int e = starts[queue[at]]; e < starts[queue[at] + 1]; e++) {
                if (level[items[e]] < base) {
                    level[items[e]] = next_level;
                    queue[size++] = items[e];
                }
            }
        }
    }
    d->level_start[d->depth] = d->size = size;
}

/* The level that is narrowest for the balance that it gives. */
static int best_level(const dissection *d)
{
    int best = 1;
    double best_score = 0;
    for (int k = 1; k + 1 < d->depth; k++) {
        const double before = d->level_start[k];
        const double after = d->size - d->level_start[k + 1];
        const double score = before * after / (d->size - before - after);
        if (score > best_score) {
            best = k;
            best_score = score;
        }
    }
    return best;
}

static void place_last(dissection *d, int v)
{
    d->position[v] = --d->unused;
    d->level[v] = REMOVED;
}

static void cut(dissection *d, int level)
{
    const n3p_lists *graph = d->graph;
    for (int at = d->level_start[level]; at < d->level_start[level + 1]; at++) {
        const int v = d->queue[at];
        for (int e = graph->starts[v]; e < graph->starts[v + 1]; e++) {
            if (d->level[graph->items[e]] == d->base + level + 1) {
                place_last(d, v);
                break;
            }
        }
    }
}

bool n3p_dissect(const n3p_lists *graph, const n3p_ordering *local, int *position)
{
    const int n = graph->n;
    int *space = n3p_alloc_ints(3 * (size_t)n + 1);
    if (space == NULL) {
        return false;
    }
    dissection d = {graph, position, n, space, 1, space + n, space + 2 * (size_t)n, 0, 0};
    const int dense = n3p_dense_length(n);
    for (int v = 0; v < n; v++) {
        position[v] = UNPLACED;
        d.level[v] = 0;
        if (n3p_list_length(graph, v) > dense) {
            place_last(&d, v);
        }
    }
    /* Even cuts search each vertex about 2 log n times. A graph that takes far more has none. */
    double allowance = fmin(8 * log2(n) * n, INT_MAX - 4.0 * n);
    for (int v = 0; v < n; v++) {
        while (d.level[v] != REMOVED) {
            search_from(&d, v);
            if (d.size >= SMALLEST_CUT && allowance > 0) {
                search_from(&d, d.queue[d.size - 1]);
            }
            allowance -= 2.0 * d.size;
            if (d.size >= SMALLEST_CUT && allowance > 0 && d.depth > 2) {
                cut(&d, best_level(&d));
                continue;
            }
            for (int at = 0; at < d.size; at++) {
                d.level[d.queue[at]] = REMOVED;
            }
        }
    }
    for (int k = 0, next = 0; k < n; k++) {
        if (position[local->order[k]] == UNPLACED) {
            position[local->order[k]] = next++;
        }
    }
    n3p_release(space);
    return true;
}
