/* Equations recorded as lists of operations. A model writes its mathematics once, and the list
 * gives F in double, F and its exact Jacobian in long double, and a bound on F's rounding error. */
#ifndef N3P_PROBLEMS_MODELS_EQUATIONS_H
#define N3P_PROBLEMS_MODELS_EQUATIONS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    OPERATION_CONSTANT,
    OPERATION_UNKNOWN,
    OPERATION_RAMP,
    OPERATION_SCALE,
    OPERATION_SHIFT,
    OPERATION_ADD,
    OPERATION_SUBTRACT,
    OPERATION_MULTIPLY,
    OPERATION_DIVIDE,
    OPERATION_EXP,
    OPERATION_LOG,
    OPERATION_SIN,
    OPERATION_COS
} operation_kind;

typedef struct {
    operation_kind kind;
    size_t left, right; /* earlier operations of the same equation; or left is an unknown's index */
    double number;
} operation;

/* Starts zeroed. */
typedef struct {
    size_t n;
    size_t lower_bandwidth, upper_bandwidth;
    operation *operations;
    size_t count, capacity;
    size_t first; /* operation of the equation being written */
    size_t *ends; /* of each equation's operations */
    bool out_of_memory;
    double *values;
    long double *long_values, *adjoints;
} equations;

/* A value within the equation being written. It cannot be used in another. */
typedef struct {
    equations *system;
    size_t index;
} term;

/* ---- Writing ---- */

/* Makes room for at most `largest_n` equations. */
bool n3p_equations_open(equations *system, size_t largest_n);
term n3p_equations_append(equations *system, operation next);
/* Ends the next equation, which says that `zero` is 0. */
void n3p_equations_require(term zero);
/* Returns false if memory ran out at any time since opening. */
bool n3p_equations_close(equations *system);
void n3p_equations_free(equations *system);

static inline term constant(equations *system, double value)
{
    return n3p_equations_append(system, (operation){.kind = OPERATION_CONSTANT, .number = value});
}

static inline term unknown(equations *system, size_t j)
{
    return n3p_equations_append(system, (operation){.kind = OPERATION_UNKNOWN, .left = j});
}

/* A number that is `value` in the model, and rises to that from 0 while its root is traced. */
static inline term ramp(equations *system, double value)
{
    return n3p_equations_append(system, (operation){.kind = OPERATION_RAMP, .number = value});
}

static inline term scaled(double factor, term a)
{
    return n3p_equations_append(a.system, (operation){OPERATION_SCALE, a.index, 0, factor});
}

static inline term shifted(term a, double shift)
{
    return n3p_equations_append(a.system, (operation){OPERATION_SHIFT, a.index, 0, shift});
}

static inline term combined(operation_kind kind, term a, term b)
{
    return n3p_equations_append(a.system, (operation){kind, a.index, b.index, 0});
}

static inline term plus(term a, term b)
{
    return combined(OPERATION_ADD, a, b);
}

static inline term minus(term a, term b)
{
    return combined(OPERATION_SUBTRACT, a, b);
}

static inline term times(term a, term b)
{
    return combined(OPERATION_MULTIPLY, a, b);
}

static inline term over(term a, term b)
{
    return combined(OPERATION_DIVIDE, a, b);
}

static inline term exp_of(term a)
{
    return combined(OPERATION_EXP, a, a);
}

static inline term log_of(term a)
{
    return combined(OPERATION_LOG, a, a);
}

static inline term sin_of(term a)
{
    return combined(OPERATION_SIN, a, a);
}

static inline term cos_of(term a)
{
    return combined(OPERATION_COS, a, a);
}

/* ---- Evaluating ---- */

/* The columns that row i may touch are [band_begin, band_end). */
static inline size_t band_begin(size_t i, size_t lower_bandwidth)
{
    return i > lower_bandwidth ? i - lower_bandwidth : 0;
}

static inline size_t band_end(size_t i, size_t upper_bandwidth, size_t n)
{
    return i + upper_bandwidth < n ? i + upper_bandwidth + 1 : n;
}

/* F_i(x), with every operation rounded to double. */
double n3p_equation_value(equations *system, size_t i, const double *x);

typedef struct {
    long double value;
    /* To first order, evaluation with the unit roundoff u is wrong by at most u times this. */
    long double rounding;
} linearized_equation;

/* F_i(x) with the ramps at `fraction` of their values. Sets gradient[j] for each j in the band. */
linearized_equation n3p_equation_linearize(equations *system, size_t i, const long double *x,
                                           long double fraction, long double *gradient);

#endif
