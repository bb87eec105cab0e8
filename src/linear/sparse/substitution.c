/* Triangular solves in double on supernodal factors of either precision. */
#include "factors.h"
#include "linear/runs.h"

typedef struct {
    size_t first, width, height;
    size_t at;
    const int *rows;
} supernode;

N3P_INLINE supernode supernode_at(const n3p_sparse_factors *f, int s)
{
    const int first = f->first_column[s];
    return (supernode){(size_t)first, (size_t)(f->first_column[s + 1] - first),
                       (size_t)(f->row_start[first + 1] - f->row_start[first]),
                       (size_t)f->block_start[first],
                       (const int *)f->rows.data + f->row_start[first]};
}

N3P_INLINE void solve_lower(bool single, const n3p_sparse_factors *f, double *x, double *dense)
{
    const void *L = f->blocks.data;
    for (int k = 0; k < f->supernodes; k++) {
        const supernode s = supernode_at(f, k);
        if (s.width == 1) {
            const double solved = x[s.first];
            for (size_t i = 1; i < s.height; i++) {
                x[s.rows[i]] -= solved * n3p_real_at(single, L, s.at + i);
            }
            continue;
        }
        for (size_t i = 0; i < s.height; i++) {
            dense[i] = x[s.rows[i]];
        }
        for (size_t j = 0; j < s.width; j++) {
            const size_t column = s.at + j * s.height;
            n3p_subtract_run(single, L, column + j + 1, s.width - j - 1, dense[j], dense + j + 1);
            n3p_subtract_run(single, L, column + s.width, s.height - s.width, dense[j],
                             dense + s.width);
        }
        for (size_t i = 0; i < s.height; i++) {
            x[s.rows[i]] = dense[i];
        }
    }
}

N3P_INLINE void solve_upper(bool single, const n3p_sparse_factors *f, double *x)
{
    const n3p_row_run *runs = f->runs.data;
    size_t at = f->upper_count;
    for (int k = f->supernodes; k-- > 0;) {
        const supernode s = supernode_at(f, k);
        for (size_t j = s.width; j-- > 0;) {
            const size_t column = s.at + j * s.height;
            const double solved = x[s.first + j] /= n3p_real_at(single, f->blocks.data, column + j);
            n3p_subtract_run(single, f->blocks.data, column, j, solved, x + s.first);
            for (size_t r = f->run_start[s.first + j + 1]; r-- > f->run_start[s.first + j];) {
                at -= (size_t)runs[r].count;
                n3p_subtract_run(single, f->upper.data, at, (size_t)runs[r].count, solved,
                                 x + runs[r].first);
            }
        }
    }
}

N3P_INLINE void solve_upper_transposed(bool single, const n3p_sparse_factors *f, double *x)
{
    const n3p_row_run *runs = f->runs.data;
    size_t at = 0;
    for (int k = 0; k < f->supernodes; k++) {
        const supernode s = supernode_at(f, k);
        for (size_t j = 0; j < s.width; j++) {
            const size_t column = s.at + j * s.height;
            double sum = n3p_dot_run(single, f->blocks.data, column, j, x + s.first);
            for (size_t r = f->run_start[s.first + j]; r < f->run_start[s.first + j + 1]; r++) {
                sum += n3p_dot_run(single, f->upper.data, at, (size_t)runs[r].count,
                                   x + runs[r].first);
                at += (size_t)runs[r].count;
            }
            x[s.first + j] =
                (x[s.first + j] - sum) / n3p_real_at(single, f->blocks.data, column + j);
        }
    }
}

N3P_INLINE void solve_lower_transposed(bool single, const n3p_sparse_factors *f, double *x,
                                       double *dense)
{
    for (int k = f->supernodes; k-- > 0;) {
        const supernode s = supernode_at(f, k);
        for (size_t i = 0; i < s.height; i++) {
            dense[i] = x[s.rows[i]];
        }
        for (size_t j = s.width; j-- > 0;) {
            dense[j] -= n3p_dot_run(single, f->blocks.data, s.at + j * s.height + j + 1,
                                    s.height - j - 1, dense + j + 1);
            x[s.first + j] = dense[j];
        }
    }
}

N3P_INLINE void solve_in(bool single, const n3p_sparse_factors *f, bool transposed, double *x)
{
    if (transposed) {
        solve_upper_transposed(single, f, x);
        solve_lower_transposed(single, f, x, x + f->n);
    } else {
        solve_lower(single, f, x, x + f->n);
        solve_upper(single, f, x);
    }
}

N3P_INLINE void solve(const n3p_sparse_factors *f, bool transposed, double *x)
{
    f->single ? solve_in(true, f, transposed, x) : solve_in(false, f, transposed, x);
}

N3P_WIDE static void solve_wide(const n3p_sparse_factors *f, bool transposed, double *x)
{
    solve(f, transposed, x);
}

void n3p_solve_with_sparse_factors(const n3p_sparse_factors *factors, const n3p_scaling *scaling,
                                   bool transposed, double *v, double *scratch)
{
    const int *order = factors->order;
    const int *pivot_step = factors->pivot_step;
    for (size_t k = 0; k < factors->n; k++) {
        if (transposed) {
            scratch[k] = v[order[k]] * scaling->column[order[k]];
        } else {
            scratch[pivot_step[k]] = v[k] * scaling->row[k];
        }
    }
    n3p_runs_wide(factors->n) ? solve_wide(factors, transposed, scratch)
                              : solve(factors, transposed, scratch);
    for (size_t k = 0; k < factors->n; k++) {
        if (transposed) {
            v[k] = scratch[pivot_step[k]] * scaling->row[k];
        } else {
            v[order[k]] = scratch[k] * scaling->column[order[k]];
        }
    }
}
