#include "trial.h"

#include "support/check.h"

#include <string.h>

static const char *const way_names[] = {"band and values",
                                        "columns and values",
                                        "rows and values",
                                        "band",
                                        "columns",
                                        "rows",
                                        "found",
                                        "F alone",
                                        "dense"};

static const double threshold = 0.4;

static double excess(double x)
{
    return fmax(0, x - threshold);
}

int trial_residual(size_t n, const double *x, double *f, void *user)
{
    trial *t = user;
    network early = t->net;
    early.graph.count = t->first_late;
    network_residual(n, x, f, &early);
    t->net.calls++;
    for (size_t k = t->first_late; k < t->net.graph.count; k++) {
        const size_t j = t->net.graph.columns[k];
        f[t->net.graph.rows[k]] += t->net.weights[k] * (excess(x[j]) - excess(t->net.root[j]));
    }
    for (size_t i = 0; t->saturates && i < n; i++) {
        f[i] = asinh(3 * f[i]);
    }
    return 0;
}

static double slope(const trial *t, const double *x, const double *f, size_t k)
{
    const graph *g = &t->net.graph;
    const double inner = k < t->first_late ? network_slope(&t->net, x, k)
                                           : t->net.weights[k] * (x[g->columns[k]] > threshold);
    return t->saturates ? 3 * inner / cosh(f[g->rows[k]]) : inner;
}

static int dense_values(size_t n, const double *x, const double *f, double *J, size_t ldj,
                        void *user)
{
    const trial *t = user;
    memset(J, 0, n * ldj * sizeof *J);
    for (size_t k = 0; k < t->net.graph.count; k++) {
        J[t->net.graph.rows[k] + t->net.graph.columns[k] * ldj] += slope(t, x, f, k);
    }
    return 0;
}

static int values(size_t n, const double *x, const double *f, double *entries, void *user)
{
    trial *t = user;
    const graph *g = &t->net.graph;
    const size_t lower = t->form.lower_bandwidth;
    const size_t upper = t->form.upper_bandwidth;
    if (t->way == BAND_VALUES) {
        memset(entries, 0, n * (lower + upper + 1) * sizeof *entries);
    }
    for (size_t k = 0; k < g->count; k++) {
        if (t->way == BAND_VALUES) {
            entries[upper + g->rows[k] + g->columns[k] * (lower + upper)] += slope(t, x, f, k);
        } else {
            entries[k] = slope(t, x, f, g->sources[k]);
        }
    }
    if (++t->value_calls < t->spoiled_call) {
        return 0;
    }
    entries[upper + 1] = NAN;
    return t->outcome;
}

trial trial_of(graph g)
{
    return (trial){
        .net = network_create(g, g.count), .first_late = g.count, .spoiled_call = SIZE_MAX};
}

n3p_problem describe(trial *t, way how)
{
    graph *g = &t->net.graph;
    t->way = how;
    t->form = (n3p_jacobian_form){.kind = how == DENSE   ? N3P_JACOBIAN_DENSE
                                          : how == ALONE ? N3P_JACOBIAN_AUTO
                                                         : N3P_JACOBIAN_SPARSE,
                                  .values = how < BAND ? values : NULL};
    if (how == BAND || how == BAND_VALUES) {
        t->form.kind = N3P_JACOBIAN_BANDED;
        for (size_t k = 0; k < g->count; k++) {
            const bool is_below = g->rows[k] > g->columns[k];
            size_t *width = is_below ? &t->form.lower_bandwidth : &t->form.upper_bandwidth;
            const size_t gap = is_below ? g->rows[k] - g->columns[k] : g->columns[k] - g->rows[k];
            *width = gap > *width ? gap : *width;
        }
    } else if (how < FOUND) {
        t->form.pattern =
            graph_pattern(g, how == ROWS || how == ROW_VALUES ? N3P_BY_ROWS : N3P_BY_COLUMNS);
    }
    t->options.jacobian_form = how == ALONE ? NULL : &t->form;
    t->net.calls = t->value_calls = 0;
    memset(t->net.x, 0, g->n * sizeof *t->net.x);
    return (n3p_problem){.n = g->n,
                         .residual = trial_residual,
                         .jacobian_f64 = how == DENSE ? dense_values : NULL,
                         .user = t,
                         .lower = t->net.lower,
                         .upper = t->net.upper};
}

n3p_status solve(trial *t, way how)
{
    const n3p_problem problem = describe(t, how);
    return newton3p(&problem, t->net.x, &t->options, &t->report);
}

double error_of(const trial *t)
{
    double error = 0;
    for (size_t j = 0; j < t->net.graph.n; j++) {
        error = fmax(error, fabs(t->net.x[j] / t->net.root[j] - 1));
    }
    return error;
}

static size_t failed_cases;

void expect(const trial *t, bool holds, const char *condition)
{
    if (!holds) {
        failed_cases++;
        print_error(
            "not %s\n    %s, n = %zu: %s, error %.0e, %zu steps, %zu F, %zu J, %zu LU. %s\n",
            condition, way_names[t->way], t->net.graph.n,
            n3p_jacobian_kind_name(t->report.jacobian_kind), error_of(t), t->report.iterations,
            t->net.calls, t->report.jacobian_evaluations, t->report.factorizations,
            t->report.message);
    }
}

int no_case_failed(void **state)
{
    (void)state;
    const size_t failed = failed_cases;
    failed_cases = 0;
    return failed > 0;
}

void expect_solution(trial *t, way how)
{
    EXPECT(t, solve(t, how) == N3P_OK && error_of(t) <= 1e-9);
    EXPECT(t, t->report.residual_evaluations == t->net.calls);
}
