/* Scalar facts about the floating-point formats. */
#ifndef N3P_BASE_PRECISION_H
#define N3P_BASE_PRECISION_H

#include "base/power_of_two.h"

#include <newton3p/linear.h>

#include <math.h>
#include <stdbool.h>
#include <string.h>

static inline bool n3p_is_16_bit(n3p_precision precision)
{
    return precision == N3P_HALF || precision == N3P_BFLOAT16;
}

static inline n3p_precision n3p_finer(n3p_precision a, n3p_precision b)
{
    return a > b ? a : b;
}

/* The spacing of numbers just above 1, which is twice the unit roundoff. */
static inline double n3p_epsilon(n3p_precision precision)
{
    switch (precision) {
    case N3P_BFLOAT16:
        return 0x1p-7;
    case N3P_HALF:
        return 0x1p-10;
    case N3P_SINGLE:
        return 0x1p-23;
    default:
        return 0x1p-52;
    }
}

/* The nearest number of that precision, ties to even, with its subnormals and its overflow. */
static inline double n3p_round(n3p_precision precision, double value)
{
    if (!n3p_is_16_bit(precision)) {
        return precision == N3P_SINGLE ? (double)(float)value : value;
    }
    const bool half = precision == N3P_HALF;
    if (fabs(value) >= (half ? 65520 : 0x1.ffp127)) {
        return copysign(INFINITY, value);
    }
    const double binade = larger(n3p_binade(value), half ? 0x1p-14 : 0x1p-126);
    const double shifter = binade * n3p_epsilon(precision) * 0x1.8p52;
    return (value + shifter) - shifter;
}

#endif
