/* Finding where a Jacobian has entries, from F alone. A solve does this for itself when it pays;
 * call it yourself to keep the pattern for later solves, or to write a `values` callback to it. */
#ifndef NEWTON3P_PATTERN_H
#define NEWTON3P_PATTERN_H

#include <newton3p/newton.h>
#include <newton3p/sparse.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    n3p_status status;
    /* For n3p_jacobian_form.pattern: by columns, sorted, and with the whole diagonal. It is all
     * zero if the call failed, or if the Jacobian is dense: its usual column is over a quarter
     * full. */
    n3p_pattern pattern;
    size_t entries;                          /* n * n if it is dense */
    size_t lower_bandwidth, upper_bandwidth; /* of the narrowest band that holds them */
    size_t residual_evaluations;
    char message[N3P_MESSAGE_SIZE];
    uint64_t reserved[8];
} n3p_found_pattern;

/* Finds which unknowns each equation depends on, in any numbering, by moving groups of them within
 * the bounds. With k entries in a row it takes about 2.3 k log2(n) calls of F, and for a narrow
 * band about 10 + log2(n). Only typical_x is read from the options, and no Jacobian callback is
 * called.
 *
 * It looks near x but not at it, so a term such as x y is found even at 0. A coupling behind a
 * branch that F does not take near x is missed, and so is one that is lost in F's rounding. A row
 * of many more entries than the others may get some that are always zero.
 *
 * *found is overwritten, and must be freed if the status is N3P_OK. */
N3P_API n3p_status n3p_find_pattern(const n3p_problem *problem, const double *x,
                                    const n3p_options *options, n3p_found_pattern *found);

/* Frees the pattern's arrays and zeroes it. Accepts NULL, and the result of a call that failed. */
N3P_API void n3p_found_pattern_free(n3p_found_pattern *found);

#ifdef __cplusplus
}
#endif

#endif
