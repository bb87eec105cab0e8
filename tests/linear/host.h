/* A host program with an unusual floating-point environment. */
#ifndef N3P_TESTS_HOST_H
#define N3P_TESTS_HOST_H

#include <stdbool.h>

/* Rounds upward, raises the flag of inexact alone, and where the CPU can, traps on invalid,
 * division by zero and overflow. */
void become_fussy(void);

/* Whether all that still holds. */
bool is_fussy(void);

/* Returns to the default environment, and says whether the host was still fussy. */
bool relax(void);

#endif
