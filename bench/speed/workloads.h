/* Whole solves under default options, beside every peer that applies. */
#ifndef N3P_BENCH_WORKLOADS_H
#define N3P_BENCH_WORKLOADS_H

#include "measure.h"
#include "systems.h"

typedef enum { WORK_GMAT, WORK_GAUSSIAN, WORK_HEQ, WORK_HEQ_HARD, WORK_SKEW_CUBIC } workload;

/* Places in a comparison. The peers of a nonlinear workload follow in the order of peer_id. */
enum {
    OURS = 0,
    IN_DOUBLE = 1,  /* dgesv, or Newton on dgesv */
    BEST_KNOWN = 2, /* dsgesv, or KINSOL with LAPACK */
    MATRIX_FREE = 3,
    MAX_RIVALS = 6
};

/* A peer that is not installed, or cannot bear the size, has a time of NaN. */
typedef struct {
    size_t count;
    timing timings[MAX_RIVALS];
} comparison;

const char *workload_name(workload work);

comparison compare_linear(matrix_recipe recipe, size_t n);

/* Measures once in a run, so that tables and the chart agree. */
comparison compare(workload work, size_t n);

#endif
