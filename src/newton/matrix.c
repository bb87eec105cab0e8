#include "matrix.h"

#include "base/power_of_two.h"
#include "base/vector.h"

#include <tgmath.h>

static double entry(const n3p_stored_jacobian *J, size_t index)
{
    return J->precision == N3P_SINGLE ? J->f32[index] : J->f64[index];
}

static void set_entry(n3p_stored_jacobian *J, size_t index, double value)
{
    if (J->precision == N3P_SINGLE) {
        J->f32[index] = (float)value;
    } else {
        J->f64[index] = value;
    }
}

void n3p_stored_get_column(const n3p_stored_jacobian *J, size_t j, double *restrict column)
{
    const n3p_stored_jacobian stored = *J;
    for (size_t i = 0; i < stored.n; i++) {
        column[i] = entry(&stored, i + j * stored.n);
    }
    for (size_t i = 0; stored.scaled && i < stored.n; i++) {
        column[i] = column[i] / stored.row_scale[i] / stored.column_scale[j];
    }
}

void n3p_stored_set_column(n3p_stored_jacobian *J, size_t j, const double *column)
{
    const double scale = J->column_scale[j];
    for (size_t i = 0; i < J->n; i++) {
        set_entry(J, i + j * J->n, column[i] * J->row_scale[i] * scale);
    }
}

/* Four columns for each pass over the sums. They lie `gap` apart, so that successive calls read
 * memory as four unbroken streams. */
static void add_four_columns(const n3p_stored_jacobian *J, const double *v, size_t first,
                             size_t gap, double *restrict sums)
{
    double factor[4];
    for (size_t k = 0; k < 4; k++) {
        factor[k] = fabs(v[first + k * gap]) / J->column_scale[first + k * gap];
    }
    if (factor[0] + factor[1] + factor[2] + factor[3] == 0) {
        return;
    }
    const size_t n = J->n;
    const size_t apart = gap * n;
    /* A test of the precision inside the loop would keep it from being vectorized. */
#define ADD_COLUMNS(entries)                                                                       \
    for (size_t i = 0, at = first * n; i < n; i++, at++) {                                         \
        sums[i] += (fabs((entries)[at]) * factor[0] + fabs((entries)[at + apart]) * factor[1]) +   \
                   (fabs((entries)[at + 2 * apart]) * factor[2] +                                  \
                    fabs((entries)[at + 3 * apart]) * factor[3]);                                  \
    }
    if (J->precision == N3P_SINGLE) {
        ADD_COLUMNS(J->f32)
    } else {
        ADD_COLUMNS(J->f64)
    }
#undef ADD_COLUMNS
}

void n3p_stored_row_sums(const n3p_stored_jacobian *J, const double *v, double *restrict sums)
{
    const size_t n = J->n;
    n3p_vector_fill(n, sums, 0);
    for (size_t j = 0; j < n / 4; j++) {
        add_four_columns(J, v, j, n / 4, sums);
    }
    for (size_t j = n / 4 * 4; j < n; j++) {
        const double factor = fabs(v[j]) / J->column_scale[j];
        for (size_t i = 0; i < n; i++) {
            sums[i] += fabs(entry(J, i + j * n)) * factor;
        }
    }
    for (size_t i = 0; J->scaled && i < n; i++) {
        sums[i] /= J->row_scale[i];
    }
}

static void scale_column(n3p_stored_jacobian *J, size_t j, const double *rows, double factor)
{
    for (size_t i = 0; i < J->n; i++) {
        set_entry(J, i + j * J->n, entry(J, i + j * J->n) * rows[i] * factor);
    }
}

void n3p_stored_apply_scales(n3p_stored_jacobian *J)
{
    for (size_t j = 0; J->scaled && j < J->n; j++) {
        scale_column(J, j, J->row_scale, J->column_scale[j]);
    }
}

void n3p_stored_rescale(n3p_stored_jacobian *J, const double *f_size, const double *x_size,
                        bool convert, double *work)
{
    for (size_t i = 0; i < J->n; i++) {
        const double scale = 1 / n3p_power_of_two_near(f_size[i]);
        work[i] = scale / J->row_scale[i];
        J->row_scale[i] = scale;
    }
    for (size_t j = 0; j < J->n; j++) {
        const double scale = n3p_power_of_two_near(x_size[j]);
        if (convert) {
            scale_column(J, j, work, scale / J->column_scale[j]);
        }
        J->column_scale[j] = scale;
    }
    J->scaled = true;
}

void n3p_stored_clear_scales(n3p_stored_jacobian *J)
{
    n3p_vector_fill(J->n, J->row_scale, 1);
    n3p_vector_fill(J->n, J->column_scale, 1);
    J->scaled = false;
}

n3p_status n3p_stored_hand_over(const n3p_stored_jacobian *J, n3p_mplu *lu, bool refactor)
{
    if (J->precision == N3P_SINGLE) {
        return (refactor ? n3p_mplu_refactor_f32 : n3p_mplu_update_f32)(lu, J->f32, J->n);
    }
    return (refactor ? n3p_mplu_refactor_f64 : n3p_mplu_update_f64)(lu, J->f64, J->n);
}

void n3p_stored_multiply(const n3p_stored_jacobian *J, n3p_mplu *lu, n3p_transpose transpose,
                         const double *x, double *y)
{
    const double *before = transpose == N3P_TRANSPOSE ? J->row_scale : J->column_scale;
    const double *after = transpose == N3P_TRANSPOSE ? J->column_scale : J->row_scale;
    for (size_t i = 0; i < J->n; i++) {
        y[i] = x[i] / before[i];
    }
    const bool failed = n3p_mplu_multiply_f64(lu, transpose, y, y) != N3P_OK;
    for (size_t i = 0; i < J->n; i++) {
        y[i] = failed ? NAN : y[i] / after[i];
    }
}
