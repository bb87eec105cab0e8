/* Peak memory, in a process of its own: a single-precision Jacobian and half-precision factors. */
#include "spy.h"
#include "support/check.h"

#include <newton3p/problems.h>

#include <stdlib.h>
#include <sys/resource.h>

enum { N = 4096 };

static void expect_lean_solve(bool with_jacobian, n3p_switch reuse_factors)
{
    n3p_heq *heq = NULL;
    assert_int_equal(n3p_heq_create(&heq, N, 0.99), N3P_OK);
    n3p_problem problem = n3p_heq_problem(heq);
    problem.jacobian = with_jacobian ? problem.jacobian : NULL;
    problem.jacobian_f64 = NULL;
    n3p_options options = n3p_default_options();
    options.reuse_factors = reuse_factors;
    options.linear.factor_precision = N3P_HALF;
    options.linear.threads = 2; /* Each has a block column of its own. */
    double *x = filled(N, 1);
    assert_int_equal(newton3p(&problem, x, &options, NULL), N3P_OK);
    assert_at_most(heq_mean_error(N, 0.99, x), 2e-10);
    free(x);
    n3p_heq_free(heq);

    struct rusage usage;
    assert_int_equal(getrusage(RUSAGE_SELF, &usage), 0);
#ifdef __APPLE__
    const double peak = (double)usage.ru_maxrss;
#else
    const double peak = 1024 * (double)usage.ru_maxrss;
#endif
    print_message("peak %.1f MB\n", peak / 1e6);
    assert_at_most(peak, 6.5 * N * N + 30e6);
}

static long faults_in_solves(const n3p_problem *problem, int solves)
{
    struct rusage before;
    struct rusage after;
    assert_int_equal(getrusage(RUSAGE_SELF, &before), 0);
    for (int k = 0; k < solves; k++) {
        double *x = filled(problem->n, 1);
        assert_int_equal(newton3p(problem, x, NULL, NULL), N3P_OK);
        free(x);
    }
    assert_int_equal(getrusage(RUSAGE_SELF, &after), 0);
    return after.ru_minflt - before.ru_minflt;
}

/* This comes first, since glibc keeps more of its heap once it has seen a large block. */
static void repeated_small_solves_keep_their_pages(void **state)
{
    (void)state;
#ifndef __GLIBC__
    skip();
#endif
    for (size_t n = 24; n < 100; n += 8) {
        n3p_heq *heq = NULL;
        assert_int_equal(n3p_heq_create(&heq, n, 0.99), N3P_OK);
        const n3p_problem problem = n3p_heq_problem(heq);
        faults_in_solves(&problem, 5);
        assert_at_most(faults_in_solves(&problem, 200), 100);
        n3p_heq_free(heq);
    }
}

static void a_float_callback_needs_six_bytes_an_entry(void **state)
{
    (void)state;
    expect_lean_solve(true, N3P_OFF);
    expect_lean_solve(true, N3P_SWITCH_AUTO);
}

static void differences_make_no_double_copy(void **state)
{
    (void)state;
    expect_lean_solve(false, N3P_SWITCH_AUTO);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(repeated_small_solves_keep_their_pages),
        cmocka_unit_test(a_float_callback_needs_six_bytes_an_entry),
        cmocka_unit_test(differences_make_no_double_copy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
