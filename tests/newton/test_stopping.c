/* N3P_OK at every kind of root, and nowhere else. */
#include "small.h"

#include <string.h>

/* ---- Roots ---- */

SCALAR(identity, x, 1)
SCALAR(square_of_two, x *x - 2, 2 * x)
SCALAR(tiny_square_of_two, 1e-200 * (x * x - 2), 2e-200 * x)
SCALAR(huge_square_of_two, 1e200 * (x * x - 2), 2e200 * x)
SCALAR(square_of_tiny, x *x - 1e-30, 2 * x)
SCALAR(exponential, exp(x) - 1, exp(x))
SCALAR(nearly_linear, x + atan(x) - 1, 1 + 1 / (1 + x * x))
SCALAR(small_root, exp(x) - 1 - 1e-9, exp(x))
SCALAR(double_root, (x - 1) * (x - 1), 2 * (x - 1))
SCALAR(fifth_power, pow(x - 3, 5), 5 * pow(x - 3, 4))
SCALAR(cube, x *x *x, 3 * x * x)
SCALAR(expanded_square, x *x - 2.2 * x + 1.1 * 1.1, 2 * x - 2.2)
SCALAR(expanded_cube, ((x - 3.3) * x + 3.63) * x - 1.331, (3 * x - 6.6) * x + 3.63)
SCALAR(versine, 1 - cos(x), sin(x))
SCALAR(cube_root, cbrt(x - 1), 1 / (3 * cbrt((x - 1) * (x - 1)) + 1e-20))
PAIR(one_zero_entry, u *u + sin(v) - 2, v + v * u, 2 * u, cos(v), v, 1 + u)
PAIR(one_singular_zero, u *u - 2 + v, v *v, 2 * u, 1, 0, 2 * v)
PAIR(ill_conditioned, u + v - 0.3, u + (1 + 1e-9) * v - 0.3 - 2e-10, 1, 1, 1, 1 + 1e-9)
PAIR(repeated_equation, u *u + v * v - 2, 3 * (u * u + v * v - 2), 2 * u, 2 * v, 6 * u, 6 * v)

static void a_start_at_the_root_needs_no_jacobian(void **state)
{
    (void)state;
    for (int source = 0; source < SOURCES; source++) {
        const small_result result = solve_small(
            &(small_system){.function = identity, .n = 1, .start = {0}}, (jacobian_source)source);
        assert_int_equal(result.report.status, N3P_OK);
        assert_int_equal(result.report.jacobian_evaluations, 0);
        /* The second call shows that F has not merely faded to 0. */
        assert_int_equal(result.report.residual_evaluations, 2);
    }
}

static void an_answer_is_accepted_as_a_start(void **state)
{
    (void)state;
    const double answer =
        solve_small(&(small_system){.function = square_of_two, .n = 1, .start = {1}}, BY_DOUBLE)
            .x[0];
    expect_root(&(small_system){.function = square_of_two, .n = 1, .start = {answer}}, sqrt(2), 0,
                1e-15);
    expect_root(&(small_system){.function = square_of_two, .n = 1, .start = {sqrt(2)}}, sqrt(2), 0,
                1e-15);
    expect_root(
        &(small_system){
            .function = small_root, .n = 1, .start = {log1p(1e-9)}, .needs_its_units = true},
        1e-9, 0, 1e-6);
}

static void a_huge_first_residual_does_not_loosen_the_test(void **state)
{
    (void)state;
    expect_root(&(small_system){.function = exponential, .n = 1, .start = {40}}, 0, 0, 1e-14);
    expect_root(
        &(small_system){.function = exponential, .n = 1, .start = {300}, .exceeds_single = true}, 0,
        0, 1e-14);
    expect_root(&(small_system){.function = square_of_two, .n = 1, .start = {1e12}}, sqrt(2), 0,
                1e-10);
    expect_root(&(small_system){.function = nearly_linear, .n = 1, .start = {1e20}},
                0.52026899271959, 0, 1e-10);
}

static void the_scale_of_f_and_x_does_not_matter(void **state)
{
    (void)state;
    expect_root(&(small_system){.function = square_of_two, .n = 1, .start = {1}}, sqrt(2), 0,
                1e-10);
    expect_root(&(small_system){.function = tiny_square_of_two, .n = 1, .start = {1}}, sqrt(2), 0,
                1e-10);
    expect_root(&(small_system){.function = huge_square_of_two, .n = 1, .start = {1}}, sqrt(2), 0,
                1e-10);
    expect_root(&(small_system){.function = square_of_tiny, .n = 1, .start = {1}}, 1e-15, 0, 1e-10);
}

