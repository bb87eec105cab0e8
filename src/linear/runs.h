/* The two loops of a triangular solve, on a run of float or double factors and a double vector.
 * They round alike whatever instructions they are compiled for. */
#ifndef N3P_RUNS_H
#define N3P_RUNS_H

#include "base/lanes.h"
#include "entries.h"

enum { N3P_LANE_COUNT = sizeof(n3p_lanes) / sizeof(double) };

/* A function would return the vector in a way that depends on the instruction set. */
#define N3P_REALS_AT(single, array, k)                                                             \
    ((n3p_lanes){n3p_real_at(single, array, k), n3p_real_at(single, array, (k) + 1),               \
                 n3p_real_at(single, array, (k) + 2), n3p_real_at(single, array, (k) + 3)})

/* y -= multiple * factors[at ...] */
N3P_INLINE void n3p_subtract_run(bool single, const void *factors, size_t at, size_t count,
                                 double multiple, double *y)
{
    size_t k = 0;
    /* Successive runs overlap, and a vector load stalls on stores that it straddles. Only a long
     * run leaves them time to finish. */
    for (; count >= 3 * N3P_LANE_COUNT && k + N3P_LANE_COUNT <= count; k += N3P_LANE_COUNT) {
        *(n3p_lanes *)(y + k) -= multiple * N3P_REALS_AT(single, factors, at + k);
    }
    for (; k < count; k++) {
        y[k] -= multiple * n3p_real_at(single, factors, at + k);
        __asm__ volatile(""); /* Keeps the compiler from vectorizing it after all. */
    }
}

N3P_INLINE double n3p_dot_run(bool single, const void *factors, size_t at, size_t count,
                              const double *x)
{
    size_t k = 0;
    double sum = 0;
    if (count >= 2 * N3P_LANE_COUNT) {
        n3p_lanes sums = {0};
        for (; k + N3P_LANE_COUNT <= count; k += N3P_LANE_COUNT) {
            sums += *N3P_LANES_AT(x + k) * N3P_REALS_AT(single, factors, at + k);
        }
        sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }
    for (; k < count; k++) {
        sum += x[k] * n3p_real_at(single, factors, at + k);
    }
    return sum;
}

#endif
