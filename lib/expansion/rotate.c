/*
 * Any rotation of an expansion: c becomes H·D(R)·Hᵀ·c at each degree, with H the blocks. For an
 * element of the group that is Γ on each copy (the paper's equation 6.4), which irreps.c applies.
 * An improper matrix -R acts as (-1)^l D(R).
 */
#include "base/check.h"
#include "expansion/transfer.h"

#include <float.h>
#include <math.h>

/* Within this angle of an element, Γ is as accurate as the Wigner matrices. */
#define SAME_ANGLE (16 * DBL_EPSILON)

/* What a chain of products in double precision may leave, as an angle or in an entry. */
#define DOUBLE_NOISE 1e-12

/*
 * The angle by which rounding may have moved a matrix that lies `distance` from a rotation. That
 * distance can be small by luck, so the digits of the entries count too.
 */
static double evident_rounding(const double matrix[9], double distance)
{
    if (distance <= SAME_ANGLE) {
        return DOUBLE_NOISE;
    }
    return fmin(DOUBLE_NOISE + fmax(16 * distance, 4 * pbi_rounding_of(matrix, 9)),
                2 * PBI_ROTATION_TOLERANCE);
}

static void negate_odd_degrees(const pb_basis *basis, size_t n_sets, double *coeffs)
{
    for (size_t set = 0; set < n_sets; set++) {
        for (int l = basis->min_degree | 1; l <= basis->max_degree; l += 2) {
            double *degree = coeffs + set * basis->size + basis->degrees[l].start;
            for (int i = 0; i < basis->degrees[l].size; i++) {
                degree[i] = -degree[i];
            }
        }
    }
}

pb_status pb_rotate(const pb_basis *basis, const double *rotation, size_t n_sets,
                    const double *coeffs, double *out, size_t out_len)
{
    PBI_REQUIRE(basis);
    PBI_REQUIRE(rotation);
    const pb_group *group = basis->group;
    double proper[9];
    const bool is_improper = group->mirrors != PBI_NO_MIRRORS && pbi_proper_part(rotation, proper);
    pbi_quaternion given;
    double distance;
    PBI_TRY(pbi_read_rotation(is_improper ? proper : rotation, &given, &distance));
    const pbi_quaternion standard = pbi_in_standard_frame(given, pbi_basis_frame(basis));

    double angle;
    const int element = pbi_nearest_element(group, standard, is_improper, &angle);
    /* Each irrep of C1 and Ci has whole degrees. */
    const bool is_closed = basis->irrep == PB_ALL_IRREPS ||
                           (group->core_order == 1 && group->mirrors != PBI_HORIZONTAL);
    if (angle <= (is_closed ? SAME_ANGLE : evident_rounding(rotation, distance))) {
        return pb_rotate_by_element(basis, element, n_sets, coeffs, out, out_len);
    }
    if (!is_closed) {
        return PBI_FAIL(PB_ERROR_NOT_CLOSED,
                        "A basis of the one irrep %s is not closed under this rotation, which is "
                        "%.3g radians from the nearest element of %s. Use a basis of all irreps.",
                        group->irreps[basis->irrep].name, angle, group->name);
    }
    PBI_TRY(pbi_check_output("out", out, out_len, pbi_mul(n_sets, basis->size)));
    PBI_TRY(pbi_check_input("coeffs", "set", coeffs, n_sets, basis->size));
    const pbi_transfer transfer = {
        .basis = basis,
        .n_sets = n_sets,
        .in = coeffs,
        .out = out,
        .rotates = true,
        .rotation = standard,
        .read = pbi_read_coeffs,
        .write = pbi_write_coeffs,
    };
    PBI_TRY(pbi_transfer_run(transfer));
    negate_odd_degrees(basis, is_improper ? n_sets : 0, out);
    return PB_OK;
}
