/* Banded and sparse Jacobians, given or found, through the public calls. */
#include "support/allocations.h"
#include "support/check.h"
#include "trial.h"

#include <newton3p/pattern.h>

#include <stdlib.h>
#include <string.h>

static bool is_stored_sparsely(const trial *t)
{
    return t->report.jacobian_kind == N3P_JACOBIAN_BANDED ||
           t->report.jacobian_kind == N3P_JACOBIAN_SPARSE;
}

static graph square(size_t side)
{
    return graph_grid((grid){.nx = side, .ny = side});
}

static graph shuffled(graph g)
{
    graph_shuffle(&g, g.n);
    return g;
}

/* ---- Given ---- */

/* The random graphs have duplicates, and their indices and the shuffled ones are unsorted. */
static void every_way_takes_the_steps_of_a_dense_solve(void **state)
{
    (void)state;
    graph graphs[] = {graph_band(1, 0, 0),
                      graph_band(2, 1, 0),
                      graph_band(7, 6, 6),
                      graph_band(150, 0, 0),
                      graph_band(201, 3, 1),
                      graph_band(160, 0, 4),
                      square(14),
                      shuffled(square(13)),
                      graph_random(40, 5, 1),
                      graph_random(180, 3, 2),
                      graph_grid((grid){.nx = 7, .ny = 8, .species = 3, .periodic = true})};
    for (size_t k = 0; k < COUNT_OF(graphs); k++) {
        trial t = trial_of(graphs[k]);
        if (k % 2) {
            network_rescale(&t.net, 8, k);
            t.options.typical_x = t.net.unit;
        }
        expect_solution(&t, DENSE);
        const n3p_report dense = t.report;
        for (way how = 0; how <= FOUND; how++) {
            expect_solution(&t, how);
            EXPECT(&t, t.report.iterations <= dense.iterations + 2);
            EXPECT(&t, fabs(t.report.residual_history[1] - dense.residual_history[1]) <=
                           0.1 * dense.residual_history[1]);
            EXPECT(&t, is_stored_sparsely(&t) || (how == FOUND && graphs[k].n <= 40));
            EXPECT(&t, t.value_calls == (how < BAND ? t.report.jacobian_evaluations : 0));
        }
        network_free(&t.net);
    }
}

static void a_pattern_needs_no_diagonal(void **state)
{
    (void)state;
    graph g = graph_band(400, 1, 1);
    trial t = trial_of(g);
    for (size_t k = 0; k < g.count; k++) {
        g.rows[k] = (g.rows[k] + 150) % g.n;
    }
    for (way how = 0; how <= ALONE; how++) {
        expect_solution(&t, how);
    }
    network_free(&t.net);
}

static void differences_go_by_colours(void **state)
{
    (void)state;
    trial t = trial_of(shuffled(square(50)));
    expect_solution(&t, ROWS);
    EXPECT(&t, t.net.calls <= 100);
    network_free(&t.net);
    t = trial_of(graph_band(5000, 2, 1));
    expect_solution(&t, BAND);
    EXPECT(&t, t.net.calls <= 60);
    network_free(&t.net);
}

static void one_dense_row_or_column_does_not_cost_n_colours(void **state)
{
    (void)state;
    enum { ROW = 1, COLUMN = 2, CONSTRAINT = 4 };
    static const unsigned cases[] = {ROW, COLUMN, ROW | COLUMN, ROW | COLUMN | CONSTRAINT};
    for (size_t k = 0; n3p_has_sparse_lu() && k < 2 * COUNT_OF(cases); k++) {
        const unsigned border = cases[k / 2];
        graph g = k % 2 ? square(45) : graph_band(2000, 1, 1);
        const size_t last = k % 2 ? 777 : g.n - 1;
        if (border & ROW) {
            graph_add_row(&g, last);
        }
        if (border & COLUMN) {
            graph_add_column(&g, last);
        }
        trial t = trial_of(g);
        /* As in continuation: the row has weights of any size, and nothing on the diagonal. */
        for (uint64_t e = 0, seed = k; (border & CONSTRAINT) && e < g.count; e++) {
            if (g.rows[e] == last) {
                t.net.weights[e] = g.columns[e] == last ? 0 : pow(10, -3 * next_fraction(&seed));
            }
        }
        static const way ways[] = {ROW_VALUES, COLUMNS, FOUND, ALONE};
        for (size_t w = 0; w < COUNT_OF(ways); w++) {
            expect_solution(&t, ways[w]);
            EXPECT(&t, t.net.calls <= (ways[w] < FOUND ? 200 : 600));
        }
        network_free(&t.net);
    }
}

