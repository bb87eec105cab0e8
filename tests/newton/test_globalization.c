/* Poor starts, singular Jacobians, domains and bounds. */
#include "small.h"

#include <string.h>

SCALAR(flat_start, x *x - 2 * x, 2 * x - 2)
SCALAR(flat_at_zero, x *x *x - 8, 3 * x * x)
SCALAR(far_root, x - 1e9, 1)
SCALAR(very_far_root, x - 1e30, 1)
SCALAR(logarithm, log(x), 1 / x)
SCALAR(arctangent, atan(x), 1 / (1 + x * x))
SCALAR(diode, 1e-14 * (exp(x / 0.025) - 1) - 1e-3, 4e-13 * exp(x / 0.025))
SCALAR(steep, exp(x) - 1e20, exp(x))
SCALAR(cycling, x *x *x - 2 * x + 2, 3 * x * x - 2)
SCALAR(square_root, sqrt(x) - 0.1, 0.5 / sqrt(x))
SCALAR(square_of_two, x *x - 2, 2 * x)
SCALAR(shifted, x + 1, 1)
SCALAR(barely_negative, x + 1e-12, 1)
SCALAR(logistic, x *(x - 5), 2 * x - 5)
PAIR(singular_start, (u - 1) * (u - 1), u + v, 2 * (u - 1), 0, 1, 1)
PAIR(saddle_in_one_unknown, u *u - 2 * u, v - 3, 2 * u - 2, 0, 0, 1)
PAIR(waves, cos(v) + sin(u) - 0.5, sin(v) + cos(u) - 0.3, cos(u), -sin(v), -sin(u), cos(v))
PAIR(lines, u + v - 3, u - v - 1, 1, 1, 1, -1)
PAIR(parallel_lines, u + v, u + v - 1, 1, 1, 1, 1)
PAIR(rosenbrock, 1 - u, 10 * (v - u * u), -1, 0, -20 * u, 10)

static int fenced_arctangent(const double *x, double *f, double *J)
{
    arctangent(x, f, J);
    f[0] -= 0.5;
    return x[0] < -10 || x[0] > 20;
}

static int fenced_from_root(const double *x, double *f, double *J)
{
    shifted(x, f, J);
    return x[0] < 1;
}

static n3p_options with(n3p_globalization globalization)
{
    n3p_options options = n3p_default_options();
    options.globalization = globalization;
    return options;
}

static void a_singular_start_is_left(void **state)
{
    (void)state;
    expect_roots(&(small_system){.function = flat_start, .n = 1, .start = {1}},
                 (const double[]){0, 2}, 2, 1e-10);
    expect_root(&(small_system){.function = flat_at_zero, .n = 1, .start = {0}}, 2, 0, 1e-10);
    expect_root(&(small_system){.function = singular_start, .n = 2, .start = {1, 1}}, 1, -1, 1e-10);
    expect_roots(&(small_system){.function = saddle_in_one_unknown, .n = 2, .start = {1, 0}},
                 (const double[]){0, 3, 2, 3}, 2, 1e-10);
}

static void steps_have_no_cap(void **state)
{
    (void)state;
    expect_root(&(small_system){.function = far_root, .n = 1, .start = {0}}, 1e9, 0, 1e-10);
    expect_root(&(small_system){.function = very_far_root, .n = 1, .start = {1}}, 1e30, 0, 1e-10);
    for (int source = 0; source < SOURCES; source++) {
        assert_at_most(solve_small(&(small_system){.function = far_root, .n = 1, .start = {0}},
                                   (jacobian_source)source)
                           .report.iterations,
                       3);
    }
}

static void a_trial_with_no_value_shortens_the_step(void **state)
{
    (void)state;
    const n3p_options full_steps = with(N3P_GLOBALIZATION_NONE);
    expect_root(&(small_system){.function = logarithm, .n = 1, .start = {10}}, 1, 0, 1e-10);
    expect_root(&(small_system){.function = logarithm, .n = 1, .start = {1e8}}, 1, 0, 1e-10);
    expect_root(
        &(small_system){.function = logarithm, .n = 1, .start = {10}, .options = &full_steps}, 1, 0,
        1e-10);
    expect_root(&(small_system){.function = fenced_arctangent, .n = 1, .start = {10}}, 0.5463024898,
                0, 1e-9);
    expect_root(&(small_system){.function = diode, .n = 1, .start = {0.3}}, 0.6332109006, 0, 1e-9);
    expect_root(&(small_system){.function = diode, .n = 1, .start = {0}}, 0.6332109006, 0, 1e-9);
    expect_root(&(small_system){.function = steep, .n = 1, .start = {1}}, log(1e20), 0, 1e-10);
    expect_root(&(small_system){.function = square_root, .n = 1, .start = {4}}, 0.01, 0, 1e-10);
}

