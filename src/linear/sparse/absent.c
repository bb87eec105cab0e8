/* The sparse calls in a build without SuperLU. */
#include "linear/solve.h"

#include <newton3p/sparse.h>

static n3p_status refuse(void)
{
    return N3P_FAIL(N3P_UNSUPPORTED, "this build has no sparse LU");
}

int n3p_has_sparse_lu(void)
{
    return 0;
}

n3p_status n3p_mplu_create_sparse(n3p_mplu **lu, size_t n, const n3p_pattern *pattern,
                                  const n3p_linear_options *options)
{
    (void)n, (void)pattern, (void)options;
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    *lu = NULL;
    return refuse();
}

n3p_status n3p_solve_sparse_f64(n3p_transpose transpose, size_t n, size_t nrhs,
                                const n3p_pattern *pattern, const double *values, const double *B,
                                size_t ldb, double *X, size_t ldx,
                                const n3p_linear_options *options, n3p_linear_report *report)
{
    (void)transpose, (void)n, (void)nrhs, (void)pattern, (void)values, (void)B, (void)ldb, (void)X,
        (void)ldx, (void)options;
    return n3p_refuse_request(refuse(), report);
}

n3p_status n3p_solve_sparse_f32(n3p_transpose transpose, size_t n, size_t nrhs,
                                const n3p_pattern *pattern, const float *values, const float *B,
                                size_t ldb, float *X, size_t ldx, const n3p_linear_options *options,
                                n3p_linear_report *report)
{
    (void)transpose, (void)n, (void)nrhs, (void)pattern, (void)values, (void)B, (void)ldb, (void)X,
        (void)ldx, (void)options;
    return n3p_refuse_request(refuse(), report);
}
