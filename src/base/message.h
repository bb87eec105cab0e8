/* Writing messages. Each is an array of N3P_MESSAGE_SIZE, and what does not fit is cut off. */
#ifndef N3P_BASE_MESSAGE_H
#define N3P_BASE_MESSAGE_H

#include <newton3p/status.h>

#include <stdarg.h>

#define N3P_FORMAT(string, first) __attribute__((format(printf, string, first)))

/* Writes the message and returns the status. */
n3p_status n3p_explain(char *message, n3p_status status, const char *format, ...) N3P_FORMAT(3, 4);

void n3p_append_to_message(char *message, const char *format, va_list values) N3P_FORMAT(2, 0);

#endif
