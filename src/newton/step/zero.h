/* An unknown that tends to 0 never has a small relative error, so 0 itself is tried. */
#ifndef N3P_NEWTON_ZERO_H
#define N3P_NEWTON_ZERO_H

#include "newton/stopping/stopping.h"

/* Moves there if rounding then accounts for F. `stalled` lowers the bar for trying. */
bool n3p_jump_to_zero(n3p_walk *walk, n3p_judge *judge, bool stalled, n3p_point *probe,
                      double *work);

#endif
