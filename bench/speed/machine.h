/* The machine and the process that the figures come from. */
#ifndef N3P_BENCH_MACHINE_H
#define N3P_BENCH_MACHINE_H

#include <stdbool.h>
#include <stddef.h>

/* OpenBLAS picks its kernel and threads as it loads. If the environment or a misread CPU holds it
 * back, this mends the environment and starts the program again. */
void restart_on_best_openblas(char **argv);

/* Runs this program as a child, with OpenBLAS held to a kernel unless that is NULL, and with its
 * standard output on that descriptor. Returns whether it succeeded. */
bool run_child(char **argv, const char *kernel, int output);

bool is_child(void);

/* Prints the CPU, kernels, threads and versions as a table. */
void print_machine(void);

const char *openblas_kernel(void);
bool has_kernel(const char *name);
size_t our_threads(void);

/* The most bytes this process has had resident; NaN if the system does not say. */
double peak_memory(void);

#endif
