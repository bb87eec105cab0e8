/* What an n3p_mplu holds, and the steps that its public calls share. */
#ifndef N3P_HANDLE_H
#define N3P_HANDLE_H

#include "arguments.h"
#include "operator.h"

/* Vectors of n doubles that the error estimates keep across their solves. */
enum { N3P_ESTIMATE_VECTORS = 4 };

/* Vectors of n doubles for each column of a block: b, x, r, the best x and |A| |x|. */
enum { N3P_BLOCK_VECTORS = 5 };

struct n3p_mplu {
    size_t n;
    n3p_linear_options options;
    double given_tolerance; /* the one it was made with */
    n3p_operator *op;

    n3p_precision data; /* the type of the matrix, or N3P_PRECISION_AUTO until there is one */
    n3p_norm norm;
    n3p_norm transposed_norm; /* with a zero scale until a solve needs it */

    bool nested; /* Its caller holds the floating-point environment. */
    bool factored;
    bool stale;         /* The factors are those of an earlier matrix. */
    double fresh_steps; /* for a column, in the last solve on fresh factors */
    double steps_lost;  /* beyond those, in all solves on stale ones */

    n3p_traits traits; /* all zero unless the factors were made for the default test */

    /* What earlier solves needed. */
    n3p_precision needed_precision;
    bool needed_krylov;

    /* The attempts that the last factorization gave up on. */
    n3p_stage failures[3];
    size_t failure_count;

    size_t factorizations;
    double factor_seconds;

    double *block_space, *krylov_space, *estimate_space, *low;
};

/* Checks the handle and the transpose argument, and that there is a matrix, or factors too. */
static inline n3p_status n3p_check_handle(const n3p_mplu *lu, n3p_transpose transpose,
                                          bool needs_factors)
{
    if (lu == NULL) {
        return N3P_REFUSE_NULL("lu");
    }
    if (lu->data == N3P_PRECISION_AUTO || (needs_factors && !lu->factored)) {
        return N3P_FAIL(N3P_NOT_FACTORED, "the handle has no %s; a refactor must succeed first",
                        needs_factors ? "factors" : "matrix");
    }
    return n3p_check_transpose(transpose);
}

/* Creates a handle, with room for the factors that suit a first solve of nrhs columns of a type. */
n3p_status n3p_create_handle(n3p_mplu **lu, n3p_operator *model, const n3p_linear_options *options,
                             size_t nrhs, n3p_precision type);

n3p_status n3p_set_tolerance(n3p_mplu *lu, double tolerance);

n3p_status n3p_describe_handle(const n3p_mplu *lu, n3p_mplu_info *info);

/* The precision of the next factorization of a matrix of that type. */
n3p_precision n3p_starting_precision(const n3p_mplu *lu, n3p_precision data);

/* Takes a new matrix, and factors it unless the old factors are to be kept. */
n3p_status n3p_take_matrix(n3p_mplu *lu, n3p_values values, bool keep_factors);

/* Factors the current matrix, in finer precisions too if this one fails and the options allow. */
n3p_status n3p_factor(n3p_mplu *lu, n3p_precision precision);

/* Fails, as a factorization in double would, if fresh factors hide that the matrix is singular. */
n3p_status n3p_rule_out_singularity(n3p_mplu *lu);

/* The infinity norm of A or of its transpose. */
n3p_status n3p_norm_of(n3p_mplu *lu, bool transposed, n3p_norm *norm);

/* The bodies of n3p_mplu_apply_*(), _multiply_*(), _condition() and _forward_error_*(). */
n3p_status n3p_apply_once(n3p_mplu *lu, n3p_transpose transpose, n3p_precision type, const void *r,
                          void *z);
n3p_status n3p_multiply_once(n3p_mplu *lu, n3p_transpose transpose, n3p_precision type,
                             const void *x, void *y);
n3p_status n3p_estimate_condition(n3p_mplu *lu, n3p_transpose transpose, double *condition);
n3p_status n3p_estimate_error(n3p_mplu *lu, n3p_transpose transpose, n3p_precision type,
                              const void *given_b, const void *given_x, double *error);

static inline n3p_precision n3p_next_precision(n3p_precision precision)
{
    return precision < N3P_SINGLE ? N3P_SINGLE : N3P_DOUBLE;
}

#endif
