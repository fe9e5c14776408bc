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

static void groups_with_mirrors_have_their_other_spellings(void **state)
{
    (void)state;
    const char *const spellings[][2] = {{"Ih", "Ih"},
                                        {"relion:Ih", "Ih:222r"},
                                        {"I1h", "Ih:222"},
                                        {"relion:I3h", "Ih:n25"},
                                        {"I4h", "Ih"},
                                        {"Td:222", "Td"},
                                        {"relion:Td", "relion:Td"},
                                        {"relion:Oh", "Oh"},
                                        {"C1h", "Cs"},
                                        {"relion:Cs", "Cs"},
                                        {"S2", "Ci"},
                                        {"C3i", "S6"},
                                        {"relion:S6", "S6"},
                                        {"D3v", "D3d"},
                                        {"D2v", "D2d"},
                                        {"relion:D5v", "D5d"},
                                        {"relion:D5d", "D5d"},
                                        {"D3v:y", "D3d:y"},
                                        {"D6h:x", "D6h"},
                                        {"S2000", "S2000"},
                                        {"D1000d:y", "D1000d:y"},
                                        {"relion:C999v", "C999v"}};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        assert_named_in_any_case(spellings[i][0], spellings[i][1]);
        pb_group *group = new_group(spellings[i][0]);
        for (int alias = 0; pb_group_alias(group, alias) != NULL; alias++) {
            assert_named(pb_group_alias(group, alias), spellings[i][1]);
        }
        pb_group_free(group);
    }
}

static void hermann_mauguin_symbols_name_their_groups(void **state)
{
    (void)state;
    /* The 32 crystal classes, then other groups, other spellings, and frames. */
    const char *const names[][2] = {{"1", "C1"},
                                    {"-1", "Ci"},
                                    {"2", "C2"},
                                    {"m", "Cs"},
                                    {"2/m", "C2h"},
                                    {"222", "D2"},
                                    {"mm2", "C2v"},
                                    {"mmm", "D2h"},
                                    {"4", "C4"},
                                    {"-4", "S4"},
                                    {"4/m", "C4h"},
                                    {"422", "D4"},
                                    {"4mm", "C4v"},
                                    {"-42m", "D2d"},
                                    {"4/mmm", "D4h"},
                                    {"3", "C3"},
                                    {"-3", "S6"},
                                    {"32", "D3"},
                                    {"3m", "C3v"},
                                    {"-3m", "D3d"},
                                    {"6", "C6"},
                                    {"-6", "C3h"},
                                    {"6/m", "C6h"},
                                    {"622", "D6"},
                                    {"6mm", "C6v"},
                                    {"-6m2", "D3h"},
                                    {"6/mmm", "D6h"},
                                    {"23", "T"},
                                    {"m-3", "Th"},
                                    {"432", "O"},
                                    {"-43m", "Td"},
                                    {"m-3m", "Oh"},
                                    {"532", "I"},
                                    {"m-3-5", "Ih"},
                                    {"7", "C7"},
                                    {"12", "C12"},
                                    {"52", "D5"},
                                    {"72", "D7"},
                                    {"112", "D11"},
                                    {"1222", "D12"},
                                    {"-5", "S10"},
                                    {"-8", "S8"},
                                    {"-10", "C5h"},
                                    {"-5m", "D5d"},
                                    {"-82m", "D4d"},
                                    {"-10m2", "D5h"},
                                    {"-122m", "D6d"},
                                    {"722", "D7"},
                                    {"312", "D3"},
                                    {"-2", "Cs"},
                                    {"-62m", "D3h"},
                                    {"-32/m", "D3d"},
                                    {"4/m2/m2/m", "D4h"},
                                    {"m3m", "Oh"},
                                    {"−43m", "Td"},
                                    {"m3\xcc\x84m", "Oh"},
                                    {"relion:532", "I:222r"},
                                    {"532:222", "I:222"},
                                    {"23:222", "T"},
                                    {"222:y", "D2:y"},
                                    {"relion:-43m", "relion:Td"},
                                    {"relion:-3m", "D3d"}};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_named_in_any_case(names[i][0], names[i][1]);
    }
    const char *const refused[] = {"0",
                                   "-",
                                   "-0",
                                   "07",
                                   "42",
                                   "62",
                                   "121",
                                   "433",
                                   "222r",
                                   "2n5",
                                   "4m",
                                   "-4m",
                                   "4 3 2",
                                   "432:y",
                                   "m-",
                                   "6/",
                                   "--1",
                                   "-1001",
                                   "100122",
                                   "4294967299/m",
                                   "mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm"};
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        assert_unknown(refused[i], refused[i]);
    }
}

