/* Updating columns by a supernode. SuperLU would call gemv for each. OpenBLAS hands that to threads
 * that lose more than they gain, and retries for ever if it cannot map its buffer. */
#ifndef N3P_UPDATE_H
#define N3P_UPDATE_H

#include <stdbool.h>
#include <stddef.h>

/* The size of the vector that holds one row of several columns. */
enum { N3P_UPDATE_BYTES = 32 };

typedef struct {
    bool single;
    /* `height` by `width`, with a unit lower triangle on top and columns `stride` apart */
    const void *L;
    size_t height, width, stride;
    const int *rows;
    void *const *columns; /* `count` whole columns, in which `rows` are places */
    size_t count;
    void *scratch; /* N3P_UPDATE_BYTES for each column of L */
} n3p_update;

/* Solves with the triangle in each column, and subtracts the rest of L times that solution. */
void n3p_update_columns(const n3p_update *update);

#endif
