/* The sections of the benchmark. Each prints its tables for a list of sizes that ends with 0. */
#ifndef N3P_BENCH_SECTIONS_H
#define N3P_BENCH_SECTIONS_H

#include <stdbool.h>
#include <stddef.h>

/* section_lu.c */
void section_lu(const size_t *sizes);
void section_avx2(const size_t *sizes);
void section_portable(const size_t *sizes);

/* section_solves.c */
void section_gmat(const size_t *sizes);
void section_gaussian(const size_t *sizes);
void section_kappa(const size_t *sizes);
void section_interpolation(const size_t *sizes);
void section_heq(const size_t *sizes);
void section_skew_cubic(const size_t *sizes);
void section_small_linear(const size_t *sizes);
void section_small_nonlinear(const size_t *sizes);
void section_chart(const size_t *sizes);

/* section_cold.c, and the child that it starts as: program FIRST_CALL workload n contender */
#define FIRST_CALL "first-call"
enum { FIRST_CALL_WORDS = 5 };
void section_cold(const size_t *sizes);
bool time_first_call(char **argv);

/* section_step.c */
void section_step(const size_t *sizes);

/* section_driver.c */
void section_driver(const size_t *sizes);
void section_memory(const size_t *sizes);
void section_huge(const size_t *sizes);

/* section_threads.c */
void section_threads(const size_t *sizes);

#endif
