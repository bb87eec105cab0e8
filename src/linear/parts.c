/* The pieces of a solve, for users' own iterations. */
#include "arguments.h"
#include "base/typed_vector.h"
#include "dense/multiply.h"
#include "error.h"
#include "handle.h"
#include "options.h"

/* Checks a call that maps `in` to `out`, and leaves `in` in the handle's block space. */
static n3p_status take_vector(n3p_mplu *lu, const char *in_name, const char *out_name,
                              n3p_precision type, const void *in, const void *out)
{
    if (in == NULL || out == NULL) {
        return N3P_REFUSE_NULL(in == NULL ? in_name : out_name);
    }
    n3p_vector_read(lu->n, type, in, 0, lu->block_space);
    return n3p_check_finite(in_name, type, in, lu->n, 1, lu->n);
}

static n3p_status give_vector(size_t n, double *v, const char *name, n3p_precision type, void *out)
{
    n3p_vector_round(n, type, v);
    const size_t i = n3p_find_non_finite(n, N3P_DOUBLE, v, 0);
    if (i < n) {
        return N3P_FAIL(N3P_OVERFLOW, "%s(%zu) overflowed, so %s was not written", name, i, name);
    }
    n3p_vector_write(n, v, type, out, 0);
    return N3P_OK;
}

static n3p_status apply(n3p_mplu *lu, n3p_transpose transpose, n3p_precision type, const void *r,
                        void *z)
{
    n3p_status status = n3p_check_handle(lu, transpose, true);
    if (status == N3P_OK) {
        status = take_vector(lu, "r", "z", type, r, z);
    }
    if (status != N3P_OK) {
        return status;
    }
    const n3p_inverse inverse = {
        &lu->engine, &lu->factors, transpose == N3P_TRANSPOSE,
        n3p_solve_arithmetic(&lu->options, lu->factors.recipe.precision, type)};
    n3p_apply_inverse(&inverse, 1, lu->block_space, NULL);
    return give_vector(lu->n, lu->block_space, "z", type, z);
}

static n3p_status multiply(n3p_mplu *lu, n3p_transpose transpose, n3p_precision type, const void *x,
                           void *y)
{
    n3p_status status = n3p_check_handle(lu, transpose, false);
    if (status == N3P_OK) {
        status = take_vector(lu, "x", "y", type, x, y);
    }
    if (status != N3P_OK) {
        return status;
    }
    const n3p_matrix A = n3p_transposed_if(transpose == N3P_TRANSPOSE, lu->A.matrix);
    double *product = lu->block_space + lu->n;
    n3p_multiply(&lu->engine, &A, N3P_DOUBLE, lu->block_space, product, NULL);
    return give_vector(lu->n, product, "y", type, y);
}

n3p_status n3p_mplu_apply_f64(n3p_mplu *lu, n3p_transpose transpose, const double *r, double *z)
{
    return apply(lu, transpose, N3P_DOUBLE, r, z);
}

n3p_status n3p_mplu_apply_f32(n3p_mplu *lu, n3p_transpose transpose, const float *r, float *z)
{
    return apply(lu, transpose, N3P_SINGLE, r, z);
}

n3p_status n3p_mplu_multiply_f64(n3p_mplu *lu, n3p_transpose transpose, const double *x, double *y)
{
    return multiply(lu, transpose, N3P_DOUBLE, x, y);
}

n3p_status n3p_mplu_multiply_f32(n3p_mplu *lu, n3p_transpose transpose, const float *x, float *y)
{
    return multiply(lu, transpose, N3P_SINGLE, x, y);
}

static void copy_square(const n3p_factors *factors, size_t top, size_t left, double *out, size_t ld)
{
    const size_t rows = n3p_min(N3P_STRIP, factors->n - top);
    const size_t columns = n3p_min(N3P_STRIP, factors->n - left);
    const n3p_tile tile = n3p_tile_at(&factors->matrix, top, left);
    double square[N3P_STRIP * N3P_STRIP] = {0};
    if (!factors->recipe.cholesky || top >= left) {
        factors->recipe.kernels->f64.unpack(tile, tile.by_rows ? rows : columns,
                                            tile.by_rows ? N3P_STRIP : rows, square, N3P_STRIP);
    }
    for (size_t j = 0; j < columns; j++) {
        for (size_t i = 0; i < rows; i++) {
            const bool unused = factors->recipe.cholesky && top + i < left + j;
            const double entry = square[tile.by_rows ? i * N3P_STRIP + j : i + j * N3P_STRIP];
            out[top + i + (left + j) * ld] = unused ? 0 : entry;
        }
    }
}

n3p_status n3p_mplu_get_factors(const n3p_mplu *lu, double *factors, size_t ldf, size_t *rows,
                                double *row_scale, double *column_scale)
{
    n3p_status status = n3p_check_handle(lu, N3P_NO_TRANSPOSE, true);
    if (status == N3P_OK && factors != NULL) {
        status = n3p_check_array("factors", "ldf", factors, lu->n, lu->n, ldf);
    }
    if (status != N3P_OK) {
        return status;
    }
    const size_t n = lu->n;
    for (size_t left = 0; left < n && factors != NULL; left += N3P_STRIP) {
        for (size_t top = 0; top < n; top += N3P_STRIP) {
            copy_square(&lu->factors, top, left, factors, ldf);
        }
    }
    for (size_t i = 0; i < n && rows != NULL; i++) {
        rows[i] = lu->factors.rows[i];
    }
    if (row_scale != NULL) {
        n3p_vector_write(n, lu->factors.scaling.row, N3P_DOUBLE, row_scale, 0);
    }
    if (column_scale != NULL) {
        n3p_vector_write(n, lu->factors.scaling.column, N3P_DOUBLE, column_scale, 0);
    }
    return N3P_OK;
}
