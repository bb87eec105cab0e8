#include "measure.h"

#include "support/complain.h"
#include "support/stopwatch.h"

#include <newton3p/linear.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BATCH = 1001, MAX_NAPS = 100 };
static const double batch_seconds = 0.02;

bench_settings settings = {.rounds = 3};
static bool wrong_answer_seen;

bool any_answer_was_wrong(void)
{
    return wrong_answer_seen;
}

void require(bool condition, const char *message)
{
    if (condition)
        return;
    complain("%s", message);
    exit(EXIT_FAILURE);
}

void *allocate(size_t rows, size_t columns, size_t entry_size)
{
    void *memory = n3p_alloc(rows, columns, entry_size);
    require(memory != NULL, "out of memory");
    return memory;
}

/* OpenBLAS's and OpenMP's workers spin for a while after a call, and would take cores from the
 * next contender. They are asleep once a nap costs the process no CPU time. */
static void wait_for_idle_threads(void)
{
    const struct timespec nap = {.tv_nsec = 12000000};
    for (int k = 0; k < MAX_NAPS; k++) {
        const double before = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
        nanosleep(&nap, NULL);
        if (clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - before < 1e-3)
            return;
    }
}

static int ascending(const void *a, const void *b)
{
    const double x = *(const double *)a;
    const double y = *(const double *)b;
    return (x > y) - (x < y);
}

static void take_turn(const contender *c, timing *result)
{
    double calls[MAX_BATCH];
    size_t count = 0;
    wait_for_idle_threads();
    const double turn_start = wall_seconds();
    do {
        if (c->prepare)
            c->prepare(c->context);
        const double start = wall_seconds();
        c->run(c->context);
        calls[count++] = wall_seconds() - start;
        result->wrong = !c->check(c->context, result->note);
    } while (!result->wrong && !settings.only && count < MAX_BATCH &&
             wall_seconds() - turn_start < batch_seconds);

    qsort(calls, count, sizeof calls[0], ascending);
    result->seconds = result->wrong ? NAN : fmin(result->seconds, calls[(count - 1) / 2]);
    if (result->wrong && !c->may_fail) {
        complain("wrong answer from %s: %s", c->name, result->note);
        wrong_answer_seen = true;
    }
}

void measure(const contender *contenders, size_t count, timing *timings)
{
    for (size_t k = 0; k < count; k++)
        timings[k] = (timing){.name = contenders[k].name, .seconds = NAN};
    for (size_t round = 0; round < settings.rounds; round++) {
        for (size_t k = 0; k < count; k++) {
            /* More turns would cost much and tell little. */
            const bool far_behind =
                timings[k].seconds > 0.5 && timings[k].seconds > 40 * timings[0].seconds;
            const bool wanted = !settings.only || strcmp(contenders[k].name, settings.only) == 0;
            if (wanted && contenders[k].run && !timings[k].wrong && !far_behind)
                take_turn(&contenders[k], &timings[k]);
        }
    }
}