static void a_local_minimum_is_escaped(void **state)
{
    (void)state;
    expect_root(&(small_system){.function = cycling, .n = 1, .start = {0}}, -1.76929235423863, 0,
                1e-10);
}

static void each_strategy_works_alone(void **state)
{
    (void)state;
    for (int strategy = N3P_GLOBALIZATION_LINE_SEARCH; strategy <= N3P_GLOBALIZATION_TRUST_REGION;
         strategy++) {
        const n3p_options options = with((n3p_globalization)strategy);
        expect_root(
            &(small_system){.function = arctangent, .n = 1, .start = {10}, .options = &options}, 0,
            0, 1e-10);
        expect_root(&(small_system){.function = diode, .n = 1, .start = {0.3}, .options = &options},
                    0.6332109006, 0, 1e-9);
        expect_root(
            &(small_system){
                .function = rosenbrock, .n = 2, .start = {-1.2, 1}, .options = &options},
            1, 1, 1e-10);
        const small_result result = solve_small(
            &(small_system){.function = arctangent, .n = 1, .start = {10}, .options = &options},
            BY_DOUBLE);
        assert_int_equal(result.report.trust_region_steps > 0,
                         strategy == N3P_GLOBALIZATION_TRUST_REGION);
    }
}

static void full_steps_diverge_and_the_best_point_is_returned(void **state)
{
    (void)state;
    const n3p_options options = with(N3P_GLOBALIZATION_NONE);
    const small_result result = solve_small(
        &(small_system){.function = arctangent, .n = 1, .start = {10}, .options = &options},
        BY_DOUBLE);
    assert_int_not_equal(result.report.status, N3P_OK);
    assert_near(result.x[0], 10, 0);
}

static void a_singular_jacobian_that_cannot_be_left_is_named(void **state)
{
    (void)state;
    for (int strategy = N3P_GLOBALIZATION_NONE; strategy <= N3P_GLOBALIZATION_LINE_SEARCH;
         strategy++) {
        const n3p_options options = with((n3p_globalization)strategy);
        assert_int_equal(
            solve_small(
                &(small_system){.function = flat_start, .n = 1, .start = {1}, .options = &options},
                BY_DOUBLE)
                .report.status,
            N3P_SINGULAR);
    }
    const small_result result = solve_small(
        &(small_system){.function = parallel_lines, .n = 2, .start = {3, 1}}, BY_DOUBLE);
    assert_int_equal(result.report.status, N3P_SINGULAR);
    assert_near(result.x[0] + result.x[1], 0.5, 1e-6);
}

static void a_root_outside_the_domain_is_reported(void **state)
{
    (void)state;
    expect_failure(&(small_system){.function = fenced_from_root, .n = 1, .start = {5}},
                   N3P_OUTSIDE_DOMAIN);
    assert_near(
        solve_small(&(small_system){.function = fenced_from_root, .n = 1, .start = {5}}, BY_DOUBLE)
            .x[0],
        1, 1e-6);
}

static void a_root_in_the_box_is_found(void **state)
{
    (void)state;
    static const double zero[] = {0};
    static const double one[] = {1};
    static const double minus_one[] = {-1};
    expect_root(&(small_system){.function = square_of_two, .n = 1, .start = {-3}, .lower = zero},
                sqrt(2), 0, 1e-10);
    expect_root(&(small_system){.function = square_root, .n = 1, .start = {4}, .lower = zero}, 0.01,
                0, 1e-10);
    expect_root(&(small_system){.function = logarithm, .n = 1, .start = {10}, .lower = zero}, 1, 0,
                1e-10);
    expect_root(&(small_system){.function = logistic, .n = 1, .start = {2}, .lower = one}, 5, 0,
                1e-10);
    expect_root(&(small_system){.function = shifted, .n = 1, .start = {3}, .lower = minus_one}, -1,
                0, 1e-10);

    const small_system box = {.function = waves,
                              .n = 2,
                              .start = {0.3, 1},
                              .lower = (const double[]){-INFINITY, 0},
                              .upper = (const double[]){INFINITY, 10}};
    for (int source = 0; source < SOURCES; source++) {
        const small_result result = solve_small(&box, (jacobian_source)source);
        assert_int_equal(result.report.status, N3P_OK);
        assert_at_most(result.report.residual_norm, 1e-9);
    }
}

