/* Extending an orthonormal basis. */
#ifndef N3P_BASE_GRAM_SCHMIDT_H
#define N3P_BASE_GRAM_SCHMIDT_H

#include <stddef.h>

/* `count` orthonormal vectors of n entries, `stride` apart. */
typedef struct {
    const double *vectors;
    size_t n, stride, count;
} n3p_basis;

typedef enum {
    N3P_ORTHOGONAL_TO_ROUNDING, /* Two passes, which is always enough. */
    /* One pass unless nearly all of the vector cancels. GMRES is backward stable even so: Paige,
     * Rozložník and Strakoš, "Modified Gram-Schmidt (MGS), Least Squares, and Backward Stability
     * of MGS-GMRES". */
    N3P_ORTHOGONAL_ENOUGH
} n3p_orthogonality;

/* Takes the basis out of w, and returns the 2-norm of the rest. `coefficients`, unless it is NULL,
 * gets the amount taken of each vector. */
double n3p_orthogonalize(n3p_basis basis, n3p_orthogonality orthogonality, double *w,
                         double *coefficients);

#endif
