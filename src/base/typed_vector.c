#include "base/typed_vector.h"

#include "base/precision.h"

void n3p_vector_round(size_t n, n3p_precision precision, double *v)
{
    for (size_t i = 0; i < n && precision < N3P_DOUBLE; i++) {
        v[i] = n3p_round(precision, v[i]);
    }
}

void n3p_vector_read(size_t n, n3p_precision type, const void *from, size_t offset, double *to)
{
    if (type == N3P_DOUBLE) {
        memmove(to, (const double *)from + offset, n * sizeof *to);
        return;
    }
    for (size_t i = 0; i < n; i++) {
        to[i] = ((const float *)from)[offset + i];
    }
}

void n3p_vector_write(size_t n, const double *from, n3p_precision type, void *to, size_t offset)
{
    if (type == N3P_DOUBLE) {
        memmove((double *)to + offset, from, n * sizeof *from);
        return;
    }
    for (size_t i = 0; i < n; i++) {
        ((float *)to)[offset + i] = (float)from[i];
    }
}

size_t n3p_find_non_finite(size_t n, n3p_precision type, const void *array, size_t offset)
{
    size_t i = 0;
    while (i < n && (type == N3P_DOUBLE ? isfinite(((const double *)array)[offset + i])
                                        : isfinite(((const float *)array)[offset + i]))) {
        i++;
    }
    return i;
}
