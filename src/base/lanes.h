/* Loops over doubles that are compiled twice, the second time for AVX2. Both forms round alike, so
 * no result depends on the CPU. */
#ifndef N3P_BASE_LANES_H
#define N3P_BASE_LANES_H

#include <stdbool.h>
#include <stddef.h>

typedef double n3p_lanes __attribute__((vector_size(32), aligned(8), may_alias));

/* A sum runs in this many independent chains, over this many doubles at a time. */
enum { N3P_CHAINS = 4, N3P_STRIDE = N3P_CHAINS * sizeof(n3p_lanes) / sizeof(double) };

#define N3P_LANES_AT(address) ((const n3p_lanes *)(address))

/* A loop is written once as N3P_INLINE, and its twin is an N3P_WIDE function that calls it. */
#define N3P_INLINE static inline __attribute__((always_inline))
#ifdef __x86_64__
#define N3P_WIDE __attribute__((target("avx2")))
#else
#define N3P_WIDE
#endif

static inline bool n3p_runs_wide(size_t n)
{
#ifdef __x86_64__
    return n >= N3P_STRIDE && __builtin_cpu_supports("avx2");
#else
    (void)n;
    return false;
#endif
}

N3P_INLINE double n3p_total(const n3p_lanes sums[N3P_CHAINS])
{
    const n3p_lanes sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

#endif