/* The network fails the test if it sees a point outside them. */
static void bounds_hold(void **state)
{
    (void)state;
    enum { N = 110 };
    double lower[N];
    double upper[N];
    trial t = trial_of(graph_grid((grid){.nx = 5, .ny = N / 5}));
    t.net.lower = lower;
    t.net.upper = upper;
    for (size_t j = 0; j < N; j++) {
        lower[j] = j % 7 == 3 ? t.net.root[j] : j % 2 ? 0 : -INFINITY;
        upper[j] = j % 7 == 5 ? t.net.root[j] : 1.6;
    }
    for (way how = 0; how <= ALONE; how++) {
        expect_solution(&t, how);
        EXPECT(&t, t.report.iterations <= 10);
    }
    upper[99] = 0.5 * t.net.root[99];
    t.options.restarts = N3P_OFF;
    for (way how = 0; how <= ALONE; how++) {
        EXPECT(&t, solve(&t, how) == N3P_BLOCKED_BY_BOUND);
    }
    network_free(&t.net);
}

static void each_globalization_works_where_full_steps_do_not(void **state)
{
    (void)state;
    static const n3p_globalization strategies[] = {
        N3P_GLOBALIZATION_AUTO, N3P_GLOBALIZATION_TRUST_REGION, N3P_GLOBALIZATION_PSEUDO_TRANSIENT};
    trial t = trial_of(square(13));
    t.saturates = true;
    t.options = (n3p_options){.globalization = N3P_GLOBALIZATION_NONE, .max_iterations = 100};
    EXPECT(&t, solve(&t, COLUMN_VALUES) != N3P_OK);
    for (size_t k = 0; k < COUNT_OF(strategies); k++) {
        t.options.globalization = strategies[k];
        expect_solution(&t, DENSE);
        const size_t dense_steps = t.report.iterations;
        for (way how = 0; how <= FOUND; how++) {
            expect_solution(&t, how);
            EXPECT(&t, t.report.iterations <= 2 * dense_steps);
            EXPECT(&t, strategies[k] != N3P_GLOBALIZATION_TRUST_REGION ||
                           t.report.trust_region_steps > 0);
        }
    }
    network_free(&t.net);
}

/* With the same first step in time, every way follows the same path. */
static void pseudo_transient_steps_shift_the_diagonal_by_the_mass(void **state)
{
    (void)state;
    enum { N = 150 };
    double mass[N];
    for (size_t j = 0; j < N; j++) {
        mass[j] = (double)(j % 4);
    }
    trial t = trial_of(graph_random(N, 2, 5));
    t.options = (n3p_options){.globalization = N3P_GLOBALIZATION_PSEUDO_TRANSIENT,
                              .pseudo_time_step = 0.2,
                              .mass = mass,
                              .forcing = N3P_FORCING_CONSTANT,
                              .jacobian_reuse = N3P_REUSE_NEVER};
    expect_solution(&t, DENSE);
    const double after_three = t.report.residual_history[3];
    for (way how = 0; how <= FOUND; how++) {
        expect_solution(&t, how);
        EXPECT(&t, fabs(t.report.residual_history[3] / after_three - 1) <= 1e-3);
    }
    network_free(&t.net);
}

