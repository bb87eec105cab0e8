/* The kernels on AVX2 with FMA and F16C, with and without AVX-VNNI: the vocabulary that bodies.inc
 * asks for. */
#define VECTOR_BYTES 32
#include "vector.h"

#include <immintrin.h>

enum { TILE_VECTORS = 2 };

INLINE __m256i first_lanes(size_t count)
{
    const words lane = {0, 1, 2, 3, 4, 5, 6, 7};
    return (__m256i)(lane < (int32_t)count);
}

INLINE words load_words(const void *from, size_t count)
{
    switch (count) {
    case LANES:
        return (words)_mm256_loadu_si256(from);
    case LANES / 2:
        return (words)_mm256_zextsi128_si256(_mm_loadu_si128(from));
    case LANES / 4:
        return (words)_mm256_zextsi128_si256(_mm_loadu_si64(from));
    default:
        return (words)_mm256_maskload_epi32(from, first_lanes(count));
    }
}

INLINE void store_words(void *to, size_t count, words v)
{
    if (count == LANES) {
        _mm256_storeu_si256(to, (__m256i)v);
    } else if (count == LANES / 2) {
        _mm_storeu_si128(to, _mm256_castsi256_si128((__m256i)v));
    } else {
        _mm256_maskstore_epi32(to, first_lanes(count), (__m256i)v);
    }
}

INLINE floats fused_f32(floats a, floats b, floats c)
{
    return _mm256_fmadd_ps(a, b, c);
}

INLINE doubles fused_f64(doubles a, doubles b, doubles c)
{
    return _mm256_fmadd_pd(a, b, c);
}

INLINE doubles product_error(doubles a, doubles b, doubles product)
{
    return _mm256_fmsub_pd(a, b, product);
}

INLINE words max_words(words a, words b)
{
    return (words)_mm256_max_epi32((__m256i)a, (__m256i)b);
}

INLINE doubles max_f64(doubles a, doubles b)
{
    return _mm256_max_pd(a, b);
}

INLINE float total_f32(floats v)
{
    const __m128 four = _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);
    const __m128 two = four + _mm_movehl_ps(four, four);
    return two[0] + two[1];
}

INLINE double total_f64(doubles v)
{
    const __m128d two = _mm256_castpd256_pd128(v) + _mm256_extractf128_pd(v, 1);
    return two[0] + two[1];
}

INLINE int32_t largest_word(words v)
{
    v = max_words(v, (words)_mm256_permute2x128_si256((__m256i)v, (__m256i)v, 1));
    v = max_words(v, (words)_mm256_shuffle_epi32((__m256i)v, 0x4e));
    return v[0] > v[1] ? v[0] : v[1];
}

INLINE doubles promote(floats v)
{
    return _mm256_cvtps_pd(_mm256_castps256_ps128(v));
}

INLINE floats demote(doubles v)
{
    return _mm256_castps128_ps256(_mm256_cvtpd_ps(v));
}

INLINE words widen_shorts(words v)
{
    return (words)_mm256_cvtepi16_epi32(_mm256_castsi256_si128((__m256i)v));
}

INLINE void store_shorts(void *to, words v)
{
    _mm_storeu_si128(to, _mm_packs_epi32(_mm256_castsi256_si128((__m256i)v),
                                         _mm256_extracti128_si256((__m256i)v, 1)));
}

INLINE floats widen_halves(words v)
{
    return _mm256_cvtph_ps(_mm256_castsi256_si128((__m256i)v));
}

INLINE void store_halves(void *to, floats v)
{
    _mm_storeu_si128(to, _mm256_cvtps_ph(v, _MM_FROUND_TO_NEAREST_INT));
}

INLINE floats round_half(floats v)
{
    return _mm256_cvtph_ps(_mm256_cvtps_ph(v, _MM_FROUND_TO_NEAREST_INT));
}

INLINE void zip(floats a, floats b, floats *low, floats *high)
{
    const floats even = _mm256_unpacklo_ps(a, b);
    const floats odd = _mm256_unpackhi_ps(a, b);
    *low = _mm256_permute2f128_ps(even, odd, 0x20);
    *high = _mm256_permute2f128_ps(even, odd, 0x31);
}

/* AVX-VNNI is asked of the assembler alone, so the compiler cannot use it anywhere else. Without
 * it the tile takes all 16 registers, so the sum must follow its product at once. */
INLINE words dot_pairs(bool vnni, words sum, words a, words b)
{
#ifdef N3P_AVX_VNNI_KERNEL
    if (vnni) {
        __asm__("%{vex%} vpdpwssd %2, %1, %0" : "+x"(sum) : "x"(a), "x"(b));
        return sum;
    }
#endif
    (void)vnni;
    words product;
    __asm__("vpmaddwd %3, %2, %1\n\tvpaddd %1, %0, %0"
            : "+x"(sum), "=&x"(product)
            : "x"(a), "x"(b));
    return sum;
}

#include "bodies.inc"
#include "integer_update.inc"

static void update(size_t rows, size_t columns, size_t depth, n3p_integer_rows L,
                   n3p_integer_columns U, n3p_block C)
{
    update_by(false, rows, columns, depth, L, U, C);
}

const n3p_kernels n3p_avx2_kernels = {
    .name = "avx2",
    .half_from = 256,
    .update_rate = 4.5,
    .eliminate = eliminate,
    .update = update,
    SHARED_KERNELS,
};

#ifdef N3P_AVX_VNNI_KERNEL
static void update_vnni(size_t rows, size_t columns, size_t depth, n3p_integer_rows L,
                        n3p_integer_columns U, n3p_block C)
{
    update_by(true, rows, columns, depth, L, U, C);
}

const n3p_kernels n3p_avx_vnni_kernels = {
    .name = "avx-vnni",
    .half_from = 256,
    .update_rate = 6.0,
    .eliminate = eliminate,
    .update = update_vnni,
    SHARED_KERNELS,
};
#endif
