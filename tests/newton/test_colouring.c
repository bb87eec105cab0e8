/* Sparsity structures, and the grouping of their columns. */
#include "graphs.h"
#include "newton/jacobian/pattern/colouring.h"
#include "support/allocations.h"
#include "support/check.h"

#include <stdlib.h>

enum { SMALL = 90 };

static n3p_sparsity sparsity_of(graph *g)
{
    const n3p_pattern pattern = graph_pattern(g, N3P_BY_COLUMNS);
    n3p_sparsity s;
    assert_int_equal(n3p_sparsity_from_pattern(&s, g->n, &pattern, NULL), N3P_OK);
    return s;
}

static void assert_matches(const n3p_sparsity *s, bool table[SMALL][SMALL])
{
    size_t entries = 0;
    size_t lower = 0;
    size_t upper = 0;
    for (size_t j = 0; j < s->n; j++) {
        const n3p_column column = n3p_sparsity_column(s, j);
        size_t k = 0;
        for (size_t i = 0; i < s->n; i++) {
            assert_int_equal(n3p_sparsity_holds(s, i, j), table[i][j] || i == j);
            if (table[i][j] || i == j) {
                assert_int_equal(n3p_column_row(&column, k++), i);
                lower = i > j + lower ? i - j : lower;
                upper = j > i + upper ? j - i : upper;
            }
        }
        assert_int_equal(column.count, k);
        entries += k;
    }
    assert_int_equal(n3p_sparsity_entries(s), entries);
    assert_int_equal(s->lower, lower);
    assert_int_equal(s->upper, upper);
}

static void untidy_patterns_are_sorted_and_mapped(void **state)
{
    (void)state;
    for (uint64_t trial = 0, seed = 1; trial < 60; trial++) {
        bool table[SMALL][SMALL] = {{false}};
        size_t places[1000];
        graph g = {.n = 1 + next_random(&seed) % SMALL};
        for (size_t k = next_random(&seed) % COUNT_OF(places); k-- > 0;) {
            const size_t i = next_random(&seed) % g.n;
            const size_t j = k % 3 ? next_random(&seed) % g.n : 0;
            graph_add(&g, i, j);
            table[i][j] = true;
        }
        const n3p_pattern pattern = graph_pattern(&g, trial % 2 ? N3P_BY_ROWS : N3P_BY_COLUMNS);
        n3p_sparsity s;
        assert_int_equal(n3p_sparsity_from_pattern(&s, g.n, &pattern, places), N3P_OK);
        assert_matches(&s, table);
        for (size_t k = 0; k < g.count; k++) {
            const size_t j = g.columns[g.sources[k]];
            assert_in_range(places[k], s.starts[j], s.starts[j + 1] - 1);
            assert_int_equal(s.rows[places[k]], g.rows[g.sources[k]]);
        }
        n3p_sparsity_free(&s);
        graph_free(&g);
    }
}

static void unions_hold_both_and_no_more(void **state)
{
    (void)state;
    graph graphs[] = {graph_random(SMALL, 2, 1), graph_random(SMALL, 3, 2),
                      graph_band(SMALL, 1, 1)};
    n3p_sparsity forms[] = {sparsity_of(&graphs[0]),        sparsity_of(&graphs[1]),
                            sparsity_of(&graphs[2]),        n3p_sparsity_band(SMALL, 2, 1),
                            n3p_sparsity_band(SMALL, 0, 5), n3p_sparsity_band(SMALL, SIZE_MAX, 0)};
    for (size_t pair = 0; pair < COUNT_OF(forms) * COUNT_OF(forms); pair++) {
        const n3p_sparsity *a = &forms[pair / COUNT_OF(forms)];
        const n3p_sparsity *b = &forms[pair % COUNT_OF(forms)];
        bool table[SMALL][SMALL];
        for (size_t i = 0; i < SMALL; i++) {
            for (size_t j = 0; j < SMALL; j++) {
                table[i][j] = n3p_sparsity_holds(a, i, j) || n3p_sparsity_holds(b, i, j);
            }
        }
        n3p_sparsity both;
        n3p_sparsity copy;
        assert_int_equal(n3p_sparsity_union(&both, a, b), N3P_OK);
        assert_matches(&both, table);
        assert_true(a->starts || b->starts || !both.starts);
        assert_int_equal(n3p_sparsity_compress(&copy, &both), N3P_OK);
        assert_non_null(copy.starts);
        assert_matches(&copy, table);
        n3p_sparsity_free(&both);
        n3p_sparsity_free(&copy);
    }
    for (size_t k = 0; k < COUNT_OF(graphs); k++) {
        n3p_sparsity_free(&forms[k]);
        graph_free(&graphs[k]);
    }
}

static bool suits_band(graph g)
{
    n3p_sparsity s = sparsity_of(&g);
    const bool suits = n3p_sparsity_suits_band(&s);
    n3p_sparsity_free(&s);
    graph_free(&g);
    return suits;
}

static void narrow_or_full_bands_are_recognized(void **state)
{
    (void)state;
    assert_true(suits_band(graph_grid((grid){.nx = 10, .ny = 300})));
    assert_true(suits_band(graph_band(1000, 70, 90)));
    assert_false(suits_band(graph_grid((grid){.nx = 100, .ny = 100})));
    assert_false(suits_band(graph_grid((grid){.nx = 1000, .periodic = true})));
}

