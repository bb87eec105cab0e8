/* Asking a black box which equations move when some unknowns do. Only whether matters, not how
 * much, so the steps are long, and the weakest couplings stand out from rounding. */
#ifndef N3P_PROBER_H
#define N3P_PROBER_H

#include "discovery.h"

#include <math.h>

/* Returned in place of a call of F beyond the budget. */
#define N3P_BUDGET_SPENT N3P_ITERATION_LIMIT

typedef struct {
    const n3p_black_box *box;
    size_t calls_left;
    bool is_spent;         /* tells N3P_BUDGET_SPENT from a status of the box's own */
    size_t retreats;       /* each changes the targets */
    double *base, *f_base; /* the point that probes start from */
    double *target;        /* where each unknown goes when it moves */
    double *point, *f;     /* the probe: each entry is the base's or the target's */
    double *noise;         /* how far each equation may move for no reason */
} n3p_prober;

/* Starts with x as the base, and no noise. Close it whatever the status. */
n3p_status n3p_prober_open(n3p_prober *p, const n3p_black_box *box, size_t budget);
void n3p_prober_close(n3p_prober *p);

/* Moves the base a little in every unknown, since couplings such as x y vanish at the points that
 * people start from, and sets the noise to one rounding of each equation's terms. */
n3p_status n3p_prober_leave_start(n3p_prober *p);

/* Raises the noise to cover an F that is not repeatable, or whose rounding errors spread. */
n3p_status n3p_prober_measure_noise(n3p_prober *p);

/* Evaluates F at the point, retreating to other targets while the box refuses. */
n3p_status n3p_probe(n3p_prober *p);

/* Takes unknowns first to end - 1 of the point from p->target or p->base. */
static inline void n3p_prober_place(n3p_prober *p, const double *from, size_t first, size_t end)
{
    for (size_t j = first; j < end; j++) {
        p->point[j] = from[j];
    }
}

static inline bool n3p_prober_differs(const n3p_prober *p, const double *reference, size_t i)
{
    return fabs(p->f[i] - reference[i]) > p->noise[i];
}

#endif
