/* Ordering the unknowns so that the factors stay sparse. Each call returns false if there is no
 * memory, and takes columns whose rows rise and do not repeat. */
#ifndef N3P_ORDERING_H
#define N3P_ORDERING_H

#include "fill.h"
#include "superlu.h"

/* Whether the pattern has nearly all of its diagonal. */
bool n3p_has_diagonal(const n3p_lists *columns);

/* For pivots on the diagonal, by the graph of A + A'. */
bool n3p_order_for_diagonal(const n3p_superlu *superlu, const n3p_lists *columns,
                            n3p_ordering *ordering);

/* For pivots anywhere, by the graph of A'A. The fill is a bound, dense rows aside. */
bool n3p_order_for_any_pivots(const n3p_superlu *superlu, const n3p_lists *columns,
                              n3p_ordering *ordering);

#endif
