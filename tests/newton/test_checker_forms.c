/* n3p_check_jacobian() on banded, sparse and matrix-free Jacobians. */
#include "network.h"
#include "support/allocations.h"
#include "support/check.h"

#include <fenv.h>
#include <stdlib.h>
#include <string.h>

/* A network, and a description of its Jacobian that may be spoiled. */
typedef struct {
    network net; /* first, for network_residual() */
    graph claimed;
    n3p_jacobian_form form;
    size_t wrong; /* in the list of entries */
    double factor;
    bool transposes;
    int outcome;
} blunder;

static double claimed_slope(const blunder *b, const double *x, size_t k)
{
    return network_slope(&b->net, x, k) * (k == b->wrong ? b->factor : 1);
}

static size_t row_of(const blunder *b, size_t k)
{
    return b->transposes ? b->net.graph.columns[k] : b->net.graph.rows[k];
}

static size_t column_of(const blunder *b, size_t k)
{
    return b->transposes ? b->net.graph.rows[k] : b->net.graph.columns[k];
}

static int band_values(size_t n, const double *x, const double *f, double *values, void *user)
{
    (void)f;
    const blunder *b = user;
    const size_t height = b->form.lower_bandwidth + b->form.upper_bandwidth + 1;
    memset(values, 0, n * height * sizeof *values);
    for (size_t k = 0; k < b->net.graph.count; k++) {
        const size_t place = b->form.upper_bandwidth + row_of(b, k) - column_of(b, k);
        if (place < height) {
            values[place + column_of(b, k) * height] += claimed_slope(b, x, k);
        }
    }
    return b->outcome;
}

static int sparse_values(size_t n, const double *x, const double *f, double *values, void *user)
{
    (void)n, (void)f;
    const blunder *b = user;
    for (size_t k = 0; k < b->claimed.count; k++) {
        values[k] = claimed_slope(b, x, b->claimed.sources[k]);
    }
    return b->outcome;
}

static int product(size_t n, const double *x, const double *f, const double *v, double *Jv,
                   void *user)
{
    (void)f;
    const blunder *b = user;
    memset(Jv, 0, n * sizeof *Jv);
    for (size_t k = 0; k < b->net.graph.count; k++) {
        Jv[row_of(b, k)] += claimed_slope(b, x, k) * v[column_of(b, k)];
    }
    return b->outcome;
}

static blunder faultless(graph g, double decades)
{
    blunder b = {.net = network_create(g, g.count), .factor = 1, .claimed = {.n = g.n}};
    network_rescale(&b.net, decades, g.n);
    for (size_t j = 0; j < g.n; j++) {
        b.net.x[j] = 0.9 * b.net.root[j];
    }
    return b;
}

static void end(blunder *b)
{
    graph_free(&b->claimed);
    network_free(&b->net);
}

static void claim_band(blunder *b, size_t lower, size_t upper)
{
    b->form = (n3p_jacobian_form){N3P_JACOBIAN_BANDED, lower, upper, .values = band_values};
}

/* Leaves out the last entries of the list. */
static void claim_pattern(blunder *b, n3p_compression compression, size_t left_out)
{
    b->claimed.count = 0;
    for (size_t k = 0; k + left_out < b->net.graph.count; k++) {
        graph_add(&b->claimed, row_of(b, k), column_of(b, k));
    }
    b->form = (n3p_jacobian_form){N3P_JACOBIAN_SPARSE, .values = sparse_values,
                                  .pattern = graph_pattern(&b->claimed, compression)};
}

/* Of a network whose bandwidths are at most 3. */
static void claim(blunder *b, n3p_jacobian_kind kind)
{
    b->form = (n3p_jacobian_form){kind, .product = product};
    if (kind == N3P_JACOBIAN_BANDED) {
        claim_band(b, 3, 3);
    } else if (kind == N3P_JACOBIAN_SPARSE) {
        claim_pattern(b, b->net.graph.n % 2 ? N3P_BY_ROWS : N3P_BY_COLUMNS, 0);
    }
}

