/* The public calls on sparse matrices, in builds with SuperLU and without. */
#include "linear/guest.h"
#include "linear/solve.h"

#include <newton3p/sparse.h>

#ifdef N3P_WITH_SUPERLU

#include "sparse_operator.h"

typedef n3p_sparse model;

static n3p_status find_superlu(void)
{
    return n3p_load_superlu() != NULL ? N3P_OK : N3P_UNSUPPORTED;
}

static n3p_status make_model(size_t n, const n3p_pattern *pattern, model *made)
{
    const n3p_superlu *superlu = n3p_load_superlu();
    if (superlu == NULL) {
        return N3P_FAIL(N3P_UNSUPPORTED, "a sparse LU needs SuperLU, and %s could not be loaded",
                        n3p_superlu_file());
    }
    *made = n3p_sparse_model(n, pattern, superlu);
    return N3P_OK;
}

#else

typedef n3p_operator model;

static n3p_status find_superlu(void)
{
    return N3P_UNSUPPORTED;
}

static n3p_status make_model(size_t n, const n3p_pattern *pattern, model *made)
{
    (void)n, (void)pattern, (void)made;
    return N3P_FAIL(N3P_UNSUPPORTED,
                    "a sparse LU needs SuperLU, and this library was built without it");
}

#endif

static n3p_status has_superlu(void)
{
    N3P_RETURN_AS_GUEST(NULL, find_superlu());
}

int n3p_has_sparse_lu(void)
{
    return has_superlu() == N3P_OK;
}

static n3p_status check_and_model(size_t n, const n3p_pattern *pattern, model *made)
{
    const n3p_status status = n3p_check_pattern(n, pattern);
    N3P_RETURN_AS_GUEST(NULL, status == N3P_OK ? make_model(n, pattern, made) : status);
}

n3p_status n3p_mplu_create_sparse(n3p_mplu **lu, size_t n, const n3p_pattern *pattern,
                                  const n3p_linear_options *options)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    *lu = NULL;
    model made;
    const n3p_status status = check_and_model(n, pattern, &made);
    return status == N3P_OK ? n3p_private_create_handle(lu, (n3p_operator *)&made, options)
                            : status;
}

static n3p_status solve_once(size_t n, const n3p_pattern *pattern, const void *values,
                             const n3p_request *request, const n3p_linear_options *options,
                             n3p_linear_report *report)
{
    model made;
    const n3p_values A = {values, request->type, 0};
    const n3p_status status = check_and_model(n, pattern, &made);
    N3P_RETURN_AS_GUEST(
        NULL, status == N3P_OK ? n3p_solve_once((n3p_operator *)&made, A, request, options, report)
                               : n3p_refuse_request(status, report));
}

n3p_status n3p_solve_sparse_f64(n3p_transpose transpose, size_t n, size_t nrhs,
                                const n3p_pattern *pattern, const double *values, const double *B,
                                size_t ldb, double *X, size_t ldx,
                                const n3p_linear_options *options, n3p_linear_report *report)
{
    return solve_once(n, pattern, values,
                      &(n3p_request){transpose, N3P_DOUBLE, nrhs, B, ldb, X, ldx}, options, report);
}

n3p_status n3p_solve_sparse_f32(n3p_transpose transpose, size_t n, size_t nrhs,
                                const n3p_pattern *pattern, const float *values, const float *B,
                                size_t ldb, float *X, size_t ldx, const n3p_linear_options *options,
                                n3p_linear_report *report)
{
    return solve_once(n, pattern, values,
                      &(n3p_request){transpose, N3P_SINGLE, nrhs, B, ldb, X, ldx}, options, report);
}
