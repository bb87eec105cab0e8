/* The linear layer as a guest of a host that traps and rounds upward. */
#include "host.h"
#include "matrices.h"
#include "support/check.h"

#include <fenv.h>
#include <stdlib.h>

enum { CALLS = 11 };

/* Makes every kind of call, and leaves 4 n + 3 numbers in `out`. */
static void call_everything(size_t n, const double *A, const double *b,
                            const n3p_linear_options *options, double *out, n3p_status *status)
{
    n3p_mplu *lu = NULL;
    n3p_mplu_info info = {0};
    *status++ = n3p_solve_f64(N3P_TRANSPOSE, n, 1, A, n, b, n, out, n, options, NULL);
    *status++ = n3p_mplu_f64(&lu, n, A, n, options);
    *status++ = n3p_mplu_set_tolerance(lu, NAN);
    *status++ = n3p_mplu_update_f64(lu, A, n);
    *status++ = n3p_mplu_solve_f64(lu, b, out + n, NULL);
    *status++ = n3p_mplu_apply_f64(lu, N3P_NO_TRANSPOSE, b, out + 2 * n);
    *status++ = n3p_mplu_multiply_f64(lu, N3P_NO_TRANSPOSE, b, out + 3 * n);
    *status++ = n3p_mplu_condition(lu, N3P_NO_TRANSPOSE, out + 4 * n);
    *status++ = n3p_mplu_forward_error_f64(lu, N3P_NO_TRANSPOSE, b, out + n, out + 4 * n + 1);
    *status++ = n3p_mplu_get_info(lu, &info);
    *status = n3p_mplu_refactor_f64(lu, A, n);
    out[4 * n + 2] = info.factor_cost;
    n3p_mplu_free(lu);
}

static void expect_same_bits(size_t n, double *A, const n3p_linear_options *options,
                             n3p_status expected)
{
    double *b = uniform_matrix(n, 1, 3);
    double *plain = zeros(4 * n + 3);
    double *fussy = zeros(4 * n + 3);
    n3p_status plain_status[CALLS];
    n3p_status fussy_status[CALLS];
    /* This comes first, so that any worker threads are born in the fussy host. */
    become_fussy();
    call_everything(n, A, b, options, fussy, fussy_status);
    assert_true(relax());
    call_everything(n, A, b, options, plain, plain_status);
    assert_int_equal(fetestexcept(FE_ALL_EXCEPT), 0);
    assert_int_equal(plain_status[0], expected);
    assert_memory_equal(plain_status, fussy_status, sizeof plain_status);
    assert_memory_equal(plain, fussy, (4 * n + 3) * sizeof *plain);
    free(fussy);
    free(plain);
    free(b);
    free(A);
}

static void answers_do_not_depend_on_the_host(void **state)
{
    (void)state;
    n3p_linear_options options = starting_in_half();
    options.threads = 2;
    expect_same_bits(800, dominant_matrix(800, 1), &options, N3P_OK);
    expect_same_bits(40, wilkinson_matrix(40), &options, N3P_OK);
    expect_same_bits(120, generated_matrix(120, 3, 1e12, false, 1), NULL, N3P_OK);
}

static void failures_do_not_trap(void **state)
{
    (void)state;
    expect_same_bits(9, zeros(81), NULL, N3P_SINGULAR);
    double *A = dominant_matrix(9, 1);
    A[5] = NAN;
    expect_same_bits(9, A, NULL, N3P_INPUT_NOT_FINITE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answers_do_not_depend_on_the_host),
        cmocka_unit_test(failures_do_not_trap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
