/* What a differential equation supplies: F, and its Jacobian a row at a time. Every form of the
 * Jacobian is made from the rows. */
#ifndef N3P_PROBLEMS_PDE_PDE_H
#define N3P_PROBLEMS_PDE_PDE_H

#include "poisson.h"

#include <newton3p/problems.h>

enum { LONGEST_ROW = 7 };

/* The same columns at every x, each at most once, in any order. */
typedef struct {
    size_t count;
    size_t columns[LONGEST_ROW];
    double values[LONGEST_ROW];
} jacobian_row;

typedef struct {
    void (*residual)(const n3p_pde *pde, const double *x, double *f);
    void (*add_row)(const n3p_pde *pde, const double *x, size_t i, jacobian_row *row);
    size_t fields; /* unknowns at a node */
    size_t least_side;
} pde_equations;

struct n3p_pde {
    const pde_equations *equations;
    size_t dimensions, side, n;
    double h, lambda;
    double *start;
    double *exact, *source;      /* or NULL */
    poisson_solver *linear_part; /* or NULL */

    /* If shuffled: unknown k is at node[k], and node i has unknown[i]. The equations always see
     * their own order, in these copies of x and F. */
    size_t *node, *unknown;
    double *ordered_x, *ordered_f;

    size_t lower_bandwidth, upper_bandwidth; /* once a banded form is asked for */
    size_t *row_starts, *columns;            /* once a sparse one is */
};

/* Checks the size, and makes a handle with a zero start and h = 1 / (side + 1). */
n3p_status n3p_pde_create(n3p_pde **pde, const pde_equations *equations, size_t dimensions,
                          size_t side, double lambda);

/* Frees a handle that could not be completed, and returns N3P_OUT_OF_MEMORY. */
n3p_status n3p_pde_abandon(n3p_pde **pde);

/* Renumbers the unknowns, the equations and the exact solution of a problem that starts from 0. */
bool n3p_pde_shuffle(n3p_pde *pde, uint64_t seed);

/* x as the equations see it: itself, or a copy that lasts until the next call. */
const double *n3p_pde_in_node_order(n3p_pde *pde, const double *x);

static inline void add_entry(jacobian_row *row, size_t column, double value)
{
    row->columns[row->count] = column;
    row->values[row->count++] = value;
}

#endif
