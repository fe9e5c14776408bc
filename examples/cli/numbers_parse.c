/* Rewrites a number in C's spelling, for strtod(). */
#include "numbers.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

static const char *after_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

/* Moves the digits at the front of `*text` to `*out`, and tells whether there were any. */
static bool copy_digits(const char **text, char **out)
{
    const char *start = *text;
    while (isdigit((unsigned char)**text)) {
        *(*out)++ = *(*text)++;
    }
    return *text > start;
}

static void copy_exponent(const char **text, char **out)
{
    const bool is_letter = **text != '\0' && strchr("eEdD", **text) != NULL;
    if (!is_letter && strncmp(*text, "*^", 2) != 0) {
        return;
    }
    const char *sign = *text + (is_letter ? 1 : 2);
    const char *digits = sign + (*sign == '+' || *sign == '-');
    if (isdigit((unsigned char)*digits)) {
        *(*out)++ = 'e';
        *(*out)++ = *sign == '-' ? '-' : '+';
        *text = digits;
        copy_digits(text, out);
    }
}

/* A real number with its sign, and the blanks after it. Returns what follows, or NULL. */
static const char *read_real(const char *text, parsed_number *number, double *value)
{
    char plain[MAX_NUMBER_LENGTH + 4];
    char *out = plain;
    if (*text == '+' || *text == '-') {
        *out++ = *text++;
    }
    text = after_blanks(text);
    bool has_digits = copy_digits(&text, &out);
    const bool is_comma = *text == ',' && has_digits && isdigit((unsigned char)text[1]);
    if (*text == '.' || is_comma) {
        number->has_point |= !is_comma;
        number->has_comma |= is_comma;
        *out++ = '.';
        text++;
        has_digits |= copy_digits(&text, &out);
    }
    if (*text == '`') { /* Mathematica's mark of precision */
        text += 1 + strspn(text + 1, DIGITS ".");
    }
    copy_exponent(&text, &out);
    *out = '\0';
    *value = strtod(plain, NULL);
    return has_digits ? after_blanks(text) : NULL;
}

/* What follows the imaginary unit at the front of the text, or NULL if there is none. */
static const char *after_unit(const char *text)
{
    text = *text == '*' ? after_blanks(text + 1) : text;
    return *text != '\0' && strchr("ijI", *text) != NULL ? after_blanks(text + 1) : NULL;
}

bool parse_number(const char *text, parsed_number *number)
{
    *number = (parsed_number){0};
    if (strlen(text) > MAX_NUMBER_LENGTH) {
        return false;
    }
    text = after_blanks(text);
    /* Python encloses complex numbers. Round a real one, brackets may mean a minus sign. */
    const char *ending = *text == '(' ? ")" : "";
    double first = 0;
    const char *rest = read_real(text + strlen(ending), number, &first);
    if (rest == NULL) {
        return false;
    }
    if (*rest == '\0') {
        number->real = first;
        return *ending == '\0';
    }
    if (*rest == '+' || *rest == '-') {
        number->real = first;
        rest = read_real(rest, number, &number->imaginary);
    } else {
        number->imaginary = first;
    }
    rest = rest == NULL ? NULL : after_unit(rest);
    return rest != NULL && strcmp(rest, ending) == 0;
}

bool parse_count(const char *text, int *count)
{
    char *end = NULL;
    const long value = strtol(text, &end, 10);
    const bool is_count = isdigit((unsigned char)*text) && *end == '\0' && end - text <= 9;
    *count = is_count ? (int)value : *count;
    return is_count;
}
