#include "norms.h"

#include "base/precision.h"
#include "base/vector.h"
#include "linear/arguments.h"
#include "linear/error.h"
#include "multiply.h"

static void sum_rows(const n3p_engine *engine, const n3p_matrix *A, double scale, double *sums)
{
    double *weights = engine->columns;
    for (size_t i = 0; i < A->order; i++) {
        weights[i] = -scale;
        sums[i] = 0;
    }
    n3p_subtract_magnitudes(engine, A, weights, sums);
}

n3p_status n3p_measure_rows(const n3p_engine *engine, const n3p_matrix *A, double *row_sums,
                            n3p_norm *norm)
{
    sum_rows(engine, A, 1, row_sums);
    *norm = (n3p_norm){n3p_vector_max_norm(A->order, row_sums, NULL), 1};
    if (isfinite(norm->value)) {
        return N3P_OK;
    }
    const n3p_status status =
        n3p_check_finite("A", A->precision, A->data, A->order, A->order, A->stride);
    if (status == N3P_OK) {
        norm->scale = 0x1p-32;
        sum_rows(engine, A, norm->scale, row_sums);
        norm->value = n3p_vector_max_norm(A->order, row_sums, NULL);
    }
    return status;
}

n3p_status n3p_check_symmetry(const n3p_engine *engine, const n3p_matrix *A, const double *row_sums,
                              n3p_norm norm)
{
    const n3p_matrix transposed = n3p_transposed_if(true, *A);
    double *column_sums = engine->columns + A->order;
    sum_rows(engine, &transposed, norm.scale, column_sums);
    for (size_t i = 0; i < A->order; i++) {
        if (!(fabs(row_sums[i] - column_sums[i]) <= 1e-4 * row_sums[i])) {
            return N3P_FAIL(N3P_NOT_SYMMETRIC,
                            "row %zu of A differs from column %zu; a positive definite matrix "
                            "needs both triangles stored",
                            i, i);
        }
    }
    return N3P_OK;
}
