/* A timed linear solve and its report, for the subcommands `gmat` and `solve`. */
#ifndef N3P_CLI_LINEAR_SOLVE_H
#define N3P_CLI_LINEAR_SOLVE_H

#include <newton3p/linear.h>

#include <stdbool.h>
#include <stdio.h>

/* B and X are double whatever the working precision. */
typedef struct {
    size_t n, nrhs;
    const double *A;       /* one of these two is NULL */
    const float *single_A; /* takes one right-hand side */
    bool promote;          /* solve with single_A for a double x */
    n3p_mplu *lu;          /* NULL, or a banded or sparse handle for A, which the caller frees */
    size_t lda;            /* with that handle */
    n3p_transpose transpose;
    const double *B;
    double *X;
    bool solution_is_ones;
} linear_system;

typedef struct {
    n3p_linear_report report; /* only its status and message, unless `solved` */
    bool solved;              /* the factorization succeeded, and X holds the best iterate */
    double factor_seconds, solve_seconds;
    double error;                     /* from all ones; NaN if the solution is unknown */
    double condition, error_estimate; /* NaN unless asked for and found */
    bool nearly_singular;             /* so that x may have no correct digits */
    const char *inputs[2];            /* for the summary: what A and b were read as, or NULL */
    const char *storage;              /* and how A was held, or NULL */
} linear_result;

/* Factors and solves, showing progress under the label. */
void solve_linear_system(const linear_system *system, const n3p_linear_options *options,
                         const char *label, bool estimate, linear_result *result);

/* The history, stages, errors and times, and the plot if there is a path. Complains if the solve
 * failed. Returns false if the plot could not be written. */
bool report_linear_result(FILE *stream, const char *title, const linear_result *result,
                          const char *plot_path);

#endif
