/* The operators that RELION 3.1.3 writes. */
#include "support/groups.h"

#include <stdio.h>
#include <stdlib.h>

/* RELION's name, and ours for the same frame. */
static const char *const names[][2] = {
    {"C5", "C5"},     {"D2", "D2"}, {"D7", "D7"}, {"I1", "I:222"},
    {"I2", "I:222r"}, {"I4", "I"},  {"O", "O"},   {"T", "relion:T"},
};

static void the_operators_equal_the_named_groups(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        double operators[RELION_ENTRIES];
        const size_t count = read_relion_operators(names[i][0], operators);
        char name[32];
        snprintf(name, sizeof name, "relion:%s", names[i][0]);
        pb_group *group = new_group(name);
        assert_true(has_elements(group, count, operators, 1e-5));
        pb_group_free(group);
    }
}

static void the_operators_are_recognised_from_the_numbers_alone(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        double operators[RELION_ENTRIES];
        const size_t count = read_relion_operators(names[i][0], operators);
        pb_group *group = NULL;
        assert_ok(pb_group_from_rotations(count, operators, &group));
        assert_string_equal(pb_group_name(group), names[i][1]);
        pb_group_free(group);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_operators_equal_the_named_groups),
        cmocka_unit_test(the_operators_are_recognised_from_the_numbers_alone),
    };
    return RUN_TESTS(tests);
}
