/* The Levenberg-Marquardt problem on a subspace: minimize ||f + A d|| over the d in the span of an
 * orthonormal basis V that have ||d|| <= radius. See Moré, "The Levenberg-Marquardt algorithm:
 * implementation and theory". */
#ifndef N3P_NEWTON_SUBSPACE_H
#define N3P_NEWTON_SUBSPACE_H

#include <stdbool.h>
#include <stddef.h>

enum { N3P_SUBSPACE_CAPACITY = 32 };

typedef struct {
    size_t n, count;
    double *basis, *images;                /* V and A V, each n by min(n, capacity) */
    double squares[N3P_SUBSPACE_CAPACITY]; /* of the singular values of A V */
    double slopes[N3P_SUBSPACE_CAPACITY];  /* (A V)' f */
} n3p_subspace;

/* Adds what is new in v to the basis, and returns false if that is nothing or there is no room.
 * The caller then fills the last column of the images. */
bool n3p_subspace_extend(n3p_subspace *space, const double *v);

/* Prepares for solves with this f, by rotating the basis until its images are orthogonal.
 * Singular values below `accuracy` times the largest are taken for error in A, and left out. */
void n3p_subspace_diagonalize(n3p_subspace *space, const double *f, double accuracy);

/* Writes the minimizer of least norm, to within a tenth of the radius, and returns its norm. */
double n3p_subspace_solve(const n3p_subspace *space, double radius, double *d);

#endif
