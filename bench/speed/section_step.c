/* One refinement step against the time to read its bytes. */
#include "linear_contenders.h"
#include "machine.h"
#include "markdown.h"
#include "sections.h"

#include <cblas.h>

#include <math.h>
#include <stdio.h>

/* A step reads the double matrix and the 16-bit factors. */
enum { STEP_BYTES_PER_ENTRY = 10, STREAMS = 4, PASSES = 4 };

#if defined(__x86_64__) && defined(__GLIBC__)
#define WIDEST_VECTORS __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WIDEST_VECTORS
#endif

/* As many bytes as a step reads, all ones, and the sum that each way of reading them finds. */
typedef struct {
    size_t rows, columns;
    double *ones, *column_sums;
    double sum;
} stream;

/* Reading several places at once keeps more cache misses in flight. */
WIDEST_VECTORS static double sum_in_streams(const double *entries, size_t length)
{
    enum { LANES = 8 };
    const size_t part = length / STREAMS / LANES * LANES;
    double lanes[LANES] = {0};
    for (size_t i = 0; i < part; i += LANES)
        for (size_t k = 0; k < LANES; k++)
            lanes[k] += (entries[i + k] + entries[part + i + k]) +
                        (entries[2 * part + i + k] + entries[3 * part + i + k]);
    double sum = 0;
    for (size_t k = 0; k < LANES; k++)
        sum += lanes[k];
    for (size_t i = STREAMS * part; i < length; i++)
        sum += entries[i];
    return sum;
}

static void read_by_loop(void *context)
{
    stream *s = context;
    const size_t length = s->rows * s->columns;
    const size_t parts = our_threads();
    double sum = 0;
    for (size_t pass = 0; pass < PASSES; pass++) {
#ifdef _OPENMP
#pragma omp parallel for reduction(+ : sum)
#endif
        for (size_t k = 0; k < parts; k++) {
            const size_t first = length * k / parts;
            sum += sum_in_streams(s->ones + first, length * (k + 1) / parts - first);
        }
    }
    s->sum = sum;
}

static void read_by_dgemv(void *context)
{
    stream *s = context;
    s->sum = 0;
    for (size_t pass = 0; pass < PASSES; pass++) {
        cblas_dgemv(CblasColMajor, CblasTrans, (blasint)s->rows, (blasint)s->columns, 1, s->ones,
                    (blasint)s->rows, s->ones, 1, 0, s->column_sums, 1);
        s->sum += sum_in_streams(s->column_sums, s->columns);
    }
}

static bool check_sum(void *context, char *note)
{
    const stream *s = context;
    snprintf(note, NOTE_SIZE, "the sum is %.0f", s->sum);
    return s->sum == (double)(PASSES * s->rows * s->columns);
}

static void print_row(size_t n)
{
    linear_system system = make_system((matrix_recipe){MATRIX_SHUFFLED, 0}, n);
    our_linear_run ours = {.system = &system, .options = n3p_default_linear_options()};
    /* Plain IR, on the arithmetic that the library picks when it chooses half factors itself. */
    ours.options.method = N3P_METHOD_IR;
    ours.options.solve_precision = N3P_SINGLE;
    (void)our_refactor(&ours);

    stream s = {.rows = n, .columns = n * STEP_BYTES_PER_ENTRY / sizeof(double)};
    s.ones = allocate(s.rows, s.columns, sizeof *s.ones);
    s.column_sums = allocate(s.columns, 1, sizeof *s.column_sums);
    for (size_t k = 0; k < s.rows * s.columns; k++)
        s.ones[k] = 1;

    const contender contenders[] = {our_refinement(&ours),
                                    {"a loop", &s, NULL, read_by_loop, check_sum, false},
                                    {"dgemv", &s, NULL, read_by_dgemv, check_sum, false}};
    timing t[COUNT_OF(contenders)];
    measure(contenders, COUNT_OF(contenders), t);
    t[0].seconds /= (double)ours.report.steps;
    t[1].seconds /= PASSES;
    t[2].seconds /= PASSES;
    const double streaming = fmin(t[1].seconds, t[2].seconds);

    cell("%zu", n);
    for (size_t k = 0; k < COUNT_OF(t); k++)
        time_cell(&t[k]);
    cell("%.1f GB/s", STEP_BYTES_PER_ENTRY * (double)(n * n) / streaming / 1e9);
    ratio_cell(t[0].seconds / streaming);
    end_row();

    n3p_free(s.ones);
    n3p_free(s.column_sums);
    n3p_mplu_free(ours.lu);
    free_system(&system);
}

void section_step(const size_t *sizes)
{
    puts(
        "A step is a residual with the double matrix and a pair of triangular solves with half\n"
        "factors: 10 n² bytes. Its time is that of a whole IR solve over the number of steps. The\n"
        "yardstick is the faster of two ways to read as many bytes on all cores.");
    begin_table("n | Step | Read by a loop | Read by dgemv | Bandwidth | Time over reading");
    for (const size_t *n = sizes; *n; n++)
        print_row(*n);
}
