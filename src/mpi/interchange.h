/* The row swaps of one panel, in all the other block columns of a 16-bit factorization. */
#ifndef N3P_MPI_INTERCHANGE_H
#define N3P_MPI_INTERCHANGE_H

#include "factors.h"

/* While they are being made, 16-bit factors are floats in the same layout. */
static inline n3p_block n3p_working_block(const n3p_spread_factors *f, size_t row, size_t column)
{
    float *entries = f->storage;
    return (n3p_block){entries + column * f->counts[N3P_ROWS] + row * f->width, f->width};
}

/* The floats that `guests` must hold. */
size_t n3p_guest_space(const n3p_spread_factors *f);

/* Applies the pivots of positions [first, first + count). */
void n3p_interchange_rows(const n3p_spread_factors *f, size_t first, size_t count, float *guests);

#endif
