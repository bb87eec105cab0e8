#include "blas.h"

#include <cblas.h>
#include <limits.h>
#include <math.h>

/* BLAS takes one type throughout, and strides that fit its integers. */
static bool readable(n3p_tile M, n3p_precision type)
{
    return M.precision == type && M.stride <= INT_MAX;
}

static n3p_tile copied(const n3p_engine *engine, n3p_tile M, size_t rows, size_t columns,
                       n3p_precision type)
{
    const size_t length = M.by_rows ? columns : rows;
    n3p_kernels_in(engine->kernels, type)
        ->unpack(M, M.by_rows ? rows : columns, length, engine->tile, length);
    return (n3p_tile){engine->tile, length, type, M.by_rows};
}

static n3p_tile made_readable(const n3p_engine *engine, n3p_tile M, size_t rows, size_t columns,
                              n3p_precision type)
{
    return readable(M, type) ? M : copied(engine, M, rows, columns, type);
}

static n3p_tile moved(n3p_tile M, size_t row, size_t column)
{
    const size_t offset = M.by_rows ? row * M.stride + column : row + column * M.stride;
    M.data = (const char *)M.data + offset * n3p_entry_size(M.precision);
    return M;
}

static void gemm(n3p_tile M, size_t rows, size_t columns, n3p_columns X, n3p_columns Y)
{
    const enum CBLAS_TRANSPOSE layout = M.by_rows ? CblasTrans : CblasNoTrans;
    if (X.type == N3P_SINGLE) {
        cblas_sgemm(CblasColMajor, layout, CblasNoTrans, (blasint)rows, (blasint)X.count,
                    (blasint)columns, -1, M.data, (blasint)M.stride, X.data, (blasint)X.stride, 1,
                    Y.data, (blasint)Y.stride);
    } else {
        cblas_dgemm(CblasColMajor, layout, CblasNoTrans, (blasint)rows, (blasint)X.count,
                    (blasint)columns, -1, M.data, (blasint)M.stride, X.data, (blasint)X.stride, 1,
                    Y.data, (blasint)Y.stride);
    }
}

void n3p_blas_subtract_product(const n3p_engine *engine, n3p_tile M, size_t rows, size_t columns,
                               n3p_columns X, n3p_columns Y)
{
    const size_t step = readable(M, X.type) ? rows + columns : N3P_BLAS_TILE;
    for (size_t j = 0; j < columns; j += step) {
        for (size_t i = 0; i < rows; i += step) {
            const size_t height = n3p_min(step, rows - i);
            const size_t width = n3p_min(step, columns - j);
            gemm(made_readable(engine, moved(M, i, j), height, width, X.type), height, width,
                 n3p_columns_from(X, j), n3p_columns_from(Y, i));
        }
    }
}

void n3p_blas_subtract_magnitudes(const n3p_engine *engine, n3p_tile M, size_t order, n3p_columns X,
                                  n3p_columns Y)
{
    for (size_t j = 0; j < order; j += N3P_BLAS_TILE) {
        for (size_t i = 0; i < order; i += N3P_BLAS_TILE) {
            const size_t height = n3p_min(N3P_BLAS_TILE, order - i);
            const size_t width = n3p_min(N3P_BLAS_TILE, order - j);
            const n3p_tile tile = copied(engine, moved(M, i, j), height, width, N3P_DOUBLE);
            for (size_t k = 0; k < height * width; k++) {
                engine->tile[k] = fabs(engine->tile[k]);
            }
            gemm(tile, height, width, n3p_columns_from(X, j), n3p_columns_from(Y, i));
        }
    }
}

void n3p_blas_substitute(const n3p_engine *engine, n3p_tile T, n3p_triangle triangle, size_t order,
                         n3p_columns X)
{
    T = made_readable(engine, T, order, order, X.type);
    const enum CBLAS_TRANSPOSE layout = T.by_rows ? CblasTrans : CblasNoTrans;
    const enum CBLAS_UPLO stored = n3p_is_lower(triangle) != T.by_rows ? CblasLower : CblasUpper;
    const enum CBLAS_DIAG diagonal = n3p_is_unit(triangle) ? CblasUnit : CblasNonUnit;
    if (X.type == N3P_SINGLE) {
        cblas_strsm(CblasColMajor, CblasLeft, stored, layout, diagonal, (blasint)order,
                    (blasint)X.count, 1, T.data, (blasint)T.stride, X.data, (blasint)X.stride);
    } else {
        cblas_dtrsm(CblasColMajor, CblasLeft, stored, layout, diagonal, (blasint)order,
                    (blasint)X.count, 1, T.data, (blasint)T.stride, X.data, (blasint)X.stride);
    }
}
