#ifndef N3P_BENCH_METHODS_TABLE_H
#define N3P_BENCH_METHODS_TABLE_H

#include "sections.h"

/* What the command line chose. */
typedef struct {
    const char *program; /* this one */
    size_t rounds, time_limit;
    bool normwise;     /* even where the root is known exactly */
    size_t size;       /* in place of the workloads' own, unless zero */
    bool alone;        /* no peers */
    const char *only;  /* entrants whose labels hold this */
    const char *tried; /* solvers, with semicolons between, in place of the section's; or NULL */
} choices;

/* Runs a section and prints its tables. Returns whether newton3p's answers were all right. */
bool print_section(const section *part, const choices *chosen);

#endif
