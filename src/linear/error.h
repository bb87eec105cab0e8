/* The message behind n3p_linear_last_error(). */
#ifndef N3P_ERROR_H
#define N3P_ERROR_H

#include <newton3p/linear.h>

/* Exported for this project's own libraries, and no part of the API. */
N3P_API __attribute__((format(printf, 1, 2), cold)) void n3p_private_set_error(const char *format,
                                                                               ...);
__attribute__((format(printf, 1, 2), cold)) void n3p_append_error(const char *format, ...);

/* Records the message and yields the status. */
#define N3P_FAIL(status, ...) (n3p_private_set_error(__VA_ARGS__), (n3p_status)(status))

/* Refuses a NULL argument by name. */
#define N3P_REFUSE_NULL(name) N3P_FAIL(N3P_NULL_ARGUMENT, "%s is NULL", name)

#endif
