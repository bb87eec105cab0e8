/* For each equation, the blocks of unknowns that it may depend on. A round of group tests cuts the
 * blocks smaller, and strikes out those whose group did not move the equation. */
#ifndef N3P_CANDIDATES_H
#define N3P_CANDIDATES_H

#include "prober.h"

#include <stdint.h>

/* Block b holds the unknowns j with j >> bits == b. Blocks are the bulk of the memory, so they
 * take 32 bits each, and n is below 2^31. */
typedef struct {
    size_t n;
    unsigned bits;
    size_t *starts; /* equation i has blocks[starts[i]] to blocks[starts[i + 1] - 1] */
    uint32_t *blocks;
    uint32_t *group_of; /* each block's group in the next round, after its split */
    size_t groups;      /* of the last round */
    uint32_t *hits;     /* how many of them moved each equation */
} n3p_candidates;

/* Gives equation i the blocks that hold i - reach and i + reach. Free it whatever the status. */
n3p_status n3p_candidates_create(n3p_candidates *c, size_t n, unsigned bits, size_t reach);
void n3p_candidates_free(n3p_candidates *c);

static inline size_t n3p_candidates_in(const n3p_candidates *c, size_t i)
{
    return c->starts[i + 1] - c->starts[i];
}

static inline size_t n3p_blocks_after_split(const n3p_candidates *c, unsigned split)
{
    return ((c->n - 1) >> (c->bits - split)) + 1;
}

/* Cuts each block in 2^split, and tests the groups of c->group_of at one call of F each. If split
 * is above 1, no two parts of an equation's blocks may share a group. */
n3p_status n3p_candidates_test(n3p_candidates *c, n3p_prober *p, unsigned split, size_t groups);

/* Once blocks are single unknowns: the pattern of the equations with at most `longest` of them. */
n3p_status n3p_candidates_pattern(const n3p_candidates *c, size_t longest, n3p_sparsity *pattern);

#endif
