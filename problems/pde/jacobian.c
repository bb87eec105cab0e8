/* The banded, sparse and matrix-free forms of a Jacobian that is given a row at a time. */
#include "pde.h"

#include <stdlib.h>
#include <string.h>

/* Row k in the solver's numbering, sorted. */
static void get_row(const n3p_pde *pde, const double *ordered_x, size_t k, jacobian_row *row)
{
    row->count = 0;
    pde->equations->add_row(pde, ordered_x, pde->node ? pde->node[k] : k, row);
    for (size_t next = 0; next < row->count; next++) {
        const size_t column = pde->node ? pde->unknown[row->columns[next]] : row->columns[next];
        const double value = row->values[next];
        size_t place = next;
        for (; place > 0 && row->columns[place - 1] > column; place--) {
            row->columns[place] = row->columns[place - 1];
            row->values[place] = row->values[place - 1];
        }
        row->columns[place] = column;
        row->values[place] = value;
    }
}

/* ---- The callbacks ---- */

static int banded_values(size_t n, const double *x, const double *f, double *values, void *user)
{
    (void)f;
    n3p_pde *pde = user;
    const double *ordered_x = n3p_pde_in_node_order(pde, x);
    const size_t height = pde->lower_bandwidth + pde->upper_bandwidth + 1;
    memset(values, 0, n * height * sizeof *values);
    for (size_t i = 0; i < n; i++) {
        jacobian_row row;
        get_row(pde, ordered_x, i, &row);
        for (size_t k = 0; k < row.count; k++) {
            const size_t j = row.columns[k];
            values[pde->upper_bandwidth + i - j + j * height] = row.values[k];
        }
    }
    return 0;
}

static int sparse_values(size_t n, const double *x, const double *f, double *values, void *user)
{
    (void)f;
    const double *ordered_x = n3p_pde_in_node_order(user, x);
    for (size_t i = 0; i < n; i++) {
        jacobian_row row;
        get_row(user, ordered_x, i, &row);
        for (size_t k = 0; k < row.count; k++) {
            *values++ = row.values[k];
        }
    }
    return 0;
}

static int product(size_t n, const double *x, const double *f, const double *v, double *Jv,
                   void *user)
{
    (void)f;
    const double *ordered_x = n3p_pde_in_node_order(user, x);
    for (size_t i = 0; i < n; i++) {
        jacobian_row row;
        get_row(user, ordered_x, i, &row);
        Jv[i] = 0;
        for (size_t k = 0; k < row.count; k++) {
            Jv[i] += row.values[k] * v[row.columns[k]];
        }
    }
    return 0;
}

static int shift_linear_part(size_t n, const double *x, const double *f, const double *shift,
                             void *user)
{
    (void)n, (void)x, (void)f;
    n3p_poisson_factor(((n3p_pde *)user)->linear_part, shift);
    return 0;
}

static int invert_linear_part(size_t n, const double *r, double *z, void *user)
{
    (void)n;
    n3p_poisson_solve(((n3p_pde *)user)->linear_part, r, z);
    return 0;
}

/* ---- The forms ---- */

/* Sets the bandwidths, and returns the number of entries. */
static size_t survey_rows(n3p_pde *pde)
{
    size_t entries = 0;
    for (size_t i = 0; i < pde->n; i++) {
        jacobian_row row;
        get_row(pde, pde->start, i, &row);
        entries += row.count;
        for (size_t k = 0; k < row.count; k++) {
            const size_t j = row.columns[k];
            pde->lower_bandwidth = i > j + pde->lower_bandwidth ? i - j : pde->lower_bandwidth;
            pde->upper_bandwidth = j > i + pde->upper_bandwidth ? j - i : pde->upper_bandwidth;
        }
    }
    return entries;
}

static bool make_pattern(n3p_pde *pde)
{
    pde->row_starts = calloc(pde->n + 1 + survey_rows(pde), sizeof *pde->row_starts);
    if (!pde->row_starts) {
        return false;
    }
    pde->columns = pde->row_starts + pde->n + 1;
    for (size_t i = 0; i < pde->n; i++) {
        jacobian_row row;
        get_row(pde, pde->start, i, &row);
        memcpy(pde->columns + pde->row_starts[i], row.columns, row.count * sizeof *row.columns);
        pde->row_starts[i + 1] = pde->row_starts[i] + row.count;
    }
    return true;
}

n3p_status n3p_pde_jacobian(n3p_pde *pde, n3p_jacobian_kind kind, n3p_jacobian_form *form)
{
    if (!pde || !form) {
        return N3P_NULL_ARGUMENT;
    }
    switch (kind) {
    case N3P_JACOBIAN_BANDED:
        survey_rows(pde);
        *form = (n3p_jacobian_form){.kind = kind,
                                    .lower_bandwidth = pde->lower_bandwidth,
                                    .upper_bandwidth = pde->upper_bandwidth,
                                    .values = banded_values};
        return N3P_OK;
    case N3P_JACOBIAN_SPARSE:
        if (!pde->row_starts && !make_pattern(pde)) {
            return N3P_OUT_OF_MEMORY;
        }
        *form = (n3p_jacobian_form){.kind = kind,
                                    .pattern = {N3P_BY_ROWS, pde->row_starts, pde->columns},
                                    .values = sparse_values};
        return N3P_OK;
    case N3P_JACOBIAN_MATRIX_FREE:
        *form = (n3p_jacobian_form){.kind = kind, .product = product};
        if (pde->linear_part) {
            n3p_poisson_factor(pde->linear_part, NULL);
            form->preconditioner = invert_linear_part;
            form->preconditioner_setup = pde->dimensions == 1 ? shift_linear_part : NULL;
        }
        return N3P_OK;
    default:
        return N3P_INVALID_OPTION;
    }
}
