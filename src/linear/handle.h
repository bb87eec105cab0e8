/* What an n3p_mplu holds, and the steps that its public calls share. */
#ifndef N3P_HANDLE_H
#define N3P_HANDLE_H

#include "arguments.h"
#include "dense/apply.h"
#include "error.h"

/* Vectors of n doubles that the error estimates keep across their solves. */
enum { N3P_ESTIMATE_VECTORS = 4 };

/* Vectors of n doubles for each column of a block: b, x, r and the best x. */
enum { N3P_BLOCK_VECTORS = 4 };

struct n3p_mplu {
    size_t n;
    n3p_linear_options options;
    n3p_engine engine;

    n3p_measured A;           /* with NULL data until there is a matrix */
    n3p_norm transposed_norm; /* with a zero scale until a solve needs it */

    n3p_factors factors;
    bool factored;
    bool stale; /* The factors are those of an earlier matrix. */

    /* What earlier solves needed. */
    n3p_precision needed_precision;
    bool needed_krylov;

    /* The attempts that the last factorization gave up on. */
    n3p_stage failures[3];
    size_t failure_count;

    size_t factorizations;
    double factor_seconds;

    size_t block_width;
    double *block_space, *krylov_space, *estimate_space;
};

/* Checks the handle and the transpose argument, and that there is a matrix, or factors too. */
static inline n3p_status n3p_check_handle(const n3p_mplu *lu, n3p_transpose transpose,
                                          bool needs_factors)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    if (lu->A.matrix.data == NULL || (needs_factors && !lu->factored)) {
        return N3P_FAIL(N3P_NOT_FACTORED, "the handle has no %s; a refactor must succeed first",
                        needs_factors ? "factors" : "matrix");
    }
    return n3p_check_transpose(transpose);
}

/* Creates a handle whose first factors will be at least this fine. */
n3p_status n3p_create_handle(n3p_mplu **lu, size_t n, const n3p_linear_options *options,
                             n3p_precision at_least);

/* The precision of the next factorization of a matrix of that type. */
n3p_precision n3p_starting_precision(const n3p_mplu *lu, n3p_precision data);

/* Takes a new matrix, and factors it unless the old factors are to be kept. */
n3p_status n3p_take_matrix(n3p_mplu *lu, const void *A, n3p_precision type, size_t lda,
                           bool keep_factors);

/* Factors the current matrix, in finer precisions too if this one fails and the options allow. */
n3p_status n3p_factor(n3p_mplu *lu, n3p_precision precision);

/* The infinity norm of A or of its transpose. */
n3p_norm n3p_norm_of(n3p_mplu *lu, bool transposed);

static inline n3p_precision n3p_next_precision(n3p_precision precision)
{
    return precision < N3P_SINGLE ? N3P_SINGLE : N3P_DOUBLE;
}

#endif
