/* Seeded patterns for the tests of colouring, discovery and sparse Jacobians. */
#ifndef N3P_TESTS_GRAPHS_H
#define N3P_TESTS_GRAPHS_H

#include <newton3p/sparse.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A list of entries, in any order and perhaps with duplicates. */
typedef struct {
    size_t n, count, capacity;
    size_t *rows, *columns;
    size_t *starts, *indices, *sources; /* of the last graph_pattern() */
} graph;

uint64_t next_random(uint64_t *seed);

/* In [0, 1). */
double next_fraction(uint64_t *seed);

void graph_add(graph *g, size_t row, size_t column);

graph graph_band(size_t n, size_t lower, size_t upper);

typedef struct {
    size_t nx, ny, nz; /* zero counts as 1, and so for species */
    size_t species;    /* unknowns at a point, all coupled there */
    bool box;          /* 9 or 27 points, and not 5 or 7 */
    bool periodic;
    bool blocks; /* all species are coupled between neighbours too */
} grid;

graph graph_grid(grid shape);

/* The diagonal, and that many more entries in each row. */
graph graph_random(size_t n, size_t extra, uint64_t seed);

void graph_add_row(graph *g, size_t row);
void graph_add_column(graph *g, size_t column);

/* Renumbers the unknowns and the equations alike. */
void graph_shuffle(graph *g, uint64_t seed);

/* Entry k of the pattern is entry g->sources[k] of the list. It lasts until the next call. */
n3p_pattern graph_pattern(graph *g, n3p_compression compression);

void graph_free(graph *g);

#endif
