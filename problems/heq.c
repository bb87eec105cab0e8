/* Chandrasekhar's H-equation. Since mu_i / (mu_i + mu_j) = (i + 1/2) / (i + j + 1), the sum is a
 * product with the Hankel matrix of the reciprocals 1 / (k + 1). */
#include "planner.h"

#include <newton3p/problems.h>

#include <limits.h>
#include <stdlib.h>
#include <string.h>

struct n3p_heq {
    size_t n;
    size_t length; /* of the transforms: at least 2n - 1, so that nothing wraps around */
    double c;
    double *mu;
    double *reciprocals, *row_factors; /* J = I + diag(row_factors) Hankel(reciprocals) */
    float *reciprocals_f32, *row_factors_f32;
    double *signal;
    fftw_complex *spectrum, *hankel_spectrum;
    fftw_plan forward, backward;
};

static double row_weight(const n3p_heq *heq, size_t i)
{
    return 0.5 * heq->c * heq->mu[i];
}

/* Returns the n values 1 / (1 - (c / 2n) sum_j mu_i x_j / (mu_i + mu_j)), in the work space. */
static const double *fixed_point_map(n3p_heq *heq, const double *x)
{
    memcpy(heq->signal, x, heq->n * sizeof *x);
    memset(heq->signal + heq->n, 0, (heq->length - heq->n) * sizeof *x);
    fftw_execute(heq->forward);
    /* A Hankel product is a correlation, hence the conjugate. */
    for (size_t k = 0; k <= heq->length / 2; k++) {
        const double *hankel = heq->hankel_spectrum[k];
        const double real = heq->spectrum[k][0];
        const double imaginary = heq->spectrum[k][1];
        heq->spectrum[k][0] = hankel[0] * real + hankel[1] * imaginary;
        heq->spectrum[k][1] = hankel[1] * real - hankel[0] * imaginary;
    }
    fftw_execute(heq->backward);
    for (size_t i = 0; i < heq->n; i++) {
        heq->signal[i] = 1 / (1 - row_weight(heq, i) * heq->signal[i]);
    }
    return heq->signal;
}

static int residual(size_t n, const double *x, double *f, void *user)
{
    const double *map = fixed_point_map(user, x);
    for (size_t i = 0; i < n; i++) {
        f[i] = x[i] - map[i];
    }
    return 0;
}

static void set_row_factors(n3p_heq *heq, const double *x)
{
    const double *map = fixed_point_map(heq, x);
    for (size_t i = 0; i < heq->n; i++) {
        heq->row_factors[i] = -map[i] * map[i] * row_weight(heq, i);
        heq->row_factors_f32[i] = (float)heq->row_factors[i];
    }
}

static int jacobian_f32(size_t n, const double *x, const double *f, float *J, size_t ldj,
                        void *user)
{
    (void)f;
    n3p_heq *heq = user;
    set_row_factors(heq, x);
    const float *factors = heq->row_factors_f32;
    for (size_t j = 0; j < n; j++) {
        float *restrict column = J + j * ldj;
        const float *reciprocals = heq->reciprocals_f32 + j;
        for (size_t i = 0; i < n; i++) {
            column[i] = factors[i] * reciprocals[i];
        }
        column[j] = (float)(1 + heq->row_factors[j] * heq->reciprocals[2 * j]);
    }
    return 0;
}

static int jacobian_f64(size_t n, const double *x, const double *f, double *J, size_t ldj,
                        void *user)
{
    (void)f;
    n3p_heq *heq = user;
    set_row_factors(heq, x);
    const double *factors = heq->row_factors;
    for (size_t j = 0; j < n; j++) {
        double *restrict column = J + j * ldj;
        const double *reciprocals = heq->reciprocals + j;
        for (size_t i = 0; i < n; i++) {
            column[i] = factors[i] * reciprocals[i];
        }
        column[j] += 1;
    }
    return 0;
}