static void kept_factors_and_patterns_serve_the_next_solve(void **state)
{
    (void)state;
    static const way ways[] = {BAND_VALUES, ROW_VALUES, BAND, COLUMNS, FOUND, ALONE};
    for (size_t w = 0; w < COUNT_OF(ways); w++) {
        trial t = trial_of(square(60));
        t.options.keep_factors = N3P_ON;
        const n3p_problem problem = describe(&t, ways[w]);
        n3p_solver *solver = NULL;
        assert_int_equal(n3p_solver_create(&solver, &problem, &t.options, NULL), N3P_OK);
        assert_int_equal(n3p_solver_solve(solver, t.net.x, NULL), N3P_OK);
        size_t factorizations = 0;
        for (size_t step = 0; step < 3; step++) {
            for (size_t j = 0; j < problem.n; j++) {
                t.net.root[j] *= 1.0002;
            }
            t.net.calls = 0;
            EXPECT(&t, n3p_solver_solve(solver, t.net.x, &t.report) == N3P_OK);
            EXPECT(&t, error_of(&t) <= 1e-9 && is_stored_sparsely(&t));
            EXPECT(&t, ways[w] == BAND || t.net.calls <= 40);
            factorizations += t.report.factorizations;
        }
        /* Given its values, this band is cheaper to factor again than to iterate with. */
        EXPECT(&t, factorizations <= 1 || ways[w] == BAND_VALUES);
        n3p_solver_reset(solver);
        t.net.root[0] *= 1.0002;
        EXPECT(&t, n3p_solver_solve(solver, t.net.x, &t.report) == N3P_OK);
        EXPECT(&t, t.report.factorizations > 0);
        n3p_solver_free(solver);
        network_free(&t.net);
    }
}

static void a_solver_repeats_its_bits_and_owns_its_pattern(void **state)
{
    (void)state;
    enum { SIDE = 20, N = SIDE * SIDE };
    for (way how = 0; how <= ALONE; how++) {
        trial t =
            trial_of(how == BAND || how == BAND_VALUES ? square(SIDE) : shuffled(square(SIDE)));
        const n3p_problem problem = describe(&t, how);
        n3p_solver *solver = NULL;
        assert_int_equal(n3p_solver_create(&solver, &problem, &t.options, NULL), N3P_OK);
        if (t.form.pattern.starts) {
            memset(t.net.graph.starts, 0xff, (N + 1) * sizeof(size_t));
            memset(t.net.graph.indices, 0xff, t.net.graph.count * sizeof(size_t));
        }
        double again[N] = {0};
        EXPECT(&t, n3p_solver_solve(solver, t.net.x, &t.report) == N3P_OK);
        EXPECT(&t, n3p_solver_solve(solver, again, NULL) == N3P_OK);
        EXPECT(&t, memcmp(again, t.net.x, sizeof again) == 0);
        n3p_solver_free(solver);
        network_free(&t.net);
    }
}

/* ---- Found ---- */

static void patterns_are_found_in_any_numbering(void **state)
{
    (void)state;
    graph graphs[] = {graph_band(4000, 1, 1), shuffled(graph_band(3000, 1, 1)), square(60),
                      shuffled(square(60)),
                      shuffled(graph_grid((grid){.nx = 30, .ny = 30, .species = 2}))};
    for (size_t k = 0; k < (n3p_has_sparse_lu() ? COUNT_OF(graphs) : 1); k++) {
        trial t = trial_of(graphs[k]);
        for (way how = FOUND; how <= ALONE; how++) {
            expect_solution(&t, how);
            EXPECT(&t, is_stored_sparsely(&t));
            EXPECT(&t, t.net.calls <= (k == 0 ? 100 : 400));
        }
        network_free(&t.net);
    }
}

static void a_pattern_can_be_found_once_and_kept(void **state)
{
    (void)state;
    trial t = trial_of(shuffled(square(25)));
    const n3p_problem problem = describe(&t, FOUND);
    n3p_found_pattern found;
    assert_int_equal(n3p_find_pattern(&problem, t.net.x, NULL, &found), N3P_OK);
    t.form.pattern = found.pattern;
    t.net.calls = 0;
    EXPECT(&t, newton3p(&problem, t.net.x, &t.options, &t.report) == N3P_OK);
    EXPECT(&t, error_of(&t) <= 1e-9 && t.net.calls < found.residual_evaluations);
    n3p_found_pattern_free(&found);
    network_free(&t.net);
}

static trial with_late_couplings(graph g, size_t count, uint64_t seed)
{
    const size_t early = g.count;
    for (size_t k = 0; k < count; k++) {
        const size_t i = next_random(&seed) % g.n;
        graph_add(&g, i, (i + g.n / 3 + next_random(&seed) % 50) % g.n);
    }
    trial t = trial_of(g);
    t.first_late = early;
    return t;
}

