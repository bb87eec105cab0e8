/* The names and meanings of statuses, and the version. */
#include <newton3p/status.h>

#include <stddef.h>

typedef struct {
    const char *name;
    const char *message;
} description;

#define DESCRIBE(status, message) [status] = {#status, message}

static const description descriptions[] = {
    DESCRIBE(N3P_OK, "the answer passed its test"),
    DESCRIBE(N3P_NULL_ARGUMENT, "a required pointer is NULL"),
    DESCRIBE(N3P_INVALID_SIZE, "the size is zero or too small"),
    DESCRIBE(N3P_INVALID_LEADING_DIMENSION, "a leading dimension is too small"),
    DESCRIBE(N3P_SIZE_OVERFLOW, "the arrays would be too large to address"),
    DESCRIBE(N3P_INVALID_OPTION, "an option or parameter is out of range"),
    DESCRIBE(N3P_INVALID_BOUNDS, "a bound is NaN, or a lower bound exceeds its upper bound"),
    DESCRIBE(N3P_KERNEL_UNAVAILABLE, "the kernel asked for is unknown, or this CPU lacks it"),
    DESCRIBE(N3P_NOT_FACTORED, "the handle holds no usable factorization"),
    DESCRIBE(N3P_INPUT_NOT_FINITE, "the input holds a NaN or an infinity"),
    DESCRIBE(N3P_NOT_SYMMETRIC, "the matrix was declared symmetric and is not"),
    DESCRIBE(N3P_INVALID_PATTERN, "a sparse pattern or a bandwidth is malformed"),
    DESCRIBE(N3P_UNSUPPORTED, "this build, or this kind of matrix, cannot do that"),
    DESCRIBE(N3P_INVALID_DISTRIBUTION, "a communicator, process grid or descriptor is malformed"),
    DESCRIBE(N3P_RANKS_DISAGREE, "the ranks were given different arguments"),
    DESCRIBE(N3P_OUT_OF_MEMORY, "there is not enough memory"),
    DESCRIBE(N3P_SINGULAR, "the matrix is singular"),
    DESCRIBE(N3P_NOT_POSITIVE_DEFINITE, "the matrix is not positive definite"),
    DESCRIBE(N3P_OVERFLOW, "the factors or the solution exceed the range of their precision"),
    DESCRIBE(N3P_STAGNATED, "the residual stopped falling before the test was met"),
    DESCRIBE(N3P_ITERATION_LIMIT, "the iteration limit came before the test was met"),
    DESCRIBE(N3P_INACCURATE, "a method without refinement missed the tolerance"),
    DESCRIBE(N3P_LOCAL_MINIMUM, "||F|| has a local minimum here that is not a root"),
    DESCRIBE(N3P_BLOCKED_BY_BOUND, "||F|| can only fall outside the bounds"),
    DESCRIBE(N3P_RESIDUAL_NOT_FINITE, "the residual, map or operator gave a NaN or an infinity"),
    DESCRIBE(N3P_JACOBIAN_NOT_FINITE,
             "the Jacobian or its preconditioner gave a NaN or an infinity"),
    DESCRIBE(N3P_OUTSIDE_DOMAIN, "a callback refused a point that no shorter step avoids"),
    DESCRIBE(N3P_STOPPED_BY_CALLBACK, "a callback asked to stop"),
    DESCRIBE(N3P_STOPPED_BY_MONITOR, "the monitor asked to stop"),
    DESCRIBE(N3P_JACOBIAN_MISMATCH, "the Jacobian disagrees with finite differences"),
};

static description describe(n3p_status status)
{
    const size_t index = (size_t)status;
    if (index < sizeof descriptions / sizeof *descriptions && descriptions[index].name != NULL) {
        return descriptions[index];
    }
    return (description){"unknown status", "this version of newton3p has no such status"};
}

const char *n3p_status_name(n3p_status status)
{
    return describe(status).name;
}

const char *n3p_status_message(n3p_status status)
{
    return describe(status).message;
}

#define QUOTE(text) #text
#define DIGITS(number) QUOTE(number)

const char *n3p_version(void)
{
    return DIGITS(N3P_VERSION_MAJOR) "." DIGITS(N3P_VERSION_MINOR) "." DIGITS(N3P_VERSION_PATCH);
}
