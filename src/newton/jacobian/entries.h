/* The entries of a stored Jacobian, dense, banded or sparse: diag(row_scale) (J + shift)
 * diag(column_scale). The scales are powers of two, and 1 unless J is badly scaled. These functions
 * take and give J itself. A column travels in a vector of n values, of which only its rows count.
 */
#ifndef N3P_NEWTON_ENTRIES_H
#define N3P_NEWTON_ENTRIES_H

#include "base/memory.h"
#include "newton/share.h"
#include "pattern/sparsity.h"

#include <newton3p/newton.h>

typedef struct {
    size_t n;
    /* How they lie. A band may hold a sparse pattern, and a dense matrix is the widest band. */
    n3p_jacobian_kind layout;
    n3p_sparsity sparsity;
    n3p_share *share; /* unless NULL, the arrays hold only that, and reading J is collective */
    n3p_precision precision; /* which of the two arrays is in use; single only if dense */
    float *f32;
    double *f64;
    void *small_arrays; /* where they are, if they are part of the solver's block */
    bool scaled, shifted;
    double *row_scale, *column_scale;
    double *diagonal; /* as it was stored before the shift */
} n3p_entries;

void n3p_entries_lay_out(n3p_entries *J, n3p_arena *arena, size_t n, n3p_share *share);

/* Takes over the sparsity, and frees what it held before. */
void n3p_entries_shape(n3p_entries *J, n3p_jacobian_kind layout, n3p_sparsity sparsity);

/* Allocates the array of that precision, as zeros, unless it is there. */
bool n3p_entries_reserve(n3p_entries *J, n3p_precision precision);
void n3p_entries_free(n3p_entries *J);

/* The leading dimension of a dense or banded array. */
size_t n3p_entries_stride(const n3p_entries *J);

/* The length of its arrays, and where they hold the k-th entry of column j. */
size_t n3p_entries_length(const n3p_entries *J);
size_t n3p_entries_index(const n3p_entries *J, size_t j, size_t k);

void n3p_entries_get_column(const n3p_entries *J, size_t j, double *column);
void n3p_entries_set_column(n3p_entries *J, size_t j, const double *column);

/* sums = |J| |v|. */
void n3p_entries_terms(const n3p_entries *J, const double *v, double *sums);

/* y -= J v. */
void n3p_entries_subtract_product(const n3p_entries *J, const double *v, double *y);

/* The largest |J[i][j]| weights[i]. `work` holds n values. */
double n3p_entries_influence(const n3p_entries *J, size_t j, const double *weights, double *work);

typedef struct {
    size_t row, column;
    double value;
} n3p_entry;

/* The first NaN or infinity, with NaN at (0, 0) if there is none. */
n3p_entry n3p_entries_find_not_finite(const n3p_entries *J, double *work);

/* Applies the scales to entries that a callback wrote. */
void n3p_entries_apply_scales(n3p_entries *J);

typedef struct {
    const double *f_size, *x_size;
    bool is_symmetric; /* rows and columns must be scaled alike */
    bool converts;     /* the entries already stored follow */
} n3p_rescaling;

/* Chooses the scales for equations and unknowns of the given sizes. `work` holds n values. */
void n3p_entries_rescale(n3p_entries *J, n3p_rescaling how, double *work);
void n3p_entries_clear_scales(n3p_entries *J);

/* Replaces the shift of the diagonal. NULL removes it, as a callback that skips zeros needs. */
void n3p_entries_shift(n3p_entries *J, const double *shift);

#endif
