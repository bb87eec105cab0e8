/* Nested dissection, which beats minimum degree on large meshes. */
#ifndef N3P_DISSECTION_H
#define N3P_DISSECTION_H

#include "fill.h"

/* Sets the positions. Pieces too small to cut keep the order that they have in `local`. False if
 * there is no memory. */
bool n3p_dissect(const n3p_lists *graph, const n3p_ordering *local, int *position);

#endif
