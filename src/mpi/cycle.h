/* The block-cyclic dealing of indices to ranks, along the rows or the columns of a matrix. */
#ifndef N3P_MPI_CYCLE_H
#define N3P_MPI_CYCLE_H

#include <stdbool.h>
#include <stddef.h>

enum { N3P_ROWS, N3P_COLUMNS, N3P_SIDES };

/* Rank 0 of the cycle has the first block. The matrix starts at index `offset`. */
typedef struct {
    size_t block, ranks, offset;
    size_t me;
} n3p_cycle;

static inline size_t n3p_owner(n3p_cycle cycle, size_t index)
{
    return (cycle.offset + index) / cycle.block % cycle.ranks;
}

/* How many of the array's indices before that one of the matrix a rank holds. For an index of its
 * own, that is the place in its array. */
static inline size_t n3p_held_by(n3p_cycle cycle, size_t rank, size_t index)
{
    const size_t blocks = (cycle.offset + index) / cycle.block;
    const size_t turn = blocks % cycle.ranks;
    const size_t rest = rank == turn ? (cycle.offset + index) % cycle.block : 0;
    return (blocks / cycle.ranks + (rank < turn)) * cycle.block + rest;
}

static inline size_t n3p_held(n3p_cycle cycle, size_t index)
{
    return n3p_held_by(cycle, cycle.me, index);
}

static inline bool n3p_is_mine(n3p_cycle cycle, size_t index)
{
    return n3p_owner(cycle, index) == cycle.me;
}

/* How many of the matrix's first `length` indices a rank holds. */
static inline size_t n3p_share_of(n3p_cycle cycle, size_t rank, size_t length)
{
    return n3p_held_by(cycle, rank, length) - n3p_held_by(cycle, rank, 0);
}

/* The index in the matrix of the k-th of those that a rank holds. */
static inline size_t n3p_index_of(n3p_cycle cycle, size_t rank, size_t k)
{
    const size_t place = n3p_held_by(cycle, rank, 0) + k;
    return (place / cycle.block * cycle.ranks + rank) * cycle.block + place % cycle.block -
           cycle.offset;
}

#endif
