/* The contrast transfer function against its formula. */
#include "support/support.h"

#include <math.h>
#include <stdlib.h>

enum {
    COUNT = 101
};

/* From the constants of the SI, in Å. */
static double wavelength(double kilovolts)
{
    const double energy = 1.602176634e-16 * kilovolts;
    const double mass = 9.1093837e-31;
    const double rest_energy = mass * pow(299792458, 2);
    return 6.62607015e-24 / sqrt(2 * mass * energy * (1 + energy / (2 * rest_energy)));
}

static void values_follow_the_formula(void **state)
{
    (void)state;
    const double parameters[2][9] = {{15000, 14000, 30, 300, 2.7, 0.1, 0, 0, 1},
                                     {8000, 9500, -70, 120, 2, 0.07, 40, 80, 0.9}};
    uint64_t random = 1;
    double *phases = new_normals(&random, COUNT);
    double k[COUNT][2];
    for (int i = 0; i < COUNT; i++) {
        k[i][0] = 0.2 * random_uniform(&random);
        k[i][1] = 0.4 * random_uniform(&random) - 0.2;
    }
    float values[2][COUNT];
    for (int has_phases = 0; has_phases < 2; has_phases++) {
        assert_ok(pb_ctf(2, parameters[0], COUNT, k[0], has_phases ? phases : NULL, (float *)values,
                         sizeof values / sizeof(float)));
        for (int i = 0; i < 2 * COUNT; i++) {
            const double *p = parameters[i / COUNT];
            const double *at = k[i % COUNT];
            const double square = at[0] * at[0] + at[1] * at[1];
            const double lambda = wavelength(p[3]);
            const double angle = atan2(at[1], at[0]) - p[2] * M_PI / 180;
            const double defocus = p[0] * pow(cos(angle), 2) + p[1] * pow(sin(angle), 2);
            const double chi = M_PI * lambda * square * defocus -
                               M_PI / 2 * 1e7 * p[4] * pow(lambda, 3) * square * square +
                               p[6] * M_PI / 180 + has_phases * phases[i % COUNT];
            const double expected = sqrt(1 - p[5] * p[5]) * sin(chi) + p[5] * cos(chi);
            /* RELION's wavelength is 5e-6 longer than this one. */
            assert_near(values[i / COUNT][i % COUNT], p[8] * exp(-p[7] * square / 4) * expected,
                        2e-7 + 1e-5 * M_PI * lambda * square * defocus);
        }
    }
    free(phases);
}

static void impossible_microscopes_are_refused(void **state)
{
    (void)state;
    const double k[2] = {0.1, 0};
    float value;
    assert_refused(pb_ctf(1, (double[9]){1e4, 1e4, 0, 0}, 1, k, NULL, &value, 1), PB_ERROR_ARGUMENT,
                   "voltage of image 0");
    assert_refused(pb_ctf(1, (double[9]){1e4, 1e4, 0, 300000}, 1, k, NULL, &value, 1),
                   PB_ERROR_ARGUMENT, "in volts");
    assert_refused(pb_ctf(1, (double[9]){1e4, 1e4, 0, 300, 2, 10}, 1, k, NULL, &value, 1),
                   PB_ERROR_ARGUMENT, "amplitude contrast");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_follow_the_formula),
        cmocka_unit_test(impossible_microscopes_are_refused),
    };
    return RUN_TESTS(tests);
}
