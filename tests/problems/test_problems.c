/* The built-in problems against their definitions and published values. */
#include "support/allocations.h"
#include "support/check.h"

#include <newton3p/problems.h>

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_N = 130, LD = MAX_N + 3 };

static void scatter(size_t n, double *x)
{
    for (size_t j = 0; j < n; j++) {
        x[j] = 1 + 0.3 * sin(7 * (double)j + 1);
    }
}

/* Both Jacobians agree with differences and with each other, and leave the padding alone. */
static void expect_jacobians(const n3p_problem *problem, const double *x)
{
    static double full[LD * MAX_N];
    static float single[LD * MAX_N];
    const size_t n = problem->n;
    double f[MAX_N];
    memset(full, 0xFF, sizeof full);
    memset(single, 0xFF, sizeof single);
    assert_int_equal(n3p_check_jacobian(problem, x, NULL, NULL), N3P_OK);
    assert_int_equal(problem->residual(n, x, f, problem->user), 0);
    assert_int_equal(problem->jacobian(n, x, f, single, LD, problem->user), 0);
    assert_int_equal(problem->jacobian_f64(n, x, f, full, LD, problem->user), 0);
    for (size_t k = 0; k < n * LD; k++) {
        if (k % LD < n) {
            assert_near(single[k], full[k], 2 * FLT_EPSILON * fabs(full[k]));
        } else {
            assert_true(isnan(single[k]) && isnan(full[k]));
        }
    }
}

static void the_h_equation_matches_the_plain_sum(void **state)
{
    (void)state;
    static const size_t sizes[] = {1, 2, 3, 17, 64, 65, MAX_N};
    for (size_t k = 0; k < COUNT_OF(sizes); k++) {
        const size_t n = sizes[k];
        const double c = 0.9;
        n3p_heq *heq = NULL;
        assert_int_equal(n3p_heq_create(&heq, n, 0.1), N3P_OK);
        const n3p_problem problem = n3p_heq_problem(heq);
        assert_int_equal(n3p_heq_set_c(heq, c), N3P_OK);
        const double *mu = n3p_heq_mu(heq);
        double x[MAX_N];
        double f[MAX_N];
        scatter(n, x);
        assert_int_equal(problem.residual(n, x, f, problem.user), 0);
        double g[MAX_N];
        assert_int_equal(n3p_heq_map(n, x, g, heq), 0);
        assert_int_equal(n3p_heq_map(n + 1, x, g, heq), -1);
        for (size_t i = 0; i < n; i++) {
            double sum = 0;
            for (size_t j = 0; j < n; j++) {
                sum += mu[i] * x[j] / (mu[i] + mu[j]);
            }
            assert_near(mu[i], ((double)i + 0.5) / (double)n, 0);
            assert_near(f[i], x[i] - 1 / (1 - c / (2 * (double)n) * sum), 1e-14);
            assert_near(x[i] - g[i], f[i], 0);
        }
        expect_jacobians(&problem, x);
        n3p_heq_free(heq);
    }
}

static void the_h_equations_root_has_its_known_mean(void **state)
{
    (void)state;
    static const double albedos[] = {1e-3, 0.5, 0.99, 0.999999, 1};
    for (size_t k = 0; k < COUNT_OF(albedos); k++) {
        for (size_t n = 1; n <= MAX_N; n = 3 * n + 1) {
            const double c = albedos[k];
            n3p_heq *heq = NULL;
            assert_int_equal(n3p_heq_create(&heq, n, c), N3P_OK);
            const n3p_problem problem = n3p_heq_problem(heq);
            double x[MAX_N];
            for (size_t j = 0; j < n; j++) {
                x[j] = 1;
            }
            assert_int_equal(newton3p(&problem, x, NULL, NULL), N3P_OK);
            double mean = 0;
            for (size_t j = 0; j < n; j++) {
                mean += x[j] / (double)n;
            }
            assert_near(mean, 2 / (1 + sqrt(1 - c)), c < 1 ? 2e-10 : 1e-6);
            n3p_heq_free(heq);
        }
    }
}

