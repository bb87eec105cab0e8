/* psgetrf takes a panel one column at a time, at the speed of level-2 BLAS, which the integer
 * update would leave far behind. Here the PBLAS take narrow strips that way, within the recursion
 * of Toledo, "Locality of Reference in LU Decomposition with Partial Pivoting". */
#include "panel.h"

#include "scalapack.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { STRIP = 8 };

static n3p_outcome factor_strip(const n3p_spread_panel *p, size_t first)
{
    const int rows = (int)p->rows;
    const int columns = (int)p->columns;
    const int block = (int)p->cycle.block;
    const int one = 1;
    const int descriptor[DESC_LENGTH] = {
        BLOCK_CYCLIC,  p->context, rows, columns, block, block, (int)n3p_owner(p->cycle, 0), 0,
        (int)p->stride};
    const int *along_a_row = &rows;
    float *A = p->entries;
    for (int j = (int)first + 1; j <= (int)first + STRIP; j++) {
        const int next = j + 1;
        const int below = rows - j;
        const int beside = (int)first + STRIP - j;
        float pivot = 0;
        int row = 0;
        psamax_(&(int){below + 1}, &pivot, &row, A, &j, &j, descriptor, &one);
        if (pivot == 0 || !isfinite(pivot) || !isfinite(1 / pivot)) {
            const bool is_large = !isfinite(pivot);
            return (n3p_outcome){is_large ? N3P_STAGE_OVERFLOW : N3P_STAGE_BAD_PIVOT,
                                 (size_t)j - 1};
        }
        p->pivots[j - 1] = row - 1;
        p->sizes[j - 1] = fabsf(pivot);
        if (row != j) {
            psswap_(&columns, A, &j, &one, descriptor, along_a_row, A, &row, &one, descriptor,
                    along_a_row);
        }
        if (below > 0) {
            psscal_(&below, &(float){1 / pivot}, A, &next, &j, descriptor, &one);
        }
        if (beside > 0) {
            psger_(&below, &beside, &(float){-1}, A, &next, &j, descriptor, &one, A, &j, &next,
                   descriptor, along_a_row, A, &next, &next, descriptor);
        }
    }
    return (n3p_outcome){N3P_STAGE_CONVERGED, 0};
}

/* Applies the columns [first, middle) to [middle, last). */
static void eliminate(const n3p_spread_panel *p, size_t first, size_t middle, size_t last)
{
    const size_t depth = middle - first;
    const size_t width = last - middle;
    const int stride = (int)p->stride;
    const float *L = p->entries + first * p->stride;
    float *right = p->entries + middle * p->stride;
    const bool has_top = n3p_is_mine(p->cycle, 0);
    if (has_top) {
        cblas_strsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasUnit, (int)depth,
                    (int)width, 1, L + first, stride, right + first, stride);
        for (size_t j = 0; j < width; j++) {
            memcpy(p->upper + j * depth, right + first + j * p->stride, depth * sizeof(float));
        }
    }
    n3p_broadcast(p->context, N3P_ROWS, p->cycle, n3p_owner(p->cycle, 0), depth * width, p->upper);
    const size_t top = has_top ? middle : 0;
    const size_t rows = n3p_share_of(p->cycle, p->cycle.me, p->rows) - top;
    if (rows > 0) {
        cblas_sgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)rows, (int)width, (int)depth,
                    -1, L + top, stride, p->upper, (int)depth, 1, right + top, stride);
    }
}

static n3p_outcome factor_columns(const n3p_spread_panel *p, size_t first, size_t last)
{
    if (last - first == STRIP) {
        return factor_strip(p, first);
    }
    const size_t middle = first + (last - first) / (2 * STRIP) * STRIP;
    const n3p_outcome outcome = factor_columns(p, first, middle);
    if (outcome.end != N3P_STAGE_CONVERGED) {
        return outcome;
    }
    eliminate(p, first, middle, last);
    return factor_columns(p, middle, last);
}

n3p_outcome n3p_factor_spread_panel(const n3p_spread_panel *panel)
{
    return factor_columns(panel, 0, panel->columns);
}
