/* The library's use of threads: numbered tasks, and waiting for earlier ones. */
#ifndef N3P_BASE_THREADS_H
#define N3P_BASE_THREADS_H

#include <stdatomic.h>
#include <stddef.h>

/* `thread` is below the count given to n3p_run_tasks(), and no two running tasks share it. */
typedef void n3p_task(void *context, size_t index, size_t thread);

/* The order from which threads are used unasked. */
enum { N3P_THREADS_PAY_FROM = 768 };

/* A short job takes a few milliseconds at most. */
typedef enum { N3P_SHORT_JOB, N3P_LONG_JOB } n3p_job_length;

static inline n3p_job_length n3p_pass_length(size_t n)
{
    return n < 6000 ? N3P_SHORT_JOB : N3P_LONG_JOB; /* of one pass over a matrix of order n */
}

/* OpenMP's thread count, or 1 without OpenMP. */
size_t n3p_default_threads(void);

/* Runs tasks 0 to count - 1. They start in order, so one that waits only for earlier ones cannot
 * deadlock, however few threads the runtime grants. */
void n3p_run_tasks(size_t threads, n3p_job_length length, size_t count, n3p_task *task,
                   void *context);

/* To be called around work that runs on another pool's threads, such as OpenBLAS's. The idle
 * workers of each pool spin for a while, and would take cores from the other. */
void n3p_before_other_pool(void);
void n3p_after_other_pool(void);

/* Yields until *progress reaches the target, and returns its value. */
size_t n3p_wait_for(atomic_size_t *progress, size_t target);

#endif
