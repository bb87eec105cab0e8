/* The update in the type REAL, with each name passed through TYPED(). */

typedef REAL TYPED(row)
    __attribute__((vector_size(N3P_UPDATE_BYTES), aligned(sizeof(REAL)), may_alias));

/* The product of `count` rows of L, from row i and up to column `width`, with the solved rows. */
N3P_INLINE void TYPED(multiply_rows)(const n3p_update *u, size_t i, size_t count, size_t width,
                                     TYPED(row) * sums)
{
    const TYPED(row) *solved = u->scratch;
    const REAL *L = (const REAL *)u->L + i;
    TYPED(row) running[ROWS] = {{0}};
    for (size_t k = 0; k < width; k++, L += u->stride) {
        __builtin_prefetch(L + AHEAD / sizeof(REAL));
#pragma GCC unroll 8
        for (size_t r = 0; r < count; r++) {
            running[r] += L[r] * solved[k];
        }
    }
#pragma GCC unroll 8
    for (size_t r = 0; r < count; r++) {
        sums[r] = running[r];
    }
}

N3P_INLINE void TYPED(solve_rows)(const n3p_update *u, size_t i, size_t count)
{
    TYPED(row) *solved = u->scratch;
    TYPED(row) sums[ROWS];
    TYPED(multiply_rows)(u, i, count, i, sums);
    for (size_t r = 0; r < count; r++) {
        for (size_t k = i; k < i + r; k++) {
            sums[r] += ((const REAL *)u->L)[i + r + k * u->stride] * solved[k];
        }
        solved[i + r] -= sums[r];
    }
}

N3P_INLINE void TYPED(subtract_rows)(const n3p_update *u, size_t i, size_t count)
{
    TYPED(row) sums[ROWS];
    TYPED(multiply_rows)(u, i, count, u->width, sums);
    for (size_t c = 0; c < u->count; c++) {
        REAL *column = u->columns[c];
#pragma GCC unroll 8
        for (size_t r = 0; r < count; r++) {
            column[u->rows[i + r]] -= sums[r][c];
        }
    }
}

/* For as many columns as a vector holds. */
N3P_INLINE void TYPED(update_together)(const n3p_update *u)
{
    TYPED(row) *solved = u->scratch;
    for (size_t k = 0; k < u->width; k++) {
        solved[k] = (TYPED(row)){0};
        for (size_t c = 0; c < u->count; c++) {
            solved[k][c] = ((REAL *)u->columns[c])[u->rows[k]];
        }
    }
    size_t i = 0;
    for (; i + ROWS <= u->width; i += ROWS) {
        TYPED(solve_rows)(u, i, ROWS);
    }
    for (; i < u->width; i++) {
        TYPED(solve_rows)(u, i, 1);
    }
    for (size_t k = 1; k < u->width; k++) {
        for (size_t c = 0; c < u->count; c++) {
            ((REAL *)u->columns[c])[u->rows[k]] = solved[k][c];
        }
    }
    for (; i + ROWS <= u->height; i += ROWS) {
        TYPED(subtract_rows)(u, i, ROWS);
    }
    for (; i < u->height; i++) {
        TYPED(subtract_rows)(u, i, 1);
    }
}

N3P_INLINE void TYPED(update)(const n3p_update *u)
{
    const size_t lanes = N3P_UPDATE_BYTES / sizeof(REAL);
    for (size_t c = 0; c < u->count && u->width == 1; c++) {
        REAL *column = u->columns[c];
        const REAL solved = column[u->rows[0]];
        for (size_t i = 1; i < u->height; i++) {
            column[u->rows[i]] -= ((const REAL *)u->L)[i] * solved;
        }
    }
    for (size_t c = 0; c < u->count && u->width > 1; c += lanes) {
        n3p_update part = *u;
        part.columns += c;
        part.count = u->count - c < lanes ? u->count - c : lanes;
        TYPED(update_together)(&part);
    }
}

#undef REAL
#undef TYPED
