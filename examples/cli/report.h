/* Messages on standard error, and the failures that end the tool. */
#ifndef TOOL_REPORT_H
#define TOOL_REPORT_H

#include <polybasis.h>

enum {
    EXIT_USAGE = 2
};

void note(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void fail_usage(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Sets the one function to call before a failure ends the tool. */
void on_failure(void (*clean_up)(void));

/* Fails with the library's message. */
void check(pb_status status);

/* These fail rather than give NULL. New memory from allocate() is zeroed. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *reallocate(void *memory, size_t count, size_t size) __attribute__((returns_nonnull));
char *copy_text(const char *text) __attribute__((returns_nonnull));

#endif
