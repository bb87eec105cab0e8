/* Scalar double-double arithmetic, after Dekker, "A Floating-Point Technique for Extending the
 * Available Precision". */
#ifndef N3P_DOUBLE_DOUBLE_H
#define N3P_DOUBLE_DOUBLE_H

#include <math.h>

typedef struct {
    double high, low;
} n3p_dd;

/* a + b, exactly */
static inline n3p_dd n3p_dd_sum(double a, double b)
{
    const double sum = a + b;
    const double absorbed = sum - a;
    return (n3p_dd){sum, (a - (sum - absorbed)) + (b - absorbed)};
}

static inline n3p_dd n3p_dd_times(n3p_dd a, double b)
{
    const double product = a.high * b;
    return n3p_dd_sum(product, fma(a.high, b, -product) + a.low * b);
}

static inline n3p_dd n3p_dd_minus(n3p_dd a, n3p_dd b)
{
    const n3p_dd difference = n3p_dd_sum(a.high, -b.high);
    return n3p_dd_sum(difference.high, difference.low + (a.low - b.low));
}

static inline n3p_dd n3p_dd_over(n3p_dd a, double b)
{
    const double quotient = a.high / b;
    return n3p_dd_sum(quotient, (fma(-quotient, b, a.high) + a.low) / b);
}

#endif
