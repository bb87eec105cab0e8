/* Systems that are written once, with a dense Jacobian in double, and posed with any source. */
#ifndef N3P_TESTS_NEWTON_SYSTEMS_H
#define N3P_TESTS_NEWTON_SYSTEMS_H

#include "small.h"

/* Writes F and, unless J is NULL, the entries of the n by n Jacobian that may be nonzero. */
typedef void system_function(size_t n, const double *x, double *f, double *J, double parameter);

typedef struct {
    system_function *function;
    size_t n;
    double parameter;
} test_system;

/* Valid while the system lives. */
n3p_problem pose(test_system *system, jacobian_source source);

n3p_report solve_system(test_system system, jacobian_source source, double *x,
                        const n3p_options *options);

/* Undamped Newton on dgesv. Returns the steps until one is below 1e-10 of each x[j]. */
size_t plain_newton(test_system system, double *x);

#endif
