/* The floating-point environment. The library computes with traps masked, rounding to nearest and
 * subnormals kept, whatever the host has set, and leaves no flag of its own behind.
 *
 * Around a callback, leave and then enter again: the callback runs in the host's environment, and
 * the host sees the flags that it raises. Pairs nest, and cost a few nanoseconds in the usual
 * mode. The compiler may move arithmetic across either call, so keep it in a function between. */
#ifndef N3P_BASE_ENVIRONMENT_H
#define N3P_BASE_ENVIRONMENT_H

#include <fenv.h>
#include <stdint.h>

typedef struct {
#if defined(__x86_64__)
    uint32_t sse;
    uint16_t x87_control, x87_status;
#elif defined(__aarch64__)
    uint64_t control, status;
#else
    fenv_t whole;
#endif
} n3p_environment;

/* Saves the calling thread's environment and switches to ours. */
void n3p_environment_enter(n3p_environment *host);

/* The same, but subnormals count as zero where the CPU can do that. Fill in a single-precision LU
 * decays into them, and some CPUs take a hundred times as long over each: Zounon, Higham, Lucas and
 * Tisseur, "Performance Impact of Precision Reduction in Sparse Linear Systems Solvers". */
void n3p_environment_flush_subnormals(n3p_environment *saved);

/* Restores it exactly, flags included. */
void n3p_environment_leave(const n3p_environment *host);

#endif
