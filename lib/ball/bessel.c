/* j_l(x) by upward recurrence or a continued fraction, and its zeros by Newton's method. */
#include "ball/bessel.h"

#include <math.h>

enum {
    MAX_NEWTON_STEPS = 50
};

typedef struct neighbours {
    double lower; /* j_(l-1) */
    double value; /* j_l */
} neighbours;

/* Stable while degree ≤ x, where the functions oscillate. */
static neighbours recur_upward(int degree, double x)
{
    neighbours j = {cos(x) / x, sin(x) / x};
    for (int l = 0; l < degree; l++) {
        j = (neighbours){j.value, (2 * l + 1) / x * j.value - j.lower};
    }
    return j;
}

/*
 * j_degree / j_turning_point, for turning_point = ⌊x⌋ < degree, where the functions decay. The
 * continued fraction of j_l / j_(l-1) starts high enough for its first guess to be forgotten.
 */
static double decay(int turning_point, int degree, double x)
{
    double ratio = 0;
    double product = 1;
    for (int l = degree + 12 + (int)(8 * cbrt(x)); l > turning_point; l--) {
        ratio = x / (2 * l + 1 - x * ratio);
        product *= l <= degree ? ratio : 1;
    }
    return product;
}

double pbi_bessel(int degree, double x)
{
    const double sign = x < 0 && degree % 2 == 1 ? -1 : 1;
    const double size = fabs(x);
    if (size == 0) {
        return degree == 0;
    }
    if (size >= degree) {
        return sign * recur_upward(degree, size).value;
    }
    const int turning_point = (int)size;
    return sign * recur_upward(turning_point, size).value * decay(turning_point, degree, size);
}

/* Debye's phase, for x ≥ l + 1/2. At zero number q it is within 0.02 of (q + 3/4)π. */
static double phase(int degree, double x)
{
    const double order = degree + 0.5;
    return sqrt(x * x - order * order) - order * acos(order / x);
}

/* The phase is convex and the start lies above the root, so Newton's steps only go down. */
static double estimate_zero(int degree, size_t index)
{
    const double order = degree + 0.5;
    const double target = ((double)index + 0.75) * M_PI;
    double x = target + order * M_PI_2;
    double step = 1;
    for (int i = 0; i < MAX_NEWTON_STEPS && step > 1e-3; i++) {
        step = (phase(degree, x) - target) * x / sqrt(x * x - order * order);
        x -= step;
    }
    return x;
}

double pbi_bessel_zero(int degree, size_t index)
{
    double x = estimate_zero(degree, index);
    double step = 1;
    for (int i = 0; i < MAX_NEWTON_STEPS && fabs(step) > 1e-8; i++) {
        const neighbours j = recur_upward(degree, x);
        step = j.value / (j.lower - (degree + 1) / x * j.value);
        x -= step;
    }
    return x;
}

size_t pbi_bessel_zero_count(int degree, double limit)
{
    if (limit <= degree + 0.5) {
        return 0;
    }
    /* The phase counts the zeros, but for the one nearest to the limit, which is computed. */
    const size_t nearest = (size_t)fmax(phase(degree, limit) / M_PI - 0.25, 0);
    return nearest + (pbi_bessel_zero(degree, nearest) <= limit);
}

/* Past its turning point J_n(x) falls as Ai((n - x)·∛(2/x)), and Ai(7) is 7e-7. */
int pbi_bessel_reach(double x)
{
    return (int)(x + 5.6 * cbrt(x)) + 3;
}
