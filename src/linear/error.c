#include "error.h"

#include "base/message.h"

static _Thread_local char last_error[N3P_MESSAGE_SIZE];

void n3p_private_set_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    last_error[0] = '\0';
    n3p_append_to_message(last_error, format, arguments);
    va_end(arguments);
}

void n3p_append_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    n3p_append_to_message(last_error, format, arguments);
    va_end(arguments);
}

const char *n3p_linear_last_error(void)
{
    return last_error;
}
