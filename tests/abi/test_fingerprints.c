/* The meaning of a stored coefficient never changes: see doc/compatibility.md. */
#include "fingerprint.h"

#include "support/groups.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *open_stored(void)
{
    const char *path = getenv("POLYBASIS_FINGERPRINTS");
    FILE *file = fopen(path != NULL ? path : "tests/abi/fingerprints.txt", "r");
    assert_non_null(file);
    return file;
}

static bool read_stored(FILE *file, subject *of, double *sum)
{
    char line[256];
    while (fgets(line, sizeof line, file) != NULL) {
        if (line[0] != '#' && line[0] != '\n') {
            assert_int_equal(sscanf(line, "%31s %31s %d %d %lf", of->kind, of->group,
                                    &of->min_degree, &of->max_degree, sum),
                             5);
            return true;
        }
    }
    return false;
}

static void results_match_the_stored_sums(void **state)
{
    (void)state;
    FILE *file = open_stored();
    subject of;
    double stored = 0;
    int n_checked = 0;
    int n_changed = 0;
    for (; read_stored(file, &of, &stored); n_checked++) {
        const fingerprint print = take_fingerprint(&of);
        if (!(fabs(print.sum - stored) <= FINGERPRINT_TOLERANCE)) {
            print_error("now: %s %s %d %d %.11f\n", of.kind, of.group, of.min_degree, of.max_degree,
                        print.sum);
            n_changed++;
        }
        if (print.weakest < 10 * FINGERPRINT_TOLERANCE) {
            fail_msg("\"%s %s %d %d\" could miss the sign of a function.", of.kind, of.group,
                     of.min_degree, of.max_degree);
        }
    }
    fclose(file);
    assert_true(n_checked > 0);
    assert_int_equal(n_changed, 0);
}

/* "relion:Dn" is stored as "relion:D5". */
static bool is_frame_stored(const char *pattern)
{
    const char *name = name_with_n(pattern, 5);
    FILE *file = open_stored();
    subject of;
    double sum = 0;
    bool found = false;
    while (!found && read_stored(file, &of, &sum)) {
        found = strcmp(of.kind, "frame") == 0 && strcmp(of.group, name) == 0;
    }
    fclose(file);
    return found;
}

static void every_name_of_a_frame_is_stored(void **state)
{
    (void)state;
    assert_true(pb_frame_count() > 0);
    for (int frame = 0; frame < pb_frame_count(); frame++) {
        for (int alias = 0; pb_frame_name(frame, alias) != NULL; alias++) {
            if (!is_frame_stored(pb_frame_name(frame, alias))) {
                fail_msg("%s has no fingerprint.", pb_frame_name(frame, alias));
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_match_the_stored_sums),
        cmocka_unit_test(every_name_of_a_frame_is_stored),
    };
    return RUN_TESTS(tests);
}
