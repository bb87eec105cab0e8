/* The ranks of the benchmark, and what its two parts share. */
#ifndef N3P_BENCH_MPI_TEAM_H
#define N3P_BENCH_MPI_TEAM_H

#include <newton3p/mpi.h>

#include <stdbool.h>

typedef struct {
    size_t n, rounds;
    const char *only; /* Unless NULL, rows run only if their names hold this. */
    int ranks, context, rows, columns, row, column;
    int blocks[3], block_count; /* that pdgesv tries */
    double c;
} team;

/* A system in ScaLAPACK's layout. */
typedef struct {
    int n, block, rows, columns, stride;
    int desca[9], descb[9];
    double *A, *b;
    int *pivots;
} system_parts;

/* The arrays are touched, so that no timed call pays for their pages. */
system_parts make_system(const team *t, int block);
void free_system(system_parts *s);
size_t global_row(const team *t, const system_parts *s, int i);
size_t global_column(const team *t, const system_parts *s, int j);
void call_pdgesv(system_parts *s);

bool is_wanted(const team *t, const char *name);

/* Seconds from some origin, once all ranks are here. */
double meeting_time(void);

/* Ends the run if the condition fails. */
void require(bool condition, const char *what);

/* Prints on rank 0. `peer` is the time to compare with, or NaN. */
void print_row(const team *t, const char *name, double seconds, double peer, const char *format,
               ...) __attribute__((format(printf, 5, 6)));

/* Returns the block size on which pdgesv was fastest. */
int time_solves(const team *t);

typedef struct {
    double seconds, peak_bytes;
    n3p_report report;
    double *root; /* NULL if it was not run */
} newton_result;

newton_result time_our_newton(const team *t);
void compare_with_plain_newton(const team *t, int block, newton_result *ours);

#endif
