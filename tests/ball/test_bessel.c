/* Spherical Bessel functions and their zeros, at every degree and argument that a ball allows. */
#include "support/support.h"

#include "ball/bessel.h"
#include "bessel_values.h"

#include <math.h>

/* The norm of a radial function takes the next degree. */
enum {
    TOP_DEGREE = PB_MAX_DEGREE + 1
};

static const double TOP_ARGUMENT = M_PI * PB_MAX_BALL_RADIUS;
static const double TOLERANCE = 1e-12;

/* Errors count against the value where it decays, and against the wave's height elsewhere. */
static void check_value(int degree, double x, double expected)
{
    const double scale = x < degree ? fabs(expected) : fmax(fabs(expected), 1 / (x + 1));
    assert_near(pbi_bessel(degree, x), expected, TOLERANCE * scale + 1e-300);
}

/*
 * Miller's method in extended precision, which shares no step with the library's: down from far
 * above, and scaled by Σ (2l+1) j_l² = 1. The start is positive, as j_l is for l > x.
 */
static void miller(long double x, int top, long double *j)
{
    long double above = 0;
    long double value = 1;
    long double sum = 0;
    for (int l = (int)fmax(top, (double)x) + 300; l >= 0; l--) {
        if (fabsl(value) > 1e100L) {
            above /= 1e100L;
            value /= 1e100L;
            sum /= 1e200L;
            for (int k = l + 1; k <= top; k++) {
                j[k] /= 1e100L;
            }
        }
        if (l <= top) {
            j[l] = value;
        }
        sum += (2 * l + 1) * value * value;
        const long double below = (2 * l + 1) / x * value - above;
        above = value;
        value = below;
    }
    const long double norm = sqrtl(sum);
    for (int l = 0; l <= top; l++) {
        j[l] /= norm;
    }
}

static void values_match_mpmath(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(MPMATH_VALUES); i++) {
        check_value(MPMATH_VALUES[i].degree, MPMATH_VALUES[i].x, MPMATH_VALUES[i].value);
    }
}

static void zeros_match_mpmath(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(MPMATH_ZEROS); i++) {
        assert_near(pbi_bessel_zero(MPMATH_ZEROS[i].degree, MPMATH_ZEROS[i].index),
                    MPMATH_ZEROS[i].zero, TOLERANCE);
    }
    for (size_t q = 0; q < PB_MAX_BALL_RADIUS; q++) {
        assert_near(pbi_bessel_zero(0, q), (double)((long double)(q + 1) * acosl(-1)), TOLERANCE);
    }
}

static void values_hold_at_every_degree(void **state)
{
    (void)state;
    static long double expected[TOP_DEGREE + 1];
    const double arguments[] = {1e-9, 0.999, M_PI, 17.3, 402.1, 1500, 3217.7, 4096.5, TOP_ARGUMENT};
    for (size_t i = 0; i < COUNT_OF(arguments); i++) {
        miller(arguments[i], TOP_DEGREE, expected);
        for (int l = 0; l <= TOP_DEGREE; l++) {
            check_value(l, arguments[i], (double)expected[l]);
        }
    }
}

static void values_at_and_across_the_origin(void **state)
{
    (void)state;
    for (int l = 0; l < 6; l++) {
        assert_near(pbi_bessel(l, 0), l == 0, 0);
        assert_near(pbi_bessel(l, 5e-324), l == 0, 1e-300);
        assert_near(pbi_bessel(l, -2.5), pow(-1, l) * pbi_bessel(l, 2.5), 0);
    }
}

/* At a zero the slope of j_l is -j_(l+1), so their ratio is the distance to it. */
static void check_zero(int degree, size_t index)
{
    static long double j[TOP_DEGREE + 1];
    const double zero = pbi_bessel_zero(degree, index);
    miller(zero, degree + 1, j);
    assert_near((double)(j[degree] / j[degree + 1]), 0, TOLERANCE);
    /* The zeros of neighbouring degrees interlace, which pins the index from degree 0 up. */
    if (degree > 0) {
        assert_true(pbi_bessel_zero(degree - 1, index) < zero);
        assert_true(zero < pbi_bessel_zero(degree - 1, index + 1));
    }
}

static void zeros_hold_at_every_degree(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int l = 0; l <= PB_MAX_DEGREE; l++) {
        const size_t count = pbi_bessel_zero_count(l, TOP_ARGUMENT);
        check_zero(l, 0);
        check_zero(l, l % 8 == 0 ? count - 1 : random_bits(&seed) % count);
    }
}

static void counts_change_at_the_zeros(void **state)
{
    (void)state;
    for (int l = 0; l <= PB_MAX_DEGREE; l += 1 + l / 4) {
        assert_int_equal(pbi_bessel_zero_count(l, l + 1), 0);
        for (size_t q = 0; q < 500; q += 1 + q) {
            const double zero = pbi_bessel_zero(l, q);
            assert_int_equal(pbi_bessel_zero_count(l, zero - 1e-9), q);
            assert_int_equal(pbi_bessel_zero_count(l, zero), q + 1);
            assert_int_equal(pbi_bessel_zero_count(l, zero + 3), q + 1);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_match_mpmath),
        cmocka_unit_test(zeros_match_mpmath),
        cmocka_unit_test(values_hold_at_every_degree),
        cmocka_unit_test(values_at_and_across_the_origin),
        cmocka_unit_test(zeros_hold_at_every_degree),
        cmocka_unit_test(counts_change_at_the_zeros),
    };
    return RUN_TESTS(tests);
}
