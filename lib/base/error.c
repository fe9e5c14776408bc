/* Keeps each thread's last error message. */
#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char last_error[1024];

void pbi_set_error(const char *format, ...)
{
    /* Formatted in a second buffer, since the arguments may include the last message. */
    char message[sizeof last_error];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(last_error, message, strlen(message) + 1);
}

const char *pb_last_error(void)
{
    return last_error;
}
