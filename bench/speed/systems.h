/* Seeded linear systems, and the check on their answers. */
#ifndef N3P_BENCH_SYSTEMS_H
#define N3P_BENCH_SYSTEMS_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    MATRIX_GMAT,      /* I - G */
    MATRIX_GAUSSIAN,  /* independent standard normal entries */
    MATRIX_SHUFFLED,  /* Gaussian plus a large permutation: well conditioned, and every row moves */
    MATRIX_GEOMETRIC, /* singular values from 1 to 1 / parameter, between random orthogonal factors
                       */
    /* Functions of the distance r between points that are uniform in the unit cube: */
    MATRIX_EXPONENTIAL, /* exp(-r) */
    MATRIX_THIN_PLATE,  /* r^2 log r */
    MATRIX_BELL         /* exp(-4 r^2) + parameter I */
} matrix_kind;

typedef struct {
    matrix_kind kind;
    double parameter;
} matrix_recipe;

typedef struct {
    size_t n;
    double *A, *b;
    double norm; /* of A, in the infinity norm */
    double *x;   /* where solvers put their answer */
    long double *work;
} linear_system;

linear_system make_system(matrix_recipe recipe, size_t n);
void free_system(linear_system *system);

/* Fills x with NaN, so that no solver is credited with the last one's answer. */
void spoil_answer(const linear_system *system);

/* ||b - A x|| / (||A|| ||x||), in long double and without BLAS, whose threads must stay asleep. */
double backward_error(const linear_system *system);

/* Whether a backward error is as small as a stable solver with this epsilon should make it. */
bool is_accurate(const linear_system *system, double error, double epsilon);

#endif
