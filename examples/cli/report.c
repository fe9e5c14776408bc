#include "report.h"

#include "progress.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PRINT_MESSAGE(format)                                                                      \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        progress_clear();                                                                          \
        fputs("polybasis: ", stderr);                                                              \
        vfprintf(stderr, format, arguments);                                                       \
        fputc('\n', stderr);                                                                       \
        va_end(arguments);                                                                         \
    } while (0)

static void (*failure_hook)(void);

void on_failure(void (*clean_up)(void))
{
    failure_hook = clean_up;
}

/* Memory is left to the system, so exit handlers such as a leak checker must not run. */
static _Noreturn void end_with(int status)
{
    if (failure_hook != NULL) {
        failure_hook();
    }
    _Exit(status);
}

void note(const char *format, ...)
{
    PRINT_MESSAGE(format);
}

void fail(const char *format, ...)
{
    PRINT_MESSAGE(format);
    end_with(EXIT_FAILURE);
}

void fail_usage(const char *format, ...)
{
    PRINT_MESSAGE(format);
    fputs("Try 'polybasis --help'.\n", stderr);
    end_with(EXIT_USAGE);
}

void check(pb_status status)
{
    if (status != PB_OK) {
        fail("%s", pb_last_error());
    }
}

static void *required(void *memory)
{
    if (memory == NULL) {
        fail("Out of memory.");
    }
    return memory;
}

void *allocate(size_t count, size_t size)
{
    return required(count > 0 && size > 0 ? calloc(count, size) : calloc(1, 1));
}

void *reallocate(void *memory, size_t count, size_t size)
{
    return required(count < PTRDIFF_MAX / size ? realloc(memory, count * size + 1) : NULL);
}

char *copy_text(const char *text)
{
    return required(strdup(text));
}
