/* Fewer and more threads than cores, and a host program that uses OpenBLAS's threads too. */
#include "linear_contenders.h"
#include "machine.h"
#include "markdown.h"
#include "nonlinear_contenders.h"
#include "sections.h"

#include <cblas.h>

#include <stdio.h>

enum { ONE, ALL, TWICE, EIGHTFOLD, AFTER_BLAS, SETUPS, HOST_ORDER = 512 };

static size_t threads_of(size_t setup)
{
    static const size_t per_core[SETUPS] = {0, 1, 2, 8, 1};
    return setup == ONE ? 1 : per_core[setup] * our_threads();
}

/* A contender whose every call follows a threaded dgemm, while OpenBLAS's workers still spin. */
typedef struct {
    contender guest;
    double *matrices;
} host;

static void prepare_in_host(void *context)
{
    const host *h = context;
    h->guest.prepare(h->guest.context);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, HOST_ORDER, HOST_ORDER, HOST_ORDER, 1,
                h->matrices, HOST_ORDER, h->matrices, HOST_ORDER, 0,
                h->matrices + HOST_ORDER * HOST_ORDER, HOST_ORDER);
}

static void run_in_host(void *context)
{
    const host *h = context;
    h->guest.run(h->guest.context);
}

static bool check_in_host(void *context, char *note)
{
    const host *h = context;
    return h->guest.check(h->guest.context, note);
}

static void print_row(const char *work, size_t n, contender contenders[SETUPS])
{
    host h = {contenders[AFTER_BLAS], allocate(HOST_ORDER, 2 * HOST_ORDER, sizeof(double))};
    for (size_t k = 0; k < HOST_ORDER * HOST_ORDER; k++)
        h.matrices[k] = 1;
    contenders[AFTER_BLAS] =
        (contender){h.guest.name, &h, prepare_in_host, run_in_host, check_in_host, false};
    timing t[SETUPS];
    measure(contenders, SETUPS, t);
    n3p_free(h.matrices);

    cell("%s | %zu", work, n);
    for (size_t k = 0; k < SETUPS; k++)
        time_cell(&t[k]);
    ratio_cell(t[ONE].seconds / t[ALL].seconds);
    end_row();
}

static void linear_row(const char *work, matrix_kind kind, size_t n,
                       contender (*make)(our_linear_run *))
{
    linear_system system = make_system((matrix_recipe){kind, 0}, n);
    our_linear_run runs[SETUPS];
    contender contenders[SETUPS];
    for (size_t k = 0; k < SETUPS; k++) {
        runs[k] = (our_linear_run){.system = &system, .options = n3p_default_linear_options()};
        runs[k].options.threads = threads_of(k);
        contenders[k] = make(&runs[k]);
    }
    print_row(work, n, contenders);
    for (size_t k = 0; k < SETUPS; k++)
        n3p_mplu_free(runs[k].lu);
    free_system(&system);
}

static void heq_row(size_t n)
{
    nonlinear_system system = make_heq(n, 0.99);
    nonlinear_run runs[SETUPS];
    contender contenders[SETUPS];
    for (size_t k = 0; k < SETUPS; k++) {
        runs[k] = (nonlinear_run){.system = &system, .options = n3p_default_options()};
        runs[k].options.linear.threads = threads_of(k);
        contenders[k] = our_newton(&runs[k]);
    }
    print_row("H-equation, c = 0.99", n, contenders);
    free_nonlinear_system(&system);
}

void section_threads(const size_t *sizes)
{
    puts("The `threads` option is varied. In the last column of times the host program calls a\n"
         "threaded dgemm just before each of our calls, so OpenBLAS's workers are still spinning.");
    char columns[256];
    snprintf(columns, sizeof columns,
             "Work | n | 1 thread | %zu threads | %zu threads | %zu threads | %zu, after dgemm | "
             "Speed of %zu against 1",
             threads_of(ALL), threads_of(TWICE), threads_of(EIGHTFOLD), threads_of(AFTER_BLAS),
             threads_of(ALL));
    begin_table(columns);
    for (const size_t *n = sizes; *n; n++) {
        linear_row("half LU", MATRIX_SHUFFLED, *n, our_refactor);
        linear_row("solve I - G", MATRIX_GMAT, *n, our_solve);
        heq_row(*n);
    }
}