static n3p_jacobian_check checked(blunder *b)
{
    const n3p_problem problem = network_problem(&b->net);
    const n3p_options options = {.typical_x = b->net.unit, .jacobian_form = &b->form};
    n3p_jacobian_check check;
    b->net.calls = 0;
    const n3p_status status = n3p_check_jacobian(&problem, b->net.x, &options, &check);
    assert_int_equal(status, check.status);
    return check;
}

static void assert_passes(blunder *b)
{
    const n3p_jacobian_check check = checked(b);
    if (check.status != N3P_OK) {
        fail_msg("%s, n = %zu: %s", n3p_jacobian_kind_name(b->form.kind), b->net.graph.n,
                 check.message);
    }
}

static void assert_names(blunder *b, size_t k, size_t missed)
{
    const n3p_jacobian_check check = checked(b);
    assert_int_equal(check.status, N3P_JACOBIAN_MISMATCH);
    assert_int_equal(check.row, b->net.graph.rows[k]);
    assert_int_equal(check.column, b->net.graph.columns[k]);
    assert_int_equal(check.missed_entries, missed);
    assert_int_equal(check.wrong_entries, 1);
    assert_false(check.transposed);
    const double slope = network_slope(&b->net, b->net.x, k);
    assert_near(check.estimated, slope, 1e-5 * fabs(slope));
    assert_near(check.given, missed ? 0 : b->factor * slope, 1e-9 * fabs(slope));
}

static graph bordered(graph g)
{
    graph_add_row(&g, g.n / 3);
    graph_add_column(&g, g.n / 2);
    return g;
}

static void right_jacobians_pass_in_few_calls(void **state)
{
    (void)state;
    for (n3p_jacobian_kind kind = N3P_JACOBIAN_BANDED; kind <= N3P_JACOBIAN_MATRIX_FREE; kind++) {
        for (size_t n = 4; n < 6000; n = 3 * n + 1) {
            blunder b = faultless(graph_band(n, 2, 1), (double)(n % 3) * 6);
            claim(&b, kind);
            assert_passes(&b);
            assert_true(n < 1000 || b.net.calls < 200);
            end(&b);
        }
    }
    for (uint64_t k = 0, seed = 2; k < 24; k++) {
        graph g = graph_random(1 + next_random(&seed) % 900, 3, seed); /* with duplicates */
        blunder b = faultless(k % 3 ? g : bordered(g), (double)(k % 4) * 3);
        claim(&b, k % 2 ? N3P_JACOBIAN_SPARSE : N3P_JACOBIAN_MATRIX_FREE);
        assert_passes(&b);
        assert_at_most(b.net.calls, 1500);
        b.form.values = NULL;
        assert_passes(&b);
        end(&b);
    }
}

static void any_one_wrong_value_is_named(void **state)
{
    (void)state;
    uint64_t seed = 8;
    for (n3p_jacobian_kind kind = N3P_JACOBIAN_BANDED; kind <= N3P_JACOBIAN_MATRIX_FREE; kind++) {
        for (size_t trial = 0; trial < 30; trial++) {
            blunder b = faultless(graph_band(5 + 13 * trial, 2, 3), (double)(trial % 3) * 5);
            b.wrong = next_random(&seed) % b.net.graph.count;
            b.factor = trial % 2 ? 1.02 : 0;
            claim(&b, kind);
            assert_names(&b, b.wrong, 0);
            end(&b);
        }
    }
}

static void a_wrong_value_in_a_dense_row_is_named(void **state)
{
    (void)state;
    for (size_t back = 10; back < 400; back += 97) {
        graph g = graph_band(1000, 1, 1);
        graph_add_row(&g, 7);
        blunder b = faultless(g, 2);
        b.wrong = g.count - back;
        b.factor = 1.1;
        claim(&b, N3P_JACOBIAN_SPARSE);
        assert_names(&b, b.wrong, 0);
        assert_at_most(b.net.calls, 400);
        end(&b);
    }
}

