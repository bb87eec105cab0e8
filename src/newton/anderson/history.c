#include "newton/anderson/history.h"

#include "base/gram_schmidt.h"
#include "base/lanes.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>

void n3p_history_lay_out(n3p_history *h, size_t n, size_t depth, n3p_arena *arena)
{
    *h = (n3p_history){.n = n, .depth = depth};
    h->R = n3p_take(arena, depth * depth, sizeof(double));
    h->amounts = n3p_take(arena, depth, sizeof(double));
    h->Q = n3p_take(arena, depth * n, sizeof(double));
    h->G_changes = n3p_take(arena, depth * n, sizeof(double));
}

static double *column_of_R(const n3p_history *h, size_t k)
{
    return h->R + k * h->depth;
}

static double *change_in_G(const n3p_history *h, size_t k)
{
    return h->G_changes + (h->oldest + k) % h->depth * h->n;
}

N3P_INLINE void rotate(size_t n, double c, double s, double *restrict a, double *restrict b)
{
    for (size_t i = 0; i < n; i++) {
        const double first = c * a[i] + s * b[i];
        b[i] = c * b[i] - s * a[i];
        a[i] = first;
    }
}

N3P_WIDE static void wide_rotate(size_t n, double c, double s, double *a, double *b)
{
    rotate(n, c, s, a, b);
}

/* Without its first column R is Hessenberg, and plane rotations make it triangular again. */
static void forget_oldest(n3p_history *h)
{
    const size_t n = h->n;
    h->count--;
    h->oldest = (h->oldest + 1) % h->depth;
    for (size_t k = 0; k < h->count; k++) {
        double *column = column_of_R(h, k);
        for (size_t i = 0; i <= k + 1; i++) {
            column[i] = column[i + h->depth];
        }
    }
    for (size_t k = 0; k < h->count; k++) {
        const double *column = column_of_R(h, k);
        if (column[k + 1] == 0) {
            continue;
        }
        const double length = hypot(column[k], column[k + 1]);
        const double c = column[k] / length;
        const double s = column[k + 1] / length;
        for (size_t j = k; j < h->count; j++) {
            rotate(1, c, s, column_of_R(h, j) + k, column_of_R(h, j) + k + 1);
        }
        if (n3p_runs_wide(n)) {
            wide_rotate(n, c, s, h->Q + k * n, h->Q + (k + 1) * n);
        } else {
            rotate(n, c, s, h->Q + k * n, h->Q + (k + 1) * n);
        }
    }
}

/* The columns have unit length, so the norm of R's inverse tells. It is estimated from one solve
 * with signs chosen for growth, as in Cline, Moler, Stewart and Wilkinson, "An Estimate for the
 * Condition Number of a Matrix". */
static double estimate_condition(const n3p_history *h)
{
    double *z = h->amounts;
    double largest = 0;
    for (size_t k = 0; k < h->count; k++) {
        const double *column = column_of_R(h, k);
        if (fabs(column[k]) <= 16 * DBL_EPSILON) {
            return NAN;
        }
        const double sum = n3p_vector_dot(k, column, z);
        z[k] = (-copysign(1, sum) - sum) / column[k];
        largest = larger(largest, fabs(z[k]));
    }
    return largest;
}

static void copy_scaled(size_t n, double factor, const double *restrict from, double *restrict to)
{
    for (size_t i = 0; i < n; i++) {
        to[i] = factor * from[i];
    }
}

void n3p_history_add(n3p_history *h, const double *f_change, double length, const double *g_change,
                     double max_condition)
{
    const size_t n = h->n;
    if (h->count == h->depth) {
        forget_oldest(h);
    }
    const size_t k = h->count++;
    double *q = h->Q + k * n;
    double *column = column_of_R(h, k);
    copy_scaled(n, 1 / length, g_change, change_in_G(h, k));
    copy_scaled(n, 1 / length, f_change, q);
    const double rest =
        n3p_orthogonalize((n3p_basis){h->Q, n, n, k}, N3P_ORTHOGONAL_TO_ROUNDING, q, column);
    /* What is left of a dependent column is rounding error, which must not be rotated into Q. */
    column[k] = rest > 16 * DBL_EPSILON ? rest : 0;
    n3p_vector_scale(n, column[k] > 0 ? 1 / rest : 0, q);
    while (h->count > 1 && !(estimate_condition(h) <= max_condition)) {
        forget_oldest(h);
    }
}

void n3p_history_extrapolate(const n3p_history *h, const double *f, double *g)
{
    double *amounts = h->amounts;
    for (size_t k = 0; k < h->count; k++) {
        amounts[k] = n3p_vector_dot(h->n, h->Q + k * h->n, f);
    }
    for (size_t k = h->count; k-- > 0;) {
        const double *column = column_of_R(h, k);
        amounts[k] /= column[k];
        n3p_vector_add_multiple(k, -amounts[k], column, amounts);
        n3p_vector_add_multiple(h->n, -amounts[k], change_in_G(h, k), g);
    }
}
