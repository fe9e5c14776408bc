/* The options handle, and the checks of its memory cap and progress callback. */
#include "base/options.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/resources.h"
#include "base/sizes.h"

enum {
    MAX_THREADS = 1024
};

pb_options pbi_options_or_defaults(const pb_options *options)
{
    const pb_options defaults = {.threads = 1, .memory_cap = pbi_mul(8, (size_t)1 << 30)};
    return options == NULL ? defaults : *options;
}

pb_status pb_options_new(pb_options **options)
{
    PBI_REQUIRE(options);
    pb_options *made = pbi_alloc(1, sizeof *made);
    if (made == NULL) {
        return PB_ERROR_NO_MEMORY;
    }
    *made = pbi_options_or_defaults(NULL);
    *options = made;
    return PB_OK;
}

void pb_options_free(pb_options *options)
{
    pbi_free(options);
}

int pb_available_processors(void)
{
    return (int)pbi_min(pbi_available_processors(), MAX_THREADS);
}

pb_status pb_options_set_threads(pb_options *options, int threads)
{
    PBI_REQUIRE(options);
    if (threads < 0 || threads > MAX_THREADS) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The number of threads is %d, but must be from 0 to %d.",
                        threads, MAX_THREADS);
    }
    options->threads = threads == 0 ? pb_available_processors() : threads;
    return PB_OK;
}

pb_status pb_options_set_memory_cap(pb_options *options, size_t bytes)
{
    PBI_REQUIRE(options);
    options->memory_cap = bytes;
    return PB_OK;
}

pb_status pb_options_set_progress(pb_options *options, pb_progress_fn progress, void *user_data)
{
    PBI_REQUIRE(options);
    options->progress = progress;
    options->user_data = user_data;
    return PB_OK;
}

pb_status pbi_check_memory_cap(const pb_options *options, const char *what, size_t bytes)
{
    const size_t cap = pbi_options_or_defaults(options).memory_cap;
    if (bytes == SIZE_MAX) {
        return PBI_FAIL(PB_ERROR_MEMORY_CAP, "%s needs more bytes than can be addressed.", what);
    }
    if (bytes > cap) {
        return PBI_FAIL(PB_ERROR_MEMORY_CAP,
                        "%s needs %zu bytes (%zu MiB), over the memory cap of %zu bytes.", what,
                        bytes, pbi_ceil_div(bytes, (size_t)1 << 20), cap);
    }
    return PB_OK;
}

pb_status pbi_report_progress(const pb_options *options, double fraction)
{
    if (options != NULL && options->progress != NULL &&
        options->progress(fraction, options->user_data) != 0) {
        return PBI_FAIL(PB_ERROR_CANCELLED, "The progress callback cancelled the work at %d%%.",
                        (int)(100 * fraction));
    }
    return PB_OK;
}
