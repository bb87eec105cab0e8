/* Measuring and scaling the user's matrix. */

static void subtract_magnitudes(n3p_tile M, size_t rows, size_t columns, const double *x, double *y)
{
    if (M.precision == N3P_SINGLE) {
        subtract_f64(known_as(N3P_SINGLE, M), OF_MAGNITUDES, rows, columns, x, y, NULL);
    } else {
        subtract_f64(known_as(N3P_DOUBLE, M), OF_MAGNITUDES, rows, columns, x, y, NULL);
    }
}

static void subtract_with_terms(n3p_tile M, size_t rows, size_t columns, const double *x, double *y,
                                double *terms)
{
    if (M.precision == N3P_SINGLE) {
        subtract_f64(known_as(N3P_SINGLE, M), WITH_TERMS, rows, columns, x, y, terms);
    } else {
        subtract_f64(known_as(N3P_DOUBLE, M), WITH_TERMS, rows, columns, x, y, terms);
    }
}

INLINE doubles row_scaled(n3p_tile column, const double *row_scale, size_t i, size_t count)
{
    return fetch_f64(column, 0, i, count) * get_f64(row_scale + i, count);
}

static void measure_column(n3p_tile column, size_t length, const double *row_scale, double *largest,
                           double *sum)
{
    doubles top = {0};
    doubles total = {0};
    size_t i = 0;
    for (; i + 2 * (size_t)DOUBLE_LANES <= length; i += 2 * (size_t)DOUBLE_LANES) {
        const doubles a = magnitude_f64(row_scaled(column, row_scale, i, DOUBLE_LANES));
        const doubles b =
            magnitude_f64(row_scaled(column, row_scale, i + DOUBLE_LANES, DOUBLE_LANES));
        top = max_f64(top, max_f64(a, b));
        total += a + b;
    }
    for (; i < length; i += DOUBLE_LANES) {
        const doubles a =
            magnitude_f64(row_scaled(column, row_scale, i, n3p_min(DOUBLE_LANES, length - i)));
        top = max_f64(top, a);
        total += a;
    }
    double result = 0;
    for (size_t lane = 0; lane < DOUBLE_LANES; lane++) {
        result = top[lane] > result ? top[lane] : result;
    }
    *largest = result;
    *sum = total_f64(total);
}

INLINE void put_as(n3p_precision precision, void *out, size_t i, size_t count, doubles v)
{
    if (precision == N3P_DOUBLE) {
        put_f64((double *)out + i, count, v);
    } else {
        put_f32((float *)out + i, count, demote(v));
    }
}

static void scale_column(n3p_tile column, size_t length, const double *row_scale, double scale,
                         n3p_precision out_precision, void *out)
{
    size_t i = 0;
    for (; i + DOUBLE_LANES <= length; i += DOUBLE_LANES) {
        put_as(out_precision, out, i, DOUBLE_LANES,
               row_scaled(column, row_scale, i, DOUBLE_LANES) * scale);
    }
    if (i < length) {
        put_as(out_precision, out, i, length - i,
               row_scaled(column, row_scale, i, length - i) * scale);
    }
}