/* On the first pattern alone, the solve would be slow or fail. */
static void a_coupling_that_appears_late_is_added(void **state)
{
    (void)state;
    static const size_t counts[] = {1, 30, 900};
    for (size_t k = 0; k < 2 * COUNT_OF(counts); k++) {
        trial t = with_late_couplings(k % 2 ? square(30) : graph_band(900, 1, 1), counts[k / 2], k);
        const n3p_problem problem = describe(&t, ALONE);
        n3p_found_pattern at_start;
        assert_int_equal(n3p_find_pattern(&problem, t.net.x, NULL, &at_start), N3P_OK);
        assert_int_equal(at_start.entries, t.first_late);
        n3p_found_pattern_free(&at_start);
        /* No products by differences then make up for what the pattern lacks. */
        for (t.options.jacobian_reuse = N3P_REUSE_AUTO; t.options.jacobian_reuse <= N3P_REUSE_NEVER;
             t.options.jacobian_reuse++) {
            expect_solution(&t, COLUMNS);
            const size_t steps = t.report.iterations;
            for (way how = FOUND; how <= ALONE; how++) {
                expect_solution(&t, how);
                EXPECT(&t, t.report.iterations <= steps + 3 && t.net.calls <= 700);
            }
        }
        network_free(&t.net);
    }
}

static void a_pattern_that_misses_entries_gives_no_false_success(void **state)
{
    (void)state;
    for (size_t k = 0; k < 8; k++) {
        trial t = with_late_couplings(graph_band(150, 1, 1), k % 2 ? 3 : 150, k);
        const size_t count = t.net.graph.count;
        t.net.graph.count = t.first_late;
        const n3p_problem problem = describe(&t, k % 4 < 2 ? BAND : ROWS);
        t.net.graph.count = count;
        t.options.jacobian_reuse = k < 4 ? N3P_REUSE_AUTO : N3P_REUSE_NEVER;
        t.options.restarts = N3P_OFF;
        const n3p_status status = newton3p(&problem, t.net.x, &t.options, &t.report);
        EXPECT(&t, status != N3P_OK || error_of(&t) <= 1e-8);
        network_free(&t.net);
    }
}

/* ---- Faults ---- */

static void expect_refusal(trial *t, const n3p_problem *problem, n3p_status status,
                           const char *words)
{
    EXPECT(t, newton3p(problem, t->net.x, &t->options, &t->report) == status);
    EXPECT(t, strstr(t->report.message, words) != NULL);
    EXPECT(t, t->net.calls == 0 && t->value_calls == 0 && error_of(t) == 1);
}

static void each_malformed_pattern_has_its_own_message(void **state)
{
    (void)state;
    static const struct {
        size_t starts[4], indices[4];
        const char *words[2]; /* by columns and by rows */
    } cases[] = {{{0, 1, 2, 4}, {0, 1, 2, 3}, {"indices[3]", "indices[3]"}},
                 {{0, 3, 2, 4}, {0, 1, 2, 0}, {"fall", "fall"}},
                 {{1, 2, 3, 4}, {0, 0, 1, 2}, {"starts[0]", "starts[0]"}},
                 {{0, 2, 2, 4}, {0, 1, 2, 1}, {"olumn 1", "ow 1"}},
                 {{0, 1, 2, 4}, {0, 1, 0, 1}, {"ow 2", "olumn 2"}}};
    trial t = trial_of(graph_band(3, 1, 1));
    for (way how = COLUMN_VALUES; how <= ROWS; how += how == ROW_VALUES ? 2 : 1) {
        const n3p_problem problem = describe(&t, how);
        for (size_t k = 0; k < COUNT_OF(cases); k++) {
            t.form.pattern.starts = cases[k].starts;
            t.form.pattern.indices = cases[k].indices;
            expect_refusal(&t, &problem, N3P_INVALID_PATTERN,
                           cases[k].words[t.form.pattern.compression]);
        }
        t.form.pattern.starts = (const size_t[]){0, 1, 2, (size_t)INT32_MAX + 1};
        expect_refusal(&t, &problem, N3P_SIZE_OVERFLOW, "entries");
        t.form.pattern.starts = NULL;
        expect_refusal(&t, &problem, N3P_NULL_ARGUMENT, "NULL");
    }
    const n3p_problem problem = describe(&t, BAND_VALUES);
    t.form.upper_bandwidth = 3;
    expect_refusal(&t, &problem, N3P_INVALID_PATTERN, "bandwidth");
    t.form.upper_bandwidth = 1;
    t.options.linear.factor_precision = N3P_HALF;
    expect_refusal(&t, &problem, N3P_UNSUPPORTED, "");
    network_free(&t.net);
}

