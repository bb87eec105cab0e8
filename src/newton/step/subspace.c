#include "subspace.h"

#include "base/gram_schmidt.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MAX_SWEEPS = 30, MAX_SECULAR_STEPS = 50 };

bool n3p_subspace_extend(n3p_subspace *space, const double *v)
{
    const size_t n = space->n;
    if (space->count == n || space->count == N3P_SUBSPACE_CAPACITY) {
        return false;
    }
    double *next = space->basis + space->count * n;
    memcpy(next, v, n * sizeof *v);
    const double norm = n3p_orthogonalize((n3p_basis){space->basis, n, n, space->count},
                                          N3P_ORTHOGONAL_TO_ROUNDING, next, NULL);
    if (!(norm > 64 * DBL_EPSILON * n3p_vector_norm(n, v, NULL))) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        next[i] /= norm;
    }
    space->count++;
    return true;
}

static void rotate(size_t n, double *a, double *b, double cosine, double sine)
{
    for (size_t i = 0; i < n; i++) {
        const double old = a[i];
        a[i] = cosine * old - sine * b[i];
        b[i] = sine * old + cosine * b[i];
    }
}

/* One rotation of the one-sided Jacobi method. Returns whether it was needed. */
static bool orthogonalize_pair(n3p_subspace *space, size_t p, size_t q)
{
    const size_t n = space->n;
    double *a = space->images + p * n;
    double *b = space->images + q * n;
    const double aa = n3p_vector_dot(n, a, a);
    const double bb = n3p_vector_dot(n, b, b);
    const double ab = n3p_vector_dot(n, a, b);
    if (!(fabs(ab) > 1e-12 * sqrt(aa) * sqrt(bb)) ||
        smaller(aa, bb) < DBL_EPSILON * DBL_EPSILON * larger(aa, bb)) {
        return false;
    }
    const double cotangent = (bb - aa) / (2 * ab);
    const double tangent = copysign(1, cotangent) / (fabs(cotangent) + hypot(1, cotangent));
    const double cosine = 1 / sqrt(1 + tangent * tangent);
    rotate(n, a, b, cosine, cosine * tangent);
    rotate(n, space->basis + p * n, space->basis + q * n, cosine, cosine * tangent);
    return true;
}

void n3p_subspace_diagonalize(n3p_subspace *space, const double *f, double accuracy)
{
    bool rotated = true;
    for (int sweep = 0; rotated && sweep < MAX_SWEEPS; sweep++) {
        rotated = false;
        for (size_t q = 1; q < space->count; q++) {
            for (size_t p = 0; p < q; p++) {
                rotated |= orthogonalize_pair(space, p, q);
            }
        }
    }
    double largest = 0;
    for (size_t k = 0; k < space->count; k++) {
        const double *image = space->images + k * space->n;
        space->squares[k] = n3p_vector_dot(space->n, image, image);
        space->slopes[k] = n3p_vector_dot(space->n, image, f);
        largest = larger(largest, space->squares[k]);
    }
    for (size_t k = 0; k < space->count; k++) {
        if (!(space->squares[k] > accuracy * accuracy * largest)) {
            space->squares[k] = 1;
            space->slopes[k] = 0;
        }
    }
}

double n3p_subspace_solve(const n3p_subspace *space, double radius, double *d)
{
    double y[N3P_SUBSPACE_CAPACITY] = {0};
    double damping = 0;
    double norm = 0;
    /* Newton's method on 1 / ||y(damping)|| = 1 / radius rises to its root from the left. */
    for (int step = 0; step < MAX_SECULAR_STEPS; step++) {
        for (size_t k = 0; k < space->count; k++) {
            y[k] = -space->slopes[k] / (space->squares[k] + damping);
        }
        norm = n3p_vector_norm(space->count, y, NULL);
        if (!(norm > 1.1 * radius)) {
            break;
        }
        double slope = 0;
        for (size_t k = 0; k < space->count; k++) {
            slope += (y[k] / norm) * (y[k] / norm) / (space->squares[k] + damping);
        }
        damping += (norm / radius - 1) / slope;
    }
    n3p_vector_fill(space->n, d, 0);
    for (size_t k = 0; k < space->count; k++) {
        n3p_vector_add_multiple(space->n, y[k], space->basis + k * space->n, d);
    }
    return norm;
}
