/* Times rival solvers on equal terms. */
#ifndef N3P_BENCH_MEASURE_H
#define N3P_BENCH_MEASURE_H

#include <stdbool.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum { NOTE_SIZE = 400 };

/* What the command line chose for every measurement. */
typedef struct {
    char *program;
    size_t rounds;
    const char *chart_path;
    /* If not NULL, measure() times one call of the contender of this name, and no other. */
    const char *only;
} bench_settings;

extern bench_settings settings;

typedef struct {
    const char *name;
    double seconds;       /* of one call; NaN if it was not run or an answer was wrong */
    bool wrong;           /* an answer failed its check */
    char note[NOTE_SIZE]; /* the work done and accuracy reached, or what went wrong */
} timing;

typedef struct {
    const char *name;
    void *context;
    void (*prepare)(void *context);           /* before each call, untimed; may be NULL */
    void (*run)(void *context);               /* the call; NULL to sit out */
    bool (*check)(void *context, char *note); /* after each call, untimed */
    bool may_fail;                            /* a peer, whose failure is a result */
} contender;

/* Gives each contender a turn in every round, once all threads are idle. A turn is one call or the
 * median of a batch of short ones, and a contender's time is its best turn. */
void measure(const contender *contenders, size_t count, timing *timings);

/* Whether an answer has been wrong that was not allowed to be. */
bool any_answer_was_wrong(void);

/* From n3p_alloc(), so that every side gets huge pages. Exits if memory runs out. */
void *allocate(size_t rows, size_t columns, size_t entry_size);

/* Exits with a message unless the condition holds. */
void require(bool condition, const char *message);

#endif
