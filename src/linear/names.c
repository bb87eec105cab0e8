/* Printable names of the linear layer's enumerations. */
#include <newton3p/linear.h>

#define NAME_OF(value, names)                                                                      \
    ((size_t)(value) < sizeof(names) / sizeof *(names) ? (names)[value] : "unknown")

const char *n3p_precision_name(n3p_precision precision)
{
    static const char *const names[] = {
        [N3P_PRECISION_AUTO] = "auto", [N3P_BFLOAT16] = "bfloat16",
        [N3P_HALF] = "half",           [N3P_SINGLE] = "single",
        [N3P_DOUBLE] = "double",       [N3P_DOUBLE_DOUBLE] = "double-double",
    };
    return NAME_OF(precision, names);
}

const char *n3p_method_name(n3p_method method)
{
    static const char *const names[] = {
        [N3P_METHOD_AUTO] = "auto",
        [N3P_METHOD_DIRECT] = "direct",
        [N3P_METHOD_IR] = "ir",
        [N3P_METHOD_GMRES_IR] = "gmres-ir",
        [N3P_METHOD_BICGSTAB_IR] = "bicgstab-ir",
        [N3P_METHOD_GMRES] = "gmres",
        [N3P_METHOD_BICGSTAB] = "bicgstab",
    };
    return NAME_OF(method, names);
}

const char *n3p_stage_end_name(n3p_stage_end end)
{
    static const char *const names[] = {
        [N3P_STAGE_CONVERGED] = "converged",     [N3P_STAGE_TOO_SLOW] = "too slow",
        [N3P_STAGE_STAGNATED] = "stagnated",     [N3P_STAGE_ITERATION_LIMIT] = "iteration limit",
        [N3P_STAGE_OVERFLOW] = "overflow",       [N3P_STAGE_BAD_PIVOT] = "bad pivot",
        [N3P_STAGE_STALE] = "stale factors",     [N3P_STAGE_MANY_COLUMNS] = "many right-hand sides",
        [N3P_STAGE_INTERRUPTED] = "interrupted",
    };
    return NAME_OF(end, names);
}
