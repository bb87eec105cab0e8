/* The kernels on AVX-512 with VNNI: the vocabulary that bodies.inc asks for. */
#define VECTOR_BYTES 64
#include "vector.h"

#include <immintrin.h>

enum { TILE_VECTORS = 4 };

INLINE words load_words(const void *from, size_t count)
{
    switch (count) {
    case LANES:
        return (words)_mm512_loadu_si512(from);
    case LANES / 2:
        return (words)_mm512_zextsi256_si512(_mm256_loadu_si256(from));
    case LANES / 4:
        return (words)_mm512_zextsi128_si512(_mm_loadu_si128(from));
    default:
        return (words)_mm512_maskz_loadu_epi32((__mmask16)((1U << count) - 1), from);
    }
}

INLINE void store_words(void *to, size_t count, words v)
{
    if (count == LANES) {
        _mm512_storeu_si512(to, (__m512i)v);
    } else {
        _mm512_mask_storeu_epi32(to, (__mmask16)((1U << count) - 1), (__m512i)v);
    }
}

INLINE floats fused_f32(floats a, floats b, floats c)
{
    return _mm512_fmadd_ps(a, b, c);
}

INLINE doubles fused_f64(doubles a, doubles b, doubles c)
{
    return _mm512_fmadd_pd(a, b, c);
}

INLINE doubles product_error(doubles a, doubles b, doubles product)
{
    return _mm512_fmsub_pd(a, b, product);
}

INLINE words max_words(words a, words b)
{
    return (words)_mm512_max_epi32((__m512i)a, (__m512i)b);
}

INLINE doubles max_f64(doubles a, doubles b)
{
    return _mm512_max_pd(a, b);
}

INLINE float total_f32(floats v)
{
    return _mm512_reduce_add_ps(v);
}

INLINE double total_f64(doubles v)
{
    return _mm512_reduce_add_pd(v);
}

INLINE int32_t largest_word(words v)
{
    return _mm512_reduce_max_epi32((__m512i)v);
}

INLINE doubles promote(floats v)
{
    return _mm512_cvtps_pd(_mm512_castps512_ps256(v));
}

INLINE floats demote(doubles v)
{
    return _mm512_castps256_ps512(_mm512_cvtpd_ps(v));
}

INLINE words widen_shorts(words v)
{
    return (words)_mm512_cvtepi16_epi32(_mm512_castsi512_si256((__m512i)v));
}

INLINE void store_shorts(void *to, words v)
{
    _mm256_storeu_si256(to, _mm512_cvtepi32_epi16((__m512i)v));
}

INLINE floats widen_halves(words v)
{
    return _mm512_cvtph_ps(_mm512_castsi512_si256((__m512i)v));
}

INLINE __m256i to_halves(floats v)
{
    return _mm512_maskz_cvtps_ph(UINT16_MAX, v, _MM_FROUND_TO_NEAREST_INT);
}

INLINE void store_halves(void *to, floats v)
{
    _mm256_storeu_si256(to, to_halves(v));
}

INLINE floats round_half(floats v)
{
    return _mm512_cvtph_ps(to_halves(v));
}

INLINE void zip(floats a, floats b, floats *low, floats *high)
{
    const words order = {0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23};
    *low = _mm512_permutex2var_ps(a, (__m512i)order, b);
    *high = _mm512_permutex2var_ps(a, (__m512i)(order + LANES / 2), b);
}

/* With the intrinsic, gcc 12 copies each accumulator twice a step and spills the tile. */
INLINE words dot_pairs(bool vnni, words sum, words a, words b)
{
    (void)vnni;
    __asm__("vpdpwssd %2, %1, %0" : "+v"(sum) : "v"(a), "v"(b));
    return sum;
}

#include "bodies.inc"
#include "integer_update.inc"

static void update(size_t rows, size_t columns, size_t depth, n3p_integer_rows L,
                   n3p_integer_columns U, n3p_block C)
{
    update_by(true, rows, columns, depth, L, U, C);
}

const n3p_kernels n3p_avx512_kernels = {
    .name = "avx512-vnni",
    .half_from = 192,
    .update_rate = 6.0,
    .eliminate = eliminate,
    .update = update,
    SHARED_KERNELS,
};
