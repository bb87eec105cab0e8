/* Every call works on a thread with a small stack. A fault here is a crash. */
#include "support/check.h"
#include "system.h"

#include <pthread.h>
#include <stdlib.h>

enum { STACK = 256 << 10, COLUMNS = 8 };

typedef struct {
    size_t n;
    n3p_linear_options options;
    double *A, *B, *X;
    n3p_status status;
} errand;

static n3p_status use_a_handle(const errand *e)
{
    const size_t n = e->n;
    n3p_mplu *lu = NULL;
    double estimate = 0;
    n3p_status status = n3p_mplu_f64(&lu, n, e->A, n, &e->options);
    if (status == N3P_OK) {
        status = n3p_mplu_solve_many_f64(lu, N3P_TRANSPOSE, COLUMNS, e->B, n, e->X, n, NULL);
    }
    if (status == N3P_OK) {
        status = n3p_mplu_forward_error_f64(lu, N3P_TRANSPOSE, e->B, e->X, &estimate);
    }
    n3p_mplu_free(lu);
    return status;
}

static void *run_errand(void *argument)
{
    errand *e = argument;
    const size_t n = e->n;
    e->status = use_a_handle(e);
    if (e->status == N3P_OK) {
        e->status = n3p_solve_f64(N3P_NO_TRANSPOSE, n, COLUMNS, e->A, n, e->B, n, e->X, n,
                                  &e->options, NULL);
    }
    return NULL;
}

static void assert_works(size_t n, const n3p_linear_options *options)
{
    errand e = {n,
                *options,
                gmat_matrix(n, -5),
                uniform_matrix(n, COLUMNS, n),
                zeros(n * COLUMNS),
                N3P_NOT_FACTORED};
    pthread_attr_t attributes;
    pthread_t thread;
    assert_int_equal(pthread_attr_init(&attributes), 0);
    assert_int_equal(pthread_attr_setstacksize(&attributes, STACK), 0);
    assert_int_equal(pthread_create(&thread, &attributes, run_errand, &e), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
    pthread_attr_destroy(&attributes);
    assert_int_equal(e.status, N3P_OK);
    assert_at_most(backward_error(N3P_NO_TRANSPOSE, n, e.A, e.B, e.X), default_bound(n));
    free(e.X);
    free(e.B);
    free(e.A);
}

/* OpenBLAS turns to threads at n = 100 in double, and at 200 in single. */
static void every_factorization_fits_a_small_stack(void **state)
{
    (void)state;
    const size_t sizes[] = {99, 100, 150, 300};
    for (size_t k = 0; k < 2 * COUNT_OF(sizes); k++) {
        for (n3p_precision factors = N3P_PRECISION_AUTO; factors <= N3P_DOUBLE; factors++) {
            assert_works(sizes[k / 2], &(n3p_linear_options){.factor_precision = factors,
                                                             .structure = (n3p_structure)(k % 2)});
        }
    }
    assert_works(300, &(n3p_linear_options){.kernel = "portable"});
    assert_works(800, &(n3p_linear_options){0});
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_factorization_fits_a_small_stack)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
