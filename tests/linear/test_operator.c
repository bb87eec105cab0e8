/* Solves on the user's own product and preconditioner. */
#include "host.h"
#include "support/check.h"
#include "twin.h"

#include <newton3p/operator.h>

#include <fenv.h>
#include <stdlib.h>
#include <string.h>

/* A dense matrix, preconditioned by half-precision factors through another handle. */
typedef struct {
    double *A;
    n3p_mplu *factors;
    double gain; /* of the preconditioner */
    size_t calls, failing_call, poisoned_call;
} hidden;

static int finish(hidden *h, double *out)
{
    h->calls++;
    out[2] = h->calls == h->poisoned_call ? NAN : out[2];
    return h->calls == h->failing_call ? 5 : 0;
}

static int product(size_t n, const double *v, double *out, hidden *h, size_t down, size_t across)
{
    for (size_t i = 0; i < n; i++) {
        out[i] = 0;
        for (size_t j = 0; j < n; j++) {
            out[i] += h->A[i * down + j * across] * v[j];
        }
    }
    return finish(h, out);
}

static int multiply(size_t n, const double *v, double *out, void *user)
{
    return product(n, v, out, user, 1, n);
}

static int multiply_transposed(size_t n, const double *v, double *out, void *user)
{
    return product(n, v, out, user, n, 1);
}

static int apply(size_t n, const double *v, double *out, hidden *h, n3p_transpose transpose)
{
    assert_int_equal(n3p_mplu_apply_f64(h->factors, transpose, v, out), N3P_OK);
    for (size_t i = 0; i < n; i++) {
        out[i] *= h->gain;
    }
    return finish(h, out);
}

static int precondition(size_t n, const double *v, double *out, void *user)
{
    return apply(n, v, out, user, N3P_NO_TRANSPOSE);
}

static int precondition_transposed(size_t n, const double *v, double *out, void *user)
{
    return apply(n, v, out, user, N3P_TRANSPOSE);
}

static n3p_linear_operator hide(hidden *h, size_t n, double *A)
{
    *h = (hidden){.A = A, .gain = 1};
    assert_int_equal(
        n3p_mplu_f64(&h->factors, n, A, n, &(n3p_linear_options){.factor_precision = N3P_HALF}),
        N3P_OK);
    return (n3p_linear_operator){
        n, multiply, precondition, multiply_transposed, precondition_transposed, h, {0}};
}

static void release(hidden h)
{
    n3p_mplu_free(h.factors);
    free(h.A);
}

static void every_refining_method_agrees_with_lapack(void **state)
{
    (void)state;
    const n3p_method methods[] = {N3P_METHOD_AUTO, N3P_METHOD_IR, N3P_METHOD_GMRES_IR,
                                  N3P_METHOD_BICGSTAB_IR};
    for (size_t k = 0; k < COUNT_OF(methods); k++) {
        hidden h;
        const n3p_linear_operator A =
            hide(&h, 80, generated_matrix(80, 3, k == 0 ? 1e5 : 30, false, 1));
        n3p_mplu *lu = NULL;
        assert_int_equal(
            n3p_mplu_create_operator(&lu, &A, &(n3p_linear_options){.method = methods[k]}), N3P_OK);
        assert_int_equal(expect_same_as_dense(lu, 80, h.A).method,
                         k == 0 ? N3P_METHOD_GMRES_IR : methods[k]);
        n3p_mplu_free(lu);
        release(h);
    }
}

static void the_scale_of_a_preconditioner_does_not_matter(void **state)
{
    (void)state;
    hidden h;
    const n3p_linear_operator A = hide(&h, 60, dominant_matrix(60, 1));
    double *b = uniform_matrix(60, 2, 2);
    const double gains[] = {1, -1, 1e-12, 1e12};
    for (size_t k = 0; k < COUNT_OF(gains); k++) {
        n3p_linear_report report;
        h.gain = gains[k];
        assert_int_equal(n3p_solve_operator_f64(&A, b, b + 60, NULL, &report), N3P_OK);
        expect_solved(N3P_NO_TRANSPOSE, 60, 1, h.A, b, b + 60);
        assert_at_most(report.steps, 7);
    }
    free(b);
    release(h);
}

/* The five-point Laplacian, with some convection. */
static int laplacian(size_t n, const double *v, double *out, void *user)
{
    const size_t side = *(size_t *)user;
    for (size_t i = 0; i < n; i++) {
        out[i] = 4 * v[i] - (i % side > 0 ? 1.02 * v[i - 1] : 0) -
                 ((i + 1) % side > 0 ? 0.98 * v[i + 1] : 0) - (i >= side ? v[i - side] : 0) -
                 (i + side < n ? v[i + side] : 0);
    }
    return 0;
}

static void restarts_reach_the_test_without_a_preconditioner(void **state)
{
    (void)state;
    for (size_t side = 20; side <= 50; side += 30) {
        const size_t n = side * side;
        double *b = zeros(3 * n);
        for (size_t i = 0; i < n; i++) {
            b[i] = 1;
        }
        const n3p_linear_operator A = {.n = n, .product = laplacian, .user = &side};
        n3p_linear_report report;
        if (n3p_solve_operator_f64(&A, b, b + n, NULL, &report) != N3P_OK) {
            fail_msg("side %zu: %s", side, report.message);
        }
        laplacian(n, b + n, b + 2 * n, &side);
        assert_at_most(max_difference(n, b, b + 2 * n), default_bound(n) * 8 * max_norm(n, b + n));
        const n3p_linear_options hasty = {.basis_size = 2, .max_iterations = 3};
        assert_int_not_equal(n3p_solve_operator_f64(&A, b, b + n, &hasty, &report), N3P_OK);
        assert_non_null(strstr(report.message, "preconditioner"));
        free(b);
    }
}

