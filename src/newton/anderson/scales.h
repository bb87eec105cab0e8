/* The size that each unknown is judged against, and the weights that keep small unknowns in sight.
 *
 * An unknown may be tiny because of its units, or because the terms that make it cancel, so that it
 * is rounding error. How far it moves when the others do tells the two apart. */
#ifndef N3P_ANDERSON_SCALES_H
#define N3P_ANDERSON_SCALES_H

#include "newton/anderson/mixer.h"

#include <newton3p/anderson.h>

typedef struct {
    size_t n;
    const double *typical;
    double tolerance;
    double *size;
    double *peak;  /* the most that |x[j]| has been, up to 1 */
    double *terms; /* an estimate of |G'| |x| */
    size_t next_review;
    bool zeros_granted;
} n3p_scales;

void n3p_scales_lay_out(n3p_scales *s, size_t n, const n3p_anderson_options *options,
                        n3p_arena *arena);

/* Call this at each new iterate. Now and then it calls G once, and sets the mixer's weights. */
n3p_status n3p_scales_follow(n3p_scales *s, n3p_mixer *m, size_t iteration);

/* Sets `size` for the point x. */
void n3p_scales_refresh(n3p_scales *s, const double *x);

/* As n3p_mixer_look_aside(), by the unknowns' own sizes, and measures their terms afresh. */
n3p_status n3p_scales_look_aside(n3p_scales *s, n3p_mixer *m, uint64_t direction, double distance);

/* Takes in that G went from `before` to `after` when x moved by `distance` times its size. */
void n3p_scales_note_response(n3p_scales *s, const double *before, const double *after,
                              double distance);

/* From now on, an unknown that has all but vanished is judged against the size it had. */
void n3p_scales_grant_zeros(n3p_scales *s);

/* The largest |a[j] - b[j]| / size[j]. */
double n3p_scales_distance(const n3p_scales *s, const double *a, const double *b);

#endif
