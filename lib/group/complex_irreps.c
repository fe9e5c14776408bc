/* The public functions for a group's complex irreps: names, matrices and characters. */
#include "base/check.h"
#include "group/exact.h"
#include "group/group.h"

#include <string.h>

static const pbi_complex_irrep *irrep_or_null(const pb_group *group, int complex_irrep)
{
    return group == NULL || complex_irrep < 0 || complex_irrep >= group->n_complex_irreps
               ? NULL
               : &group->complex_irreps[complex_irrep];
}

pb_status pbi_check_complex_irrep(const pb_group *group, int complex_irrep)
{
    PBI_REQUIRE(group);
    if (irrep_or_null(group, complex_irrep) == NULL) {
        return PBI_FAIL(PB_ERROR_ARGUMENT,
                        "The complex irrep is %d, but those of %s run from 0 to %d.", complex_irrep,
                        group->symbol, group->n_complex_irreps - 1);
    }
    return PB_OK;
}

int pb_complex_irrep_count(const pb_group *group)
{
    return group == NULL ? -1 : group->n_complex_irreps;
}

int pb_complex_irrep_dim(const pb_group *group, int complex_irrep)
{
    const pbi_complex_irrep *found = irrep_or_null(group, complex_irrep);
    return found == NULL ? -1 : found->dim;
}

const char *pb_complex_irrep_name(const pb_group *group, int complex_irrep)
{
    const pbi_complex_irrep *found = irrep_or_null(group, complex_irrep);
    return found == NULL ? NULL : found->name;
}

int pb_complex_irrep_parent(const pb_group *group, int complex_irrep)
{
    const pbi_complex_irrep *found = irrep_or_null(group, complex_irrep);
    return found == NULL ? -1 : found->parent;
}

int pb_complex_irrep_indicator(const pb_group *group, int complex_irrep)
{
    const pbi_complex_irrep *found = irrep_or_null(group, complex_irrep);
    return found == NULL ? -1 : !group->irreps[found->parent].is_pair;
}

static void complex_matrix(const pb_group *group, const pbi_complex_irrep *irrep, int element,
                           double complex *out)
{
    const int d = irrep->dim;
    if (pbi_is_polyhedral(group->family)) {
        const double complex *in_core = irrep->matrices + element % group->core_order * d * d;
        const bool negated =
            element >= group->core_order && group->irreps[irrep->parent].parity < 0;
        for (int at = 0; at < d * d; at++) {
            out[at] =
                negated ? (0 - creal(in_core[at])) + I * (0 - cimag(in_core[at])) : in_core[at];
        }
        return;
    }
    const int real_dim = group->irreps[irrep->parent].dim;
    double real[4];
    pbi_irrep_matrix(group, irrep->parent, element, real);
    for (int at = 0; at < d * d; at++) {
        double complex sum = 0;
        for (int k = 0; k < real_dim * real_dim; k++) {
            sum += irrep->similarity[at / d * real_dim + k / real_dim] * real[k] *
                   conj(irrep->similarity[at % d * real_dim + k % real_dim]);
        }
        out[at] = pbi_snapped(creal(sum)) + I * pbi_snapped(cimag(sum));
    }
}

pb_status pb_complex_irreps(const pb_group *group, int complex_irrep, double *out, size_t out_len)
{
    PBI_TRY(pbi_check_complex_irrep(group, complex_irrep));
    const pbi_complex_irrep *irrep = &group->complex_irreps[complex_irrep];
    const size_t doubles = 2 * (size_t)irrep->dim * irrep->dim;
    PBI_TRY(pbi_check_output("out", out, out_len, group->order * doubles));
    for (int element = 0; element < group->order; element++) {
        double complex matrix[PBI_MAX_DIM * PBI_MAX_DIM];
        complex_matrix(group, irrep, element, matrix);
        memcpy(out + element * doubles, matrix, doubles * sizeof *out);
    }
    return PB_OK;
}

pb_status pb_complex_characters(const pb_group *group, int complex_irrep, double *out,
                                size_t out_len)
{
    PBI_TRY(pbi_check_complex_irrep(group, complex_irrep));
    PBI_TRY(pbi_check_output("out", out, out_len, 2 * (size_t)group->n_classes));
    const pbi_complex_irrep *irrep = &group->complex_irreps[complex_irrep];
    for (int element = 0; element < group->order; element++) {
        double complex matrix[PBI_MAX_DIM * PBI_MAX_DIM];
        complex_matrix(group, irrep, element, matrix);
        double complex trace = 0;
        for (int i = 0; i < irrep->dim; i++) {
            trace += matrix[i * irrep->dim + i];
        }
        out[2 * group->class_of[element]] = pbi_snapped(creal(trace));
        out[2 * group->class_of[element] + 1] = pbi_snapped(cimag(trace));
    }
    return PB_OK;
}

void pbi_complex_row(const pb_group *group, const pbi_complex_irrep *irrep, int row,
                     const double *real_rows, size_t stride, double pair[2])
{
    const int real_dim = group->irreps[irrep->parent].dim;
    pair[0] = pair[1] = 0;
    for (int k = 0; k < real_dim; k++) {
        pair[0] += creal(irrep->similarity[row * real_dim + k]) * real_rows[k * stride];
        pair[1] -= cimag(irrep->similarity[row * real_dim + k]) * real_rows[k * stride];
    }
}
