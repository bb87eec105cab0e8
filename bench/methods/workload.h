/* The systems that the methods are timed on. */
#ifndef N3P_BENCH_METHODS_WORKLOAD_H
#define N3P_BENCH_METHODS_WORKLOAD_H

#include <newton3p/problems.h>

#include <stdbool.h>

typedef enum { H_EQUATION, SKEW_CUBIC, BRATU, BRUSSELATOR } workload_kind;

typedef struct {
    workload_kind kind;
    size_t size;      /* n, or a mesh's side */
    double parameter; /* c, sigma or lambda */
    size_t dimensions;
    bool shuffled;
} workload_spec;

typedef struct {
    workload_spec spec;
    n3p_heq *heq;
    n3p_skew_cubic *cubic;
    n3p_pde *pde;
    n3p_problem problem; /* F alone */
} workload;

/* Exits if it cannot. */
workload make_workload(workload_spec spec);
void free_workload(workload *work);

void set_start(const workload *work, double *x);

/* The Jacobian with its values. Exits if the workload is not a mesh. */
n3p_jacobian_form form_of(const workload *work, n3p_jacobian_kind kind);

#endif
