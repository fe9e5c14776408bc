/* The message behind pb_last_error(). */
#ifndef PBI_ERROR_H
#define PBI_ERROR_H

#include <polybasis.h>

void pbi_set_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Records a sentence and yields the status: `return PBI_FAIL(PB_ERROR_ARGUMENT, "...")`. */
#define PBI_FAIL(status, ...) (pbi_set_error(__VA_ARGS__), (status))

/* Passes a failure up. Use it only while the function holds nothing to free. */
#define PBI_TRY(call)                                                                              \
    do {                                                                                           \
        const pb_status tried = (call);                                                            \
        if (tried != PB_OK) {                                                                      \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* Refuses a NULL argument by its name. */
#define PBI_REQUIRE(pointer)                                                                       \
    do {                                                                                           \
        if ((pointer) == NULL) {                                                                   \
            return PBI_FAIL(PB_ERROR_ARGUMENT, "The argument '%s' is NULL.", #pointer);            \
        }                                                                                          \
    } while (0)

#endif
