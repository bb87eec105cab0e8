/* Calling code that needs more stack than the host's thread may have. OpenBLAS's threaded getrf
 * keeps half a megabyte on it at each level of its recursion. */
#ifndef N3P_BASE_STACK_H
#define N3P_BASE_STACK_H

#include <stdbool.h>

/* Makes the call directly if this thread has megabytes to spare, and otherwise on a thread that
 * lives for this call alone, so the call must not rely on thread-local state or run the host's
 * callbacks. False if there was no memory for that thread, and the call was not made. */
bool n3p_call_with_large_stack(void (*call)(void *context), void *context);

#endif
