/* Defines EVALUATE, which runs `count` operations in the type REAL and returns the last value. */
static REAL EVALUATE(const operation *operations, size_t count, const REAL *x, REAL fraction,
                     REAL *values)
{
    REAL value = 0;
    for (size_t k = 0; k < count; k++) {
        const operation *next = &operations[k];
        switch (next->kind) {
        case OPERATION_CONSTANT:
            value = next->number;
            break;
        case OPERATION_UNKNOWN:
            value = x[next->left];
            break;
        case OPERATION_RAMP:
            value = fraction * next->number;
            break;
        case OPERATION_SCALE:
            value = next->number * values[next->left];
            break;
        case OPERATION_SHIFT:
            value = values[next->left] + next->number;
            break;
        case OPERATION_ADD:
            value = values[next->left] + values[next->right];
            break;
        case OPERATION_SUBTRACT:
            value = values[next->left] - values[next->right];
            break;
        case OPERATION_MULTIPLY:
            value = values[next->left] * values[next->right];
            break;
        case OPERATION_DIVIDE:
            value = values[next->left] / values[next->right];
            break;
        case OPERATION_EXP:
            value = FUNCTION(exp)(values[next->left]);
            break;
        case OPERATION_LOG:
            value = FUNCTION(log)(values[next->left]);
            break;
        case OPERATION_SIN:
            value = FUNCTION(sin)(values[next->left]);
            break;
        case OPERATION_COS:
            value = FUNCTION(cos)(values[next->left]);
            break;
        }
        values[k] = value;
    }
    return value;
}

#undef EVALUATE
#undef FUNCTION
#undef REAL
