/* The matrix-vector product in double-double: Dot2 of Ogita, Rump and Oishi, "Accurate Sum and
 * Dot Product". */

/* (high + low) += term, by Knuth's two-sum */
INLINE void add_exactly(doubles term, doubles *high, doubles *low)
{
    const doubles sum = *high + term;
    const doubles absorbed = sum - *high;
    *low += (*high - (sum - absorbed)) + (term - absorbed);
    *high = sum;
}

typedef struct {
    doubles high, low, terms;
} exact_sum;

INLINE void add_product_exactly(doubles a, doubles b, exact_sum *sum)
{
    const doubles product = a * b;
    doubles error = product_error(a, b, product);
    add_exactly(product, &sum->high, &error);
    sum->low += error;
    sum->terms += magnitude_f64(product);
}

INLINE void compensated_columns(n3p_tile M, size_t first, size_t group, size_t gap, size_t i,
                                size_t count, const double *x, double *high, double *low,
                                double *terms)
{
    exact_sum sum = {get_f64(high + i, count), get_f64(low + i, count), {0}};
    UNROLLED
    for (size_t g = 0; g < group; g++) {
        const size_t j = first + g * gap;
        add_product_exactly(fetch_f64(M, j, i, count), splat_f64(-x[j]), &sum);
    }
    put_f64(high + i, count, sum.high);
    put_f64(low + i, count, sum.low);
    if (terms != NULL) {
        put_f64(terms + i, count, get_f64(terms + i, count) + sum.terms);
    }
}

INLINE void compensated_group(n3p_tile M, size_t first, size_t group, size_t gap, size_t rows,
                              const double *restrict x, double *high, double *low, double *terms)
{
    size_t i = 0;
    for (; i + DOUBLE_LANES <= rows; i += DOUBLE_LANES) {
        compensated_columns(M, first, group, gap, i, DOUBLE_LANES, x, high, low, terms);
    }
    if (i < rows) {
        compensated_columns(M, first, group, gap, i, rows - i, x, high, low, terms);
    }
}

INLINE void compensated_row(n3p_tile M, size_t row, size_t columns, const double *x, double *high,
                            double *low, double *terms)
{
    exact_sum sum = {{0}, {0}, {0}};
    size_t j = 0;
    for (; j + DOUBLE_LANES <= columns; j += DOUBLE_LANES) {
        add_product_exactly(fetch_f64(M, row, j, DOUBLE_LANES), -get_f64(x + j, DOUBLE_LANES),
                            &sum);
    }
    if (j < columns) {
        add_product_exactly(fetch_f64(M, row, j, columns - j), -get_f64(x + j, columns - j), &sum);
    }
    doubles total = splat_f64(high[row]);
    doubles total_error = splat_f64(low[row] + total_f64(sum.low));
    for (size_t lane = 0; lane < DOUBLE_LANES; lane++) {
        add_exactly(splat_f64(sum.high[lane]), &total, &total_error);
    }
    high[row] = total[0];
    low[row] = total_error[0];
    if (terms != NULL) {
        terms[row] += total_f64(sum.terms);
    }
}

INLINE void compensated(n3p_tile M, size_t rows, size_t columns, const double *x, double *high,
                        double *low, double *terms)
{
    enum { GROUP = 4 };
    if (M.by_rows) {
        for (size_t i = 0; i < rows; i++) {
            compensated_row(M, i, columns, x, high, low, terms);
        }
        return;
    }
    const size_t gap = columns / GROUP;
    for (size_t first = 0; first < gap; first++) {
        compensated_group(M, first, GROUP, gap, rows, x, high, low, terms);
    }
    for (size_t first = gap * GROUP; first < columns; first++) {
        compensated_group(M, first, 1, 0, rows, x, high, low, terms);
    }
}

static void subtract_compensated(n3p_tile M, size_t rows, size_t columns, const double *x,
                                 double *high, double *low, double *terms)
{
    if (M.precision == N3P_SINGLE) {
        compensated(known_as(N3P_SINGLE, M), rows, columns, x, high, low, terms);
    } else {
        compensated(known_as(N3P_DOUBLE, M), rows, columns, x, high, low, terms);
    }
}
