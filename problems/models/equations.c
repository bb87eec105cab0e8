#include "equations.h"

#include <math.h>
#include <stdlib.h>

#define REAL double
#define FUNCTION(name) name
#define EVALUATE evaluate
#include "evaluate.inc"

#define REAL long double
#define FUNCTION(name) name##l
#define EVALUATE evaluate_long
#include "evaluate.inc"

bool n3p_equations_open(equations *system, size_t largest_n)
{
    system->ends = malloc(largest_n * sizeof *system->ends);
    return system->ends != NULL;
}

static bool grow(equations *system)
{
    const size_t capacity = 2 * system->capacity + 256;
    operation *larger = malloc(capacity * sizeof *larger);
    if (!larger) {
        return false;
    }
    for (size_t k = 0; k < system->count; k++) {
        larger[k] = system->operations[k];
    }
    free(system->operations);
    system->operations = larger;
    system->capacity = capacity;
    return true;
}

term n3p_equations_append(equations *system, operation next)
{
    if (system->out_of_memory || (system->count == system->capacity && !grow(system))) {
        system->out_of_memory = true;
        return (term){system, 0};
    }
    if (next.kind == OPERATION_UNKNOWN) {
        const size_t row = system->n;
        if (row > next.left + system->lower_bandwidth) {
            system->lower_bandwidth = row - next.left;
        }
        if (next.left > row + system->upper_bandwidth) {
            system->upper_bandwidth = next.left - row;
        }
    }
    system->operations[system->count] = next;
    return (term){system, system->count++ - system->first};
}

void n3p_equations_require(term zero)
{
    equations *system = zero.system;
    if (!system->out_of_memory) {
        /* What was written after it plays no part. */
        system->count = system->first = system->first + zero.index + 1;
        system->ends[system->n++] = system->count;
    }
}

static size_t first_operation(const equations *system, size_t i)
{
    return i > 0 ? system->ends[i - 1] : 0;
}

bool n3p_equations_close(equations *system)
{
    size_t longest = 1;
    for (size_t i = 0; i < system->n; i++) {
        const size_t length = system->ends[i] - first_operation(system, i);
        longest = length > longest ? length : longest;
    }
    system->values = malloc(longest * sizeof *system->values);
    system->long_values = malloc(longest * sizeof *system->long_values);
    system->adjoints = malloc(longest * sizeof *system->adjoints);
    return !system->out_of_memory && system->values && system->long_values && system->adjoints;
}

void n3p_equations_free(equations *system)
{
    free(system->operations);
    free(system->ends);
    free(system->values);
    free(system->long_values);
    free(system->adjoints);
    *system = (equations){0};
}

double n3p_equation_value(equations *system, size_t i, const double *x)
{
    const size_t first = first_operation(system, i);
    return evaluate(system->operations + first, system->ends[i] - first, x, 1, system->values);
}

/* The chain rule: hands the derivative of the equation by operation k on to its operands. */
static void pass_back(const operation *done, size_t k, const long double *values,
                      long double *adjoints)
{
    const long double adjoint = adjoints[k];
    switch (done->kind) {
    case OPERATION_CONSTANT:
    case OPERATION_UNKNOWN:
    case OPERATION_RAMP:
        break;
    case OPERATION_SCALE:
        adjoints[done->left] += adjoint * done->number;
        break;
    case OPERATION_SHIFT:
        adjoints[done->left] += adjoint;
        break;
    case OPERATION_ADD:
        adjoints[done->left] += adjoint;
        adjoints[done->right] += adjoint;
        break;
    case OPERATION_SUBTRACT:
        adjoints[done->left] += adjoint;
        adjoints[done->right] -= adjoint;
        break;
    case OPERATION_MULTIPLY:
        adjoints[done->left] += adjoint * values[done->right];
        adjoints[done->right] += adjoint * values[done->left];
        break;
    case OPERATION_DIVIDE:
        adjoints[done->left] += adjoint / values[done->right];
        adjoints[done->right] -= adjoint * values[k] / values[done->right];
        break;
    case OPERATION_EXP:
        adjoints[done->left] += adjoint * values[k];
        break;
    case OPERATION_LOG:
        adjoints[done->left] += adjoint / values[done->left];
        break;
    case OPERATION_SIN:
        adjoints[done->left] += adjoint * cosl(values[done->left]);
        break;
    case OPERATION_COS:
        adjoints[done->left] -= adjoint * sinl(values[done->left]);
        break;
    }
}

linearized_equation n3p_equation_linearize(equations *system, size_t i, const long double *x,
                                           long double fraction, long double *gradient)
{
    const operation *operations = system->operations + first_operation(system, i);
    const size_t count = system->ends[i] - first_operation(system, i);
    long double *values = system->long_values;
    long double *adjoints = system->adjoints;
    linearized_equation result = {.value = evaluate_long(operations, count, x, fraction, values)};

    const size_t end = band_end(i, system->upper_bandwidth, system->n);
    for (size_t j = band_begin(i, system->lower_bandwidth); j < end; j++) {
        gradient[j] = 0;
    }
    for (size_t k = 0; k < count; k++) {
        adjoints[k] = k + 1 == count;
    }
    for (size_t k = count; k-- > 0;) {
        if (operations[k].kind == OPERATION_UNKNOWN) {
            gradient[operations[k].left] += adjoints[k];
        } else if (operations[k].kind != OPERATION_CONSTANT &&
                   operations[k].kind != OPERATION_RAMP) {
            result.rounding += fabsl(adjoints[k] * values[k]);
            pass_back(&operations[k], k, values, adjoints);
        }
    }
    return result;
}
