/* Finding the pattern of a black box. */
#include "network.h"
#include "newton/jacobian/pattern/discovery.h"
#include "support/allocations.h"
#include "support/check.h"

#include <string.h>

typedef enum {
    PLAIN,
    SUMS,      /* every term is x_j with weight 1 or -1 */
    PRODUCTS,  /* off the diagonal, x_i^2 x_j */
    JITTER,    /* rounding that differs from call to call */
    CROSSTALK, /* rounding that depends on all of x */
    SINGLE,    /* rounded to float */
    NARROW,    /* refuses an even unknown below its start, and any that is far above */
    STOPS
} quirk;

typedef struct {
    network net;
    quirk quirk;
    size_t stopping_call;
    n3p_survey survey;
    size_t survey_calls, search_calls;
    n3p_sparsity found;
} trial;

static trial trial_of(graph g, quirk kind)
{
    return (trial){.net = network_create(g, g.count), .quirk = kind};
}

static void add_rounding(const trial *t, const double *x, double *f)
{
    uint64_t seed = t->quirk == JITTER ? t->net.calls : 0;
    for (size_t j = 0; t->quirk == CROSSTALK && j < t->net.graph.n; j++) {
        uint64_t bits = 0;
        memcpy(&bits, &x[j], sizeof bits);
        seed = next_random(&seed) ^ bits;
    }
    for (size_t i = 0; i < t->net.graph.n; i++) {
        f[i] += 1e-13 * t->net.row_scale[i] * (next_fraction(&seed) - next_fraction(&seed));
    }
}

static n3p_status evaluate(void *context, const double *x, double *f)
{
    trial *t = context;
    const graph *g = &t->net.graph;
    network_residual(g->n, x, f, &t->net);
    if (t->quirk == SUMS || t->quirk == PRODUCTS) {
        memset(f, 0, g->n * sizeof *f);
        for (size_t k = 0; k < g->count; k++) {
            const size_t i = g->rows[k];
            const size_t j = g->columns[k];
            f[i] += t->quirk == SUMS ? (j > i ? -x[j] : x[j]) : i == j ? x[j] : x[i] * x[i] * x[j];
        }
    }
    if (t->quirk == JITTER || t->quirk == CROSSTALK) {
        add_rounding(t, x, f);
    }
    for (size_t i = 0; i < g->n; i++) {
        f[i] = t->quirk == SINGLE ? (float)f[i] : f[i];
        if (t->quirk == NARROW &&
            (x[i] > t->net.x[i] + 1e-3 || (i % 2 == 0 && x[i] < t->net.x[i]))) {
            return i % 3 ? N3P_OUTSIDE_DOMAIN : N3P_RESIDUAL_NOT_FINITE;
        }
    }
    return t->quirk == STOPS && t->net.calls == t->stopping_call ? N3P_STOPPED_BY_CALLBACK : N3P_OK;
}

static n3p_status search(trial *t, size_t budget)
{
    static double f[40000];
    const size_t n = t->net.graph.n;
    assert_true(n <= COUNT_OF(f));
    t->net.calls = SIZE_MAX;
    assert_int_equal(evaluate(t, t->net.x, f), N3P_OK);
    const n3p_black_box box = {n, t->net.x, t->net.unit, t->net.lower, t->net.upper, evaluate,
                               t, f};
    n3p_sparsity_free(&t->found);
    n3p_status status = n3p_survey_pattern(&box, &t->survey);
    t->survey_calls = t->net.calls;
    if (status == N3P_OK) {
        status = n3p_discover_pattern(&box, &t->survey, budget, &t->found);
    }
    t->search_calls = t->net.calls - t->survey_calls;
    assert_true(t->search_calls <= budget);
    return status;
}

static void end(trial *t)
{
    n3p_sparsity_free(&t->found);
    network_free(&t->net);
}

/* Returns the number of false entries. */
static size_t assert_covers(trial *t)
{
    const n3p_pattern pattern = graph_pattern(&t->net.graph, N3P_BY_COLUMNS);
    n3p_sparsity truth;
    assert_int_equal(t->found.n, t->net.graph.n);
    assert_int_equal(n3p_sparsity_from_pattern(&truth, t->found.n, &pattern, NULL), N3P_OK);
    for (size_t k = 0; k < t->net.graph.count; k++) {
        if (!n3p_sparsity_holds(&t->found, t->net.graph.rows[k], t->net.graph.columns[k])) {
            fail_msg("(%zu, %zu) was missed", t->net.graph.rows[k], t->net.graph.columns[k]);
        }
    }
    const size_t spurious = n3p_sparsity_entries(&t->found) - n3p_sparsity_entries(&truth);
    n3p_sparsity_free(&truth);
    return spurious;
}

