/* One solver on one workload, in a process of its own, so that its peak memory is its own and a
 * time limit can end it. The job, the root and the outcome pass through the child's stdin, a file.
 */
#ifndef N3P_BENCH_METHODS_JOB_H
#define N3P_BENCH_METHODS_JOB_H

#include "workload.h"

#include <speed/measure.h>

/* The relative error that every solver must reach. It is newton3p's default tolerance. */
#define ACCURACY 1e-10

typedef struct {
    workload_spec work;
    char solver[NOTE_SIZE]; /* its name, then its settings: see solvers.h */
    size_t time_limit;
    /* Whether each error is relative to its own entry of the root, or to the largest. */
    bool componentwise;
} job;

typedef struct {
    timing time; /* its note says what was chosen, or what went wrong */
    size_t calls, jacobians;
    double error;
    double peak_memory, added_memory; /* of the process, and the rise in that during the solve */
} job_outcome;

/* In the parent. */
job_outcome run_job(const char *program, const job *task, const double *root, size_t n);

/* In the child: one solve. */
typedef struct {
    const job *task;
    workload work;
    double *x; /* the start, then the answer */
    bool seeks_no_root;
    job_outcome outcome;
} attempt;

/* Reads the job and makes its workload. */
attempt *accept_job(void);

/* Times `solve`, which returns whether it has an answer, and writes the outcome. */
void complete_job(bool (*solve)(attempt *run));

/* A peer is spared its stopping test. Its F is this one, which counts calls and returns -1, for
 * "stop", from the first point that is accurate enough. That point is then its answer. */
int watched_residual(size_t n, const double *x, double *f, void *user);
bool root_was_reached(void);

#endif
