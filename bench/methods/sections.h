/* Which solvers meet on which workloads. */
#ifndef N3P_BENCH_METHODS_SECTIONS_H
#define N3P_BENCH_METHODS_SECTIONS_H

#include "workload.h"

enum { MOST_WORKLOADS = 4, MOST_ENTRANTS = 12 };

typedef struct {
    const char *label;
    const char *solver;  /* see solvers.h */
    size_t largest_size; /* zero for any */
} entrant;

/* Each list ends at its first zeroed entry. */
typedef struct {
    const char *name, *title;
    workload_spec workloads[MOST_WORKLOADS + 1];
    entrant entrants[MOST_ENTRANTS + 1];
    /* Whether to print how time and memory grow within each pair of workloads. */
    bool shows_growth;
} section;

/* Ends with one that has no name. */
extern const section sections[];

#endif
