/* The handle, its numbering of the unknowns, and F. */
#include "pde.h"

#include "../random.h"

#include <stdlib.h>
#include <string.h>

/* ---- The handle ---- */

n3p_status n3p_pde_create(n3p_pde **pde, const pde_equations *equations, size_t dimensions,
                          size_t side, double lambda)
{
    if (!pde) {
        return N3P_NULL_ARGUMENT;
    }
    *pde = NULL;
    if (dimensions < 1 || dimensions > 3 || !isfinite(lambda)) {
        return N3P_INVALID_OPTION;
    }
    if (side < equations->least_side) {
        return N3P_INVALID_SIZE;
    }
    size_t n = equations->fields;
    for (size_t axis = 0; axis < dimensions; axis++) {
        if (side > PTRDIFF_MAX / sizeof(double) / LONGEST_ROW / n) {
            return N3P_SIZE_OVERFLOW;
        }
        n *= side;
    }
    *pde = malloc(sizeof **pde);
    if (!*pde) {
        return N3P_OUT_OF_MEMORY;
    }
    **pde = (n3p_pde){.equations = equations,
                      .dimensions = dimensions,
                      .side = side,
                      .n = n,
                      .h = 1 / (double)(side + 1),
                      .lambda = lambda,
                      .start = calloc(n, sizeof(double))};
    return (*pde)->start ? N3P_OK : n3p_pde_abandon(pde);
}

n3p_status n3p_pde_abandon(n3p_pde **pde)
{
    n3p_pde_free(*pde);
    *pde = NULL;
    return N3P_OUT_OF_MEMORY;
}

void n3p_pde_free(n3p_pde *pde)
{
    if (pde) {
        n3p_poisson_free(pde->linear_part);
        free(pde->start);
        free(pde->exact);
        free(pde->source);
        free(pde->node);
        free(pde->ordered_x);
        free(pde->row_starts);
        free(pde);
    }
}

const double *n3p_pde_start(const n3p_pde *pde)
{
    return pde ? pde->start : NULL;
}

const double *n3p_pde_exact(const n3p_pde *pde)
{
    return pde ? pde->exact : NULL;
}

/* ---- Numbering ---- */

static void gather(size_t n, const size_t *from, const double *source, double *target)
{
    for (size_t k = 0; k < n; k++) {
        target[k] = source[from[k]];
    }
}

bool n3p_pde_shuffle(n3p_pde *pde, uint64_t seed)
{
    const size_t n = pde->n;
    pde->node = calloc(2 * n, sizeof *pde->node);
    pde->ordered_x = calloc(2 * n, sizeof *pde->ordered_x);
    if (!pde->node || !pde->ordered_x) {
        return false;
    }
    pde->unknown = pde->node + n;
    pde->ordered_f = pde->ordered_x + n;
    random_stream random = {.seed = seed};
    for (size_t k = 0; k < n; k++) {
        const size_t other = draw_below(&random, k + 1);
        pde->node[k] = pde->node[other];
        pde->node[other] = k;
    }
    for (size_t k = 0; k < n; k++) {
        pde->unknown[pde->node[k]] = k;
    }
    if (pde->exact) {
        memcpy(pde->ordered_x, pde->exact, n * sizeof *pde->exact);
        gather(n, pde->node, pde->ordered_x, pde->exact);
    }
    return true;
}

const double *n3p_pde_in_node_order(n3p_pde *pde, const double *x)
{
    if (!pde->node) {
        return x;
    }
    gather(pde->n, pde->unknown, x, pde->ordered_x);
    return pde->ordered_x;
}

/* ---- The callbacks ---- */

static int residual(size_t n, const double *x, double *f, void *user)
{
    n3p_pde *pde = user;
    pde->equations->residual(pde, n3p_pde_in_node_order(pde, x), pde->node ? pde->ordered_f : f);
    if (pde->node) {
        gather(n, pde->node, pde->ordered_f, f);
    }
    return 0;
}

int n3p_pde_map(size_t n, const double *x, double *g, void *pde)
{
    const n3p_pde *equation = pde;
    if (!equation || !x || !g || n != equation->n || !equation->linear_part) {
        return -1;
    }
    residual(n, x, g, pde);
    n3p_poisson_solve(equation->linear_part, g, g);
    for (size_t i = 0; i < n; i++) {
        g[i] = x[i] - g[i];
    }
    return 0;
}

n3p_problem n3p_pde_problem(n3p_pde *pde)
{
    return pde ? (n3p_problem){.n = pde->n, .residual = residual, .user = pde} : (n3p_problem){0};
}
