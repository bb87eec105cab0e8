/* Levenberg-Marquardt steps within a trust region. They need products with J but no factorization,
 * so they work where J is singular and need no second matrix. */
#ifndef N3P_NEWTON_TRUST_REGION_H
#define N3P_NEWTON_TRUST_REGION_H

#include "newton/jacobian/jacobian.h"
#include "subspace.h"

typedef struct {
    n3p_walk *walk;
    n3p_jacobian *J;
    const n3p_step *step;
    double radius; /* in the 2-norm of a step over the sizes of x */
    double merit;  /* at the current point */
    n3p_subspace subspace;
    double *f, *gradient, *work;
} n3p_trust_region;

void n3p_trust_region_lay_out(n3p_trust_region *region, n3p_arena *arena, n3p_walk *walk,
                              n3p_jacobian *J, const n3p_step *step);

/* Forgets the radius. */
void n3p_trust_region_open(n3p_trust_region *region);

/* This part of Newton's step was too long. */
void n3p_trust_region_exclude(n3p_trust_region *region, double part);

/* Whether Newton's step is inside, and shorter than x. */
bool n3p_trust_region_holds_step(n3p_trust_region *region);

/* Moves, or returns false if no step lowers the merit. */
bool n3p_trust_region_step(n3p_trust_region *region);

/* The relative change in the merit per relative change in each unknown. Without J's transpose it is
 * the part of that in a Krylov space. The values are the caller's until the next call. */
double *n3p_merit_gradient(n3p_trust_region *region);

/* Whether a bound keeps x[j] from going downhill. */
bool n3p_is_blocked(const n3p_walk *walk, size_t j, double gradient);

#endif
