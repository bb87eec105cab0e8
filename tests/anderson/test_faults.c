/* Bad arguments, callbacks that fail, memory that runs out, and a host that traps. */
#define _GNU_SOURCE
#include "support/allocations.h"
#include "support/check.h"

#include <newton3p/anderson.h>

#include <fenv.h>
#include <float.h>
#include <stdbool.h>
#include <string.h>

enum { N = 6 };

typedef enum { STOP, REFUSE, GIVE_NAN, GIVE_INFINITY } fault;

typedef struct {
    size_t calls, first_bad, last_bad;
    fault fault;
    size_t monitored, stop_at;
} script;

/* The start differs in scale, so that G is also called to weigh the unknowns. */
static const double start[N] = {1, 1e-5, 2, 3, 0.5, 4};

static void contract(const double *x, double *g)
{
    for (size_t i = 0; i < N; i++) {
        g[i] = 0.5 * cos(x[i]) + 0.3 * sin(x[(i + 1) % N]) + 0.1 * (double)i;
    }
}

static double residual_norm(const double *x)
{
    double g[N];
    double sum = 0;
    contract(x, g);
    for (size_t i = 0; i < N; i++) {
        sum += (x[i] - g[i]) * (x[i] - g[i]);
    }
    return sqrt(sum);
}

static int scripted(size_t n, const double *x, double *g, void *user)
{
    script *s = user;
    contract(x, g);
    s->calls++;
    if (s->calls < s->first_bad || s->calls > s->last_bad) {
        return 0;
    }
    g[n - 1] = s->fault == GIVE_INFINITY ? INFINITY : s->fault == GIVE_NAN ? NAN : 1e3;
    return s->fault == STOP ? -7 : s->fault == REFUSE;
}

static int watch(const n3p_progress *progress, void *user)
{
    script *s = user;
    assert_false(s->fault == STOP && s->first_bad > 0 && s->calls >= s->first_bad);
    assert_int_equal(progress->iteration, s->monitored);
    assert_near(progress->residual_norm, residual_norm(progress->x), 1e-14);
    return ++s->monitored == s->stop_at;
}

static n3p_status play(script *s, n3p_anderson_options options, double *x, n3p_report *report)
{
    const n3p_fixed_point_problem problem = {.n = N, .map = scripted, .user = s};
    options.monitor = watch;
    options.monitor_user = s;
    memcpy(x, start, sizeof start);
    const size_t live = allocations_live();
    const n3p_status status = n3p_anderson(&problem, x, &options, report);
    assert_int_equal(allocations_live(), live);
    assert_int_equal(report->status, status);
    assert_int_equal(report->residual_evaluations, s->calls);
    assert_true(strlen(report->message) > 10);
    if (s->monitored == 0) {
        assert_memory_equal(x, start, sizeof start);
    } else {
        assert_near(report->residual_norm, residual_norm(x), 1e-14);
        assert_at_most(report->residual_norm, report->initial_residual_norm);
    }
    return status;
}

static const n3p_anderson_options both_tests[] = {{.tolerance = 1e-10}, {.atol = 1e-10}};

static void the_map_fails_at_each_call(void **state)
{
    (void)state;
    const n3p_status lasting[] = {N3P_STOPPED_BY_CALLBACK, N3P_OUTSIDE_DOMAIN,
                                  N3P_RESIDUAL_NOT_FINITE, N3P_RESIDUAL_NOT_FINITE};
    for (size_t t = 0; t < COUNT_OF(both_tests); t++) {
        script clean = {0};
        double x[N];
        n3p_report report;
        assert_int_equal(play(&clean, both_tests[t], x, &report), N3P_OK);
        for (size_t call = 1; call <= clean.calls; call++) {
            for (fault kind = STOP; kind <= GIVE_INFINITY; kind++) {
                script always = {.first_bad = call, .last_bad = SIZE_MAX, .fault = kind};
                assert_int_equal(play(&always, both_tests[t], x, &report), lasting[kind]);
                assert_true(kind != STOP || always.calls == call);

                script once = {.first_bad = call, .last_bad = call, .fault = kind};
                const bool recovers = kind != STOP && call > 1;
                assert_int_equal(play(&once, both_tests[t], x, &report),
                                 recovers ? N3P_OK : lasting[kind]);
                assert_true(!recovers || residual_norm(x) < 2e-10);
            }
        }
    }
}

static void the_monitor_and_the_limit_stop_it(void **state)
{
    (void)state;
    for (size_t t = 0; t < COUNT_OF(both_tests); t++) {
        script clean = {0};
        double x[N];
        n3p_report report;
        play(&clean, both_tests[t], x, &report);
        for (size_t k = 1; k <= clean.monitored; k++) {
            script stopped = {.stop_at = k};
            assert_int_equal(play(&stopped, both_tests[t], x, &report), N3P_STOPPED_BY_MONITOR);
            assert_int_equal(report.iterations, k - 1);
        }
        for (size_t k = 1; k + 1 < clean.monitored; k++) {
            n3p_anderson_options options = both_tests[t];
            options.max_iterations = k;
            assert_int_equal(play(&(script){0}, options, x, &report), N3P_ITERATION_LIMIT);
            assert_int_equal(report.iterations, k);
        }
    }
}

