/* A system with a given graph and a known root:
 * F_i = row_scale[i] * sum over entries k = (i, j) of weights[k] (g(x_j) - g(root_j)), where
 * g = u + u^3 / 4 and u = x_j / unit[j]. Its Jacobian is diagonally dominant. */
#ifndef N3P_TESTS_NETWORK_H
#define N3P_TESTS_NETWORK_H

#include "graphs.h"

#include <newton3p/newton.h>

typedef struct {
    graph graph;
    double *weights;                 /* for each entry of the graph's list */
    double *row_scale, *unit, *root; /* the scales start as ones */
    double *x;                       /* zeros, for the test's use */
    const double *lower, *upper;     /* which every call must respect */
    size_t calls;
} network;

/* Takes over the graph, which must hold the diagonal. */
network network_create(graph g, uint64_t seed);
void network_free(network *net);

/* Spreads the scales of equations and unknowns over 10^-decades to 10^decades. */
void network_rescale(network *net, double decades, uint64_t seed);

int network_residual(size_t n, const double *x, double *f, void *user);

/* The derivative of the term of entry k of the list. */
double network_slope(const network *net, const double *x, size_t k);

/* In the order of the graph's last graph_pattern(). */
int network_values(size_t n, const double *x, const double *f, double *values, void *user);

int network_product(size_t n, const double *x, const double *f, const double *v, double *Jv,
                    void *user);

n3p_problem network_problem(network *net);

#endif
