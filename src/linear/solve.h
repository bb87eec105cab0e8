/* The solve behind every public one. */
#ifndef N3P_SOLVE_H
#define N3P_SOLVE_H

#include "handle.h"

typedef struct {
    n3p_transpose transpose;
    n3p_precision type; /* of B and X */
    size_t nrhs;
    const void *B;
    size_t ldb;
    void *X;
    size_t ldx;
} n3p_request;

/* `options` are the handle's, or differ from them only in how to iterate and when to stop. */
n3p_status n3p_solve_request(n3p_mplu *lu, const n3p_linear_options *options,
                             const n3p_request *request, n3p_linear_report *report);

/* Makes a handle from the model, factors A, solves, and frees the handle. */
n3p_status n3p_solve_once(n3p_operator *model, n3p_values A, const n3p_request *request,
                          const n3p_linear_options *options, n3p_linear_report *report);

/* Fills the report of a solve that was refused before it had a handle, and returns the status. */
n3p_status n3p_refuse_request(n3p_status status, n3p_linear_report *report);

#endif
