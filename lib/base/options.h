/* What a caller may set for a call: threads, a memory cap and a progress callback. */
#ifndef PBI_OPTIONS_H
#define PBI_OPTIONS_H

#include <polybasis.h>

struct pb_options {
    int threads; /* at least 1 */
    size_t memory_cap;
    pb_progress_fn progress;
    void *user_data;
};

/* A copy of the options, or the defaults for NULL. */
pb_options pbi_options_or_defaults(const pb_options *options);

/* `what` starts the message, as in "This basis". */
pb_status pbi_check_memory_cap(const pb_options *options, const char *what, size_t bytes);

/*
 * The options with `held` bytes taken off the memory cap, for one step of a call that holds those.
 */
static inline pb_options pbi_options_beside(const pb_options *options, size_t held)
{
    pb_options rest = pbi_options_or_defaults(options);
    rest.memory_cap -= held < rest.memory_cap ? held : rest.memory_cap;
    return rest;
}

/* Calls the progress callback, if any. Only the thread that entered the library may. */
pb_status pbi_report_progress(const pb_options *options, double fraction);

#endif