static void any_callback_may_fail(void **state)
{
    (void)state;
    enum { N = 20 };
    hidden h;
    const n3p_linear_operator A = hide(&h, N, dominant_matrix(N, 1));
    const double b[N] = {1, 2, 3};
    double x[N];
    for (n3p_method method = N3P_METHOD_AUTO; method <= N3P_METHOD_BICGSTAB; method++) {
        const n3p_linear_options options = {.method = method};
        h.calls = h.failing_call = h.poisoned_call = 0;
        n3p_solve_operator_f64(&A, b, x, &options, NULL);
        for (size_t k = 2 * h.calls; k-- > 0;) {
            n3p_linear_report report;
            h.calls = 0;
            h.failing_call = k % 2 ? 1 + k / 2 : 0;
            h.poisoned_call = k % 2 ? 0 : 1 + k / 2;
            assert_int_equal(
                n3p_solve_operator_f64(&A, memcpy(x, b, sizeof b), x, &options, &report),
                k % 2 ? N3P_STOPPED_BY_CALLBACK : N3P_RESIDUAL_NOT_FINITE);
            assert_int_equal(h.calls, 1 + k / 2);
            assert_non_null(strstr(report.message, k % 2 ? "returned 5" : "NaN in entry 2"));
            assert_memory_equal(x, b, sizeof b);
        }
    }
    release(h);
}

/* Leaves a flag of its own on request. */
static int watchful_identity(size_t n, const double *v, double *out, void *user)
{
    memcpy(out, v, n * sizeof *v);
    if (user != NULL) {
        feraiseexcept(FE_DIVBYZERO);
    }
    return user == NULL && !is_fussy();
}

static void callbacks_run_in_the_environment_of_the_host(void **state)
{
    (void)state;
    n3p_linear_operator A = {
        .n = 2, .product = watchful_identity, .preconditioner = watchful_identity};
    double x[] = {1, 3};
    become_fussy();
    const n3p_status status = n3p_solve_operator_f64(&A, x, x, NULL, NULL);
    assert_true(relax());
    assert_int_equal(status, N3P_OK);
    A.user = x;
    assert_int_equal(n3p_solve_operator_f64(&A, x, x, NULL, NULL), N3P_OK);
    assert_int_equal(fetestexcept(FE_ALL_EXCEPT), FE_DIVBYZERO);
}

static void what_it_cannot_do_is_refused(void **state)
{
    (void)state;
    size_t side = 2;
    n3p_linear_operator A = {.n = 4, .product = laplacian, .user = &side};
    double x[4] = {1};
    n3p_mplu *lu = NULL;
    assert_int_equal(n3p_mplu_create_operator(&lu, NULL, NULL), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_mplu_create_operator(&lu, &(n3p_linear_operator){.n = 4}, NULL),
                     N3P_NULL_ARGUMENT);
    assert_int_equal(
        n3p_mplu_create_operator(&lu, &(n3p_linear_operator){.product = laplacian}, NULL),
        N3P_INVALID_SIZE);
    assert_int_equal(n3p_mplu_create_operator(
                         &lu, &A, &(n3p_linear_options){.residual_precision = N3P_DOUBLE_DOUBLE}),
                     N3P_UNSUPPORTED);
    assert_int_equal(n3p_mplu_create_operator(&lu, &A, NULL), N3P_OK);
    assert_int_equal(n3p_mplu_condition(lu, N3P_NO_TRANSPOSE, x), N3P_UNSUPPORTED);
    assert_non_null(strstr(n3p_linear_last_error(), "transposed_product"));
    assert_int_equal(n3p_mplu_refactor_f64(lu, x, 4), N3P_UNSUPPORTED);
    assert_int_equal(n3p_mplu_refactor_f64(lu, NULL, 0), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, x, x, NULL), N3P_OK);
    n3p_mplu_free(lu);
    A.reserved[7] = 1;
    assert_int_equal(n3p_mplu_create_operator(&lu, &A, NULL), N3P_INVALID_OPTION);
}

static void a_singular_operator_does_not_pass(void **state)
{
    (void)state;
    enum { N = 30 };
    for (uint64_t seed = 1; seed <= 20; seed++) {
        hidden h = {.A = seed == 1 ? zeros((size_t)N * N) : dominant_matrix(N, seed)};
        for (size_t j = 0; j < N; j++) {
            h.A[j * N] = h.A[1 + j * N];
        }
        double x[N] = {1, 2};
        const n3p_linear_operator A = {.n = N, .product = multiply, .user = &h};
        assert_int_not_equal(n3p_solve_operator_f64(&A, x, x, NULL, NULL), N3P_OK);
        release(h);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_refining_method_agrees_with_lapack),
        cmocka_unit_test(the_scale_of_a_preconditioner_does_not_matter),
        cmocka_unit_test(restarts_reach_the_test_without_a_preconditioner),
        cmocka_unit_test(any_callback_may_fail),
        cmocka_unit_test(callbacks_run_in_the_environment_of_the_host),
        cmocka_unit_test(what_it_cannot_do_is_refused),
        cmocka_unit_test(a_singular_operator_does_not_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