static n3p_status allocate(n3p_heq *heq)
{
    const size_t frequencies = heq->length / 2 + 1;
    heq->mu = n3p_alloc(heq->n, 4, sizeof(double));
    heq->row_factors_f32 = n3p_alloc(heq->n, 3, sizeof(float));
    heq->signal = n3p_alloc(heq->length, 1, sizeof(double));
    heq->spectrum = n3p_alloc(frequencies, 2, sizeof(fftw_complex));
    if (!heq->mu || !heq->row_factors_f32 || !heq->signal || !heq->spectrum) {
        return N3P_OUT_OF_MEMORY;
    }
    heq->row_factors = heq->mu + heq->n;
    heq->reciprocals = heq->row_factors + heq->n;
    heq->reciprocals_f32 = heq->row_factors_f32 + heq->n;
    heq->hankel_spectrum = heq->spectrum + frequencies;

    /* FFTW_ESTIMATE times nothing, so every run takes the same plan and gives the same bits. */
    n3p_lock_planner();
    const int length = (int)heq->length;
    heq->forward = fftw_plan_dft_r2c_1d(length, heq->signal, heq->spectrum, FFTW_ESTIMATE);
    heq->backward = fftw_plan_dft_c2r_1d(length, heq->spectrum, heq->signal, FFTW_ESTIMATE);
    n3p_unlock_planner();
    return heq->forward && heq->backward ? N3P_OK : N3P_OUT_OF_MEMORY;
}

static void fill_tables(n3p_heq *heq)
{
    for (size_t i = 0; i < heq->n; i++) {
        heq->mu[i] = ((double)i + 0.5) / (double)heq->n;
    }
    memset(heq->signal, 0, heq->length * sizeof *heq->signal);
    for (size_t k = 0; k < 2 * heq->n - 1; k++) {
        heq->reciprocals[k] = 1 / (double)(k + 1);
        heq->reciprocals_f32[k] = (float)heq->reciprocals[k];
        /* FFTW's transforms are not normalized. */
        heq->signal[k] = heq->reciprocals[k] / (double)heq->length;
    }
    fftw_execute(heq->forward);
    memcpy(heq->hankel_spectrum, heq->spectrum, (heq->length / 2 + 1) * sizeof(fftw_complex));
}

n3p_status n3p_heq_create(n3p_heq **heq, size_t n, double c)
{
    if (!heq) {
        return N3P_NULL_ARGUMENT;
    }
    *heq = NULL;
    if (n == 0) {
        return N3P_INVALID_SIZE;
    }
    if (n > INT_MAX / 4) { /* FFTW takes the length as an int. */
        return N3P_SIZE_OVERFLOW;
    }
    n3p_heq *made = calloc(1, sizeof *made);
    if (!made) {
        return N3P_OUT_OF_MEMORY;
    }
    made->n = n;
    made->length = 2;
    while (made->length < 2 * n - 1) {
        made->length *= 2;
    }
    n3p_status status = n3p_heq_set_c(made, c);
    if (status == N3P_OK) {
        status = allocate(made);
    }
    if (status != N3P_OK) {
        n3p_heq_free(made);
        return status;
    }
    fill_tables(made);
    *heq = made;
    return N3P_OK;
}

n3p_status n3p_heq_set_c(n3p_heq *heq, double c)
{
    if (!heq) {
        return N3P_NULL_ARGUMENT;
    }
    if (!(c > 0 && c <= 1)) {
        return N3P_INVALID_OPTION;
    }
    heq->c = c;
    return N3P_OK;
}

n3p_problem n3p_heq_problem(n3p_heq *heq)
{
    if (!heq) {
        return (n3p_problem){0};
    }
    return (n3p_problem){.n = heq->n,
                         .residual = residual,
                         .jacobian = jacobian_f32,
                         .jacobian_f64 = jacobian_f64,
                         .user = heq};
}

int n3p_heq_map(size_t n, const double *x, double *g, void *heq)
{
    n3p_heq *equation = heq;
    if (!equation || !x || !g || n != equation->n) {
        return -1;
    }
    memcpy(g, fixed_point_map(equation, x), n * sizeof *g);
    return 0;
}

const double *n3p_heq_mu(const n3p_heq *heq)
{
    return heq ? heq->mu : NULL;
}

void n3p_heq_free(n3p_heq *heq)
{
    if (!heq) {
        return;
    }
    n3p_destroy_plan(heq->forward);
    n3p_destroy_plan(heq->backward);
    n3p_free(heq->mu);
    n3p_free(heq->row_factors_f32);
    n3p_free(heq->signal);
    n3p_free(heq->spectrum);
    free(heq);
}