static bool holds(const graph *g, size_t i, size_t j)
{
    for (size_t k = 0; k < g->count; k++) {
        if (g->rows[k] == i && g->columns[k] == j) {
            return true;
        }
    }
    return false;
}

/* The entry that is left out is weak, and may be in a row that is nearly full. */
static void an_entry_that_the_pattern_misses_is_named(void **state)
{
    (void)state;
    for (uint64_t k = 0, seed = 4; k < 40; k++) {
        graph g = graph_random(20 + next_random(&seed) % 900, 2, seed);
        const size_t i = next_random(&seed) % g.n;
        size_t j = next_random(&seed) % g.n;
        while (holds(&g, i, j)) {
            j = (j + 1) % g.n;
        }
        for (size_t other = 0; k % 4 == 3 && other < g.n; other++) {
            if (other != j) {
                graph_add(&g, i, other);
            }
        }
        graph_add(&g, i, j);
        blunder b = faultless(g, (double)(k % 3) * 4);
        b.net.weights[g.count - 1] *= 1e-3;
        claim_pattern(&b, k % 2 ? N3P_BY_ROWS : N3P_BY_COLUMNS, 1);
        b.form.values = k % 5 ? sparse_values : NULL;
        assert_names(&b, g.count - 1, 1);
        end(&b);
    }
}

static void a_narrow_band_is_told_its_width(void **state)
{
    (void)state;
    blunder b = faultless(graph_grid((grid){.nx = 30, .ny = 20}), 0);
    claim_band(&b, 1, 1);
    n3p_jacobian_check check = checked(&b);
    assert_int_equal(check.status, N3P_JACOBIAN_MISMATCH);
    assert_int_equal(check.missed_entries, 2 * 30 * 19);
    assert_non_null(strstr(check.message, "lower_bandwidth 30 and upper_bandwidth 30"));
    end(&b);

    static const size_t dense_sizes[] = {50, 2001};
    for (size_t k = 0; k < COUNT_OF(dense_sizes); k++) {
        graph g = graph_band(dense_sizes[k], 0, 0);
        for (size_t j = 0; j < g.n; j++) {
            /* The four columns that decide whether it is dense are among these. */
            if (g.n < 100 || (j >= 756 && j < 760) || (j >= 1284 && j < 1288)) {
                graph_add_column(&g, j);
            }
        }
        b = faultless(g, 0);
        claim_band(&b, 1, 1);
        check = checked(&b);
        assert_int_equal(check.status, N3P_JACOBIAN_MISMATCH);
        assert_true(check.missed_entries > 0 && holds(&g, check.row, check.column));
        assert_true(check.row > check.column + 1 || check.column > check.row + 1);
        end(&b);
    }
}

static void transposes_are_recognized(void **state)
{
    (void)state;
    for (n3p_jacobian_kind kind = N3P_JACOBIAN_BANDED; kind <= N3P_JACOBIAN_MATRIX_FREE; kind++) {
        for (size_t k = 0; k < 4; k++) {
            blunder b = faultless(graph_band(k < 2 ? 30 : 301, 2, k % 2 ? 2 : 0), 0);
            b.transposes = true;
            claim(&b, kind);
            const n3p_jacobian_check check = checked(&b);
            assert_int_equal(check.status, N3P_JACOBIAN_MISMATCH);
            assert_true(check.transposed);
            assert_non_null(strstr(check.message, "looks transposed"));
            end(&b);
        }
    }
}

static void differences_keep_to_the_bounds(void **state)
{
    (void)state;
    enum { N = 200 };
    double lower[N];
    double upper[N];
    for (n3p_jacobian_kind kind = N3P_JACOBIAN_BANDED; kind <= N3P_JACOBIAN_MATRIX_FREE; kind++) {
        blunder b = faultless(graph_band(N, 1, 2), 0);
        for (size_t j = 0; j < N; j++) {
            lower[j] = j % 3 ? -INFINITY : b.net.x[j];
            upper[j] = j % 5 ? INFINITY : b.net.x[j]; /* so every fifteenth is fixed */
        }
        b.net.lower = lower;
        b.net.upper = upper;
        claim(&b, kind);
        assert_passes(&b);
        for (b.wrong = 0; b.net.graph.columns[b.wrong] != 33;) {
            b.wrong++;
        }
        b.factor = -1;
        assert_names(&b, b.wrong, 0);
        end(&b);
    }
}

