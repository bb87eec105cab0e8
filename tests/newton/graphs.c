#include "graphs.h"

#include <stdlib.h>
#include <string.h>

uint64_t next_random(uint64_t *seed)
{
    uint64_t z = *seed += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 32)) * 0xd6e8feb86659fd93U;
    z = (z ^ (z >> 32)) * 0xd6e8feb86659fd93U;
    return z ^ (z >> 32);
}

double next_fraction(uint64_t *seed)
{
    return (double)(next_random(seed) >> 11) * 0x1p-53;
}

/* Zeros after the first `kept` values of `old`, which it frees. */
static size_t *resized(size_t *old, size_t kept, size_t count)
{
    size_t *fresh = calloc(count + 1, sizeof *fresh);
    if (!fresh) {
        abort();
    }
    if (kept > 0) {
        memcpy(fresh, old, kept * sizeof *fresh);
    }
    free(old);
    return fresh;
}

void graph_add(graph *g, size_t row, size_t column)
{
    if (g->count == g->capacity) {
        g->capacity = 2 * g->capacity + 64;
        g->rows = resized(g->rows, g->count, g->capacity);
        g->columns = resized(g->columns, g->count, g->capacity);
    }
    g->rows[g->count] = row;
    g->columns[g->count++] = column;
}

graph graph_band(size_t n, size_t lower, size_t upper)
{
    graph g = {.n = n};
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i > lower ? i - lower : 0; j < n && j <= i + upper; j++) {
            graph_add(&g, i, j);
        }
    }
    return g;
}

/* The point one of 27 moves away, or SIZE_MAX if the stencil or the grid has none. */
static size_t neighbour(const grid *shape, const size_t sides[3], size_t point, size_t move)
{
    size_t other = 0;
    size_t axes = 0;
    for (size_t axis = 0, stride = 1; axis < 3; stride *= sides[axis++], move /= 3) {
        const size_t side = sides[axis];
        const size_t shifted = point / stride % side + side + move % 3 - 1;
        if ((shifted < side || shifted >= 2 * side) && (!shape->periodic || side == 1)) {
            return SIZE_MAX;
        }
        axes += move % 3 != 1;
        other += shifted % side * stride;
    }
    return axes <= 1 || shape->box ? other : SIZE_MAX;
}

graph graph_grid(grid shape)
{
    const size_t sides[3] = {shape.nx, shape.ny ? shape.ny : 1, shape.nz ? shape.nz : 1};
    const size_t species = shape.species ? shape.species : 1;
    const size_t points = sides[0] * sides[1] * sides[2];
    graph g = {.n = points * species};
    for (size_t point = 0; point < points; point++) {
        for (size_t move = 0; move < 27; move++) {
            const size_t other = neighbour(&shape, sides, point, move);
            for (size_t pair = 0; other != SIZE_MAX && pair < species * species; pair++) {
                if (other == point || shape.blocks || pair / species == pair % species) {
                    graph_add(&g, point * species + pair / species,
                              other * species + pair % species);
                }
            }
        }
    }
    return g;
}

graph graph_random(size_t n, size_t extra, uint64_t seed)
{
    graph g = {.n = n};
    for (size_t i = 0; i < n; i++) {
        graph_add(&g, i, i);
        for (size_t k = 0; k < extra; k++) {
            graph_add(&g, i, next_random(&seed) % n);
        }
    }
    return g;
}

void graph_add_row(graph *g, size_t row)
{
    for (size_t j = 0; j < g->n; j++) {
        graph_add(g, row, j);
    }
}

void graph_add_column(graph *g, size_t column)
{
    for (size_t i = 0; i < g->n; i++) {
        graph_add(g, i, column);
    }
}

void graph_shuffle(graph *g, uint64_t seed)
{
    size_t *names = resized(NULL, 0, g->n);
    for (size_t i = 0; i < g->n; i++) {
        const size_t other = next_random(&seed) % (i + 1);
        names[i] = names[other];
        names[other] = i;
    }
    for (size_t k = 0; k < g->count; k++) {
        g->rows[k] = names[g->rows[k]];
        g->columns[k] = names[g->columns[k]];
    }
    free(names);
}

n3p_pattern graph_pattern(graph *g, n3p_compression compression)
{
    const size_t *lines = compression == N3P_BY_ROWS ? g->rows : g->columns;
    const size_t *others = compression == N3P_BY_ROWS ? g->columns : g->rows;
    g->starts = resized(g->starts, 0, g->n + 2);
    g->indices = resized(g->indices, 0, g->count);
    g->sources = resized(g->sources, 0, g->count);
    for (size_t k = 0; k < g->count; k++) {
        g->starts[lines[k] + 2]++;
    }
    for (size_t line = 0; line < g->n; line++) {
        g->starts[line + 2] += g->starts[line + 1];
    }
    for (size_t k = 0; k < g->count; k++) {
        const size_t place = g->starts[lines[k] + 1]++;
        g->indices[place] = others[k];
        g->sources[place] = k;
    }
    return (n3p_pattern){.compression = compression, .starts = g->starts, .indices = g->indices};
}

void graph_free(graph *g)
{
    free(g->rows);
    free(g->columns);
    free(g->starts);
    free(g->indices);
    free(g->sources);
    *g = (graph){0};
}
