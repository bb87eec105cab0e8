/* Matrix-vector kernels that compute in the type `real`, on entries no finer than it. */
#define WIDTH (VECTOR_BYTES / sizeof(real))
#define STREAMS 4

INLINE reals TYPED(magnitude)(reals v)
{
    return (reals)((words)v & ~(words)TYPED(splat)((real)-0.0));
}

INLINE reals TYPED(entries)(n3p_tile M, product_form form, size_t line, size_t index, size_t count)
{
    const reals v = TYPED(fetch)(M, line, index, count);
    return form == OF_MAGNITUDES ? TYPED(magnitude)(v) : v;
}

INLINE void TYPED(column_step)(n3p_tile M, product_form form, size_t first, size_t group,
                               size_t gap, size_t i, size_t count, const reals *factor, real *y,
                               real *terms)
{
    reals sum = TYPED(entries)(M, form, first, i, count) * factor[0];
    reals size = TYPED(magnitude)(sum);
    UNROLLED
    for (size_t g = 1; g < group; g++) {
        const reals entries = TYPED(entries)(M, form, first + g * gap, i, count);
        sum = TYPED(fused)(entries, factor[g], sum);
        size = TYPED(fused)(TYPED(magnitude)(entries), TYPED(magnitude)(factor[g]), size);
    }
    TYPED(put)(y + i, count, TYPED(get)(y + i, count) - sum);
    if (form == WITH_TERMS) {
        TYPED(put)(terms + i, count, TYPED(get)(terms + i, count) + size);
    }
}

INLINE void TYPED(column_group)(n3p_tile M, product_form form, size_t first, size_t group,
                                size_t gap, size_t rows, const real *x, real *y, real *terms)
{
    reals factor[STREAMS];
    UNROLLED
    for (size_t g = 0; g < group; g++) {
        factor[g] = TYPED(splat)(x[first + g * gap]);
    }
    size_t i = 0;
    for (; i + WIDTH <= rows; i += WIDTH) {
        TYPED(column_step)(M, form, first, group, gap, i, WIDTH, factor, y, terms);
    }
    if (i < rows) {
        TYPED(column_step)(M, form, first, group, gap, i, rows - i, factor, y, terms);
    }
}

INLINE void TYPED(row_step)(n3p_tile M, product_form form, size_t first, size_t group, size_t gap,
                            size_t j, size_t count, const real *x, reals *sum, reals *size)
{
    const reals factor = TYPED(get)(x + j, count);
    UNROLLED
    for (size_t g = 0; g < group; g++) {
        if (M.precision < N3P_SINGLE) {
            /* These streams are too short for the hardware's prefetcher to reach full speed. */
            __builtin_prefetch((const uint16_t *)M.data + (first + g * gap) * M.stride + j + 1024);
        }
        const reals entries = TYPED(entries)(M, form, first + g * gap, j, count);
        sum[g] = TYPED(fused)(entries, factor, sum[g]);
        size[g] = TYPED(fused)(TYPED(magnitude)(entries), TYPED(magnitude)(factor), size[g]);
    }
}

INLINE void TYPED(row_group)(n3p_tile M, product_form form, size_t first, size_t group, size_t gap,
                             size_t columns, const real *x, real *y, real *terms)
{
    reals sum[STREAMS] = {{0}};
    reals size[STREAMS] = {{0}};
    size_t j = 0;
    for (; j + WIDTH <= columns; j += WIDTH) {
        TYPED(row_step)(M, form, first, group, gap, j, WIDTH, x, sum, size);
    }
    if (j < columns) {
        TYPED(row_step)(M, form, first, group, gap, j, columns - j, x, sum, size);
    }
    UNROLLED
    for (size_t g = 0; g < group; g++) {
        y[first + g * gap] -= TYPED(total)(sum[g]);
        if (form == WITH_TERMS) {
            terms[first + g * gap] += TYPED(total)(size[g]);
        }
    }
}

/* A group takes lines that are `gap` apart, so successive groups read memory as a few unbroken
 * streams. That is up to twice as fast as taking neighbours, whose streams end with each line. */