static void multiple_roots_are_found_to_the_tolerance(void **state)
{
    (void)state;
    expect_root(&(small_system){.function = double_root, .n = 1, .start = {3}}, 1, 0, 1e-10);
    expect_root(&(small_system){.function = fifth_power, .n = 1, .start = {1}}, 3, 0, 1e-10);
    expect_root(&(small_system){.function = cube, .n = 1, .start = {2}}, 0, 0, 1e-10);
}

static void a_root_with_an_infinite_slope_is_found(void **state)
{
    (void)state;
    expect_root(&(small_system){.function = cube_root, .n = 1, .start = {2}}, 1, 0, 1e-10);
}

static void entries_that_are_zero_are_found(void **state)
{
    (void)state;
    expect_root(&(small_system){.function = one_zero_entry, .n = 2, .start = {1, 0.5}}, sqrt(2), 0,
                1e-10);
    expect_root(&(small_system){.function = one_singular_zero, .n = 2, .start = {1, 0.5}}, sqrt(2),
                0, 1e-10);
}

static void roots_blurred_by_rounding_are_accepted(void **state)
{
    (void)state;
    expect_root(&(small_system){.function = small_root, .n = 1, .start = {1}}, 1e-9, 0, 1e-6);
    expect_root(
        &(small_system){.function = small_root, .n = 1, .start = {0}, .needs_its_units = true},
        1e-9, 0, 1e-6);
    expect_root(&(small_system){.function = expanded_square, .n = 1, .start = {3}}, 1.1, 0, 1e-7);
    expect_root(&(small_system){.function = expanded_cube, .n = 1, .start = {3}}, 1.1, 0, 1e-4);
    expect_root(&(small_system){.function = versine, .n = 1, .start = {1}}, 0, 0, 1e-7);
    expect_root(&(small_system){.function = ill_conditioned, .n = 2, .start = {1, 1}}, 0.1, 0.2,
                1e-4);
}

static void a_curve_of_roots_is_reached(void **state)
{
    (void)state;
    for (int source = 0; source < SOURCES; source++) {
        const small_result result =
            solve_small(&(small_system){.function = repeated_equation, .n = 2, .start = {3, 1}},
                        (jacobian_source)source);
        assert_int_equal(result.report.status, N3P_OK);
        assert_near(hypot(result.x[0], result.x[1]), sqrt(2), 1e-12);
    }
}

/* ---- Impostors ---- */

SCALAR(no_root, x *x + 1, 2 * x)
SCALAR(near_miss, x *x + 1e-20, 2 * x)
SCALAR(distant_miss, (x - 1e11) * (x - 1e11) + 1, 2 * (x - 1e11))
SCALAR(wave, sin(x) + 2, cos(x))
SCALAR(kink, fabs(x - 1) + 1e-3, copysign(1, x - 1))
SCALAR(jump, x - 1 + copysign(0.01, x - 1), 1)
SCALAR(stairs, floor(x) - 0.5, 0)
SCALAR(decay, exp(-x), -exp(-x))
SCALAR(bell, exp(-x *x), -2 * x * exp(-x * x))
SCALAR(reciprocal, 1 / (x - 1), -1 / ((x - 1) * (x - 1)))
SCALAR(saturating, tanh(x) - 1, 1 / (cosh(x) * cosh(x)))
SCALAR(hump, x *exp(-x), (1 - x) * exp(-x))
SCALAR(tangent, tan(x) - 1, 1 / (cos(x) * cos(x)))
PAIR(parallel_lines, 0.1 * u + 0.3 * v - 1, u + 3 * v - 5, 0.1, 0.3, 1, 3)
PAIR(apart_circles, u *u + v * v - 1, (u - 3) * (u - 3) + v * v - 1, 2 * u, 2 * v, 2 * (u - 3),
     2 * v)
PAIR(small_unsolvable_part, 1e10 * (u - 1), 1e-10 * (v * v + 1), 1e10, 0, 0, 2e-10 * v)
PAIR(fading_part, u *u - 2, exp(-v), 2 * u, 0, 0, -exp(-v))
PAIR(hyperbola_and_axis, u *v - 1, v, v, u, 0, 1)
PAIR(part_on_a_pole, u *u - 2, 1 / cos(v), 2 * u, 0, 0, tan(v) / cos(v))

