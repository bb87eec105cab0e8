#include "arguments.h"

#include "base/typed_vector.h"
#include "error.h"

#include <math.h>

/* Orders up to this keep every size here within size_t, and every index within LAPACK's int. */
static const size_t LARGEST_ORDER = (size_t)1 << (sizeof(size_t) * 4 - 4);

n3p_status n3p_check_order(size_t n)
{
    if (n == 0) {
        return N3P_FAIL(N3P_INVALID_SIZE, "n is 0");
    }
    if (n > LARGEST_ORDER) {
        return N3P_FAIL(N3P_SIZE_OVERFLOW, "a matrix of order %zu is too large to address", n);
    }
    return N3P_OK;
}

n3p_status n3p_check_array(const char *name, const char *stride_name, const void *array, size_t n,
                           size_t columns, size_t stride)
{
    if (array == NULL && columns > 0) {
        return N3P_REFUSE_NULL(name);
    }
    if (stride < n) {
        return N3P_FAIL(N3P_INVALID_LEADING_DIMENSION, "%s is %zu, less than n = %zu", stride_name,
                        stride, n);
    }
    size_t entries = 0;
    if (__builtin_mul_overflow(stride, columns, &entries) ||
        entries > PTRDIFF_MAX / sizeof(double)) {
        return N3P_FAIL(N3P_SIZE_OVERFLOW,
                        "%s, with %zu columns %zu apart, is too large to address", name, columns,
                        stride);
    }
    return N3P_OK;
}

n3p_status n3p_check_transpose(n3p_transpose transpose)
{
    if (transpose != N3P_NO_TRANSPOSE && transpose != N3P_TRANSPOSE) {
        return N3P_FAIL(N3P_INVALID_OPTION, "transpose is not N3P_NO_TRANSPOSE or N3P_TRANSPOSE");
    }
    return N3P_OK;
}

n3p_status n3p_check_finite(const char *name, n3p_precision type, const void *array, size_t n,
                            size_t columns, size_t stride)
{
    for (size_t j = 0; j < columns; j++) {
        const size_t i = n3p_find_non_finite(n, type, array, j * stride);
        if (i < n) {
            double entry = 0;
            n3p_vector_read(1, type, array, i + j * stride, &entry);
            const char *what = isnan(entry) ? "NaN" : "infinite";
            return columns == 1
                       ? N3P_FAIL(N3P_INPUT_NOT_FINITE, "%s(%zu) is %s", name, i, what)
                       : N3P_FAIL(N3P_INPUT_NOT_FINITE, "%s(%zu, %zu) is %s", name, i, j, what);
        }
    }
    return N3P_OK;
}
