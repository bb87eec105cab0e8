#include "systems.h"

#include "measure.h"

#include <newton3p/linear.h>
#include <newton3p/problems.h>

#include <cblas.h>
#include <lapacke.h>

#include <math.h>
#include <string.h>

enum { UNIT_INTERVAL = 1, UNIFORM = 2, NORMAL = 3 };

static void fill_gaussian(size_t n, double *A, lapack_int seed[4])
{
    for (size_t j = 0; j < n; j++)
        LAPACKE_dlarnv(NORMAL, seed, (lapack_int)n, A + j * n);
}

/* Two random orthogonal matrices, side by side. They are slow to make, so the last pair is kept. */
static const double *orthogonal_pair(size_t n)
{
    static double *pair;
    static size_t kept;
    if (kept == n)
        return pair;
    n3p_free(pair);
    pair = allocate(n, 2 * n + 1, sizeof *pair);
    kept = n;
    const lapack_int order = (lapack_int)n;
    lapack_int seed[4] = {2, 3, 5, 7};
    double *tau = pair + 2 * n * n;
    for (double *Q = pair; Q < tau; Q += n * n) {
        fill_gaussian(n, Q, seed);
        require(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, order, order, Q, order, tau) == 0 &&
                    LAPACKE_dorgqr(LAPACK_COL_MAJOR, order, order, order, Q, order, tau) == 0,
                "LAPACK could not make an orthogonal matrix");
    }
    return pair;
}

/* dlatms makes the same kind of matrix, but unblocked, which takes minutes at these sizes. */
static void fill_geometric(size_t n, double kappa, double *A)
{
    const double *U = orthogonal_pair(n);
    double *scaled = allocate(n, n, sizeof *scaled);
    for (size_t j = 0; j < n; j++) {
        const double singular_value = j == 0 ? 1 : pow(kappa, -(double)j / (double)(n - 1));
        for (size_t i = 0; i < n; i++)
            scaled[i + j * n] = U[i + j * n] * singular_value;
    }
    const blasint order = (blasint)n;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, order, order, order, 1, scaled, order,
                U + n * n, order, 0, A, order);
    n3p_free(scaled);
}

static double radial_function(matrix_recipe recipe, double square)
{
    if (recipe.kind == MATRIX_EXPONENTIAL)
        return exp(-sqrt(square));
    if (recipe.kind == MATRIX_THIN_PLATE)
        return square > 0 ? square * log(square) / 2 : 0;
    return exp(-4 * square) + (square == 0 ? recipe.parameter : 0);
}

static void fill_radial(matrix_recipe recipe, size_t n, double *A, lapack_int seed[4])
{
    double(*points)[3] = allocate(n, 1, sizeof *points);
    LAPACKE_dlarnv(UNIT_INTERVAL, seed, (lapack_int)(3 * n), *points);
    for (size_t j = 0; j < n; j++) {
        for (size_t i = 0; i < n; i++) {
            double square = 0;
            for (size_t k = 0; k < 3; k++)
                square += (points[i][k] - points[j][k]) * (points[i][k] - points[j][k]);
            A[i + j * n] = radial_function(recipe, square);
        }
    }
    n3p_free(points);
}

static void fill_shuffled(size_t n, double *A, lapack_int seed[4])
{
    fill_gaussian(n, A, seed);
    size_t *rows = allocate(n, 1, sizeof *rows);
    for (size_t j = 0; j < n; j++) {
        double u = 0;
        LAPACKE_dlarnv(UNIFORM, seed, 1, &u);
        const size_t other = (size_t)(fabs(u) * (double)(j + 1));
        rows[j] = j;
        rows[j] = rows[other];
        rows[other] = j;
    }
    for (size_t j = 0; j < n; j++)
        A[rows[j] + j * n] += 4 * sqrt((double)n);
    n3p_free(rows);
}

static void fill_matrix(matrix_recipe recipe, size_t n, double *A, lapack_int seed[4])
{
    switch (recipe.kind) {
    case MATRIX_GMAT:
        require(n3p_gmat_f64(n, 1, A, n) == N3P_OK, "could not make I - G");
        break;
    case MATRIX_GAUSSIAN:
        fill_gaussian(n, A, seed);
        break;
    case MATRIX_GEOMETRIC:
        fill_geometric(n, recipe.parameter, A);
        break;
    case MATRIX_EXPONENTIAL:
    case MATRIX_THIN_PLATE:
    case MATRIX_BELL:
        fill_radial(recipe, n, A, seed);
        break;
    case MATRIX_SHUFFLED:
        fill_shuffled(n, A, seed);
        break;
    }
}

/* work = A x. Four columns at a time, since storing a long double is slow. */
static void multiply(const linear_system *s)
{
    const size_t n = s->n;
    for (size_t i = 0; i < n; i++)
        s->work[i] = 0;
    size_t j = 0;
    for (; j + 4 <= n; j += 4) {
        const double *a = s->A + j * n;
        const long double x[4] = {s->x[j], s->x[j + 1], s->x[j + 2], s->x[j + 3]};
        for (size_t i = 0; i < n; i++)
            s->work[i] += a[i] * x[0] + a[i + n] * x[1] + a[i + 2 * n] * x[2] + a[i + 3 * n] * x[3];
    }
    for (; j < n; j++)
        for (size_t i = 0; i < n; i++)
            s->work[i] += s->A[i + j * n] * (long double)s->x[j];
}

linear_system make_system(matrix_recipe recipe, size_t n)
{
    linear_system s = {.n = n,
                       .A = allocate(n, n, sizeof *s.A),
                       .b = allocate(n, 1, sizeof *s.b),
                       .x = allocate(n, 1, sizeof *s.x),
                       .work = allocate(n, 1, sizeof *s.work)};
    const lapack_int order = (lapack_int)n;
    lapack_int seed[4] = {1, 2, 3, 5};
    fill_matrix(recipe, n, s.A, seed);
    s.norm = LAPACKE_dlange(LAPACK_COL_MAJOR, 'I', order, order, s.A, order);
    LAPACKE_dlarnv(UNIFORM, seed, order, s.x);
    multiply(&s);
    for (size_t i = 0; i < n; i++)
        s.b[i] = (double)s.work[i];
    return s;
}

void free_system(linear_system *system)
{
    n3p_free(system->A);
    n3p_free(system->b);
    n3p_free(system->x);
    n3p_free(system->work);
}

void spoil_answer(const linear_system *system)
{
    for (size_t i = 0; i < system->n; i++)
        system->x[i] = NAN;
}

double backward_error(const linear_system *system)
{
    multiply(system);
    double residual = 0;
    double size = 0;
    for (size_t i = 0; i < system->n; i++) {
        if (!isfinite(system->x[i]))
            return NAN;
        residual = fmax(residual, fabs((double)(system->b[i] - system->work[i])));
        size = fmax(size, fabs(system->x[i]));
    }
    return residual / (system->norm * size);
}

bool is_accurate(const linear_system *system, double error, double epsilon)
{
    /* dgesv promises no bound, and sometimes misses sqrt(n) eps. */
    return error <= 4 * sqrt((double)system->n) * epsilon;
}
