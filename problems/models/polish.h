/* Newton's method in long double on a model's own equations and in its own units. It shares no
 * code with the solver, whose answers it serves to judge. */
#ifndef N3P_PROBLEMS_MODELS_POLISH_H
#define N3P_PROBLEMS_MODELS_POLISH_H

#include "model.h"

typedef struct polisher polisher;

/* NULL if memory runs out. */
polisher *n3p_polisher_create(n3p_model *model);
void n3p_polisher_free(polisher *work);

/* Takes full steps from x, and returns whether they end at a root. */
bool n3p_polish(polisher *work, long double *x);

/* Follows the root from the model's origin as the ramps rise. Returns false if the path ends. */
bool n3p_trace_root(polisher *work, long double *x);

/* After either has succeeded: how far the rounding errors of F in double can move each unknown of
 * that root, which is |inverse(J)| times their bound. */
void n3p_rounding_reach(polisher *work, double *reach);

#endif
