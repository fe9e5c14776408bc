/* Reading and listing names. */
#include "support/groups.h"

#include <ctype.h>
#include <stdio.h>

static void assert_named(const char *typed, const char *name)
{
    pb_group *group = new_group(typed);
    assert_string_equal(pb_group_name(group), name);
    pb_group_free(group);
}

static void assert_unknown(const char *name, const char *words)
{
    pb_group *group = NULL;
    assert_refused(pb_group_new(name, &group), PB_ERROR_GROUP_NAME, words);
    assert_null(group);
}

static void assert_named_in_any_case(const char *alias, const char *name)
{
    char upper[80], lower[80];
    const int length = snprintf(upper, sizeof upper, " \xef\xbb\xbf %s\xc2\xa0\t\r\n", alias);
    for (int i = 0; i <= length; i++) {
        lower[i] = (char)tolower(upper[i]);
        upper[i] = (char)toupper(upper[i]);
    }
    assert_named(upper, name);
    assert_named(lower, name);
}

static void the_listed_names_work_and_are_the_groups_aliases(void **state)
{
    (void)state;
    for (int frame = 0; frame < pb_frame_count(); frame++) {
        pb_group *group = new_group(name_with_n(pb_frame_name(frame, 0), 1000));
        assert_string_equal(pb_group_name(group), pb_group_alias(group, 0));
        int alias = 0;
        for (; pb_frame_name(frame, alias) != NULL; alias++) {
            assert_string_equal(pb_group_alias(group, alias),
                                name_with_n(pb_frame_name(frame, alias), 1000));
            assert_named_in_any_case(pb_group_alias(group, alias), pb_group_name(group));
        }
        assert_null(pb_group_alias(group, alias));
        assert_null(pb_group_alias(group, -1));
        pb_group_free(group);
    }
    assert_null(pb_frame_name(-1, 0));
    assert_null(pb_frame_name(0, -1));
    assert_null(pb_frame_name(0, 1000));
    assert_null(pb_frame_name(pb_frame_count(), 0));
}

static void every_n_is_read_whole(void **state)
{
    (void)state;
    for (int n = 1; n <= PB_MAX_AXIS_ORDER; n++) {
        for (int sides = 1; sides <= (n > 1 ? 2 : 1); sides++) {
            pb_group *group = new_group(name_with_n(sides == 1 ? "Cn" : "Dn", n));
            assert_int_equal(pb_group_order(group), sides * n);
            pb_group_free(group);
        }
    }
}

static void refusals_offer_the_names_that_would_do(void **state)
{
    (void)state;
    assert_unknown("I5", "I:222r");
    assert_unknown("I22", "I:222");
    assert_unknown("Ih", "I:222r");
    assert_unknown("cryosparc:T", "relion:T");
    assert_unknown("cryosparc:I", "cryosparc:I1");
    assert_unknown("C0", "1000");
    assert_unknown("C1001", "1000");
    assert_unknown("D", "Dn");
    assert_unknown("D0", "from 1");
}

static void refusals_give_the_reason(void **state)
{
    (void)state;
    assert_unknown("Ih", "mirror");
    assert_unknown("Td", "mirror");
    assert_unknown("C2v", "mirror");
    assert_unknown("cryosparc:T", "not established");
    assert_unknown("relion:c05", "starts with a zero");
    assert_unknown("chimerax:I", "programs with known frames");
    assert_unknown("icos", "A bare I is not RELION's.");
}

static void near_misses_are_refused_by_name(void **state)
{
    (void)state;
    const char *const names[] = {
        "",          "C",           "Cn",
        "Dn",        "D0",          "D1001",
        "C-3",       "C+3",         "C 3",
        "C3.0",      "C1e1",        "C0x3",
        "C3:y",      "D3:z",        "D3:",
        "D3:xy",     "I:",          "I:22",
        "I:222rr",   "I:custom",    "I0",
        "II",        "I 2",         "O2",
        "T:z",       ":I",          "relion:",
        "relion:I5", "relion",      "icos",
        "I2 I2",     "C4294967299", "C18446744073709551619",
        "%s%n",
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_unknown(names[i], names[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_listed_names_work_and_are_the_groups_aliases),
        cmocka_unit_test(every_n_is_read_whole),
        cmocka_unit_test(refusals_offer_the_names_that_would_do),
        cmocka_unit_test(refusals_give_the_reason),
        cmocka_unit_test(near_misses_are_refused_by_name),
    };
    return RUN_TESTS(tests);
}
