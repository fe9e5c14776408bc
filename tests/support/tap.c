/*
 * Reports cmocka's tests in the Test Anything Protocol. cmocka's own TAP will not do: version 1.1.5
 * prints a skip as "not ok", which Meson counts as a failure.
 */
#include "support.h"

#include <fnmatch.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char *skip_reason;

void skip_because(const char *reason)
{
    skip_reason = reason;
    skip();
}

/* All that cmocka and the test print goes to standard error, which leaves the output to TAP. */
static bool passes(const struct CMUnitTest *test)
{
    const struct CMUnitTest alone[] = {*test};
    fflush(stdout);
    const int tap_stream = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    const int failures = cmocka_run_group_tests(alone, NULL, NULL);
    fflush(stdout);
    dup2(tap_stream, STDOUT_FILENO);
    close(tap_stream);
    return failures == 0;
}

int run_as_tap(const struct CMUnitTest *tests, size_t count, const char *pattern)
{
    size_t planned = 0;
    for (size_t i = 0; i < count; i++) {
        planned += fnmatch(pattern, tests[i].name, 0) == 0;
    }
    printf("1..%zu\n", planned);

    int status = planned > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
    for (size_t i = 0, number = 0; i < count; i++) {
        if (fnmatch(pattern, tests[i].name, 0) != 0) {
            continue;
        }
        skip_reason = NULL;
        if (!passes(&tests[i])) {
            printf("not ok %zu - %s\n", ++number, tests[i].name);
            status = EXIT_FAILURE;
        } else if (skip_reason != NULL) {
            printf("ok %zu - %s # SKIP %s\n", ++number, tests[i].name, skip_reason);
        } else {
            printf("ok %zu - %s\n", ++number, tests[i].name);
        }
    }
    return status;
}