static void a_fixed_unknown_stays_fixed(void **state)
{
    (void)state;
    static const double lower[] = {-INFINITY, 1};
    static const double upper[] = {INFINITY, 1};
    expect_root(
        &(small_system){.function = lines, .n = 2, .start = {7, 0}, .lower = lower, .upper = upper},
        2, 1, 1e-10);
}

static void a_blocking_bound_is_named(void **state)
{
    (void)state;
    static const double zero[] = {0};
    static const double upper[] = {10, 0.5};
    expect_failure(&(small_system){.function = shifted, .n = 1, .start = {3}, .lower = zero},
                   N3P_BLOCKED_BY_BOUND);
    expect_failure(
        &(small_system){.function = barely_negative, .n = 1, .start = {3}, .lower = zero},
        N3P_BLOCKED_BY_BOUND);
    const small_result result =
        solve_small(&(small_system){.function = lines, .n = 2, .start = {0, 0}, .upper = upper},
                    BY_DIFFERENCES);
    assert_int_equal(result.report.status, N3P_BLOCKED_BY_BOUND);
    assert_non_null(strstr(result.report.message, "upper bound 0.5 on x[1]"));
    assert_near(result.x[0], 2, 1e-6);
}

SCALAR(pitchfork, x *x *x - x / 2, 3 * x * x - 0.5)
PAIR(pitchfork_with_constraint, u *v - u / 2, v - u * u, v - 0.5, u, -2 * u, 1)

static void pseudo_time_leads_to_the_stable_root(void **state)
{
    (void)state;
    /* The iterates of Kelley's ptcsolsc, in SIAMFANLEquations.jl. */
    static const double published[] = {0.966666, 0.875086, 0.799114, 0.744225, 0.715163, 0.707568};
    n3p_options options = with(N3P_GLOBALIZATION_PSEUDO_TRANSIENT);
    small_system system = {.function = pitchfork, .n = 1, .start = {0.2}, .options = &options};
    assert_near(solve_small(&system, BY_DIFFERENCES).x[0], sqrt(0.5), 1e-10);

    options.pseudo_time_step = 2;
    options.rtol = options.atol = 1e-3;
    const small_result result = solve_small(&system, BY_DOUBLE);
    assert_int_equal(result.report.iterations, COUNT_OF(published));
    for (size_t k = 0; k < COUNT_OF(published); k++) {
        assert_near(result.report.residual_history[k + 1], pow(published[k], 3) - published[k] / 2,
                    3e-6);
    }
    system.options = NULL;
    assert_near(solve_small(&system, BY_DOUBLE).x[0], 0, 1e-10);
}

static void an_algebraic_equation_has_no_mass(void **state)
{
    (void)state;
    n3p_options options = with(N3P_GLOBALIZATION_PSEUDO_TRANSIENT);
    options.mass = (const double[]){1, 0};
    expect_root(&(small_system){.function = pitchfork_with_constraint,
                                .n = 2,
                                .start = {0.1, 3},
                                .options = &options,
                                .needs_its_units = true},
                sqrt(0.5), 0.5, 1e-10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_singular_start_is_left),
        cmocka_unit_test(steps_have_no_cap),
        cmocka_unit_test(a_trial_with_no_value_shortens_the_step),
        cmocka_unit_test(a_local_minimum_is_escaped),
        cmocka_unit_test(each_strategy_works_alone),
        cmocka_unit_test(full_steps_diverge_and_the_best_point_is_returned),
        cmocka_unit_test(a_singular_jacobian_that_cannot_be_left_is_named),
        cmocka_unit_test(a_root_outside_the_domain_is_reported),
        cmocka_unit_test(a_root_in_the_box_is_found),
        cmocka_unit_test(a_fixed_unknown_stays_fixed),
        cmocka_unit_test(a_blocking_bound_is_named),
        cmocka_unit_test(pseudo_time_leads_to_the_stable_root),
        cmocka_unit_test(an_algebraic_equation_has_no_mass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
