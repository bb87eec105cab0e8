/* Scales for equilibration. They are powers of two, so that applying one rounds nothing. */
#ifndef N3P_BASE_POWER_OF_TWO_H
#define N3P_BASE_POWER_OF_TWO_H

#include "base/vector.h"

#include <string.h>

/* The power of two at or below |value|; 0 for a subnormal value. */
static inline double n3p_binade(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    bits &= UINT64_C(0x7ff) << 52;
    memcpy(&value, &bits, sizeof bits);
    return value;
}

/* The power of two that brings a positive size into [1, 2), as far as the range allows. */
static inline double n3p_scale_to_unit(double size)
{
    return 1 / smaller(larger(n3p_binade(size), 0x1p-1000), 0x1p1022);
}

/* The power of two at or below a size, or 1 for no size. The limits keep the quotient of two such
 * scales finite. */
static inline double n3p_power_of_two_near(double size)
{
    return size > 0 ? n3p_binade(smaller(larger(size, 0x1p-500), 0x1p500)) : 1;
}

#endif