static void a_group_has_mirrors_if_a_determinant_is_negative(void **state)
{
    (void)state;
    const char *const names[] = {"C1", "C6",  "D1",  "D7:y", "T",   "O",  "I2", "Cs", "Ci",
                                 "S4", "C3v", "C3h", "D2d",  "D6h", "Td", "Th", "Oh", "I2h"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        pb_group *group = new_group(names[i]);
        double matrices[120][9];
        assert_ok(pb_group_rotations(group, &matrices[0][0], 9 * (size_t)pb_group_order(group)));
        bool is_improper = false;
        for (int g = 0; g < pb_group_order(group); g++) {
            is_improper = is_improper || determinant(matrices[g]) < 0;
        }
        assert_int_equal(pb_group_has_mirrors(group), is_improper);
        pb_group_free(group);
    }
    assert_int_equal(pb_group_has_mirrors(NULL), -1);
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
    assert_unknown("Ih:22", "Ih:222r");
    assert_unknown("Id", "Oh or Ih");
    assert_unknown("S2002", "1000");
    assert_unknown("D1001h", "1000");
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
    assert_unknown("S3", "an odd Sn is named Cnh");
    assert_unknown("T_d", "Td, Th");
    assert_unknown("relion:S4", "operators of Cnh");
    assert_unknown("relion:D2v", "operators of Dnh");
    assert_unknown("cistem:Oh", "not established");
    assert_unknown("C03v", "starts with a zero");
    assert_unknown("cryosparc:T", "not established");
    assert_unknown("relion:c05", "starts with a zero");
    assert_unknown("chimerax:I", "programs with known frames");
    assert_unknown("icos", "A bare I is not RELION's.");
}

static void near_misses_are_refused_by_name(void **state)
{
    (void)state;
    const char *const names[] = {
        "",
        "C",
        "Cn",
        "Dn",
        "D0",
        "D1001",
        "C-3",
        "C+3",
        "C 3",
        "C3.0",
        "C1e1",
        "C0x3",
        "C3:y",
        "D3:z",
        "D3:",
        "D3:xy",
        "I:",
        "I:22",
        "I:222rr",
        "I:custom",
        "I0",
        "II",
        "I 2",
        "O2",
        "T:z",
        ":I",
        "relion:",
        "relion:I5",
        "relion",
        "icos",
        "I2 I2",
        "C4294967299",
        "C18446744073709551619",
        "%s%n",
        "S",
        "S0",
        "Cv",
        "Ch",
        "Dd",
        "C2i",
        "C2s",
        "C3d",
        "C3vv",
        "C3v:y",
        "Oh:",
        "O2h",
        "I5h",
        "Ih2",
        "T1d",
        "Tv",
        "D3h:z",
        "relion:D3h:y",
        "S4:y",
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_unknown(names[i], names[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_listed_names_work_and_are_the_groups_aliases),
        cmocka_unit_test(groups_with_mirrors_have_their_other_spellings),
        cmocka_unit_test(hermann_mauguin_symbols_name_their_groups),
        cmocka_unit_test(a_group_has_mirrors_if_a_determinant_is_negative),
        cmocka_unit_test(every_n_is_read_whole),
        cmocka_unit_test(refusals_offer_the_names_that_would_do),
        cmocka_unit_test(refusals_give_the_reason),
        cmocka_unit_test(near_misses_are_refused_by_name),
    };
    return RUN_TESTS(tests);
}
