/* The zeros of the Legendre polynomial by Newton's method, and the weights 2/(dPn/dθ)². */
#include "expansion/grid/gauss.h"

#include "base/sizes.h"

#include <math.h>

enum {
    BUNDLE = 16, /* nodes that share a run of the recursion, which then vectorises */
    MAX_STEPS = 8
};

/* 1 - cos θ, to full relative accuracy. */
static double versine_of(double theta)
{
    const double half_sine = sin(theta / 2);
    return theta < 1 ? 2 * half_sine * half_sine : 1 - cos(theta);
}

/*
 * One Newton step on Pn(cos θ) for each node. The recursion runs on 1 - cos θ and on the difference
 * l (P(l) - P(l-1)), since cos θ itself loses the nodes near the pole. Returns the largest step.
 */
static double newton_step(size_t n, double thetas[BUNDLE], double slopes[BUNDLE])
{
    double versine[BUNDLE];
    double value[BUNDLE];
    double difference[BUNDLE];
    for (int i = 0; i < BUNDLE; i++) {
        versine[i] = versine_of(thetas[i]);
        value[i] = 1;
        difference[i] = 0;
    }
    for (size_t l = 0; l < n; l++) {
        const double odd = (double)(2 * l + 1);
        const double share = 1 / (double)(l + 1);
        for (int i = 0; i < BUNDLE; i++) {
            difference[i] -= odd * versine[i] * value[i];
            value[i] += share * difference[i];
        }
    }
    double largest = 0;
    for (int i = 0; i < BUNDLE; i++) {
        slopes[i] = (difference[i] - (double)n * versine[i] * value[i]) / sin(thetas[i]);
        const double step = value[i] / slopes[i];
        thetas[i] -= step;
        largest = fmax(largest, fabs(step));
    }
    return largest;
}

/* Two terms of the asymptotic series; within 0.2% of the spacing of the nodes. */
static double first_guess(size_t n, size_t node)
{
    const double nu = (double)n + 0.5;
    const double theta = M_PI * ((double)node + 0.75) / nu;
    return theta + 1 / (8 * nu * nu * tan(theta));
}

void pbi_gauss_legendre(size_t n, double *thetas, double *weights)
{
    const size_t half = (n + 1) / 2;
    for (size_t first = 0; first < half; first += BUNDLE) {
        double bundle[BUNDLE];
        double slopes[BUNDLE];
        for (size_t i = 0; i < BUNDLE; i++) {
            bundle[i] = first_guess(n, pbi_min(first + i, half - 1));
        }
        for (int step = 0; step < MAX_STEPS; step++) {
            if (newton_step(n, bundle, slopes) * (double)n < 1e-8) {
                break;
            }
        }
        /* The weights need the slopes at the converged nodes. */
        newton_step(n, bundle, slopes);
        for (size_t i = 0; i < pbi_min(BUNDLE, half - first); i++) {
            thetas[first + i] = bundle[i];
            weights[first + i] = 2 / (slopes[i] * slopes[i]);
        }
    }
    if (n % 2 == 1) {
        thetas[half - 1] = M_PI_2;
    }
}