static void a_minimum_above_zero_is_named(void **state)
{
    (void)state;
    expect_failure(&(small_system){.function = no_root, .n = 1, .start = {3}}, N3P_LOCAL_MINIMUM);
    expect_failure(&(small_system){.function = no_root, .n = 1, .start = {1}}, N3P_LOCAL_MINIMUM);
    expect_failure(&(small_system){.function = no_root, .n = 1, .start = {1e12}},
                   N3P_LOCAL_MINIMUM);
    expect_failure(&(small_system){.function = wave, .n = 1, .start = {1}}, N3P_LOCAL_MINIMUM);
    expect_failure(
        &(small_system){
            .function = apart_circles, .n = 2, .start = {1, 1}, .needs_its_units = true},
        N3P_LOCAL_MINIMUM);
}

static void near_misses_are_not_roots(void **state)
{
    (void)state;
    expect_failure(&(small_system){.function = near_miss, .n = 1, .start = {3}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = distant_miss, .n = 1, .start = {0}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = wave, .n = 1, .start = {M_PI_2}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = wave, .n = 1, .start = {1e17}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = apart_circles, .n = 2, .start = {1, 1}},
                   ANY_FAILURE);
    expect_failure(&(small_system){.function = small_unsolvable_part, .n = 2, .start = {0, 3}},
                   ANY_FAILURE);
}

static void kinks_and_jumps_are_not_roots(void **state)
{
    (void)state;
    expect_failure(&(small_system){.function = kink, .n = 1, .start = {3}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = jump, .n = 1, .start = {3}}, ANY_FAILURE);
    expect_failure(
        &(small_system){.function = stairs, .n = 1, .start = {3.3}, .needs_its_units = true},
        ANY_FAILURE);
}

static void contradictory_equations_have_no_root(void **state)
{
    (void)state;
    expect_failure(&(small_system){.function = parallel_lines, .n = 2, .start = {1, 1}},
                   ANY_FAILURE);
    expect_failure(&(small_system){.function = parallel_lines, .n = 2, .start = {0, 0}},
                   ANY_FAILURE);
}

static void asymptotes_are_not_roots(void **state)
{
    (void)state;
    expect_failure(&(small_system){.function = decay, .n = 1, .start = {0}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = decay, .n = 1, .start = {600}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = decay, .n = 1, .start = {800}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = bell, .n = 1, .start = {0.01}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = reciprocal, .n = 1, .start = {2}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = saturating, .n = 1, .start = {0}}, ANY_FAILURE);
    expect_failure(&(small_system){.function = fading_part, .n = 2, .start = {1, 500}},
                   ANY_FAILURE);
    expect_failure(&(small_system){.function = hyperbola_and_axis, .n = 2, .start = {1, 2}},
                   ANY_FAILURE);
    assert_non_null(
        strstr(solve_small(&(small_system){.function = decay, .n = 1, .start = {0}}, BY_DOUBLE)
                   .report.message,
               "infinity"));
}

static void a_leap_to_where_f_fades_is_not_a_root(void **state)
{
    (void)state;
    static const double starts[] = {1.01, 1.001, 2};
    for (size_t k = 0; k < COUNT_OF(starts) * SOURCES; k++) {
        const small_result result =
            solve_small(&(small_system){.function = hump, .n = 1, .start = {starts[k / SOURCES]}},
                        (jacobian_source)(k % SOURCES));
        assert_true(result.report.status != N3P_OK || fabs(result.x[0]) < 1e-10);
    }
}

static void the_tiny_step_at_a_pole_is_not_convergence(void **state)
{
    (void)state;
    expect_failure(&(small_system){.function = reciprocal, .n = 1, .start = {1 + 1e-13}},
                   ANY_FAILURE);
    expect_failure(
        &(small_system){
            .function = part_on_a_pole, .n = 2, .start = {1, M_PI_2}, .needs_its_units = true},
        ANY_FAILURE);
    for (int source = 0; source < SOURCES; source++) {
        const small_result result =
            solve_small(&(small_system){.function = tangent, .n = 1, .start = {M_PI_2}},
                        (jacobian_source)source);
        assert_int_equal(result.report.status, N3P_OK);
        assert_near(tan(result.x[0]), 1, 1e-9);
    }
}

/* ---- Tolerances ---- */

