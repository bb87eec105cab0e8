/* Broyden's updates of an inverse: H = (I + u_k v_k') ... (I + u_1 v_1') H0, where H0 is what the
 * factors apply. Each makes H right along one more direction of the current Jacobian.
 *
 * With the directions of one solve kept orthogonal, as in Gay and Schnabel, "Solving Systems of
 * Nonlinear Equations by Broyden's Method with Projected Updates", they give the iterates of a
 * preconditioned Krylov method, and what one solve learns serves the next. */
#ifndef N3P_NEWTON_UPDATES_H
#define N3P_NEWTON_UPDATES_H

#include "base/memory.h"

#include <stdbool.h>

typedef struct {
    size_t n, capacity, count;
    size_t first_of_solve;
    double *pairs;             /* v_1, u_1, v_2, ..., over the scale */
    double *scale, *per_scale; /* of the unknowns, fixed while there are updates */
} n3p_updates;

void n3p_updates_lay_out(n3p_updates *H, n3p_arena *arena, size_t n);

/* Allocates the pairs, unless the system is small enough to have them in the arena. */
bool n3p_updates_reserve(n3p_updates *H);
void n3p_updates_free(n3p_updates *H);

/* Starts a new set of orthogonal directions. With no updates held, it also takes the scale: each
 * unknown's size or its step, whichever is larger. */
void n3p_updates_begin(n3p_updates *H, const double *x_size, const double *step);

/* Turns z = H0 r into H r. */
void n3p_updates_apply(const n3p_updates *H, double *z);

/* Makes d the next direction: what is new in it, times the number returned. 0 if nothing is. There
 * must be room for another update. */
double n3p_updates_aim(n3p_updates *H, double *d);

/* Given w = H J d for that direction, which it destroys, updates H. Then writes in `change` what
 * the update adds to z = H r. Returns false, with H as it was, if H would be near singular. */
bool n3p_updates_learn(n3p_updates *H, double *w, const double *z, double *change);

#endif
