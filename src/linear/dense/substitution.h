/* Triangular solves on factors of any layout, in any arithmetic. */
#ifndef N3P_SUBSTITUTION_H
#define N3P_SUBSTITUTION_H

#include "blas.h"

typedef struct {
    const n3p_engine *engine;
    n3p_matrix factors;
    n3p_triangle triangle;
    n3p_precision arithmetic; /* no coarser than the factors */
    /* Floats for single arithmetic and doubles otherwise, as long as the factors' order. There is
     * one column unless the arithmetic is single or double. */
    n3p_columns X;
    double *low; /* for double-double */
} n3p_sweep;

/* X = inverse(triangle) X */
void n3p_substitute(const n3p_sweep *sweep);

/* The two steps from which every sweep is made. */
typedef struct {
    size_t largest_triangle;
    bool threaded;
    /* Solves the diagonal block on [first, first + order). */
    void (*solve)(const n3p_sweep *sweep, size_t first, size_t order);
    /* Subtracts a block of the factors, times the solved entries beside it, from those rows. */
    void (*subtract)(const n3p_sweep *sweep, size_t row, size_t rows, size_t column,
                     size_t columns);
} n3p_sweep_steps;

/* For the arithmetics that no hardware has: 16-bit and double-double. */
extern const n3p_sweep_steps n3p_emulated_steps;

#endif
