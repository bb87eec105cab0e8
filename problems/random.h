/* Seeded random numbers, the same on every machine. */
#ifndef N3P_PROBLEMS_RANDOM_H
#define N3P_PROBLEMS_RANDOM_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Entry `index` of the SplitMix64 sequence. */
static inline uint64_t random_bits(uint64_t seed, uint64_t index)
{
    uint64_t bits = seed + (index + 1) * 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31U);
}

/* The same entry, uniform on (-1, 1). */
static inline double random_signed(uint64_t seed, uint64_t index)
{
    return ((double)(random_bits(seed, index) >> 12U) + 0.5) * 0x1p-51 - 1;
}

/* C leaves the order of operands and arguments open, so draw at most once in an expression. */
typedef struct {
    uint64_t seed, drawn;
} random_stream;

static inline double draw_uniform(random_stream *random, double low, double high)
{
    return low + (high - low) * (random_signed(random->seed, random->drawn++) + 1) / 2;
}

static inline double draw_log_uniform(random_stream *random, double low, double high)
{
    return exp(draw_uniform(random, log(low), log(high)));
}

static inline bool draw_chance(random_stream *random, double probability)
{
    return draw_uniform(random, 0, 1) < probability;
}

static inline size_t draw_below(random_stream *random, size_t count)
{
    return (size_t)(random_bits(random->seed, random->drawn++) % count);
}

/* One of the `reach` indices before `index`, which is positive. */
static inline size_t draw_before(random_stream *random, size_t index, size_t reach)
{
    return index - 1 - draw_below(random, index < reach ? index : reach);
}

#endif
