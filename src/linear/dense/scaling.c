#include "scaling.h"

#include "base/precision.h"
#include "base/typed_vector.h"

size_t n3p_scale_symmetrically(n3p_scaling *scaling, const n3p_matrix *A, double size)
{
    scaling->kind = N3P_SCALING_SYMMETRIC;
    scaling->size = size;
    scaling->shift = 0;
    for (size_t i = 0; i < A->order; i++) {
        double diagonal = 0;
        n3p_vector_read(1, A->precision, A->data, i + i * A->stride, &diagonal);
        if (diagonal <= 0) {
            return i;
        }
        scaling->row[i] = scaling->column[i] = sqrt(size) / sqrt(diagonal);
    }
    return A->order;
}

static void measure(n3p_scaling *scaling, const n3p_kernels *kernels, const n3p_matrix *A, size_t j)
{
    double largest = 0;
    double sum = 0;
    kernels->measure_column(n3p_tile_at(A, 0, j), A->order, scaling->row, &largest, &sum);
    if (scaling->kind == N3P_SCALING_TWO_SIDED) {
        scaling->column[j] = n3p_scale_to_unit(largest) * scaling->size / 2;
    }
    scaling->column_sums[j] = sum * scaling->column[j];
}

/* Goes straight from double to 16 bits, since a stop at single could round twice. */
static void load_16_bit(const n3p_scaling *scaling, const n3p_kernels *kernels, const n3p_matrix *A,
                        size_t j, size_t first, n3p_precision precision, float *out)
{
    enum { RUN = 256 };
    double run[RUN];
    for (size_t start = first; start < A->order; start += RUN) {
        const size_t length = n3p_min(RUN, A->order - start);
        kernels->scale_column(n3p_tile_at(A, start, j), length, scaling->row + start,
                              scaling->column[j], N3P_DOUBLE, run);
        for (size_t i = 0; i < length; i++) {
            out[start - first + i] = (float)n3p_round(precision, run[i]);
        }
    }
}

void n3p_load_column(n3p_scaling *scaling, const n3p_kernels *kernels, const n3p_matrix *A,
                     size_t j, size_t first, n3p_precision precision, void *out)
{
    if (scaling->kind != N3P_SCALING_UNIFORM) {
        measure(scaling, kernels, A, j);
    }
    if (n3p_is_16_bit(precision)) {
        load_16_bit(scaling, kernels, A, j, first, precision, out);
    } else {
        kernels->scale_column(n3p_tile_at(A, first, j), A->order - first, scaling->row + first,
                              scaling->column[j], precision, out);
    }
    if (scaling->kind == N3P_SCALING_SYMMETRIC) {
        const double diagonal = n3p_round(precision, scaling->size + scaling->shift);
        n3p_vector_write(1, &diagonal, n3p_finer(precision, N3P_SINGLE), out, j - first);
    }
}
