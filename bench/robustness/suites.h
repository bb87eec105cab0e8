/* The two sets of runs, which print the tables behind docs/robustness.md, and what they share. */
#ifndef N3P_BENCH_SUITES_H
#define N3P_BENCH_SUITES_H

#include <peers/peers.h>

#include <stdbool.h>
#include <stdint.h>

typedef enum { ALL_PEERS, CHEAP_PEERS, NEWTON_ALONE } peer_choice;
typedef enum { F_ALONE, FLOAT_JACOBIAN, DOUBLE_JACOBIAN, JACOBIAN_CHOICES } jacobian_choice;

/* What the command line chose. */
typedef struct {
    peer_choice peers;
    bool list_misses;

    /* For the families: */
    uint64_t first_seed, last_seed;
    const char *family; /* those whose names start with this */
    size_t largest_n;
    jacobian_choice jacobian; /* JACOBIAN_CHOICES for each in turn */
    bool trace;
} selection;

/* Returns whether newton3p solved the most, with no false root. */
bool compare_on_minpack_runs(const selection *chosen);

/* Returns whether newton3p had no false success. */
bool compare_on_families(const selection *chosen);

bool runs_peer(const selection *chosen, peer_id peer);

/* Calls of F by differences, on the runs that both newton3p and hybrd solve. */
typedef struct {
    size_t runs;
    size_t ours, hybrd; /* until the first point that solves the run */
    size_t ours_in_all;
} call_counts;

void count_calls(call_counts *counts, size_t ours, size_t ours_in_all, size_t hybrd);
void begin_calls_table(void);
void print_calls(const char *name, const call_counts *counts);

#endif
