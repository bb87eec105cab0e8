/* The operator: all that refinement, escalation and the estimates know of a matrix. A kind of
 * matrix is a struct that begins with an n3p_operator, and a table of methods. Vectors hold n
 * doubles, whatever the working precision, and a block of them lies n apart.
 *
 * A method that fails sets the message with N3P_FAIL(), and its status ends the public call.
 *
 * A back end in another library needs only this header and src/base. Where ranks share a matrix,
 * vectors are whole on each, and every method must give the same bits and status on all of them;
 * the handle then takes the same decisions everywhere. */
#ifndef N3P_OPERATOR_H
#define N3P_OPERATOR_H

#include "base/environment.h"
#include "base/memory.h"
#include "base/scaling.h"
#include "error.h"

#include <stdbool.h>

/* The most columns in one call. */
enum { N3P_MOST_COLUMNS = 128 };

/* From this many columns on, level-3 BLAS beats one pass over the matrix for each. */
enum { N3P_BLAS_COLUMNS = 8 };

typedef struct n3p_operator n3p_operator;

/* What the caller gave a refactor or an update. */
typedef struct {
    const void *data;
    n3p_precision type;
    size_t stride;
} n3p_values;

/* Y -= A X */
typedef struct {
    bool transposed;
    n3p_precision arithmetic; /* or any finer one */
    size_t count;
    double *X; /* only read */
    double *Y;
    double *low;        /* unless NULL, gets what one column in double-double leaves out of Y */
    double *magnitudes; /* unless NULL, gets |A| |X|, or an estimate if A has no entries */
} n3p_product;

/* V = the factors' approximation to inverse(A) V */
typedef struct {
    bool transposed;
    n3p_precision arithmetic; /* no coarser than the factors */
    size_t count;
    double *V;
    const double *low; /* the rest of one column in double-double, or NULL */
} n3p_application;

/* How A is brought into the factors' range. */
typedef enum { N3P_FIT_NOTHING, N3P_FIT_NORM, N3P_FIT_ROWS_AND_COLUMNS } n3p_fit;

/* N3P_STAGE_CONVERGED for success, or else N3P_STAGE_OVERFLOW, N3P_STAGE_BAD_PIVOT or, if it may
 * give up, N3P_STAGE_TOO_SLOW. */
typedef struct {
    n3p_stage_end end;
    size_t column; /* at or near which it failed */
} n3p_outcome;

/* One factorization, from counts alone, so that runs repeat. */
typedef struct {
    double steps; /* A step is one product with A and one application of the factors held. */
    double entries, flops;
} n3p_cost;

/* What the factors show of the matrix, for the default test. Zeros mean that nothing is known. */
typedef struct {
    double spread; /* what the sizes of the pivots suggest of the condition number */
    /* The componentwise backward error of one solve with such factors, in their roundoffs, if its
     * many independent errors outweigh any one that the matrix could single out. */
    double roundoffs;
    bool may_be_singular; /* although no pivot was bad */
} n3p_traits;

typedef struct {
    const char *name;                /* as in "a dense handle" */
    size_t size;                     /* of the kind's struct */
    n3p_precision coarsest_factors;  /* Options that ask for less are refused. */
    n3p_precision finest_arithmetic; /* N3P_DOUBLE or N3P_DOUBLE_DOUBLE */
    bool opaque; /* A has no entries, and the factors are the user's preconditioner. */

    /* Takes its work space from the handle's one allocation, and points `scaling` at its own. It
     * is called twice, first on the model with an arena that only measures. */
    void (*lay_out)(n3p_operator *op, n3p_arena *arena);
    /* Optional: work that is done once, when the handle is made. */
    n3p_status (*analyse)(n3p_operator *op);
    /* Optional: forgets what it has learned from values, when the handle is reset. */
    void (*forget)(n3p_operator *op);
    /* Optional: frees whatever the other methods allocated, even after one failed. */
    void (*release)(n3p_operator *op);

    /* Checks and borrows a matrix, and finds its infinity norm. `factors` will serve it. */
    n3p_status (*take)(n3p_operator *op, n3p_values values, n3p_precision factors, n3p_norm *norm);
    n3p_status (*transposed_norm)(n3p_operator *op, n3p_norm *norm);
    n3p_status (*multiply)(n3p_operator *op, const n3p_product *product);

    /* Optional: makes room for factors. If it fails, the old ones are intact. */
    n3p_status (*reserve)(n3p_operator *op, n3p_precision precision);
    /* Scales and factors the matrix in op->precision. A bad pivot or an overflow is an outcome
     * and no failure, since finer factors may succeed. */
    n3p_status (*factor)(n3p_operator *op, n3p_fit fit, n3p_outcome *outcome);
    n3p_status (*apply)(n3p_operator *op, const n3p_application *application);

    /* Optional: describes the factors. */
    n3p_traits (*traits)(const n3p_operator *op);

    /* The factors that solve a well-conditioned system soonest. */
    n3p_precision (*cheapest_precision)(const n3p_operator *op, n3p_precision data);
    /* Whether factors in the precision of the data beat refining so many columns. */
    bool (*too_many_columns)(const n3p_operator *op, size_t nrhs);
    /* Of factoring in precision `next`, with factors in precision `held`. */
    n3p_cost (*cost)(const n3p_operator *op, n3p_precision data, n3p_precision held,
                     n3p_precision next);
} n3p_operator_methods;

struct n3p_operator {
    /* The kind sets these. */
    const n3p_operator_methods *methods;
    size_t n;
    size_t block_width;         /* the most columns it wants at once, up to N3P_MOST_COLUMNS */
    const n3p_scaling *scaling; /* of the factors */
    size_t threads;             /* the most that its kernels use; 0 for one */
    bool cholesky;
    n3p_precision serves; /* after a factorization gave up, the one to turn to */

    /* The handle sets these. */
    const n3p_linear_options *options; /* checked, and with the kernel named */
    n3p_precision precision;           /* of the last factorization */
    bool may_give_up;                  /* on factors too coarse for the default test */
    n3p_environment *host;             /* the caller's, in which any callback must run */
};

/* Makes a handle around a copy of the struct that `model` begins. On failure *lu is NULL. It is
 * exported for this project's own libraries, and is no part of the API. */
N3P_API n3p_status n3p_private_create_handle(n3p_mplu **lu, n3p_operator *model,
                                             const n3p_linear_options *options);

/* Promises that every later call on the handle comes from within the library's floating-point
 * environment, which then need not be entered again. It too is no part of the API. */
N3P_API void n3p_private_nest_handle(n3p_mplu *lu);

#endif