INLINE void TYPED(subtract)(n3p_tile M, product_form form, size_t rows, size_t columns,
                            const real *x, real *y, real *terms)
{
    const size_t lines = M.by_rows ? rows : columns;
    const size_t gap = lines / STREAMS;
    for (size_t line = 0; line < gap; line++) {
        if (M.by_rows) {
            TYPED(row_group)(M, form, line, STREAMS, gap, columns, x, y, terms);
        } else {
            TYPED(column_group)(M, form, line, STREAMS, gap, rows, x, y, terms);
        }
    }
    for (size_t line = gap * STREAMS; line < lines; line++) {
        if (M.by_rows) {
            TYPED(row_group)(M, form, line, 1, 0, columns, x, y, terms);
        } else {
            TYPED(column_group)(M, form, line, 1, 0, rows, x, y, terms);
        }
    }
}

static void TYPED(subtract_product)(n3p_tile M, size_t rows, size_t columns, const void *x, void *y)
{
    if (M.precision == N3P_HALF) {
        TYPED(subtract)(known_as(N3P_HALF, M), PLAIN, rows, columns, x, y, NULL);
    } else if (M.precision == N3P_BFLOAT16) {
        TYPED(subtract)(known_as(N3P_BFLOAT16, M), PLAIN, rows, columns, x, y, NULL);
    } else if (M.precision == N3P_SINGLE || WIDTH == LANES) {
        TYPED(subtract)(known_as(N3P_SINGLE, M), PLAIN, rows, columns, x, y, NULL);
    } else {
        TYPED(subtract)(known_as(N3P_DOUBLE, M), PLAIN, rows, columns, x, y, NULL);
    }
}

static void TYPED(unpack)(n3p_tile M, size_t lines, size_t length, void *out, size_t out_stride)
{
    for (size_t line = 0; line < lines; line++) {
        real *to = (real *)out + line * out_stride;
        size_t i = 0;
        for (; i + WIDTH <= length; i += WIDTH) {
            TYPED(put)(to + i, WIDTH, TYPED(fetch)(M, line, i, WIDTH));
        }
        if (i < length) {
            TYPED(put)(to + i, length - i, TYPED(fetch)(M, line, i, length - i));
        }
    }
}

/* Forward substitution, or backward if every step is negative. Each unknown is used as soon as it
 * is known, so that the updates of the others overlap. */
INLINE void TYPED(sweep)(const real *entry, ptrdiff_t row_step, ptrdiff_t column_step, bool unit,
                         ptrdiff_t order, real *x, ptrdiff_t step)
{
    real held[N3P_STRIP] = {0};
    UNROLLED
    for (ptrdiff_t i = 0; i < N3P_STRIP && i < order; i++) {
        held[i] = x[i * step];
    }
    UNROLLED
    for (ptrdiff_t j = 0; j < N3P_STRIP && j < order; j++) {
        const real *column = entry + j * column_step;
        const real known = x[j * step] = unit ? held[j] : held[j] / column[j * row_step];
        UNROLLED
        for (ptrdiff_t i = j + 1; i < N3P_STRIP && i < order; i++) {
            held[i] -= column[i * row_step] * known;
        }
    }
}

static void TYPED(substitute)(n3p_tile T, n3p_triangle triangle, size_t order, void *vector)
{
    real unpacked[N3P_STRIP * N3P_STRIP];
    const real *entry = T.data;
    if (n3p_entry_size(T.precision) != sizeof(real)) {
        TYPED(unpack)(T, order, order, unpacked, N3P_STRIP);
        entry = unpacked;
        T.stride = N3P_STRIP;
    }
    const size_t start = n3p_is_lower(triangle) ? 0 : order - 1;
    const ptrdiff_t step = n3p_is_lower(triangle) ? 1 : -1;
    const ptrdiff_t line_step = step * (ptrdiff_t)T.stride;
    TYPED(sweep)
    (entry + start * (T.stride + 1), T.by_rows ? line_step : step, T.by_rows ? step : line_step,
     n3p_is_unit(triangle), (ptrdiff_t)order, (real *)vector + start, step);
}

#undef STREAMS
#undef WIDTH
#undef TYPED
#undef reals
#undef real