static void memory_runs_out(void **state)
{
    (void)state;
    double x[N];
    n3p_report report;
    allocations_fail_at(1);
    assert_int_equal(play(&(script){0}, both_tests[0], x, &report), N3P_OUT_OF_MEMORY);
    allocations_fail_at(0);
}

static void bad_options_are_named(void **state)
{
    (void)state;
    const struct {
        n3p_anderson_options options;
        const char *name;
    } cases[] = {
        {{.tolerance = 1}, "tolerance"},
        {{.tolerance = NAN}, "tolerance"},
        {{.rtol = -1}, "rtol"},
        {{.atol = INFINITY}, "atol"},
        {{.damping = 1.5}, "damping"},
        {{.damping = NAN}, "damping"},
        {{.max_condition = 0.5}, "max_condition"},
        {{.typical_x = (double[N]){1, 1, 0, 1, 1, 1}}, "typical_x[2]"},
        {{.reserved[11] = 1}, "reserved"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        script s = {0};
        double x[N];
        n3p_report report;
        assert_int_equal(play(&s, cases[k].options, x, &report), N3P_INVALID_OPTION);
        assert_non_null(strstr(report.message, cases[k].name));
        assert_int_equal(s.calls, 0);
    }
}

static void bad_problems_are_refused(void **state)
{
    (void)state;
    script s = {0};
    double x[N] = {0};
    n3p_fixed_point_problem problem = {.n = N, .user = &s};
    assert_int_equal(n3p_anderson(NULL, x, NULL, NULL), N3P_NULL_ARGUMENT);
    assert_int_equal(n3p_anderson(&problem, x, NULL, NULL), N3P_NULL_ARGUMENT);
    problem.map = scripted;
    assert_int_equal(n3p_anderson(&problem, NULL, NULL, NULL), N3P_NULL_ARGUMENT);
    problem.n = 0;
    assert_int_equal(n3p_anderson(&problem, x, NULL, NULL), N3P_INVALID_SIZE);
    problem.n = SIZE_MAX / 16;
    assert_int_equal(n3p_anderson(&problem, x, NULL, NULL), N3P_SIZE_OVERFLOW);
    problem.n = N;
    x[3] = NAN;
    assert_int_equal(n3p_anderson(&problem, x, NULL, NULL), N3P_INPUT_NOT_FINITE);
    x[3] = 0;
    problem.lower = start;
    problem.upper = x;
    assert_int_equal(n3p_anderson(&problem, x, NULL, NULL), N3P_INVALID_BOUNDS);
    assert_int_equal(s.calls, 0);
}

/* ---- The floating-point environment ---- */

typedef struct {
    int traps;
    bool seen_in_every_call;
    const double *value;
} host;

static int check_host(host *h)
{
    h->seen_in_every_call &= fegetexcept() == h->traps && fegetround() == FE_UPWARD;
    return 0;
}

/* These two do no arithmetic, so any flag or trap is the library's. */
static int constant_map(size_t n, const double *x, double *g, void *user)
{
    host *h = user;
    (void)x;
    memcpy(g, h->value, n * sizeof *g);
    return check_host(h);
}

static int quiet_monitor(const n3p_progress *progress, void *user)
{
    (void)progress;
    return check_host(user);
}

static void a_host_with_traps_is_left_alone(void **state)
{
    (void)state;
    static const double values[][2] = {
        {0, 0}, {0.1, 3}, {DBL_MAX, -DBL_MAX}, {1e-320, 1e300}, {1, NAN}};
    for (size_t k = 0; k < COUNT_OF(values); k++) {
        host h = {.seen_in_every_call = true, .value = values[k]};
        const n3p_fixed_point_problem problem = {.n = 2, .map = constant_map, .user = &h};
        const n3p_anderson_options options = {.monitor = quiet_monitor, .monitor_user = &h};
        double x[2] = {0, 1};
        n3p_report report;
        fesetround(FE_UPWARD);
        feclearexcept(FE_ALL_EXCEPT);
        feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
        h.traps = fegetexcept(); /* Not every CPU can trap. */
        const n3p_status status = n3p_anderson(&problem, x, &options, &report);
        const int flags = fetestexcept(FE_ALL_EXCEPT);
        check_host(&h);
        fesetenv(FE_DFL_ENV);
        assert_int_equal(flags, 0);
        assert_true(h.seen_in_every_call);
        assert_int_equal(status, isnan(values[k][1]) ? N3P_RESIDUAL_NOT_FINITE : N3P_OK);
        assert_true(status != N3P_OK || (x[0] == values[k][0] && x[1] == values[k][1]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_map_fails_at_each_call),
        cmocka_unit_test(the_monitor_and_the_limit_stop_it),
        cmocka_unit_test(memory_runs_out),
        cmocka_unit_test(bad_options_are_named),
        cmocka_unit_test(bad_problems_are_refused),
        cmocka_unit_test(a_host_with_traps_is_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
