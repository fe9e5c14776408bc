/* Numbers are written and read exactly, in each notation and spelling. */
#include "support/support.h"
#include "table/decimal.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int significant_digits(const char *text)
{
    const char *first = strpbrk(text, "123456789");
    const char *end = text + strcspn(text, "e");
    while (end[-1] == '0' || end[-1] == '.') {
        end--;
    }
    return (int)(end - first) - (memchr(first, '.', (size_t)(end - first)) != NULL);
}

static void check_round_trip(double value)
{
    for (pbi_notation style = PBI_COMPACT; style <= PBI_TABULAR; style++) {
        char text[PBI_NUMBER_SIZE];
        const size_t length = pbi_format_number(value, 0, style, text);
        pbi_number number;
        assert_int_equal(length, strlen(text));
        assert_true(pbi_parse_number(text, &number));
        if (strtod(text, NULL) != value || number.real != value) {
            fail_msg("%a was written as %s", value, text);
        }
        assert_true(style == PBI_COMPACT || strchr(text, 'e') == NULL);
    }
}

static void any_double_reads_back(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 50000; i++) {
        const uint64_t bits = random_bits(&seed);
        double value;
        memcpy(&value, &bits, sizeof value);
        check_round_trip(isfinite(value) ? value : DBL_MAX);
        check_round_trip(random_normal(&seed) * pow(10, i % 40 - 22));
    }
}

static void powers_and_their_neighbours_read_back(void **state)
{
    (void)state;
    for (int exponent = -1074; exponent <= 1023; exponent++) {
        const double powers[] = {ldexp(1, exponent), pow(10, exponent % 309)};
        for (size_t i = 0; i < COUNT_OF(powers); i++) {
            check_round_trip(powers[i]);
            check_round_trip(nextafter(powers[i], 0));
            check_round_trip(-nextafter(powers[i], INFINITY));
        }
    }
}

static void no_shorter_text_would_do(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < 20000; i++) {
        char text[PBI_NUMBER_SIZE];
        snprintf(text, sizeof text, "%.*e", i % 18, random_normal(&seed) * pow(10, -(i % 251)));
        const double value = strtod(text, NULL);
        pbi_format_number(value, 0, PBI_COMPACT, text);
        const int digits = significant_digits(text);
        snprintf(text, sizeof text, "%.*e", digits - 2, value);
        assert_true(digits == 1 || strtod(text, NULL) != value);
    }
}

static void each_notation_is_spelled_as_documented(void **state)
{
    (void)state;
    const struct {
        double real;
        double imaginary;
        const char *texts[2];
    } cases[] = {
        {-0.0, 0, {"0", "0"}},
        {1200, 0, {"1200", "1200"}},
        {0.0001, 0, {"0.0001", "0.0001"}},
        {-1.5e-7, 0, {"-1.5e-7", "-0.00000015"}},
        {1e20, 0, {"1e20", "100000000000000000000"}},
        {0.5, -2, {"0.5-2i", "0.5 - 2i"}},
        {0, 0.25, {"0+0.25i", "0.0 + 0.25i"}},
    };
    char text[PBI_NUMBER_SIZE];
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        pbi_format_number(cases[i / 2].real, cases[i / 2].imaginary, (pbi_notation)(i % 2), text);
        assert_string_equal(text, cases[i / 2].texts[i % 2]);
    }
    assert_true(pbi_format_number(-DBL_TRUE_MIN, -DBL_TRUE_MIN, PBI_TABULAR, text) < sizeof text);
}

static void other_programs_spellings_are_read(void **state)
{
    (void)state;
    const char *const reals[] = {"1.5e-3", "1.5D-3", "1.5d-03",  "1.5*^-3",    "+.0015",
                                 "0,0015", "15.E-4", " 0.0015 ", "1.5`20.*^-3"};
    const char *const complexes[] = {"0.5 - 2i", "(0.5-2j)", "5e-1 - 2 i", "0.5 - 2.*I", "0,5-2I"};
    pbi_number number;
    for (size_t i = 0; i < COUNT_OF(reals); i++) {
        assert_true(pbi_parse_number(reals[i], &number));
        assert_true(number.real == 1.5e-3 && number.imaginary == 0);
    }
    for (size_t i = 0; i < COUNT_OF(complexes); i++) {
        assert_true(pbi_parse_number(complexes[i], &number));
        assert_true(number.real == 0.5 && number.imaginary == -2);
    }
    assert_true(pbi_parse_number("0,5", &number) && number.has_comma && !number.has_point);
    assert_true(pbi_parse_number("0.5", &number) && number.has_point && !number.has_comma);
    assert_true(pbi_parse_number("5e1", &number) && !number.has_point && !number.has_comma);
    assert_true(pbi_parse_number("1e99999999999", &number) && isinf(number.real));
    assert_true(pbi_parse_number("1e-99999999999", &number) && number.real == 0);
}

static void what_is_not_a_number_is_refused(void **state)
{
    (void)state;
    const char *const texts[] = {"",      ".",     "-",    "1e",  "1e+", "1*^",
                                 "1.2.3", "1,2,3", "1 2",  "0x1", "(1)", "(1+2j",
                                 "nan",   "1 + 2", "1i+2", "i",   "--1", "1,"};
    pbi_number number;
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        assert_false(pbi_parse_number(texts[i], &number));
    }
    char digits[PBI_MAX_NUMBER_LENGTH + 2] = "";
    memset(digits, '1', PBI_MAX_NUMBER_LENGTH);
    assert_true(pbi_parse_number(digits, &number));
    digits[PBI_MAX_NUMBER_LENGTH] = '1';
    assert_false(pbi_parse_number(digits, &number));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_double_reads_back),
        cmocka_unit_test(powers_and_their_neighbours_read_back),
        cmocka_unit_test(no_shorter_text_would_do),
        cmocka_unit_test(each_notation_is_spelled_as_documented),
        cmocka_unit_test(other_programs_spellings_are_read),
        cmocka_unit_test(what_is_not_a_number_is_refused),
    };
    return RUN_TESTS(tests);
}
