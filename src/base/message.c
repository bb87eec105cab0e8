#include "base/message.h"

#include <stdio.h>
#include <string.h>

n3p_status n3p_explain(char *message, n3p_status status, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    vsnprintf(message, N3P_MESSAGE_SIZE, format, values);
    va_end(values);
    return status;
}

void n3p_append_to_message(char *message, const char *format, va_list values)
{
    const size_t used = strlen(message);
    vsnprintf(message + used, N3P_MESSAGE_SIZE - used, format, values);
}
