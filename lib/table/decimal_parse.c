/* Reads real and complex numbers, and counts, without the locale's decimal mark. */
#include "table/decimal.h"

#include <float.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

const double pbi_powers_of_ten[PBI_MAX_EXACT_POWER + 1] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
};

/* digits × 10^exponent. It has no decimal point, so strtod reads it alike in every locale. */
typedef struct numeral {
    char digits[PBI_MAX_NUMBER_LENGTH + 16];
    int count;
    int exponent;
} numeral;

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static const char *skip_spaces(const char *at)
{
    while (*at == ' ' || *at == '\t') {
        at++;
    }
    return at;
}

/* Appends the digits at `at`, without leading zeros, and returns their end. */
static const char *take_digits(const char *at, numeral *number)
{
    int count = number->count;
    while (count == 0 && *at == '0') {
        at++;
    }
    for (; is_digit(*at); at++) {
        number->digits[count++] = *at;
    }
    number->count = count;
    return at;
}

/* Moves on only if a whole exponent is there. */
static const char *take_exponent(const char *start, numeral *number)
{
    const char *at = start;
    if (*at == 'e' || *at == 'E' || *at == 'd' || *at == 'D') {
        at++;
    } else if (at[0] == '*' && at[1] == '^') {
        at += 2;
    } else {
        return start;
    }
    const int sign = *at == '-' ? -1 : 1;
    at += *at == '-' || *at == '+';
    if (!is_digit(*at)) {
        return start;
    }
    int exponent = 0;
    for (; is_digit(*at); at++) {
        exponent = exponent < 100000 ? 10 * exponent + (*at - '0') : exponent;
    }
    number->exponent += sign * exponent;
    return at;
}

/* Ends the digits with the exponent. snprintf() would take as long as the rest of the parsing. */
static void append_exponent(numeral *number)
{
    char *out = number->digits + number->count;
    *out++ = 'e';
    *out++ = number->exponent < 0 ? '-' : '+';
    const int size = abs(number->exponent);
    int unit = 1;
    while (10 * unit <= size) {
        unit *= 10;
    }
    for (; unit > 0; unit /= 10) {
        *out++ = (char)('0' + size / unit % 10);
    }
    *out = '\0';
}

static double value_of(numeral *number)
{
    if (number->count == 0) {
        return 0;
    }
    /* With both factors exact, one rounding gives the nearest double. */
    if (FLT_EVAL_METHOD == 0 && number->count <= DBL_DIG &&
        abs(number->exponent) <= PBI_MAX_EXACT_POWER) {
        int64_t whole = 0;
        for (int i = 0; i < number->count; i++) {
            whole = 10 * whole + (number->digits[i] - '0');
        }
        const double power = pbi_powers_of_ten[abs(number->exponent)];
        return number->exponent < 0 ? (double)whole / power : (double)whole * power;
    }
    append_exponent(number);
    return strtod(number->digits, NULL);
}

/* Reads an unsigned number, and notes its decimal mark in `whole`. Returns its end, or NULL. */
static const char *take_magnitude(const char *start, pbi_number *whole, double *value)
{
    numeral number;
    number.count = 0;
    number.exponent = 0;
    const char *at = take_digits(start, &number);
    bool has_digits = at > start;
    const bool is_comma = *at == ',' && has_digits && is_digit(at[1]);
    if (*at == '.' || is_comma) {
        whole->has_point |= !is_comma;
        whole->has_comma |= is_comma;
        const char *fraction = at + 1;
        at = take_digits(fraction, &number);
        number.exponent = (int)(fraction - at);
        has_digits = has_digits || at > fraction;
    }
    if (!has_digits) {
        return NULL;
    }
    if (*at == '`') { /* Mathematica's mark of precision */
        at += 1 + strspn(at + 1, "0123456789.");
    }
    at = take_exponent(at, &number);
    *value = value_of(&number);
    return at;
}

/* One signed part, and the spaces after it. Returns its end, or NULL. */
static const char *take_part(const char *at, pbi_number *number, bool *is_imaginary)
{
    const double sign = *at == '-' ? -1 : 1;
    double magnitude;
    at = take_magnitude(skip_spaces(at + (*at == '-' || *at == '+')), number, &magnitude);
    if (at == NULL) {
        return NULL;
    }
    at = skip_spaces(at);
    const char *unit = *at == '*' ? skip_spaces(at + 1) : at;
    *is_imaginary = *unit == 'i' || *unit == 'j' || *unit == 'I';
    *(*is_imaginary ? &number->imaginary : &number->real) = sign * magnitude;
    return *is_imaginary ? skip_spaces(unit + 1) : at;
}

bool pbi_parse_number(const char *text, pbi_number *number)
{
    *number = (pbi_number){0};
    if (strnlen(text, PBI_MAX_NUMBER_LENGTH + 1) > PBI_MAX_NUMBER_LENGTH) {
        return false;
    }
    bool is_imaginary = false;
    const char *at = skip_spaces(text);
    const bool is_enclosed = *at == '(';
    at = take_part(at + is_enclosed, number, &is_imaginary);
    if (at != NULL && !is_imaginary && (*at == '+' || *at == '-')) {
        at = take_part(at, number, &is_imaginary);
        at = is_imaginary ? at : NULL;
    }
    /*
     * Python puts complex numbers in brackets. Those around a real one may mean a minus sign:
     * refuse.
     */
    return at != NULL && (is_enclosed ? is_imaginary && strcmp(at, ")") == 0 : *at == '\0');
}

bool pbi_parse_count(const char *text, int *count)
{
    const size_t length = strspn(text, "0123456789");
    if (length == 0 || length > 9 || text[length] != '\0') {
        return false;
    }
    *count = (int)strtol(text, NULL, 10);
    return true;
}
