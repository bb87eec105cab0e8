#include "families.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    size_t n;
    bool definite;
    double decades;
    uint64_t seed;
} draw;

static double between(draw *d, double low, double high)
{
    return low + (high - low) * (next_uniform(&d->seed) + 1) / 2;
}

static size_t below(draw *d, size_t count)
{
    return (size_t)between(d, 0, (double)count);
}

static void link_nodes(size_t n, double *A, size_t i, size_t j, double weight, double drift)
{
    A[i + i * n] += weight * (1 + drift);
    A[j + j * n] += weight * (1 - drift);
    A[j + i * n] -= weight * (1 + drift);
    A[i + j * n] -= weight * (1 - drift);
}

/* On a line or a grid, grounded at both ends. The coefficient is constant over runs of nodes. */
static double *diffusion(draw *d, double decades)
{
    const size_t n = d->n;
    const size_t width = below(d, 2) == 0 ? n : (size_t)sqrt((double)n) + 1;
    const size_t run = below(d, 2) == 0 ? 1 : 1 + below(d, n / 4 + 1);
    const double drift = d->definite || below(d, 2) == 0 ? 0 : between(d, -0.5, 0.5);
    double *A = zeros(n * n);
    double weight = 1;
    A[0] += 1;
    A[n * n - 1] += 1;
    for (size_t i = 0; i + 1 < n; i++) {
        weight = i % run == 0 ? pow(10, decades * between(d, 0, 1)) : weight;
        if ((i + 1) % width != 0) {
            link_nodes(n, A, i, i + 1, weight, drift);
        }
        if (i + width < n) {
            link_nodes(n, A, i, i + width, weight, 0);
        }
    }
    return A;
}

static double *prescribed(draw *d, double decades)
{
    return generated_matrix(d->n, 1 + (int)below(d, 5), pow(10, between(d, 0, decades)),
                            d->definite, (int)below(d, 1000000));
}

static double *penalty(draw *d)
{
    const size_t n = d->n;
    double *A = below(d, 4) == 0 ? prescribed(d, d->decades / 3) : diffusion(d, 0);
    const bool links = below(d, 3) == 0;
    const double size = pow(10, between(d, 0.3, 1) * d->decades * (links ? 0.7 : 2.5));
    for (size_t count = 1 + below(d, n / 8 + 1); count > 0; count--) {
        const size_t i = below(d, n);
        if (links) {
            link_nodes(n, A, i, below(d, n), size, 0);
        } else {
            A[i + i * n] += size;
        }
    }
    return A;
}

static double *graded(draw *d)
{
    const size_t n = d->n;
    double *A = below(d, 3) == 0 ? diffusion(d, 0) : prescribed(d, d->decades / 2);
    const double span = between(d, -1, 1) * d->decades;
    const bool in_order = below(d, 2) == 0;
    const size_t sides = d->definite ? 0 : below(d, 3); /* both, rows, or columns */
    for (size_t k = 0; k < n; k++) {
        const double scale = pow(10, span * (in_order ? (double)k / (double)n : between(d, 0, 1)));
        for (size_t m = 0; m < n; m++) {
            A[k + m * n] *= sides == 2 ? 1 : scale;
            A[m + k * n] *= sides == 1 ? 1 : scale;
        }
    }
    return A;
}

/* Dense, or a few entries in each row, and of full rank. */
static double *constraints(draw *d, size_t rows, size_t columns)
{
    const double share = below(d, 2) == 0 ? 1 : 4 / (double)columns;
    double *B = zeros(rows * columns);
    for (size_t k = 0; k < rows * columns; k++) {
        B[k] = between(d, 0, 1) < share || k % rows == k / rows ? between(d, -1, 1) : 0;
    }
    return B;
}

static double *normal_equations(draw *d)
{
    const size_t n = d->n;
    double *B = constraints(d, n, 2 * n);
    double *A = zeros(n * n);
    const double span = between(d, 0, d->decades);
    for (size_t k = 0; k < 2 * n; k++) {
        const double weight = pow(10, span * between(d, -0.5, 0.5));
        for (size_t j = 0; j < n; j++) {
            const double factor = weight * B[j + k * n];
            for (size_t i = j; i < n && factor != 0; i++) {
                A[i + j * n] += factor * B[i + k * n];
            }
        }
    }
    free(B);
    return A;
}

