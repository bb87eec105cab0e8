/* n3p_find_pattern(). test_discovery.c covers the search behind it. */
#include "network.h"
#include "spy.h"
#include "support/allocations.h"
#include "support/check.h"

#include <newton3p/pattern.h>

#include <fenv.h>
#include <stdlib.h>
#include <string.h>

static n3p_found_pattern found_for(network *net, const n3p_options *options)
{
    const n3p_problem problem = network_problem(net);
    n3p_found_pattern found;
    assert_int_equal(n3p_find_pattern(&problem, net->x, options, &found), N3P_OK);
    assert_int_equal(found.status, N3P_OK);
    assert_int_equal(found.residual_evaluations, net->calls);
    return found;
}

/* Frees both. */
static void assert_same_entries(network *net, n3p_found_pattern found)
{
    const graph *g = &net->graph;
    bool *is_entry = calloc(g->n, g->n);
    assert_non_null(is_entry);
    size_t entries = 0;
    size_t lower = 0;
    size_t upper = 0;
    for (size_t k = 0; k < g->count; k++) {
        const size_t i = g->rows[k];
        const size_t j = g->columns[k];
        entries += !is_entry[i + j * g->n];
        is_entry[i + j * g->n] = true;
        lower = i > j + lower ? i - j : lower;
        upper = j > i + upper ? j - i : upper;
    }
    const size_t *starts = found.pattern.starts;
    const size_t *rows = found.pattern.indices;
    assert_int_equal(n3p_check_pattern(g->n, &found.pattern), N3P_OK);
    assert_int_equal(found.pattern.compression, N3P_BY_COLUMNS);
    assert_int_equal(found.entries, entries);
    assert_int_equal(starts[g->n], entries);
    assert_int_equal(found.lower_bandwidth, lower);
    assert_int_equal(found.upper_bandwidth, upper);
    for (size_t j = 0; j < g->n; j++) {
        for (size_t k = starts[j]; k < starts[j + 1]; k++) {
            assert_true(is_entry[rows[k] + j * g->n]);
            assert_true(k == starts[j] || rows[k - 1] < rows[k]);
        }
    }
    free(is_entry);
    n3p_found_pattern_free(&found);
    assert_null(found.pattern.starts);
    network_free(net);
}

static void found_patterns_are_the_true_ones(void **state)
{
    (void)state;
    for (uint64_t k = 0, seed = 3; k < 40; k++) {
        const size_t n = k < 10 ? k + 1 : 50 + next_random(&seed) % 700;
        graph g = k % 4 ? graph_random(n, k % 4, seed) : graph_band(n, k % 3, k % 5);
        network net = network_create(g, seed);
        assert_same_entries(&net, found_for(&net, NULL));
    }
}

static void the_calls_are_as_the_header_says(void **state)
{
    (void)state;
    graph mesh = graph_grid((grid){.nx = 45, .ny = 45});
    graph_shuffle(&mesh, 1);
    network net = network_create(mesh, 1);
    n3p_found_pattern found = found_for(&net, NULL);
    assert_at_most(net.calls, 1.3 * 2.3 * 5 * 11);
    assert_same_entries(&net, found);

    net = network_create(graph_band(2048, 1, 1), 1);
    found = found_for(&net, NULL);
    assert_at_most(net.calls, 1.2 * (10 + 11));
    assert_same_entries(&net, found);
}

static void typical_sizes_and_bounds_are_used(void **state)
{
    (void)state;
    enum { N = 300 };
    double lower[N];
    network net = network_create(graph_random(N, 2, 7), 7);
    network_rescale(&net, 20, 7);
    for (size_t j = 0; j < N; j++) {
        lower[j] = j % 2 ? 0 : net.unit[j]; /* The start is outside these. */
    }
    net.lower = lower;
    assert_same_entries(&net, found_for(&net, &(n3p_options){.typical_x = net.unit}));
}

typedef struct {
    double unit, source;
    bool is_exponential;
} reaction;

static int diffusion_with_reaction(size_t n, const double *x, double *f, void *user)
{
    const reaction *r = user;
    for (size_t i = 0; i < n; i++) {
        const double u = x[i] / r->unit;
        const double neighbours = ((i > 0 ? x[i - 1] : 0) + (i + 1 < n ? x[i + 1] : 0)) / r->unit;
        f[i] = 2 * u - neighbours + (r->is_exponential ? sinh(u) : u * u * u) - r->source;
    }
    return 0;
}

static void a_zero_start_in_any_unit_hides_nothing(void **state)
{
    (void)state;
    static const double x[300];
    for (int decade = -18; decade <= 12; decade++) {
        for (int k = 0; k < 4; k++) {
            reaction r = {pow(10, decade), k % 2, k >= 2};
            const n3p_problem problem = {COUNT_OF(x), diffusion_with_reaction, .user = &r};
            n3p_found_pattern found;
            assert_int_equal(n3p_find_pattern(&problem, x, NULL, &found), N3P_OK);
            assert_int_equal(found.entries, 3 * COUNT_OF(x) - 2);
            n3p_found_pattern_free(&found);

            const n3p_jacobian_form diagonal = {.kind = N3P_JACOBIAN_BANDED};
            n3p_jacobian_check check;
            n3p_check_jacobian(&problem, x, &(n3p_options){.jacobian_form = &diagonal}, &check);
            assert_int_equal(check.missed_entries, 2 * COUNT_OF(x) - 2);
        }
    }
}

