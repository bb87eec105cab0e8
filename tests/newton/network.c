#include "network.h"

#include "support/check.h"

#include <stdlib.h>
#include <string.h>

network network_create(graph g, uint64_t seed)
{
    double *block = calloc(g.count + 4 * g.n, sizeof *block);
    if (!block) {
        abort();
    }
    const network net = {.graph = g,
                         .row_scale = block,
                         .unit = block + g.n,
                         .root = block + 2 * g.n,
                         .x = block + 3 * g.n,
                         .weights = block + 4 * g.n};
    double *off_diagonal = net.x;
    for (size_t k = 0; k < g.count; k++) {
        net.weights[k] = -0.5 - next_fraction(&seed);
        off_diagonal[g.rows[k]] -= g.rows[k] != g.columns[k] ? net.weights[k] : 0;
    }
    for (size_t k = 0; k < g.count; k++) {
        if (g.rows[k] == g.columns[k]) {
            net.weights[k] = 0.01 + 1.001 * off_diagonal[g.rows[k]];
        }
    }
    for (size_t j = 0; j < g.n; j++) {
        net.row_scale[j] = net.unit[j] = 1;
        net.root[j] = 0.5 + next_fraction(&seed);
        net.x[j] = 0;
    }
    return net;
}

void network_free(network *net)
{
    free(net->row_scale);
    graph_free(&net->graph);
}

void network_rescale(network *net, double decades, uint64_t seed)
{
    for (size_t j = 0; j < net->graph.n; j++) {
        net->row_scale[j] = pow(10, decades * (2 * next_fraction(&seed) - 1));
        net->unit[j] = pow(10, decades * (2 * next_fraction(&seed) - 1));
        net->root[j] *= net->unit[j];
    }
}

static double response(const network *net, const double *x, size_t j)
{
    const double u = x[j] / net->unit[j];
    return u + 0.25 * u * u * u;
}

int network_residual(size_t n, const double *x, double *f, void *user)
{
    network *net = user;
    const graph *g = &net->graph;
    net->calls++;
    for (size_t j = 0; j < n; j++) {
        if ((net->lower && x[j] < net->lower[j]) || (net->upper && x[j] > net->upper[j])) {
            fail_msg("x[%zu] = %g is out of bounds", j, x[j]);
        }
        f[j] = 0;
    }
    for (size_t k = 0; k < g->count; k++) {
        const size_t j = g->columns[k];
        f[g->rows[k]] += net->weights[k] * (response(net, x, j) - response(net, net->root, j));
    }
    for (size_t i = 0; i < n; i++) {
        f[i] *= net->row_scale[i];
    }
    return 0;
}

double network_slope(const network *net, const double *x, size_t k)
{
    const size_t j = net->graph.columns[k];
    const double u = x[j] / net->unit[j];
    return net->row_scale[net->graph.rows[k]] * net->weights[k] * (1 + 0.75 * u * u) / net->unit[j];
}

int network_values(size_t n, const double *x, const double *f, double *values, void *user)
{
    (void)n;
    (void)f;
    const network *net = user;
    for (size_t k = 0; k < net->graph.count; k++) {
        values[k] = network_slope(net, x, net->graph.sources[k]);
    }
    return 0;
}

int network_product(size_t n, const double *x, const double *f, const double *v, double *Jv,
                    void *user)
{
    (void)f;
    const network *net = user;
    memset(Jv, 0, n * sizeof *Jv);
    for (size_t k = 0; k < net->graph.count; k++) {
        Jv[net->graph.rows[k]] += network_slope(net, x, k) * v[net->graph.columns[k]];
    }
    return 0;
}

n3p_problem network_problem(network *net)
{
    return (n3p_problem){.n = net->graph.n,
                         .residual = network_residual,
                         .user = net,
                         .lower = net->lower,
                         .upper = net->upper};
}