/* [H B'; B -delta I] */
static double *saddle_point(draw *d)
{
    const size_t n = d->n;
    const size_t m = (size_t)(between(d, 0.1, 0.45) * (double)n);
    const size_t free_unknowns = n - m;
    const double level = pow(10, between(d, -0.5, 0.5) * d->decades);
    const double span = below(d, 2) == 0 ? 0 : between(d, 0, d->decades);
    const double delta = below(d, 2) == 0 ? 0 : pow(10, -between(d, 0.3, 1) * d->decades);
    double *B = constraints(d, m, free_unknowns);
    double *A = zeros(n * n);
    for (size_t j = 0; j < n; j++) {
        A[j + j * n] += j < free_unknowns ? level * pow(10, span * between(d, -0.5, 0.5)) : -delta;
        if (span == 0 && j + 1 < free_unknowns) {
            link_nodes(n, A, j, j + 1, 100 * level, 0);
        }
        for (size_t i = 0; i < m && j < free_unknowns; i++) {
            A[free_unknowns + i + j * n] = A[j + (free_unknowns + i) * n] = B[i + j * m];
        }
    }
    free(B);
    return A;
}

double *interpolation_matrix(size_t n, double shape, double ridge, uint64_t seed)
{
    double *points = uniform_matrix(3, n, seed);
    double *A = zeros(n * n);
    for (size_t j = 0; j < n; j++) {
        for (size_t i = j; i < n; i++) {
            double square = 0;
            for (size_t k = 0; k < 3; k++) {
                const double gap = (points[k + 3 * i] - points[k + 3 * j]) / 2;
                square += gap * gap;
            }
            const double spline = square > 0 ? square * log(square) / 2 : 0;
            A[i + j * n] = A[j + i * n] = shape > 0 ? exp(-shape * square) : spline;
        }
        A[j + j * n] += ridge;
    }
    free(points);
    return A;
}

static double *interpolation(draw *d)
{
    const double shape = !d->definite && below(d, 2) == 0 ? 0 : pow(10, between(d, 0, 2));
    const double ridge = pow(10, -between(d, 0, 0.8) * d->decades);
    return interpolation_matrix(d->n, shape, ridge, d->seed);
}

static double *draw_matrix(family kind, draw *d)
{
    switch (kind) {
    case PENALTY:
        return penalty(d);
    case GRADED:
        return graded(d);
    case HIGH_CONTRAST:
        return diffusion(d, between(d, 0.2, 0.8) * d->decades);
    case SADDLE_POINT:
        return d->definite ? normal_equations(d) : saddle_point(d);
    case PRESCRIBED:
        return prescribed(d, d->decades);
    default:
        return interpolation(d);
    }
}

double *family_matrix(family kind, size_t n, bool definite, double decades, uint64_t seed)
{
    double *A = draw_matrix(kind, &(draw){n, definite, decades, seed});
    for (size_t j = 0; j < n && definite; j++) {
        for (size_t i = 0; i < j; i++) {
            A[i + j * n] = A[j + i * n];
        }
    }
    return A;
}

const char *family_name(family kind)
{
    static const char *const names[FAMILIES] = {"penalty",      "graded",     "high contrast",
                                                "saddle point", "prescribed", "interpolation"};
    return names[kind];
}

double *second_difference_matrix(size_t n)
{
    double *A = zeros(n * n);
    for (size_t i = 0; i + 1 < n; i++) {
        link_nodes(n, A, i, i + 1, 1, 0);
    }
    A[0] = A[n * n - 1] = 2;
    return A;
}

double *transposed_matrix(size_t n, const double *A)
{
    double *T = zeros(n * n);
    for (size_t k = 0; k < n * n; k++) {
        T[k] = A[k / n + k % n * n];
    }
    return T;
}