static void a_dense_jacobian_has_no_pattern(void **state)
{
    (void)state;
    network net = network_create(graph_band(100, 99, 99), 1);
    n3p_found_pattern found = found_for(&net, NULL);
    assert_null(found.pattern.starts);
    assert_int_equal(found.entries, 100 * 100);
    assert_int_equal(found.lower_bandwidth, 99);
    assert_non_null(strstr(found.message, "dense"));
    assert_at_most(net.calls, 4); /* at x, for the size of its zeros, and for two columns */
    n3p_found_pattern_free(&found);
    network_free(&net);
}

static int shift_left(size_t n, const double *x, double *f, void *user)
{
    (void)user;
    assert_int_equal(fegetround(), FE_UPWARD);
    for (size_t i = 0; i < n; i++) {
        f[i] = x[(i + 1) % n];
    }
    return 0;
}

static void the_floating_point_environment_is_the_callers(void **state)
{
    (void)state;
    const double x[200] = {0.1};
    const n3p_problem problem = {.n = COUNT_OF(x), .residual = shift_left};
    n3p_found_pattern found;
    feclearexcept(FE_ALL_EXCEPT);
    fesetround(FE_UPWARD);
    const n3p_status status = n3p_find_pattern(&problem, x, NULL, &found);
    const int raised = fetestexcept(FE_ALL_EXCEPT);
    const int rounding = fegetround();
    fesetround(FE_TONEAREST);
    assert_int_equal(status, N3P_OK);
    assert_int_equal(raised, 0);
    assert_int_equal(rounding, FE_UPWARD);
    assert_int_equal(found.entries, 2 * COUNT_OF(x)); /* with the diagonal */
    n3p_found_pattern_free(&found);
}

static void assert_fails(const n3p_problem *problem, const double *x, n3p_status status)
{
    const size_t live = allocations_live();
    n3p_found_pattern found;
    memset(&found, 0xff, sizeof found);
    assert_int_equal(n3p_find_pattern(problem, x, NULL, &found), status);
    assert_int_equal(found.status, status);
    assert_null(found.pattern.starts);
    assert_true(strlen(found.message) > 5);
    assert_int_equal(allocations_live(), live);
    n3p_found_pattern_free(&found);
}

static void failures_are_explained_and_leave_nothing(void **state)
{
    (void)state;
    network net = network_create(graph_grid((grid){.nx = 15, .ny = 15}), 1);
    const n3p_problem problem = network_problem(&net);
    assert_int_equal(n3p_find_pattern(&problem, net.x, NULL, NULL), N3P_NULL_ARGUMENT);
    n3p_found_pattern_free(NULL);
    assert_fails(NULL, net.x, N3P_NULL_ARGUMENT);
    assert_fails(&problem, NULL, N3P_NULL_ARGUMENT);
    assert_fails(&(n3p_problem){.residual = network_residual}, net.x, N3P_INVALID_SIZE);
    assert_fails(&(n3p_problem){.n = 1, .residual = network_residual}, &(double){NAN},
                 N3P_INPUT_NOT_FINITE);

    static const n3p_status outcomes[FAULTS] = {N3P_STOPPED_BY_CALLBACK, N3P_OUTSIDE_DOMAIN,
                                                N3P_RESIDUAL_NOT_FINITE, N3P_RESIDUAL_NOT_FINITE};
    for (fault kind = 0; kind < FAULTS; kind++) {
        for (size_t call = 1; call < 40; call += 3) {
            spy watcher = {
                .inner = problem, .fault = kind, .first_spoiled = call, .last_spoiled = SIZE_MAX};
            const n3p_problem spoiled = spy_problem(&watcher);
            assert_fails(&spoiled, net.x, outcomes[kind]);
        }
    }

    const size_t before = allocations_made();
    n3p_found_pattern found;
    assert_int_equal(n3p_find_pattern(&problem, net.x, NULL, &found), N3P_OK);
    for (size_t failing = allocations_made() - before; failing > 0; failing--) {
        allocations_fail_at(failing);
        assert_fails(&problem, net.x, N3P_OUT_OF_MEMORY);
    }
    assert_same_entries(&net, found);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(found_patterns_are_the_true_ones),
        cmocka_unit_test(the_calls_are_as_the_header_says),
        cmocka_unit_test(typical_sizes_and_bounds_are_used),
        cmocka_unit_test(a_zero_start_in_any_unit_hides_nothing),
        cmocka_unit_test(a_dense_jacobian_has_no_pattern),
        cmocka_unit_test(the_floating_point_environment_is_the_callers),
        cmocka_unit_test(failures_are_explained_and_leave_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
