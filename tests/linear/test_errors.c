/* Bad input gets its own status, a message that names the cause, and no change to x. */
#include "matrices.h"
#include "support/check.h"

#include <stdlib.h>
#include <string.h>

static const double identity[] = {1, 0, 0, 1};
static const double ones[] = {1, 1};

#define assert_failure(call, status, words)                                                        \
    do {                                                                                           \
        assert_int_equal(call, status);                                                            \
        if (strstr(n3p_linear_last_error(), words) == NULL) {                                      \
            fail_msg("\"%s\" lacks \"%s\"", n3p_linear_last_error(), words);                       \
        }                                                                                          \
    } while (0)

static n3p_status refused(size_t n, const double *A, size_t lda, const double *b,
                          const n3p_linear_options *options)
{
    double x[] = {-7, -7};
    n3p_linear_report report;
    const n3p_status status =
        n3p_solve_f64(N3P_NO_TRANSPOSE, n, 1, A, lda, b, n, x, n, options, &report);
    assert_true(x[0] == -7 && x[1] == -7);
    assert_int_equal(report.status, status);
    assert_string_equal(report.message, n3p_linear_last_error());
    return status;
}

static void bad_arguments_are_named(void **state)
{
    (void)state;
    double x[4];
    assert_failure(refused(2, NULL, 2, ones, NULL), N3P_NULL_ARGUMENT, "A ");
    assert_failure(refused(2, identity, 2, NULL, NULL), N3P_NULL_ARGUMENT, "b ");
    assert_failure(refused(0, identity, 2, ones, NULL), N3P_INVALID_SIZE, "n is 0");
    assert_failure(refused(2, identity, 1, ones, NULL), N3P_INVALID_LEADING_DIMENSION, "lda");
    assert_failure(refused(SIZE_MAX, identity, SIZE_MAX, ones, NULL), N3P_SIZE_OVERFLOW, "large");
    assert_failure(refused(2, identity, SIZE_MAX / 2, ones, NULL), N3P_SIZE_OVERFLOW, "large");
    assert_failure(n3p_solve_f64(N3P_TRANSPOSE, 2, 1, identity, 2, ones, 2, NULL, 2, NULL, NULL),
                   N3P_NULL_ARGUMENT, "x ");
    assert_failure(n3p_solve_f64(N3P_TRANSPOSE, 2, 2, identity, 2, identity, 2, x, 1, NULL, NULL),
                   N3P_INVALID_LEADING_DIMENSION, "ldx");
    assert_failure(n3p_solve_f64((n3p_transpose)'T', 2, 1, identity, 2, ones, 2, x, 2, NULL, NULL),
                   N3P_INVALID_OPTION, "transpose");
    assert_null(n3p_alloc(SIZE_MAX / 2, 3, 1));
}

