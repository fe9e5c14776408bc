/*
 * The shortest digits that read back. Trying three precisions with printf() would take most of the
 * tool's time, so the value is scaled to 17 digits in double-double arithmetic.
 */
#include "numbers.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_DIGITS = 17,
    EXACT_POWER = 22 /* the highest power of 10 that a double holds */
};

/* The value is 0.d₁d₂d₃... × 10^point. */
typedef struct digits {
    char text[24];
    int count;
    int point;
} digits;

/* sum[0] + sum[1] = value × 10^power, to about 30 digits. */
static void scale_up(double value, int power, double sum[2])
{
    static const double units[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7};
    static const double eights[] = {1, 1e8, 1e16};
    sum[0] = value;
    sum[1] = 0;
    for (int left = power; left > 0; left -= EXACT_POWER) {
        const int exponent = left < EXACT_POWER ? left : EXACT_POWER;
        const double factor = units[exponent % 8] * eights[exponent / 8];
        const double product = sum[0] * factor;
        sum[1] = sum[1] * factor + fma(sum[0], factor, -product);
        sum[0] = product;
    }
}

/* value × 10^power, as a whole number of 17 digits with as many zeros at its end as reads back. */
static int64_t shortest_whole(double value, int *power)
{
    int exponent = 0;
    const double mantissa = frexp(value, &exponent);
    double sum[2];
    *power = MOST_DIGITS - 1 - (int)floor((exponent - 1) * (M_LN2 / M_LN10));
    scale_up(value, *power, sum);
    if (sum[0] > 1e17) {
        scale_up(value, --*power, sum);
    }
    const double rounded = floor(sum[1] + 0.5);
    const double fraction = sum[1] - rounded;
    const int64_t whole = (int64_t)sum[0] + (int64_t)rounded;
    const double half_gap = 0.999999 * sum[0] / mantissa * (mantissa == 0.5 ? 0x1p-55 : 0x1p-54);
    const int64_t below = whole - (fraction < 0);
    const int64_t shorter[2] = {(below + 50) / 100 * 100, (below + 5) / 10 * 10};
    for (int i = 0; i < 2; i++) {
        if (fabs((double)(shorter[i] - whole) - fraction) < half_gap) {
            return shorter[i];
        }
    }
    return whole;
}

/* At the ends of the range, where scaling would divide or lose bits, printf() gives 17 digits. */
static digits digits_of(double size)
{
    digits found = {0};
    if (size >= 1e-280 && size < 1e16) {
        int power = 0;
        uint64_t whole = (uint64_t)shortest_whole(size, &power);
        found.count = whole >= UINT64_C(100000000000000000)  ? MOST_DIGITS + 1
                      : whole >= UINT64_C(10000000000000000) ? MOST_DIGITS
                                                             : MOST_DIGITS - 1;
        found.point = found.count - power;
        for (int i = found.count; i-- > 0; whole /= 10) {
            found.text[i] = (char)('0' + whole % 10);
        }
    } else {
        char printed[32];
        snprintf(printed, sizeof printed, "%.*e", MOST_DIGITS - 1, size);
        printed[1] = printed[0];
        found.count = MOST_DIGITS;
        found.point = (int)strtol(printed + MOST_DIGITS + 2, NULL, 10) + 1;
        memcpy(found.text, printed + 1, MOST_DIGITS);
    }
    while (found.count > 1 && found.text[found.count - 1] == '0') {
        found.count--;
    }
    return found;
}

/* Pads the digits with zeros, so that `point` of them stand before the decimal point. */
static char *write_digits(const digits *number, int point, char *out)
{
    const int n_whole = point < 0 ? 0 : point < number->count ? point : number->count;
    out = stpncpy(out, number->text, (size_t)n_whole);
    for (int zeros = point > 0 ? point - n_whole : 1; zeros > 0; zeros--) {
        *out++ = '0';
    }
    if (n_whole < number->count) {
        *out++ = '.';
        for (int zeros = -point; zeros > 0; zeros--) {
            *out++ = '0';
        }
        out = stpncpy(out, number->text + n_whole, (size_t)(number->count - n_whole));
    }
    return out;
}

static char *write_real(double value, notation style, char *out)
{
    if (value < 0) {
        *out++ = '-';
    }
    const digits number = value == 0 ? (digits){"0", 1, 1} : digits_of(fabs(value));
    if (style == TABULAR || (number.point > -4 && number.point < MOST_DIGITS)) {
        return write_digits(&number, number.point, out);
    }
    out = stpcpy(write_digits(&number, 1, out), number.point < 1 ? "e-" : "e");
    const int exponent = abs(number.point - 1);
    for (int unit = exponent >= 100 ? 100 : exponent >= 10 ? 10 : 1; unit > 0; unit /= 10) {
        *out++ = (char)('0' + exponent / unit % 10);
    }
    return out;
}

size_t format_number(double real, double imaginary, notation style, char *out)
{
    static const char *const signs[2][2] = {[COMPACT] = {"+", "-"}, [TABULAR] = {" + ", " - "}};
    char *end = write_real(real, style, out);
    if (imaginary != 0) {
        end = stpcpy(end, style == TABULAR && real == 0 ? ".0" : "");
        end = write_real(fabs(imaginary), style, stpcpy(end, signs[style][imaginary < 0]));
        *end++ = 'i';
    }
    *end = '\0';
    return (size_t)(end - out);
}