static void assert_exact(trial t, size_t most_calls)
{
    assert_int_equal(search(&t, SIZE_MAX), N3P_OK);
    assert_int_equal(assert_covers(&t), 0);
    assert_at_most(t.survey_calls + t.search_calls, most_calls);
    end(&t);
}

static graph shuffled(graph g)
{
    graph_shuffle(&g, g.n);
    return g;
}

static graph square(size_t side)
{
    return graph_grid((grid){.nx = side, .ny = side});
}

static void narrow_bands_take_a_call_for_each_bit(void **state)
{
    (void)state;
    assert_exact(trial_of(graph_band(4096, 1, 1), PLAIN), 23);
    assert_exact(trial_of(graph_band(40000, 1, 1), PLAIN), 27);
    assert_exact(trial_of(graph_band(1000, 0, 0), PLAIN), 20);
    assert_exact(trial_of(graph_band(3001, 4, 0), PLAIN), 35);
    assert_exact(trial_of(graph_grid((grid){.nx = 500, .species = 2}), PLAIN), 25);
}

static void no_stray_entry_hides_beside_a_band(void **state)
{
    (void)state;
    for (uint64_t k = 0, seed = 5; k < 400; k++) {
        const size_t n = 100 + next_random(&seed) % 200;
        const size_t i = k % 7 ? next_random(&seed) % n : k % 2 * (n - 1);
        const size_t near = (i + n - 8 + next_random(&seed) % 17) % n;
        graph g = graph_band(n, k % 3, k % 4);
        graph_add(&g, i, k % 5 ? near : next_random(&seed) % n);
        assert_exact(trial_of(g, PLAIN), 140);
    }
    assert_exact(trial_of(graph_grid((grid){.nx = 4096, .periodic = true}), PLAIN), 80);
}

static void meshes_are_found_in_any_numbering(void **state)
{
    (void)state;
    static const struct {
        grid shape;
        size_t calls, shuffled_calls;
    } cases[] = {{{.nx = 20, .ny = 20}, 90, 120},
                 {{.nx = 90, .ny = 70}, 110, 190},
                 {{.nx = 14, .ny = 14, .nz = 14}, 160, 220},
                 {{.nx = 12, .ny = 12, .nz = 12, .box = true}, 350, 620},
                 {{.nx = 40, .ny = 40, .species = 2, .periodic = true}, 140, 190},
                 {{.nx = 20, .ny = 20, .species = 3, .blocks = true}, 180, 360}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        assert_exact(trial_of(graph_grid(cases[k].shape), PLAIN), cases[k].calls);
        assert_exact(trial_of(shuffled(graph_grid(cases[k].shape)), PLAIN),
                     cases[k].shuffled_calls);
    }
}

static void random_graphs_are_found(void **state)
{
    (void)state;
    for (uint64_t k = 0, seed = 11; k < 120; k++) {
        const size_t n = k < 30 ? k + 1 : 60 + next_random(&seed) % 1200;
        graph g = graph_random(n, next_random(&seed) % 4, seed);
        for (size_t extra = next_random(&seed) % (3 * n); extra-- > 0;) {
            const size_t i = next_random(&seed) % n;
            graph_add(&g, i, next_random(&seed) % n);
        }
        assert_exact(trial_of(g, PLAIN), n < 300 ? n + 40 : 340);
    }
}

static void dense_rows_and_columns_do_not_pass_for_density(void **state)
{
    (void)state;
    /* Among these is the first column that the survey tries. */
    for (size_t j = 372; j < 384; j++) {
        graph g = graph_band(1000, 1, 1);
        graph_add_column(&g, j);
        assert_exact(trial_of(g, PLAIN), 130);
    }
    graph g = square(50);
    for (size_t border = 0; border < 3; border++) {
        graph_add_row(&g, g.n - 1 - border);
        graph_add_column(&g, g.n - 1 - border);
    }
    assert_exact(trial_of(shuffled(g), PLAIN), 280);
}

static void long_rows_are_sifted_if_that_is_affordable(void **state)
{
    (void)state;
    for (size_t length = 10; length <= 640; length *= 2) {
        graph g = square(60);
        uint64_t seed = length;
        for (size_t k = 0; k < length; k++) {
            graph_add(&g, 99, next_random(&seed) % g.n);
        }
        trial t = trial_of(g, PLAIN);
        assert_int_equal(search(&t, g.n), N3P_OK);
        assert_at_most(assert_covers(&t), length <= 20 ? 0 : g.n);
        assert_at_most(t.search_calls, 1200);
        end(&t);
    }
}

