/* The shortest digits that read back, by double-double arithmetic, which is faster than printf. */
#include "table/decimal.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_DIGITS = 17
};

/* digits × 10^exponent */
typedef struct decimal {
    int64_t digits;
    int exponent;
} decimal;

/* A number as an unrounded sum, good to about 30 digits. */
typedef struct wide {
    double high;
    double low;
} wide;

static wide times_power_of_ten(double value, int power)
{
    wide product = {value, 0};
    for (; power > 0; power -= PBI_MAX_EXACT_POWER) {
        const double factor =
            pbi_powers_of_ten[power < PBI_MAX_EXACT_POWER ? power : PBI_MAX_EXACT_POWER];
        const double high = product.high * factor;
        product.low = product.low * factor + fma(product.high, factor, -high);
        product.high = high;
    }
    return product;
}

/* For the ends of the range, where scaling would need a division or lose bits. */
static decimal digits_by_printf(double value)
{
    char text[48];
    snprintf(text, sizeof text, "%.*e", MAX_DIGITS - 1, value);
    const char *mark = strrchr(text, 'e');
    decimal result = {0, (int)strtol(mark + 1, NULL, 10) - (MAX_DIGITS - 1)};
    for (const char *at = text; at < mark; at++) {
        if (*at >= '0' && *at <= '9') {
            result.digits = 10 * result.digits + (*at - '0');
        }
    }
    return result;
}

static decimal digits_of_positive(double value)
{
    if (value < 1e-280 || value >= 1e16) {
        return digits_by_printf(value);
    }
    int binary_exponent;
    const double fraction = frexp(value, &binary_exponent);
    /* Scale to 17 digits before the point. The estimate of log10 is right, or low by one. */
    int power = MAX_DIGITS - 1 - (int)floor((binary_exponent - 1) * 0.30102999566398120);
    wide scaled = times_power_of_ten(value, power);
    if (scaled.high > 1e17) {
        scaled = times_power_of_ten(value, --power);
    }
    const int64_t carry = (int64_t)floor(scaled.low + 0.5);
    const int64_t nearest = (int64_t)scaled.high + carry;
    const double excess = scaled.low - (double)carry;

    /*
     * A decimal reads back if it is nearer than half the gap to the next double. At a power of 2
     * the gap below is half as wide.
     */
    const double reach = scaled.high / fraction * (fraction == 0.5 ? 0x1p-55 : 0x1p-54) * 0.999999;
    for (int64_t step = 100; step > 1; step /= 10) {
        const int64_t rounded = (nearest + step / 2 - (excess < 0)) / step * step;
        if (fabs((double)(rounded - nearest) - excess) < reach) {
            return (decimal){rounded, -power};
        }
    }
    return (decimal){nearest, -power};
}

static char *put(char *out, const char *text, int length)
{
    return (char *)memcpy(out, text, (size_t)length) + length;
}

static char *put_zeros(char *out, int count)
{
    return (char *)memset(out, '0', (size_t)count) + count;
}

/* `point` of the digits stand before the decimal point. */
static char *put_positional(char *out, const char *digits, int count, int point)
{
    if (point <= 0) {
        return put(put_zeros(put(out, "0.", 2), -point), digits, count);
    }
    if (point >= count) {
        return put_zeros(put(out, digits, count), point - count);
    }
    return put(put(put(out, digits, point), ".", 1), digits + point, count - point);
}

/* Writes backwards from `end`, and returns the first digit. */
static char *spell(uint64_t number, char *end)
{
    do {
        *--end = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    return end;
}

static char *put_exponent(char *out, int exponent)
{
    char text[4];
    const char *digits = spell((uint64_t)abs(exponent), text + sizeof text);
    return put(put(out, "e-", exponent < 0 ? 2 : 1), digits, (int)(text + sizeof text - digits));
}

static char *put_real(char *out, double value, pbi_notation notation)
{
    if (value == 0) {
        return put_zeros(out, 1);
    }
    if (value < 0) {
        *out++ = '-';
    }
    const decimal number = digits_of_positive(fabs(value));
    char text[24];
    const char *digits = spell((uint64_t)number.digits, text + sizeof text);
    int count = (int)(text + sizeof text - digits);
    const int point = count + number.exponent;
    while (count > 1 && digits[count - 1] == '0') {
        count--;
    }
    if (notation == PBI_TABULAR || (point > -4 && point < MAX_DIGITS)) {
        return put_positional(out, digits, count, point);
    }
    return put_exponent(put_positional(out, digits, count, 1), point - 1);
}

size_t pbi_format_number(double real, double imaginary, pbi_notation notation, char *out)
{
    char *end = put_real(out, real, notation);
    if (imaginary != 0) {
        if (notation == PBI_TABULAR) {
            end = put(put(end, ".0", real == 0 ? 2 : 0), imaginary < 0 ? " - " : " + ", 3);
        } else {
            *end++ = imaginary < 0 ? '-' : '+';
        }
        end = put(put_real(end, fabs(imaginary), notation), "i", 1);
    }
    *end = '\0';
    return (size_t)(end - out);
}