static void a_fault_in_the_values_ends_the_solve_at_the_best_point(void **state)
{
    (void)state;
    static const n3p_status statuses[] = {N3P_STOPPED_BY_CALLBACK, N3P_JACOBIAN_NOT_FINITE,
                                          N3P_OUTSIDE_DOMAIN};
    trial t = trial_of(square(18));
    double f[18 * 18];
    for (way how = 0; how < BAND; how++) {
        for (t.outcome = -1; t.outcome <= 1; t.outcome++) {
            for (t.spoiled_call = 1; t.spoiled_call <= 3; t.spoiled_call++) {
                describe(&t, how);
                const size_t live = allocations_live();
                EXPECT(&t, solve(&t, how) == statuses[t.outcome + 1]);
                EXPECT(&t, t.outcome >= 0 || t.value_calls == t.spoiled_call);
                EXPECT(&t, allocations_live() == live);
                trial_residual(COUNT_OF(f), t.net.x, f, &t);
                double norm = 0;
                for (size_t i = 0; i < COUNT_OF(f); i++) {
                    norm = hypot(norm, f[i]);
                }
                EXPECT(&t, fabs(norm / t.report.residual_norm - 1) <= 1e-12);
                EXPECT(&t, t.report.residual_norm <= t.report.initial_residual_norm);
            }
        }
    }
    network_free(&t.net);
}

/* A solve that chooses its Jacobian may do without the memory. */
static void any_allocation_may_fail(void **state)
{
    (void)state;
    static const way ways[] = {BAND_VALUES, ROW_VALUES, COLUMNS, FOUND, ALONE};
    for (size_t w = 0; w < COUNT_OF(ways); w++) {
        trial t = with_late_couplings(ways[w] < FOUND ? square(15) : graph_band(400, 1, 1), 9, w);
        const n3p_problem problem = describe(&t, ways[w]);
        const size_t live = allocations_live();
        const size_t before = allocations_made();
        assert_int_equal(newton3p(&problem, t.net.x, &t.options, NULL), N3P_OK);
        for (size_t failing = allocations_made() - before; failing > 0; failing--) {
            memset(t.net.x, 0, problem.n * sizeof *t.net.x);
            allocations_fail_at(failing);
            const n3p_status status = newton3p(&problem, t.net.x, &t.options, &t.report);
            allocations_fail_at(0);
            EXPECT(&t, status == N3P_OUT_OF_MEMORY || (status == N3P_OK && error_of(&t) <= 1e-9));
            EXPECT(&t, allocations_live() == live && t.report.message[0] != '\0');
        }
        network_free(&t.net);
    }
}

#define TEST(name) cmocka_unit_test_teardown(name, no_case_failed)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(every_way_takes_the_steps_of_a_dense_solve),
        TEST(a_pattern_needs_no_diagonal),
        TEST(differences_go_by_colours),
        TEST(one_dense_row_or_column_does_not_cost_n_colours),
        TEST(bounds_hold),
        TEST(each_globalization_works_where_full_steps_do_not),
        TEST(pseudo_transient_steps_shift_the_diagonal_by_the_mass),
        TEST(kept_factors_and_patterns_serve_the_next_solve),
        TEST(a_solver_repeats_its_bits_and_owns_its_pattern),
        TEST(patterns_are_found_in_any_numbering),
        TEST(a_pattern_can_be_found_once_and_kept),
        TEST(a_coupling_that_appears_late_is_added),
        TEST(a_pattern_that_misses_entries_gives_no_false_success),
        TEST(each_malformed_pattern_has_its_own_message),
        TEST(a_fault_in_the_values_ends_the_solve_at_the_best_point),
        TEST(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