static void dense_jacobians_are_seen_at_once(void **state)
{
    (void)state;
    static const struct {
        size_t upper;
        quirk quirk;
        size_t calls;
    } cases[] = {{300, PLAIN, 2}, {0, PLAIN, 2}, {300, CROSSTALK, 2}, {300, PRODUCTS, 14}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        trial t = trial_of(graph_band(300, 300, cases[k].upper), cases[k].quirk);
        assert_int_equal(search(&t, SIZE_MAX), N3P_OK);
        assert_int_equal(t.survey.shape, N3P_SHAPE_DENSE);
        assert_int_equal(t.survey_calls + t.search_calls, cases[k].calls);
        assert_int_equal(t.found.n, 0);
        end(&t);
    }
}

static void awkward_functions_are_found(void **state)
{
    (void)state;
    for (quirk kind = SUMS; kind <= NARROW; kind++) {
        graph graphs[] = {graph_band(2000, 1, 2), square(40), shuffled(square(40))};
        for (size_t k = 0; k < COUNT_OF(graphs); k++) {
            trial t = trial_of(graphs[k], kind);
            for (size_t j = 0; kind == NARROW && j < graphs[k].n; j++) {
                t.net.x[j] = 1;
            }
            assert_exact(t, 180);
        }
    }
}

static void scales_and_weak_couplings_hide_nothing(void **state)
{
    (void)state;
    for (size_t k = 0; k < 4; k++) {
        trial t = trial_of(k % 2 ? graph_band(2000, 2, 2) : shuffled(square(40)),
                           k < 2 ? PLAIN : CROSSTALK);
        network_rescale(&t.net, 30, k);
        for (size_t entry = 0; entry < t.net.graph.count; entry += 7) {
            t.net.weights[entry] *= k < 2 ? 1e-11 : 1e-8;
        }
        assert_exact(t, 180);
    }
}

static void probes_keep_to_the_bounds(void **state)
{
    (void)state;
    double lower[900];
    double upper[900];
    trial t = trial_of(shuffled(square(30)), PLAIN);
    for (size_t j = 0; j < 900; j++) {
        t.net.x[j] = j % 2 ? 0 : 0.7;
        lower[j] = t.net.x[j] - (const double[]){0, 1e-7, INFINITY}[j % 3];
        upper[j] = t.net.x[j] + (j % 3 ? 0 : j % 5 ? 1e-6 : INFINITY);
    }
    t.net.lower = lower;
    t.net.upper = upper;
    assert_exact(t, 140);
}

static void the_budget_is_kept(void **state)
{
    (void)state;
    trial t = trial_of(shuffled(square(30)), PLAIN);
    assert_int_equal(search(&t, SIZE_MAX), N3P_OK);
    const size_t needed = t.search_calls;
    assert_near(t.survey.calls_to_find, needed, 0.25 * (double)needed);
    for (size_t budget = 0; budget < needed + 30; budget += 3) {
        assert_int_equal(search(&t, budget), N3P_OK);
        assert_int_equal(t.found.n > 0, budget >= needed);
        assert_true(t.found.n == 0 || assert_covers(&t) == 0);
        assert_true(2 * budget > needed || t.search_calls <= 1);
    }
    end(&t);
}

static void faults_end_the_search_cleanly(void **state)
{
    (void)state;
    trial t = trial_of(square(20), STOPS);
    const size_t live = allocations_live();
    for (t.stopping_call = 1; search(&t, SIZE_MAX) == N3P_STOPPED_BY_CALLBACK; t.stopping_call++) {
        assert_int_equal(t.net.calls, t.stopping_call);
        assert_int_equal(allocations_live(), live);
    }
    assert_int_equal(t.stopping_call, t.net.calls + 1);
    n3p_sparsity_free(&t.found);
    size_t failing = 1;
    for (allocations_fail_at(1); search(&t, SIZE_MAX) == N3P_OUT_OF_MEMORY;) {
        assert_int_equal(allocations_live(), live);
        allocations_fail_at(++failing);
    }
    allocations_fail_at(0);
    assert_true(failing > 20);
    assert_int_equal(assert_covers(&t), 0);
    end(&t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(narrow_bands_take_a_call_for_each_bit),
        cmocka_unit_test(no_stray_entry_hides_beside_a_band),
        cmocka_unit_test(meshes_are_found_in_any_numbering),
        cmocka_unit_test(random_graphs_are_found),
        cmocka_unit_test(dense_rows_and_columns_do_not_pass_for_density),
        cmocka_unit_test(long_rows_are_sifted_if_that_is_affordable),
        cmocka_unit_test(dense_jacobians_are_seen_at_once),
        cmocka_unit_test(awkward_functions_are_found),
        cmocka_unit_test(scales_and_weak_couplings_hide_nothing),
        cmocka_unit_test(probes_keep_to_the_bounds),
        cmocka_unit_test(the_budget_is_kept),
        cmocka_unit_test(faults_end_the_search_cleanly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