static void gmat_inverts_the_second_difference(void **state)
{
    (void)state;
    static double A[LD * MAX_N];
    static float rounded[LD * MAX_N];
    const double alpha = 800;
    const double h = 1.0 / (MAX_N + 1);
    assert_int_equal(n3p_gmat_f64(MAX_N, alpha, A, LD), N3P_OK);
    assert_int_equal(n3p_gmat_f32(MAX_N, alpha, rounded, LD), N3P_OK);
    for (size_t j = 0; j < MAX_N; j++) {
        double G[MAX_N + 2] = {0};
        for (size_t i = 0; i < MAX_N; i++) {
            G[i + 1] = ((i == j) - A[i + j * LD]) / alpha;
            assert_true(rounded[i + j * LD] == (float)A[i + j * LD]);
        }
        for (size_t i = 0; i < MAX_N; i++) {
            assert_near((2 * G[i + 1] - G[i] - G[i + 2]) / (h * h), i == j, 1e-12);
        }
        assert_near(A[MAX_N + j * LD], 0, 0);
    }
}

static void skew_cubic_is_as_defined(void **state)
{
    (void)state;
    enum { N = MAX_N - 3 };
    static double J[N * N];
    n3p_skew_cubic *cubic = NULL;
    n3p_skew_cubic *other = NULL;
    assert_int_equal(n3p_skew_cubic_create(&cubic, N, 25, 1), N3P_OK);
    assert_int_equal(n3p_skew_cubic_create(&other, N, 25, 2), N3P_OK);
    const n3p_problem problem = n3p_skew_cubic_problem(cubic);
    const double *root = n3p_skew_cubic_root(cubic);
    assert_memory_not_equal(root, n3p_skew_cubic_root(other), N * sizeof *root);
    double f[N];
    problem.residual(N, root, f, problem.user);
    problem.jacobian_f64(N, root, f, J, N, problem.user);
    double squares = 0;
    for (size_t j = 0; j < N; j++) {
        assert_near(f[j], 0, 1e-12);
        assert_near(root[j], 0, 3);
        assert_near(J[j + j * N], 1 + 3 * root[j] * root[j], 1e-14);
        for (size_t i = 0; i < j; i++) {
            assert_near(J[i + j * N], -J[j + i * N], 0);
            squares += 2 * J[i + j * N] * J[i + j * N];
        }
    }
    /* The difference of two uniform variables has the variance 2/3. */
    assert_near(squares / (N - 1) / (25 * 25), 2.0 / 3, 0.03);
    scatter(N, f);
    expect_jacobians(&problem, f);
    n3p_skew_cubic_free(cubic);
    n3p_skew_cubic_free(other);
}

static void the_55_runs_start_where_minpacks_do(void **state)
{
    (void)state;
    /* ||F(x0)|| as MINPACK's test driver for hybrd1 prints it. */
    static const double published[N3P_MGH_RUNS] = {
        4.919350,  1340.063,   143000.1,    14.66288,    1270.984,   126887.9,    1.065487,
        1.000000,  8550.557,   7349823,     7.273070e9,  50,         102.9563,    991.2618,
        68.48587,  3531259,    88.78955,    1.015108e7,  0.2257066,  4117243,     5.636130e11,
        0.2154720, 1.307925e8, 1.875579e14, 0.1837679,   4.269328e9, 6.414317e16, 0.1965139,
        0.1699499, 16.53022,   9765624,     9.765625e16, 83.47604,   128.0264,    0.02808058,
        0.5255526, 106.5739,   0.1279297,   2.5625,      836.1172,   0.2518270,   6.116833,
        1269.309,  0.08411753, 20.30519,    93.36937,    2240213,    5.223438e7,  1.592365e11,
        4.582576,  639.1009,   63337.58,    18.97367,    17130.92,   1.594986e7};
    for (size_t index = 0; index < N3P_MGH_RUNS; index++) {
        n3p_mgh_run run;
        assert_int_equal(n3p_mgh_get(index, &run), N3P_OK);
        const size_t n = run.problem.n;
        double f[N3P_MGH_MAX_N];
        assert_int_equal(run.problem.residual(n, run.start, f, run.problem.user), 0);
        double norm = 0;
        for (size_t i = 0; i < n; i++) {
            norm = hypot(norm, f[i]);
        }
        assert_near(norm / published[index], 1, 5e-7);
        assert_int_equal(run.has_root, index != 27);
        scatter(n, f);
        expect_jacobians(&run.problem, f);
    }
}

