#include "pivots.h"

#include "base/precision.h"

enum { QUARTERS = 4 };

/* By bisection, to about a thousandth of the range in binades. */
static double median(const double *sizes, size_t count)
{
    double low = INFINITY;
    double high = 0;
    for (size_t i = 0; i < count; i++) {
        low = smaller(low, sizes[i]);
        high = larger(high, sizes[i]);
    }
    for (int step = 0; step < 10; step++) {
        const double middle = sqrt(low) * sqrt(high);
        size_t below = 0;
        for (size_t i = 0; i < count; i++) {
            below += sizes[i] < middle;
        }
        *(2 * below > count ? &high : &low) = middle;
    }
    return high;
}

/* The level of the last pivots, from the medians of the four quarters of the first `done`. With
 * geometric singular values they go on falling at the same rate. Those of interpolation matrices
 * fall fastest at first, like a power of the index. A single step down is no trend. */
static double extrapolate(const double level[QUARTERS], size_t done, size_t n)
{
    double falls[QUARTERS - 1];
    for (size_t k = 0; k + 1 < QUARTERS; k++) {
        falls[k] = larger(log(level[k] / level[k + 1]), 0);
    }
    const double fall = smaller((falls[1] + falls[2]) / 2, 3 * smaller(falls[1], falls[2]));
    const double ahead = (double)n / (0.875 * (double)done);
    if (falls[0] > 1.2 * fall) {
        return level[3] * pow(ahead, -smaller(fall, falls[2]) / log(7.0 / 5));
    }
    return level[3] * exp(-fall * 3.5 * (ahead - 1));
}

/* Each elimination leaves a roundoff of what it cancels in all that follows. Refinement is quick
 * while the pivots stand clear of that noise. The margins are where it comes to cost as much as
 * the next factorization, and LAPACK's is the wider since it also rounds every partial sum. */
static bool stands_clear(double level, double cancelled, n3p_precision precision)
{
    const double margin = n3p_is_16_bit(precision) ? 1.6 : 16;
    return level > margin * n3p_epsilon(precision) * cancelled;
}

bool n3p_should_give_up(n3p_pivots *pivots, size_t done, size_t n, n3p_precision precision,
                        double shift)
{
    /* Earlier than this there is little to go on, and later there is little to save. */
    if (!pivots->watched || 4 * done < n || 8 * done > 5 * n) {
        return false;
    }
    const double *sizes = pivots->sizes;
    const size_t run = done / QUARTERS;
    double level[QUARTERS];
    for (size_t k = 0; k < QUARTERS; k++) {
        level[k] = larger(median(sizes + k * run, run) - shift, shift / 16);
    }
    const double present = level[QUARTERS - 1];
    double squares = 0;
    for (size_t i = 0; i < done; i++) {
        const double excess = larger(sizes[i] - shift - present, 0);
        squares += excess * excess;
    }
    const double cancelled = sqrt(squares);

    /* After a quarter of the columns the forecast can be off by a factor of 8. Close calls wait
     * for three eighths. */
    const double doubt = 8 * done >= 3 * n ? 1 : 8;
    const double last = extrapolate(level, done, n);
    const double at_best = smaller(last * doubt, present);
    if (!stands_clear(at_best, cancelled, N3P_SINGLE)) {
        pivots->serves = N3P_DOUBLE;
    } else if (!stands_clear(at_best, cancelled, precision) &&
               stands_clear(last / (doubt * doubt), cancelled, N3P_SINGLE)) {
        pivots->serves = N3P_SINGLE;
    }
    return pivots->serves != N3P_PRECISION_AUTO;
}

typedef struct {
    const n3p_kernels *kernels;
    const n3p_matrix *factors;
    size_t row;
    const double *sizes;
} factor_row;

/* The 2-norm of the terms l u that the elimination took from an entry of this row, with each u
 * taken to be as large as its pivot. */
static double eliminated_from(const void *context, double unit)
{
    const factor_row *at = context;
    double squares = 0;
    for (size_t first = 0; first + N3P_STRIP <= at->row; first += N3P_STRIP) {
        const n3p_tile tile = n3p_tile_at(at->factors, at->row, first);
        double L[N3P_STRIP];
        at->kernels->f64.unpack(tile, tile.by_rows ? 1 : N3P_STRIP, tile.by_rows ? N3P_STRIP : 1, L,
                                1);
        for (size_t k = 0; k < N3P_STRIP; k++) {
            const double term = L[k] * (at->sizes[first + k] / unit);
            squares += term * term;
        }
    }
    return sqrt(squares);
}

n3p_traits n3p_traits_of_any(n3p_last_row_norm *measure, const void *factors,
                             n3p_precision precision, size_t n, const double *sizes,
                             const n3p_scaling *scaling, bool cholesky)
{
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < n; i++) {
        least = smaller(least, sizes[i]);
        most = larger(most, sizes[i]);
    }
    /* Cholesky's factorization does not pivot, so its pivots hide more. */
    n3p_traits traits = {.spread = cholesky ? most / least * (most / least) : most / least};
    /* A pivot far below its neighbours stands for one direction that outweighs all others. */
    const size_t tail = n3p_min(n, n / 8 + 3);
    const double usual = most > 64 * least ? median(sizes + n - tail, tail) : least;
    const bool isolated = 64 * least < usual;
    const bool scaled = scaling->kind != N3P_SCALING_UNIFORM;
    const double size = scaled ? scaling->size : larger(sizes[0], most / 4);
    const double roundoffs = cholesky ? 0 : measure(factors, size);
    traits.roundoffs = isolated ? 0 : roundoffs;
    /* With so many rounding errors, no pivot in double would come out as zero either. */
    if (scaled && roundoffs < 16) {
        /* The errors of up to n eliminations add up in the pivot of a null vector. Without pivoting
         * they can grow further, and with a shift only Gershgorin's discs rule one out. */
        const double noise = n3p_epsilon(precision) * (n3p_is_16_bit(precision) ? 16 : (double)n);
        const bool dominant = cholesky && scaling->norm < 1.9 * scaling->size;
        traits.may_be_singular = cholesky ? !dominant && (scaling->shift > 0 || most > 64 * least)
                                          : least < noise * usual;
    }
    return traits;
}

n3p_traits n3p_traits_of(const n3p_kernels *kernels, const n3p_matrix *factors, size_t n,
                         const double *sizes, const n3p_scaling *scaling, bool cholesky)
{
    return n3p_traits_of_any(eliminated_from, &(factor_row){kernels, factors, n - 1, sizes},
                             factors->precision, n, sizes, scaling, cholesky);
}
