/* Statuses and the version, shared by every layer of newton3p. */
#ifndef NEWTON3P_STATUS_H
#define NEWTON3P_STATUS_H

#define N3P_VERSION_MAJOR 1
#define N3P_VERSION_MINOR 1
#define N3P_VERSION_PATCH 0

/* Marks the functions that the shared libraries export. */
#if defined(__GNUC__)
#define N3P_API __attribute__((visibility("default")))
#else
#define N3P_API
#endif

/* The size of the message in a report, terminator included. */
#define N3P_MESSAGE_SIZE 320

#ifdef __cplusplus
extern "C" {
#endif

/* The outcome of a call. Values never change; later releases may add more, so treat any value
 * other than N3P_OK as a failure. */
typedef enum {
    N3P_OK = 0, /* The answer passed its test. */

    /* The call was refused and no output was written. */
    N3P_NULL_ARGUMENT = 1,             /* A required pointer is NULL. */
    N3P_INVALID_SIZE = 2,              /* n is zero, or too small for the request. */
    N3P_INVALID_LEADING_DIMENSION = 3, /* A leading dimension is too small. */
    N3P_SIZE_OVERFLOW = 4,             /* The arrays would be too large to address. */
    N3P_INVALID_OPTION = 5,            /* An option or parameter is out of range. */
    N3P_INVALID_BOUNDS = 6,            /* A bound is NaN, or a lower one exceeds its upper one. */
    N3P_KERNEL_UNAVAILABLE = 7,        /* The kernel asked for is unknown or this CPU lacks it. */
    N3P_NOT_FACTORED = 8,              /* The handle holds no usable factorization. */
    N3P_INPUT_NOT_FINITE = 9,          /* An entry of A, b or the starting point is NaN or Inf. */
    N3P_NOT_SYMMETRIC = 10,            /* A was declared symmetric and plainly is not. */
    N3P_INVALID_PATTERN = 11,          /* A sparse pattern or a bandwidth is malformed. */
    N3P_UNSUPPORTED = 12,              /* This build, or this kind of matrix, cannot do that. */
    N3P_INVALID_DISTRIBUTION = 13,     /* A communicator, grid or descriptor is malformed. */
    N3P_RANKS_DISAGREE = 14,           /* MPI ranks were given different arguments. */

    /* The computation could not go on. */
    N3P_OUT_OF_MEMORY = 20,         /* An allocation failed. */
    N3P_SINGULAR = 21,              /* The matrix or Jacobian has a zero pivot. */
    N3P_NOT_POSITIVE_DEFINITE = 22, /* Cholesky factorization met a pivot that is not positive. */
    N3P_OVERFLOW = 23, /* The factors or the solution exceed their precision's range. */

    /* The iteration ended short of its test; x holds the best point reached. */
    N3P_STAGNATED = 30,        /* The residual stopped falling. */
    N3P_ITERATION_LIMIT = 31,  /* The iteration limit came first. */
    N3P_INACCURATE = 32,       /* A method without a refinement loop missed the tolerance. */
    N3P_LOCAL_MINIMUM = 33,    /* ||F|| has a local minimum here that is not a root. */
    N3P_BLOCKED_BY_BOUND = 34, /* ||F|| can only fall outside the bounds. */

    /* A callback ended the solve; x holds the best point reached. */
    N3P_RESIDUAL_NOT_FINITE = 40, /* F, G or a linear operator has no finite value to give. */
    N3P_JACOBIAN_NOT_FINITE = 41, /* J, a product or a preconditioner gave a NaN or Inf. */
    N3P_OUTSIDE_DOMAIN = 42,      /* A callback refused a point that no shorter step avoids. */
    N3P_STOPPED_BY_CALLBACK = 43, /* A callback other than the monitor asked to stop. */
    N3P_STOPPED_BY_MONITOR = 44,  /* The monitor asked to stop. */

    N3P_JACOBIAN_MISMATCH = 50 /* The Jacobian checker found a wrong or missing entry. */
} n3p_status;

/* The status as it is spelled in C, such as "N3P_SINGULAR". Never NULL. */
N3P_API const char *n3p_status_name(n3p_status status);

/* What the status means, in general terms. Reports carry the particulars. Never NULL. */
N3P_API const char *n3p_status_message(n3p_status status);

/* The version of the library that is running, as "major.minor.patch". */
N3P_API const char *n3p_version(void);

#ifdef __cplusplus
}
#endif

#endif
