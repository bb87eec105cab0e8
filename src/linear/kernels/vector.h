/* Vector types of VECTOR_BYTES bytes, and the operations that need no particular instruction. */
#ifndef N3P_KERNELS_VECTOR_H
#define N3P_KERNELS_VECTOR_H

#include "kernels.h"

#include <math.h>
#include <string.h>

/* Inlining turns sizes and formats into constants, and arrays of vectors into registers. */
#define INLINE static inline __attribute__((always_inline))
#if defined(__clang__)
#define UNROLLED _Pragma("unroll")
#else
#define UNROLLED _Pragma("GCC unroll 24")
#endif

typedef float floats __attribute__((vector_size(VECTOR_BYTES)));
typedef double doubles __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t words __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t unsigned_words __attribute__((vector_size(VECTOR_BYTES)));
typedef int64_t long_words __attribute__((vector_size(VECTOR_BYTES)));

enum { LANES = VECTOR_BYTES / sizeof(float), DOUBLE_LANES = VECTOR_BYTES / sizeof(double) };

/* Subtracting zero keeps the sign of a zero, so it compiles to a bare broadcast. */
INLINE floats splat_f32(float value)
{
    return value - (floats){0};
}

INLINE doubles splat_f64(double value)
{
    return value - (doubles){0};
}

INLINE floats load(const float *from)
{
    floats v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void store(float *to, floats v)
{
    memcpy(to, &v, sizeof v);
}

/* The bits of |v|. As integers they keep their order, with NaN above infinity. */
INLINE words magnitude_bits(floats v)
{
    return (words)v & INT32_MAX;
}

INLINE words choose(words mask, words if_set, words otherwise)
{
    return (mask & if_set) | (~mask & otherwise);
}

/* The power of two at or below |v|. */
INLINE floats binade(floats v)
{
    return (floats)((words)v & 0x7f800000);
}

/* The nearest multiple of a power of two, ties to even, for |v| below 2^22 steps. */
INLINE floats round_to_step(floats v, floats step)
{
    const floats shifter = step * 0x1.8p23F;
    return (v + shifter) - shifter;
}

#endif