static int copy(size_t n, const double *x, double *f, void *user)
{
    (void)user;
    assert_int_equal(fegetround(), FE_DOWNWARD);
    memcpy(f, x, n * sizeof *f);
    return 0;
}

static int copy_product(size_t n, const double *x, const double *f, const double *v, double *Jv,
                        void *user)
{
    (void)x, (void)f;
    return copy(n, v, Jv, user);
}

static void the_floating_point_environment_is_the_callers(void **state)
{
    (void)state;
    const double x[40] = {0.1};
    const n3p_problem problem = {.n = COUNT_OF(x), .residual = copy};
    const n3p_jacobian_form forms[] = {{.kind = N3P_JACOBIAN_BANDED}, {.product = copy_product}};
    for (size_t k = 0; k < COUNT_OF(forms); k++) {
        feclearexcept(FE_ALL_EXCEPT);
        fesetround(FE_DOWNWARD);
        const n3p_status status =
            n3p_check_jacobian(&problem, x, &(n3p_options){.jacobian_form = &forms[k]}, NULL);
        const int raised = fetestexcept(FE_ALL_EXCEPT);
        const int rounding = fegetround();
        fesetround(FE_TONEAREST);
        assert_int_equal(status, N3P_OK);
        assert_int_equal(raised, 0);
        assert_int_equal(rounding, FE_DOWNWARD);
    }
}

static void a_check_that_cannot_be_made_says_why(void **state)
{
    (void)state;
    blunder b = faultless(graph_band(150, 1, 1), 0);
    for (n3p_jacobian_kind kind = N3P_JACOBIAN_BANDED; kind <= N3P_JACOBIAN_MATRIX_FREE; kind++) {
        claim(&b, kind);
        const size_t live = allocations_live();
        b.outcome = 1;
        assert_int_equal(checked(&b).status, N3P_OUTSIDE_DOMAIN);
        b.outcome = -1;
        assert_int_equal(checked(&b).status, N3P_STOPPED_BY_CALLBACK);
        b.outcome = 0;
        b.factor = NAN;
        assert_int_equal(checked(&b).status, N3P_JACOBIAN_NOT_FINITE);
        b.factor = 1;
        const size_t before = allocations_made();
        assert_passes(&b);
        for (size_t failing = allocations_made() - before; failing > 0; failing--) {
            allocations_fail_at(failing);
            assert_int_equal(checked(&b).status, N3P_OUT_OF_MEMORY);
        }
        assert_int_equal(allocations_live(), live);
        b.form = (n3p_jacobian_form){.kind = kind};
        assert_true(kind == N3P_JACOBIAN_BANDED || checked(&b).status == N3P_NULL_ARGUMENT);
    }
    claim_band(&b, 150, 0);
    assert_int_equal(checked(&b).status, N3P_INVALID_PATTERN);
    claim(&b, N3P_JACOBIAN_SPARSE);
    b.claimed.indices[5] = 150;
    assert_int_equal(checked(&b).status, N3P_INVALID_PATTERN);
    assert_int_equal(b.net.calls, 0);
    end(&b);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(right_jacobians_pass_in_few_calls),
        cmocka_unit_test(any_one_wrong_value_is_named),
        cmocka_unit_test(a_wrong_value_in_a_dense_row_is_named),
        cmocka_unit_test(an_entry_that_the_pattern_misses_is_named),
        cmocka_unit_test(a_narrow_band_is_told_its_width),
        cmocka_unit_test(transposes_are_recognized),
        cmocka_unit_test(differences_keep_to_the_bounds),
        cmocka_unit_test(the_floating_point_environment_is_the_callers),
        cmocka_unit_test(a_check_that_cannot_be_made_says_why),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