static void bad_options_are_named(void **state)
{
    (void)state;
    static const struct {
        n3p_linear_options options;
        const char *name;
    } cases[] = {
        {{.factor_precision = N3P_DOUBLE_DOUBLE}, "factor_precision"},
        {{.arithmetic = (n3p_arithmetic)2}, "arithmetic"},
        {{.method = (n3p_method)99}, "method"},
        {{.structure = (n3p_structure)2}, "structure"},
        {{.escalate = (n3p_switch)3}, "escalate"},
        {{.equilibrate = (n3p_switch)3}, "equilibrate"},
        {{.factor_precision = N3P_SINGLE, .solve_precision = N3P_HALF}, "solve_precision"},
        {{.residual_precision = N3P_HALF}, "residual_precision"},
        {{.residual_precision = N3P_SINGLE}, "residual_precision"},
        {{.product_precision = N3P_SINGLE}, "product_precision"},
        {{.stopping = (n3p_stopping)4}, "stopping"},
        {{.tolerance = -1}, "tolerance"},
        {{.tolerance = NAN}, "tolerance"},
        {{.stagnation_ratio = 1.5}, "stagnation_ratio"},
        {{.krylov_tolerance = 1}, "krylov_tolerance"},
        {{.reserved = {[11] = 1}}, "reserved"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        assert_failure(refused(2, identity, 2, ones, &cases[k].options), N3P_INVALID_OPTION,
                       cases[k].name);
    }
}

static void the_entry_that_is_not_finite_is_named(void **state)
{
    (void)state;
    assert_failure(refused(2, (double[]){1, 0, NAN, 1}, 2, ones, NULL), N3P_INPUT_NOT_FINITE,
                   "A(0, 1) is NaN");
    assert_failure(refused(2, identity, 2, (double[]){1, NAN}, NULL), N3P_INPUT_NOT_FINITE,
                   "b(1) is NaN");
    const size_t n = 800;
    double *A = gmat_matrix(n, 1);
    A[799 + 123 * n] = -INFINITY;
    float *A32 = to_single(n * n, A);
    n3p_mplu *lu = NULL;
    assert_failure(n3p_mplu_f64(&lu, n, A, n, NULL), N3P_INPUT_NOT_FINITE, "A(799, 123) is inf");
    assert_failure(n3p_mplu_f32(&lu, n, A32, n, NULL), N3P_INPUT_NOT_FINITE, "A(799, 123) is inf");
    assert_null(lu);
    free(A32);
    free(A);
}

static void matrices_that_cannot_be_factored_say_why(void **state)
{
    (void)state;
    n3p_linear_options options = starting_in_half();
    assert_failure(refused(2, (double[]){1, 2, 2, 4}, 2, ones, NULL), N3P_SINGULAR, "pivot 1");
    assert_failure(refused(2, (double[]){0, 0, 0, 0}, 2, ones, &options), N3P_SINGULAR, "double");
    options.structure = N3P_POSITIVE_DEFINITE;
    assert_failure(refused(2, (double[]){1, 2, 2, 1}, 2, ones, &options), N3P_NOT_POSITIVE_DEFINITE,
                   "pivot 1");
    assert_failure(refused(2, (double[]){2, 1, 0, 2}, 2, ones, &options), N3P_NOT_SYMMETRIC,
                   "row 0 of A differs");
}

static void a_solution_out_of_range_is_not_an_answer(void **state)
{
    (void)state;
    double x = 0;
    assert_failure(n3p_solve_f64(N3P_NO_TRANSPOSE, 1, 1, &(double){1e-200}, 1, &(double){1e200}, 1,
                                 &x, 1, NULL, NULL),
                   N3P_OVERFLOW, "overflowed");
    assert_true(isfinite(x));
    assert_failure(n3p_solve_f64(N3P_NO_TRANSPOSE, 1, 1, &(double){1e200}, 1, &(double){1e-200}, 1,
                                 &x, 1, NULL, NULL),
                   N3P_STAGNATED, "underflows");
}

static void a_handle_recovers_from_a_failed_refactor(void **state)
{
    (void)state;
    n3p_mplu *lu = NULL;
    double x[2];
    assert_int_equal(n3p_mplu_create(&lu, 2, NULL), N3P_OK);
    assert_failure(n3p_mplu_solve_f64(lu, ones, x, NULL), N3P_NOT_FACTORED, "refactor");
    assert_failure(n3p_mplu_multiply_f64(lu, N3P_TRANSPOSE, ones, x), N3P_NOT_FACTORED, "matrix");

    const double singular[] = {1, 2, 2, 4};
    assert_int_equal(n3p_mplu_refactor_f64(lu, singular, 2), N3P_SINGULAR);
    assert_int_equal(n3p_mplu_apply_f64(lu, N3P_TRANSPOSE, ones, x), N3P_NOT_FACTORED);
    assert_int_equal(n3p_mplu_multiply_f64(lu, N3P_TRANSPOSE, ones, x), N3P_OK);
    assert_true(x[0] == 3 && x[1] == 6);

    assert_int_equal(n3p_mplu_update_f64(lu, identity, 2), N3P_OK);
    assert_int_equal(n3p_mplu_solve_f64(lu, ones, x, NULL), N3P_OK);
    assert_true(x[0] == 1 && x[1] == 1);
    n3p_mplu_free(lu);
}

static void every_call_refuses_a_null_handle(void **state)
{
    (void)state;
    double v[2] = {0};
    float w[2] = {0};
    n3p_mplu_info info;
    const n3p_status statuses[] = {
        n3p_mplu_f64(NULL, 1, v, 1, NULL),
        n3p_mplu_f32(NULL, 1, w, 1, NULL),
        n3p_mplu_create(NULL, 1, NULL),
        n3p_mplu_refactor_f64(NULL, v, 1),
        n3p_mplu_refactor_f32(NULL, w, 1),
        n3p_mplu_update_f64(NULL, v, 1),
        n3p_mplu_update_f32(NULL, w, 1),
        n3p_mplu_solve_f64(NULL, v, v, NULL),
        n3p_mplu_solve_f32(NULL, w, w, NULL),
        n3p_mplu_set_tolerance(NULL, 0),
        n3p_mplu_condition(NULL, N3P_TRANSPOSE, v),
        n3p_mplu_forward_error_f64(NULL, N3P_TRANSPOSE, v, v, v),
        n3p_mplu_apply_f32(NULL, N3P_TRANSPOSE, w, w),
        n3p_mplu_multiply_f32(NULL, N3P_TRANSPOSE, w, w),
        n3p_mplu_get_factors(NULL, v, 1, NULL, NULL, NULL),
        n3p_mplu_get_info(NULL, &info),
    };
    for (size_t k = 0; k < COUNT_OF(statuses); k++) {
        assert_int_equal(statuses[k], N3P_NULL_ARGUMENT);
    }
    n3p_mplu_reset(NULL);
    n3p_mplu_free(NULL);
    n3p_free(NULL);
}

static void statuses_have_names_and_messages_of_their_own(void **state)
{
    (void)state;
    const char *unknown = n3p_status_name((n3p_status)63);
    size_t known = 0;
    for (n3p_status a = N3P_OK; a <= N3P_JACOBIAN_MISMATCH; a++) {
        if (strcmp(n3p_status_name(a), unknown) == 0) {
            continue;
        }
        known++;
        for (n3p_status b = N3P_OK; b < a; b++) {
            assert_string_not_equal(n3p_status_name(a), n3p_status_name(b));
            assert_string_not_equal(n3p_status_message(a), n3p_status_message(b));
        }
    }
    assert_int_equal(known, 30);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_arguments_are_named),
        cmocka_unit_test(bad_options_are_named),
        cmocka_unit_test(the_entry_that_is_not_finite_is_named),
        cmocka_unit_test(matrices_that_cannot_be_factored_say_why),
        cmocka_unit_test(a_solution_out_of_range_is_not_an_answer),
        cmocka_unit_test(a_handle_recovers_from_a_failed_refactor),
        cmocka_unit_test(every_call_refuses_a_null_handle),
        cmocka_unit_test(statuses_have_names_and_messages_of_their_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
