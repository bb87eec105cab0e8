/* The kernels, written once for every instruction set. The including file supplies TILE_VECTORS,
 * the width of a register tile of six rows, and this vocabulary:
 *
 *   load_words, store_words      the first `count` 32-bit words; loads fill the rest with zeros
 *   fused_f32, fused_f64         a b + c, rounded once or twice
 *   product_error                a b - product, exactly
 *   max_words, max_f64           lane by lane
 *   total_f32, total_f64, largest_word   across the lanes
 *   promote, demote              between doubles and the low half of floats
 *   widen_shorts, widen_halves   from the int16 or binary16 values in the low half
 *   store_shorts, store_halves   to int16 or binary16
 *   round_half                   to the nearest binary16, ties to even
 *   zip                          a0 b0 a1 b1 ..., as two vectors */
#include "formats.inc"

/* y -= M x, y -= |M| x, or the first together with terms += |M| |x| */
typedef enum { PLAIN, OF_MAGNITUDES, WITH_TERMS } product_form;

#define real float
#define reals floats
#define TYPED(name) name##_f32
#include "products.inc"

#define real double
#define reals doubles
#define TYPED(name) name##_f64
#include "products.inc" /* NOLINT(readability-duplicate-include): once for each type */

#include "compensated.inc"
#include "elimination.inc"
#include "magnitudes.inc"
#include "quantize.inc"
#include "strip.inc"

#define SHARED_KERNELS                                                                             \
    .f32 = {subtract_product_f32, substitute_f32, unpack_f32},                                     \
    .f64 = {subtract_product_f64, substitute_f64, unpack_f64},                                     \
    .subtract_magnitudes = subtract_magnitudes, .subtract_compensated = subtract_compensated,      \
    .subtract_with_terms = subtract_with_terms, .measure_column = measure_column,                  \
    .scale_column = scale_column, .transpose = transpose, .narrow = narrow, .swap = swap,          \
    .solve_strip = solve_strip, .factor_strip = factor_strip, .quantize_rows = quantize_rows,      \
    .quantize_columns = quantize_columns, .dequantize_rows = dequantize_rows
