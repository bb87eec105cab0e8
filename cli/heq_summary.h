/* The summary that `heq` prints, with a column for each solve. */
#ifndef N3P_CLI_HEQ_SUMMARY_H
#define N3P_CLI_HEQ_SUMMARY_H

#include <newton3p/newton.h>

typedef struct {
    const char *label;
    n3p_report report;
    double mean_error;
} solve_result;

/* For one solve or two. */
void print_heq_summary(FILE *out, const solve_result *results, size_t count);

#endif
