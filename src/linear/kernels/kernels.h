/* The table behind which every instruction set hides. Kernels know no algorithm and no threads. */
#ifndef N3P_KERNELS_H
#define N3P_KERNELS_H

#include <newton3p/linear.h>

#include <stdbool.h>

/* The factorization kernels take sizes in multiples of this, as do all runs of 16-bit entries. */
enum { N3P_STRIP = 16 };

/* Row-major floats. */
typedef struct {
    float *data;
    size_t stride;
} n3p_block;

/* Part of a matrix in any format: a run of lines, which are rows or columns, `stride` apart. */
typedef struct {
    const void *data;
    size_t stride;
    n3p_precision precision;
    bool by_rows;
} n3p_tile;

/* Rows of L as integers: entry (i, k) is data[i * depth + k] * units[i]. */
typedef struct {
    int16_t *data;
    float *units;
} n3p_integer_rows;

/* Columns of U as integers, two rows to a word, in an order that only the kernels know. */
typedef struct {
    int32_t *pairs;
    float *units;
} n3p_integer_columns;

/* One triangle of a square matrix. */
typedef enum { N3P_LOWER, N3P_UNIT_LOWER, N3P_UPPER, N3P_UNIT_UPPER } n3p_triangle;

/* Kernels that promote a tile on the fly and compute in one type, which is that of each void *. */
typedef struct {
    /* y -= M x */
    void (*subtract_product)(n3p_tile M, size_t rows, size_t columns, const void *x, void *y);
    /* x = inverse(T) x, for an order of at most N3P_STRIP */
    void (*substitute)(n3p_tile T, n3p_triangle triangle, size_t order, void *x);
    /* Copies lines as they lie, whether rows or columns. */
    void (*unpack)(n3p_tile M, size_t lines, size_t length, void *out, size_t out_stride);
} n3p_real_kernels;

/* In the factorization kernels, `rounding` is the precision of every product and difference:
 * N3P_SINGLE for fast arithmetic, or the 16-bit format for strict. Sums run in index order, so
 * strict results do not depend on the blocking. */
typedef struct {
    const char *name;
    size_t half_from;   /* the order from which half factors beat single ones */
    double update_rate; /* of the fast factorization, as a multiple of dgetrf's */

    n3p_real_kernels f32, f64;
    /* y -= |M| x, for single or double M */
    void (*subtract_magnitudes)(n3p_tile M, size_t rows, size_t columns, const double *x,
                                double *y);
    /* y -= M x and terms += |M| |x| in one pass, for single or double M. The bits of y are those
     * of f64.subtract_product. */
    void (*subtract_with_terms)(n3p_tile M, size_t rows, size_t columns, const double *x, double *y,
                                double *terms);
    /* (high + low) -= M x in double-double, for single or double M. Unless `terms` is NULL,
     * terms += |M| |x| too. */
    void (*subtract_compensated)(n3p_tile M, size_t rows, size_t columns, const double *x,
                                 double *high, double *low, double *terms);

    /* The largest and the sum of |column[i]| * row_scale[i], for a single or double column */
    void (*measure_column)(n3p_tile column, size_t length, const double *row_scale, double *largest,
                           double *sum);
    /* out[i] = column[i] * row_scale[i] * scale, rounded to single or double */
    void (*scale_column)(n3p_tile column, size_t length, const double *row_scale, double scale,
                         n3p_precision out_precision, void *out);

    /* `in` has the given shape. */
    void (*transpose)(size_t rows, size_t columns, n3p_block in, n3p_block out);
    /* Rounds to a 16-bit format. False if an entry is out of its range. */
    bool (*narrow)(n3p_precision format, size_t rows, size_t columns, n3p_block in, uint16_t *out,
                   size_t out_stride);
    void (*swap)(size_t bytes, void *first, void *second); /* a multiple of 32 bytes */

    /* C -= L U */
    void (*eliminate)(n3p_precision rounding, size_t rows, size_t columns, size_t depth,
                      n3p_block L, n3p_block U, n3p_block C);
    /* B = inverse(L) B, for a unit lower triangle of order N3P_STRIP */
    void (*solve_strip)(n3p_precision rounding, size_t columns, n3p_block L, n3p_block B);
    /* Factors N3P_STRIP columns, held as the rows of `strip`: LU with partial pivoting or, without
     * pivots, Cholesky. Returns how many it finished; a bad pivot is left on the diagonal. */
    size_t (*factor_strip)(n3p_precision rounding, size_t length, n3p_block strip, size_t *pivots);

    /* These round each row or column to a grid that both `format` and int16 can hold. They return
     * false if an entry is out of range. Columns are rounded in place as well. */
    bool (*quantize_rows)(n3p_precision format, size_t rows, size_t depth, n3p_block in,
                          n3p_integer_rows out);
    bool (*quantize_columns)(n3p_precision format, size_t depth, size_t columns, n3p_block in,
                             n3p_integer_columns out);
    void (*dequantize_rows)(size_t rows, size_t depth, n3p_integer_rows in, n3p_block out);
    /* C -= L U with exact sums. NULL where floats are the faster way. */
    void (*update)(size_t rows, size_t columns, size_t depth, n3p_integer_rows L,
                   n3p_integer_columns U, n3p_block C);
} n3p_kernels;

extern const n3p_kernels n3p_avx512_kernels, n3p_avx_vnni_kernels, n3p_avx2_kernels,
    n3p_portable_kernels;

/* The kernels of that name, or the best for NULL; NULL if this CPU cannot run them. */
const n3p_kernels *n3p_find_kernels(const char *name);

static inline size_t n3p_entry_size(n3p_precision precision)
{
    return precision == N3P_DOUBLE ? sizeof(double)
                                   : (precision == N3P_SINGLE ? sizeof(float) : sizeof(uint16_t));
}

static inline n3p_block n3p_block_at(n3p_block block, size_t row, size_t column)
{
    return (n3p_block){block.data + row * block.stride + column, block.stride};
}

static inline bool n3p_is_lower(n3p_triangle triangle)
{
    return triangle == N3P_LOWER || triangle == N3P_UNIT_LOWER;
}

static inline bool n3p_is_unit(n3p_triangle triangle)
{
    return triangle == N3P_UNIT_LOWER || triangle == N3P_UNIT_UPPER;
}

static inline size_t n3p_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t n3p_round_up(size_t value, size_t multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

#endif