static void bad_arguments_are_refused(void **state)
{
    (void)state;
    n3p_heq *heq = NULL;
    assert_int_equal(n3p_heq_create(NULL, 4, 0.5), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_heq_create(&heq, 0, 0.5), N3P_INVALID_SIZE);
    assert_int_equal(n3p_heq_create(&heq, SIZE_MAX, 0.5), N3P_SIZE_OVERFLOW);
    assert_int_equal(n3p_heq_create(&heq, 4, 0), N3P_INVALID_OPTION);
    assert_int_equal(n3p_heq_create(&heq, 4, 1.001), N3P_INVALID_OPTION);
    assert_int_equal(n3p_heq_create(&heq, 4, NAN), N3P_INVALID_OPTION);
    assert_null(heq);
    assert_int_equal(n3p_heq_set_c(NULL, 0.5), N3P_NULL_ARGUMENT);
    assert_null(n3p_heq_problem(NULL).residual);
    assert_null(n3p_heq_mu(NULL));
    n3p_heq_free(NULL);

    double A[4];
    assert_int_equal(n3p_gmat_f64(2, 1, NULL, 2), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_gmat_f64(0, 1, A, 2), N3P_INVALID_SIZE);
    assert_int_equal(n3p_gmat_f64(2, 1, A, 1), N3P_INVALID_LEADING_DIMENSION);
    assert_int_equal(n3p_gmat_f64(2, 1, A, SIZE_MAX), N3P_SIZE_OVERFLOW);
    assert_int_equal(n3p_gmat_f64(2, NAN, A, 2), N3P_INVALID_OPTION);

    n3p_skew_cubic *cubic = NULL;
    assert_int_equal(n3p_skew_cubic_create(NULL, 4, 25, 1), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_skew_cubic_create(&cubic, 0, 25, 1), N3P_INVALID_SIZE);
    assert_int_equal(n3p_skew_cubic_create(&cubic, SIZE_MAX, 25, 1), N3P_SIZE_OVERFLOW);
    assert_int_equal(n3p_skew_cubic_create(&cubic, 4, NAN, 1), N3P_INVALID_OPTION);
    assert_null(n3p_skew_cubic_problem(NULL).residual);
    assert_null(n3p_skew_cubic_root(NULL));
    n3p_skew_cubic_free(NULL);

    n3p_mgh_run run;
    assert_int_equal(n3p_mgh_get(0, NULL), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_mgh_get(N3P_MGH_RUNS, &run), N3P_INVALID_OPTION);
}

static void any_allocation_may_fail(void **state)
{
    (void)state;
    const size_t live = allocations_live();
    for (int kind = 0; kind < 2; kind++) {
        n3p_status status = N3P_OUT_OF_MEMORY;
        for (size_t k = 1; status == N3P_OUT_OF_MEMORY; k++) {
            n3p_heq *heq = NULL;
            n3p_skew_cubic *cubic = NULL;
            allocations_fail_at(k);
            status = kind ? n3p_heq_create(&heq, 9, 0.5) : n3p_skew_cubic_create(&cubic, 9, 25, 1);
            allocations_fail_at(0);
            assert_int_equal(heq || cubic, status == N3P_OK);
            assert_true(k > 1 || status == N3P_OUT_OF_MEMORY);
            n3p_heq_free(heq);
            n3p_skew_cubic_free(cubic);
            assert_int_equal(allocations_live(), live);
        }
        assert_int_equal(status, N3P_OK);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_h_equation_matches_the_plain_sum),
        cmocka_unit_test(the_h_equations_root_has_its_known_mean),
        cmocka_unit_test(gmat_inverts_the_second_difference),
        cmocka_unit_test(skew_cubic_is_as_defined),
        cmocka_unit_test(the_55_runs_start_where_minpacks_do),
        cmocka_unit_test(bad_arguments_are_refused),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
