/* The pieces of a solve, for users' own iterations. */
#include "arguments.h"
#include "base/typed_vector.h"
#include "error.h"
#include "handle.h"
#include "iterate/system.h"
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

n3p_status n3p_apply_once(n3p_mplu *lu, n3p_transpose transpose, n3p_precision type, const void *r,
                          void *z)
{
    n3p_status status = n3p_check_handle(lu, transpose, true);
    if (status == N3P_OK) {
        status = take_vector(lu, "r", "z", type, r, z);
    }
    if (status != N3P_OK) {
        return status;
    }
    const n3p_precision arithmetic = n3p_solve_arithmetic(&lu->options, lu->op->precision, type);
    status =
        lu->op->methods->apply(lu->op, &(n3p_application){transpose == N3P_TRANSPOSE, arithmetic, 1,
                                                          lu->block_space, NULL});
    return status == N3P_OK ? give_vector(lu->n, lu->block_space, "z", type, z) : status;
}

n3p_status n3p_multiply_once(n3p_mplu *lu, n3p_transpose transpose, n3p_precision type,
                             const void *x, void *y)
{
    n3p_status status = n3p_check_handle(lu, transpose, false);
    if (status == N3P_OK) {
        status = take_vector(lu, "x", "y", type, x, y);
    }
    if (status != N3P_OK) {
        return status;
    }
    const n3p_system system = {
        .n = lu->n, .op = lu->op, .transposed = transpose == N3P_TRANSPOSE, .product = N3P_DOUBLE};
    double *product = lu->block_space + lu->n;
    status = n3p_multiply(&system, lu->block_space, product, NULL);
    return status == N3P_OK ? give_vector(lu->n, product, "y", type, y) : status;
}
