/* Refuses arrays that are NULL, short or not finite, with a message that names the argument. */
#include "base/check.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

enum {
    STRETCH = 64, /* doubles */
    LEAD = 1024   /* doubles, from those checked to those prefetched */
};

static pb_status check_array(const char *name, const void *array, size_t length)
{
    if (length > PTRDIFF_MAX / sizeof(double)) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The array '%s' would be too large to address.", name);
    }
    if (array == NULL && length > 0) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The argument '%s' is NULL.", name);
    }
    return PB_OK;
}

pb_status pbi_check_output(const char *name, const void *out, size_t capacity, size_t needed)
{
    PBI_TRY(check_array(name, out, needed));
    if (capacity < needed) {
        return PBI_FAIL(PB_ERROR_SHORT_BUFFER, "The array '%s' has length %zu, but needs %zu.",
                        name, capacity, needed);
    }
    return PB_OK;
}

/*
 * The top bit of the result is set if any value is NaN or infinite. Those have an exponent of all
 * ones, so adding 1 to it carries into the sign bit. The loop has no branch, and vectorises.
 */
static uint64_t exponent_carries(const double *values, size_t length)
{
    const uint64_t exponent_one = UINT64_C(1) << 52;
    uint64_t carries = 0;
    for (size_t i = 0; i < length; i++) {
        uint64_t bits;
        memcpy(&bits, values + i, sizeof bits);
        carries |= (bits & (0x7ff * exponent_one)) + exponent_one;
    }
    return carries;
}

/* This check runs on one thread however many the call has, so it prefetches to stay short. */
static bool all_finite(const double *values, size_t length)
{
    uint64_t carries = 0;
    for (; length >= LEAD + STRETCH; length -= STRETCH, values += STRETCH) {
        for (int i = 0; i < STRETCH; i += PBI_LINE_DOUBLES) {
            __builtin_prefetch(values + LEAD + i, 0, 2);
        }
        carries |= exponent_carries(values, STRETCH);
    }
    return (carries | exponent_carries(values, length)) >> 63 == 0;
}

static pb_status refuse_entry(const char *name, const char *item, size_t at, size_t width,
                              double value)
{
    return PBI_FAIL(PB_ERROR_NOT_FINITE, "In '%s', %s %zu is not finite: its entry %zu is %s.",
                    name, item, at / width, at % width, isnan(value) ? "NaN" : "infinite");
}

pb_status pbi_check_input(const char *name, const char *item, const double *values, size_t count,
                          size_t width)
{
    const size_t length = pbi_mul(count, width);
    PBI_TRY(check_array(name, values, length));
    if (all_finite(values, length)) {
        return PB_OK;
    }
    size_t at = 0;
    while (isfinite(values[at])) {
        at++;
    }
    return refuse_entry(name, item, at, width, values[at]);
}

pb_status pbi_check_floats(const char *name, const char *item, const float *values, size_t count,
                           size_t width)
{
    const size_t length = pbi_mul(count, width);
    PBI_TRY(check_array(name, values, length));
    const uint32_t exponent_one = UINT32_C(1) << 23;
    uint32_t carries = 0;
    for (size_t i = 0; i < length; i++) {
        uint32_t bits;
        memcpy(&bits, values + i, sizeof bits);
        carries |= (bits & (0xff * exponent_one)) + exponent_one;
    }
    for (size_t at = 0; carries >> 31 != 0 && at < length; at++) {
        if (!isfinite(values[at])) {
            return refuse_entry(name, item, at, width, values[at]);
        }
    }
    return PB_OK;
}

pb_status pbi_check_degree(const char *name, int degree)
{
    if (degree < 0 || degree > PB_MAX_DEGREE) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The %s is %d, but must be from 0 to %d.", name, degree,
                        PB_MAX_DEGREE);
    }
    return PB_OK;
}

pb_status pbi_check_harmonics(pb_harmonics harmonics)
{
    if (harmonics != PB_HARMONICS_REAL && harmonics != PB_HARMONICS_COMPLEX) {
        return PBI_FAIL(PB_ERROR_ARGUMENT,
                        "The kind of harmonics is %d, but must be 0 (real) or 1 (complex).",
                        (int)harmonics);
    }
    return PB_OK;
}
