/* The Krylov methods on their own, against residuals computed here. */
#include "linear/iterate/krylov.h"
#include "matrices.h"
#include "support/check.h"

#include <stdlib.h>
#include <string.h>

enum { N = 200 };

typedef n3p_krylov_result method(const n3p_krylov *krylov, double *vector);
static method *const methods[] = {n3p_gmres, n3p_bicgstab};

/* Convection and diffusion on a line, plus a reaction that varies along it. */
typedef struct {
    double reaction;
    size_t products, calls;
    size_t failing_call, poisoned_call;
} line;

static double diagonal(const line *A, size_t i)
{
    return 2 + A->reaction * (double)(1 + i % 7);
}

static n3p_status finish_call(line *A, double *out)
{
    A->calls++;
    out[3] = A->calls == A->poisoned_call ? NAN : out[3];
    return A->calls == A->failing_call ? N3P_OUTSIDE_DOMAIN : N3P_OK;
}

static n3p_status multiply(void *context, const double *v, double *out)
{
    line *A = context;
    for (size_t i = 0; i < N; i++) {
        out[i] =
            diagonal(A, i) * v[i] - (i > 0 ? 1.2 * v[i - 1] : 0) - (i + 1 < N ? 0.8 * v[i + 1] : 0);
    }
    A->products++;
    return finish_call(A, out);
}

static n3p_status jacobi(void *context, const double *v, double *out)
{
    for (size_t i = 0; i < N; i++) {
        out[i] = v[i] / diagonal(context, i);
    }
    return finish_call(context, out);
}

/* Solves for a b of that size, and checks everything that the result claims. */
static n3p_krylov_result run(method *solve, n3p_krylov krylov, line A, double size)
{
    double *b = uniform_matrix(N, 1, 7);
    double x[N];
    double claimed[N];
    for (size_t i = 0; i < N; i++) {
        x[i] = b[i] * size;
    }
    krylov.n = N;
    krylov.multiply = multiply;
    krylov.context = &A;
    krylov.space = zeros(n3p_krylov_space(N, krylov.basis));
    krylov.residual = claimed;
    const n3p_krylov_result result = solve(&krylov, x);
    assert_int_equal(result.products, A.products);
    assert_at_most(result.products, krylov.budget);
    assert_true(A.failing_call == 0 || A.calls == A.failing_call);

    double image[N];
    multiply(&(line){.reaction = A.reaction}, x, image);
    double squares = 0;
    double b_squares = 0;
    for (size_t i = 0; i < N; i++) {
        const double r = b[i] - image[i] / size;
        assert_near(claimed[i] / size, r, 1e-11);
        squares += r * r;
        b_squares += b[i] * b[i];
    }
    assert_near(result.reduction, sqrt(squares / b_squares), 1e-11);
    assert_at_most(result.reduction, 1);
    assert_int_equal(result.end == N3P_KRYLOV_CONVERGED, result.reduction <= krylov.tolerance);
    free(krylov.space);
    free(b);
    return result;
}

static void both_converge_at_any_scale_and_basis(void **state)
{
    (void)state;
    const size_t bases[] = {1, 5, 100};
    const double sizes[] = {1, 1e-250, 1e250};
    for (size_t k = 0; k < 36; k++) {
        const n3p_krylov krylov = {.precondition = k / 2 % 2 ? jacobi : NULL,
                                   .tolerance = 1e-9,
                                   .budget = 300,
                                   .exits_early = true,
                                   .basis = bases[k / 4 % 3]};
        assert_int_equal(run(methods[k % 2], krylov, (line){.reaction = 0.5}, sizes[k / 12]).end,
                         N3P_KRYLOV_CONVERGED);
    }
}

static void a_hopeless_run_spends_its_budget_or_exits_early(void **state)
{
    (void)state;
    for (size_t m = 0; m < 2; m++) {
        n3p_krylov krylov = {.tolerance = 1e-12, .budget = 61, .basis = 8};
        n3p_krylov_result result = run(methods[m], krylov, (line){0}, 1);
        assert_int_equal(result.end, N3P_KRYLOV_BUDGET_SPENT);
        assert_int_equal(result.products, 61);
        krylov.exits_early = true;
        result = run(methods[m], krylov, (line){0}, 1);
        assert_int_equal(result.end, N3P_KRYLOV_TOO_SLOW);
        assert_at_most(result.products, 20);
    }
}

static void a_failed_callback_leaves_the_best_so_far(void **state)
{
    (void)state;
    const n3p_krylov krylov = {
        .precondition = jacobi, .tolerance = 1e-12, .budget = 99, .basis = 3};
    for (size_t k = 0; k < 32; k++) {
        const n3p_krylov_result result =
            run(methods[k % 2], krylov, (line){.reaction = 0.5, .failing_call = 1 + k / 2}, 1);
        assert_int_equal(result.end, N3P_KRYLOV_FAILED);
        assert_int_equal(result.status, N3P_OUTSIDE_DOMAIN);
        assert_int_equal(
            run(methods[k % 2], krylov, (line){.reaction = 0.5, .poisoned_call = 1 + k / 2}, 1).end,
            N3P_KRYLOV_NOT_FINITE);
    }
}

static void a_zero_b_takes_no_product(void **state)
{
    (void)state;
    for (size_t m = 0; m < 2; m++) {
        double x[N] = {0};
        const n3p_krylov_result result =
            methods[m](&(n3p_krylov){.n = N, .budget = 9, .basis = 3}, x);
        assert_int_equal(result.end, N3P_KRYLOV_CONVERGED);
        assert_int_equal(result.products, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_converge_at_any_scale_and_basis),
        cmocka_unit_test(a_hopeless_run_spends_its_budget_or_exits_early),
        cmocka_unit_test(a_failed_callback_leaves_the_best_so_far),
        cmocka_unit_test(a_zero_b_takes_no_product),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
