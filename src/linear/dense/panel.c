#include "panel.h"

void n3p_solve_unit_lower(const n3p_kernels *kernels, n3p_precision rounding, size_t order,
                          size_t columns, n3p_block L, n3p_block B)
{
    for (size_t i = 0; i < order; i += N3P_STRIP) {
        if (i > 0) {
            kernels->eliminate(rounding, N3P_STRIP, columns, i, n3p_block_at(L, i, 0), B,
                               n3p_block_at(B, i, 0));
        }
        kernels->solve_strip(rounding, columns, n3p_block_at(L, i, i), n3p_block_at(B, i, 0));
    }
}

static size_t factor_strip(const n3p_panel *panel, size_t first)
{
    const n3p_kernels *kernels = panel->kernels;
    const size_t length = panel->rows - first;
    const n3p_block corner = n3p_block_at(panel->entries, first, first);
    size_t *pivots = panel->pivots == NULL ? NULL : panel->pivots + first;

    kernels->transpose(length, N3P_STRIP, corner, panel->strip);
    const size_t done = kernels->factor_strip(panel->rounding, length, panel->strip, pivots);
    for (size_t i = 0; i < done && pivots != NULL; i++) {
        pivots[i] += first;
        if (pivots[i] != first + i) {
            kernels->swap(panel->columns * sizeof(float),
                          n3p_block_at(panel->entries, first + i, 0).data,
                          n3p_block_at(panel->entries, pivots[i], 0).data);
        }
    }
    kernels->transpose(N3P_STRIP, length, panel->strip, corner);
    return done;
}

/* The recursion of Toledo, "Locality of Reference in LU Decomposition with Partial Pivoting". */
static size_t factor_columns(const n3p_panel *panel, size_t first, size_t count)
{
    if (count == N3P_STRIP) {
        return factor_strip(panel, first);
    }
    size_t left = N3P_STRIP;
    while (2 * left < count) {
        left *= 2;
    }
    const size_t done = factor_columns(panel, first, left);
    if (done < left) {
        return done;
    }

    const size_t middle = first + left;
    const size_t right = count - left;
    const n3p_block L = n3p_block_at(panel->entries, middle, first);
    const n3p_block U = n3p_block_at(panel->entries, first, middle);
    if (panel->pivots == NULL) {
        panel->kernels->transpose(right, left, L, U);
    } else {
        n3p_solve_unit_lower(panel->kernels, panel->rounding, left, right,
                             n3p_block_at(panel->entries, first, first), U);
    }
    panel->kernels->eliminate(panel->rounding, panel->rows - middle, right, left, L, U,
                              n3p_block_at(panel->entries, middle, middle));
    return left + factor_columns(panel, middle, right);
}

size_t n3p_factor_panel(const n3p_panel *panel)
{
    return factor_columns(panel, 0, panel->columns);
}