static void assert_colours(const n3p_sparsity *s, size_t most_colours, size_t dense_rows)
{
    n3p_colouring colouring;
    assert_int_equal(n3p_colour(&colouring, s), N3P_OK);
    assert_in_range(colouring.count, 1, most_colours);
    assert_int_equal(colouring.dense_row_count, dense_rows);
    assert_int_equal(colouring.is_dense_row != NULL, dense_rows > 0);
    assert_int_equal(colouring.starts[0], 0);
    assert_int_equal(colouring.starts[colouring.count], s->n);
    size_t *last_group = test_calloc(s->n, sizeof *last_group);
    bool *seen = test_calloc(s->n, sizeof *seen);
    for (size_t c = 0; c < colouring.count; c++) {
        assert_true(colouring.starts[c] < colouring.starts[c + 1]);
        for (size_t p = colouring.starts[c]; p < colouring.starts[c + 1]; p++) {
            const n3p_column column = n3p_sparsity_column(s, colouring.columns[p]);
            assert_false(seen[colouring.columns[p]]);
            seen[colouring.columns[p]] = true;
            for (size_t k = 0; k < column.count; k++) {
                const size_t i = n3p_column_row(&column, k);
                assert_true(last_group[i] != c + 1 ||
                            (colouring.is_dense_row && colouring.is_dense_row[i]));
                last_group[i] = c + 1;
            }
        }
    }
    test_free(last_group);
    test_free(seen);
    n3p_colouring_free(&colouring);
}

/* As it is numbered, and at random. */
static void assert_graph_colours(graph g, size_t most_colours, size_t dense_rows)
{
    for (uint64_t seed = 0; seed < 3; seed++) {
        n3p_sparsity s = sparsity_of(&g);
        assert_colours(&s, most_colours, dense_rows);
        n3p_sparsity_free(&s);
        graph_shuffle(&g, seed);
    }
    graph_free(&g);
}

static void bands_take_their_width(void **state)
{
    (void)state;
    for (size_t n = 1; n < 12; n++) {
        for (size_t widths = 0; widths < 25; widths++) {
            const n3p_sparsity s = n3p_sparsity_band(n, widths / 5, widths % 5);
            assert_colours(&s, widths / 5 + widths % 5 + 1, 0);
        }
    }
}

static void meshes_take_few_colours_in_any_numbering(void **state)
{
    (void)state;
    assert_graph_colours(graph_band(1000, 1, 1), 4, 0);
    assert_graph_colours(graph_grid((grid){.nx = 100, .ny = 90}), 8, 0);
    assert_graph_colours(graph_grid((grid){.nx = 20, .ny = 20, .nz = 20}), 14, 0);
    assert_graph_colours(graph_grid((grid){.nx = 12, .ny = 12, .nz = 12, .box = true}), 48, 0);
    assert_graph_colours(graph_random(3000, 4, 7), 16, 0);
    assert_graph_colours(graph_band(400, 70, 70), 211, 0);
    assert_graph_colours(graph_band(150, 150, 150), 150, 0);
}

static void dense_rows_and_columns_cost_little(void **state)
{
    (void)state;
    graph g = graph_grid((grid){.nx = 50, .ny = 50});
    graph_add_column(&g, 7);
    assert_graph_colours(g, 9, 0);
    g = graph_grid((grid){.nx = 50, .ny = 50});
    graph_add_column(&g, 7);
    graph_add_row(&g, 7);
    graph_add_row(&g, 2000);
    assert_graph_colours(g, 9, 2);
    /* Here the row is cheaper to colour than to correct. */
    g = graph_band(12, 1, 1);
    graph_add_row(&g, 0);
    assert_graph_colours(g, 12, 0);
}

static void failed_allocations_leak_nothing(void **state)
{
    (void)state;
    graph g = graph_grid((grid){.nx = 20, .ny = 20});
    graph_add_row(&g, 3);
    graph_shuffle(&g, 1);
    const n3p_pattern pattern = graph_pattern(&g, N3P_BY_ROWS);
    const n3p_sparsity band = n3p_sparsity_band(g.n, 0, 0);
    const size_t live = allocations_live();
    n3p_status status = N3P_OUT_OF_MEMORY;
    size_t failing = 0;
    while (status == N3P_OUT_OF_MEMORY) {
        n3p_sparsity s;
        n3p_sparsity both = {0};
        n3p_colouring colouring = {0};
        allocations_fail_at(++failing);
        status = n3p_sparsity_from_pattern(&s, g.n, &pattern, NULL);
        status = status == N3P_OK ? n3p_sparsity_union(&both, &s, &band) : status;
        status = status == N3P_OK ? n3p_colour(&colouring, &both) : status;
        allocations_fail_at(0);
        assert_int_equal(colouring.count > 0, status == N3P_OK);
        n3p_sparsity_free(&s);
        n3p_sparsity_free(&both);
        n3p_colouring_free(&colouring);
        assert_int_equal(allocations_live(), live);
    }
    assert_int_equal(status, N3P_OK);
    assert_true(failing > 10);
    graph_free(&g);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(untidy_patterns_are_sorted_and_mapped),
        cmocka_unit_test(unions_hold_both_and_no_more),
        cmocka_unit_test(narrow_or_full_bands_are_recognized),
        cmocka_unit_test(bands_take_their_width),
        cmocka_unit_test(meshes_take_few_colours_in_any_numbering),
        cmocka_unit_test(dense_rows_and_columns_cost_little),
        cmocka_unit_test(failed_allocations_leak_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
