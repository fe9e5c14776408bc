/* From the microscope's parameters, in RELION's units, to the coefficients of image/ctf.h. */
#include "image/ctf.h"

#include "base/check.h"

#include <math.h>

enum {
    DEFOCUS_U,
    DEFOCUS_V,
    DEFOCUS_ANGLE,
    VOLTAGE,
    SPHERICAL_ABERRATION,
    AMPLITUDE_CONTRAST,
    PHASE_SHIFT,
    B_FACTOR,
    SCALE,
    N_PARAMETERS
};

static const double ANGSTROMS_IN_MM = 1e7;
/* Microscopes run at 20 to 3000 kV, so a larger number than this is a voltage in volts. */
static const double MOST_KILOVOLTS = 1e4;

/* In Å, with the relativistic correction. */
static double wavelength(double kilovolts)
{
    const double volts = 1000 * kilovolts;
    return 12.2643247 / sqrt(volts * (1 + 0.978466e-6 * volts));
}

static pbi_ctf ctf_of(const double *given)
{
    const double lambda = wavelength(given[VOLTAGE]);
    const double mean = lambda * (given[DEFOCUS_U] + given[DEFOCUS_V]) / 4;
    const double astigmatism = lambda * (given[DEFOCUS_U] - given[DEFOCUS_V]) / 4;
    const double twice_angle = given[DEFOCUS_ANGLE] * (M_PI / 90);
    return (pbi_ctf){.xx = mean + astigmatism * cos(twice_angle),
                     .xy = 2 * astigmatism * sin(twice_angle),
                     .yy = mean - astigmatism * cos(twice_angle),
                     .quartic = -ANGSTROMS_IN_MM * given[SPHERICAL_ABERRATION] * pow(lambda, 3) / 4,
                     .constant =
                         given[PHASE_SHIFT] / 360 + asin(given[AMPLITUDE_CONTRAST]) / (2 * M_PI),
                     .damping = -given[B_FACTOR] / 4,
                     .scale = given[SCALE]};
}

static pb_status check_parameters(size_t n_images, const double *parameters)
{
    PBI_TRY(pbi_check_input("parameters", "image", parameters, n_images, N_PARAMETERS));
    for (size_t image = 0; image < n_images; image++) {
        const double *given = parameters + image * N_PARAMETERS;
        if (given[VOLTAGE] <= 0) {
            return PBI_FAIL(PB_ERROR_ARGUMENT,
                            "The voltage of image %zu is %g kV, but must be positive.", image,
                            given[VOLTAGE]);
        }
        if (given[VOLTAGE] > MOST_KILOVOLTS) {
            return PBI_FAIL(PB_ERROR_ARGUMENT,
                            "The voltage of image %zu is %g, which seems to be in volts; give kV.",
                            image, given[VOLTAGE]);
        }
        if (fabs(given[AMPLITUDE_CONTRAST]) > 1) {
            return PBI_FAIL(PB_ERROR_ARGUMENT,
                            "The amplitude contrast of image %zu is %g, but must be from -1 to 1.",
                            image, given[AMPLITUDE_CONTRAST]);
        }
    }
    return PB_OK;
}

pb_status pb_ctf(size_t n_images, const double *parameters, size_t n_frequencies,
                 const double *frequencies, const double *phases, float *out, size_t out_len)
{
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_images, n_frequencies)));
    PBI_TRY(check_parameters(n_images, parameters));
    PBI_TRY(pbi_check_input("frequencies", "frequency", frequencies, n_frequencies, 2));
    if (phases != NULL) {
        PBI_TRY(pbi_check_input("phases", "frequency", phases, n_frequencies, 1));
    }
    pbi_isa isa;
    PBI_TRY(pbi_isa_choose(&isa));
    pbi_ctf_fn *const kernel = PBI_PICK_KERNEL(pbi_ctf_values, isa);
    for (size_t image = 0; image < n_images && n_frequencies > 0; image++) {
        kernel(ctf_of(parameters + image * N_PARAMETERS), n_frequencies, frequencies, phases,
               out + image * n_frequencies);
    }
    return PB_OK;
}