static double noise(double x)
{
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    bits *= 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 31U)) * 0x9E3779B97F4A7C15U;
    return ((double)(bits >> 11U) + 0.5) * 0x1p-52 - 1;
}

SCALAR(slightly_noisy, x *x - 2 + 1e-12 * noise(x), 2 * x)
SCALAR(noisy, x *x - 2 + 1e-6 * noise(x), 2 * x)
SCALAR(rounded_to_single, (double)expf((float)x) - 2.1, exp(x))

static void noise_within_the_tolerance_is_accepted(void **state)
{
    (void)state;
    n3p_options loose = n3p_default_options();
    loose.tolerance = 1e-5;
    expect_root(&(small_system){.function = slightly_noisy, .n = 1, .start = {1}}, sqrt(2), 0,
                1e-10);
    expect_root(&(small_system){.function = noisy, .n = 1, .start = {1}, .options = &loose},
                sqrt(2), 0, 1e-5);
    expect_root(
        &(small_system){.function = rounded_to_single, .n = 1, .start = {1}, .options = &loose},
        log(2.1), 0, 1e-5);
}

static void noise_beyond_the_tolerance_is_reported_from_the_best_point(void **state)
{
    (void)state;
    for (int source = 0; source < SOURCES; source++) {
        const small_result result = solve_small(
            &(small_system){.function = noisy, .n = 1, .start = {1}}, (jacobian_source)source);
        assert_int_equal(result.report.status, N3P_STAGNATED);
        assert_non_null(strstr(result.report.message, "tolerance"));
        assert_near(result.x[0], sqrt(2), 1e-5);
    }
}

static void the_papers_test_is_taken_at_its_word(void **state)
{
    (void)state;
    n3p_options options = n3p_default_options();
    options.rtol = 1e-10;
    small_result result = solve_small(
        &(small_system){.function = exponential, .n = 1, .start = {40}, .options = &options},
        BY_DOUBLE);
    assert_int_equal(result.report.status, N3P_OK);
    assert_near(result.x[0], 16, 1e-3);

    options.rtol = 0;
    options.atol = 1e-30;
    result = solve_small(
        &(small_system){.function = square_of_two, .n = 1, .start = {1}, .options = &options},
        BY_DOUBLE);
    assert_int_equal(result.report.status, N3P_STAGNATED);
    assert_non_null(strstr(result.report.message, "atol"));
    assert_near(result.x[0], sqrt(2), 1e-15);
}

static void the_iteration_limit_has_its_own_status(void **state)
{
    (void)state;
    n3p_options options = n3p_default_options();
    options.max_iterations = 5;
    const small_result result = solve_small(
        &(small_system){.function = exponential, .n = 1, .start = {40}, .options = &options},
        BY_DOUBLE);
    assert_int_equal(result.report.status, N3P_ITERATION_LIMIT);
    assert_int_equal(result.report.iterations, 5);
    assert_near(result.x[0], 35, 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_start_at_the_root_needs_no_jacobian),
        cmocka_unit_test(an_answer_is_accepted_as_a_start),
        cmocka_unit_test(a_huge_first_residual_does_not_loosen_the_test),
        cmocka_unit_test(the_scale_of_f_and_x_does_not_matter),
        cmocka_unit_test(multiple_roots_are_found_to_the_tolerance),
        cmocka_unit_test(a_root_with_an_infinite_slope_is_found),
        cmocka_unit_test(entries_that_are_zero_are_found),
        cmocka_unit_test(roots_blurred_by_rounding_are_accepted),
        cmocka_unit_test(a_curve_of_roots_is_reached),
        cmocka_unit_test(a_minimum_above_zero_is_named),
        cmocka_unit_test(near_misses_are_not_roots),
        cmocka_unit_test(kinks_and_jumps_are_not_roots),
        cmocka_unit_test(contradictory_equations_have_no_root),
        cmocka_unit_test(asymptotes_are_not_roots),
        cmocka_unit_test(a_leap_to_where_f_fades_is_not_a_root),
        cmocka_unit_test(the_tiny_step_at_a_pole_is_not_convergence),
        cmocka_unit_test(noise_within_the_tolerance_is_accepted),
        cmocka_unit_test(noise_beyond_the_tolerance_is_reported_from_the_best_point),
        cmocka_unit_test(the_papers_test_is_taken_at_its_word),
        cmocka_unit_test(the_iteration_limit_has_its_own_status),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
