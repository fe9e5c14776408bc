/* The speed of the number writer behind the tool's text formats, against printf in the same run. */
#include "table/decimal.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

enum {
    COUNT = 1 << 19
};

static size_t by_printf(double value, double imaginary, pbi_notation style, char *out)
{
    (void)imaginary;
    (void)style;
    return (size_t)snprintf(out, PBI_NUMBER_SIZE, "%.17g", value);
}

static double nanoseconds(size_t (*format)(double, double, pbi_notation, char *),
                          const double *values)
{
    char text[PBI_NUMBER_SIZE];
    const clock_t start = clock();
    for (int i = 0; i < COUNT; i++) {
        format(values[i], 0, PBI_COMPACT, text);
    }
    return (double)(clock() - start) / CLOCKS_PER_SEC / COUNT * 1e9;
}

int main(void)
{
    static double values[COUNT];
    for (int i = 0; i < COUNT; i++) {
        values[i] = sin(i);
    }
    const double ours = nanoseconds(pbi_format_number, values);
    const double theirs = nanoseconds(by_printf, values);
    printf("Writing a number: %.0f ns, %.1f times as fast as printf's %%.17g\n", ours,
           theirs / ours);
    return 0;
}
