/* The update C -= L U on int16 pairs, where the fast factorization spends most of its time. It
 * needs one more word: dot_pairs(vnni, sum, a, b), which adds a0 b0 + a1 b1 to each 32-bit lane,
 * in one instruction if `vnni` is set. */

INLINE void update_tile(bool vnni, size_t rows, size_t vectors, size_t depth, n3p_integer_rows L,
                        n3p_integer_columns U, n3p_block C)
{
    words sum[NARROW_ROWS][TILE_VECTORS];
    UNROLLED
    for (size_t t = 0; t < rows * vectors; t++) {
        sum[t / vectors][t % vectors] = (words){0};
        __builtin_prefetch(n3p_block_at(C, t / vectors, t % vectors * LANES).data, 1);
    }
    for (size_t k = 0; k < depth; k += 2) {
        words u[TILE_VECTORS];
        UNROLLED
        for (size_t v = 0; v < vectors; v++) {
            u[v] = load_words(U.pairs + (v * depth + k) * (LANES / 2), LANES);
        }
        /* The rows of L for the next tile follow these, and arrive at the pace these are used. */
        __builtin_prefetch(L.data + (depth + k) * rows);
        UNROLLED
        for (size_t i = 0; i < rows; i++) {
            int32_t pair;
            memcpy(&pair, L.data + i * depth + k, sizeof pair);
            UNROLLED
            for (size_t v = 0; v < vectors; v++) {
                sum[i][v] = dot_pairs(vnni, sum[i][v], (words){0} + pair, u[v]);
            }
        }
    }
    UNROLLED
    for (size_t i = 0; i < rows; i++) {
        const floats row_unit = splat_f32(L.units[i]);
        UNROLLED
        for (size_t v = 0; v < vectors; v++) {
            float *c = n3p_block_at(C, i, v * LANES).data;
            const floats product =
                __builtin_convertvector(sum[i][v], floats) * load(U.units + v * LANES);
            store(c, fused_f32(-product, row_unit, load(c)));
        }
    }
}

/* Rows [first, last) and columns [left, right), in tiles of one shape. Going down a band of rows
 * keeps one tile's columns of U in the first-level cache, and the band of L in the second. */
INLINE void update_tiles(bool vnni, size_t rows, size_t vectors, size_t first, size_t last,
                         size_t left, size_t right, size_t depth, n3p_integer_rows L,
                         n3p_integer_columns U, n3p_block C)
{
    enum { BAND = 240 }; /* a multiple of every tile's rows */
    for (size_t top = first; top < last; top += BAND) {
        for (size_t j = left; j < right; j += vectors * LANES) {
            for (size_t i = top; i < n3p_min(top + BAND, last); i += rows) {
                update_tile(vnni, rows, vectors, depth,
                            (n3p_integer_rows){L.data + i * depth, L.units + i},
                            (n3p_integer_columns){U.pairs + j * depth / 2, U.units + j},
                            n3p_block_at(C, i, j));
            }
        }
    }
}

INLINE void update_by(bool vnni, size_t rows, size_t columns, size_t depth, n3p_integer_rows L,
                      n3p_integer_columns U, n3p_block C)
{
    const size_t wide = columns - columns % TILE_COLUMNS;
    const size_t sixes = rows_in_sixes(rows);
    update_tiles(vnni, TILE_ROWS, TILE_VECTORS, 0, sixes, 0, wide, depth, L, U, C);
    update_tiles(vnni, 4, TILE_VECTORS, sixes, rows, 0, wide, depth, L, U, C);
    update_tiles(vnni, NARROW_ROWS, 1, 0, rows, wide, columns, depth, L, U, C);
}
