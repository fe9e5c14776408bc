/*
 * The public functions for a group's real irreps: names, multiplicities, matrices and characters.
 */
#include "base/check.h"
#include "base/text.h"
#include "group/exact.h"
#include "group/group.h"

#include <string.h>

static const pbi_irrep *irrep_or_null(const pb_group *group, int irrep)
{
    return group == NULL || irrep < 0 || irrep >= group->n_irreps ? NULL : &group->irreps[irrep];
}

pb_status pbi_check_irrep(const pb_group *group, int irrep)
{
    PBI_REQUIRE(group);
    if (irrep_or_null(group, irrep) == NULL) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The irrep is %d, but those of %s run from 0 to %d.",
                        irrep, group->symbol, group->n_irreps - 1);
    }
    return PB_OK;
}

int pb_irrep_count(const pb_group *group)
{
    return group == NULL ? -1 : group->n_irreps;
}

int pb_irrep_dim(const pb_group *group, int irrep)
{
    const pbi_irrep *found = irrep_or_null(group, irrep);
    return found == NULL ? -1 : found->dim;
}

const char *pb_irrep_name(const pb_group *group, int irrep)
{
    const pbi_irrep *found = irrep_or_null(group, irrep);
    return found == NULL ? NULL : found->name;
}

static pb_status refuse_name(const pb_group *group, pbi_word word)
{
    for (int i = 0; i < group->n_complex_irreps; i++) {
        const pbi_complex_irrep *half = &group->complex_irreps[i];
        if (pbi_same_symbol(word, half->name)) {
            return PBI_FAIL(PB_ERROR_COMPLEX_IRREP,
                            "The irrep %s of %s is essentially complex, so it has no real form; "
                            "with its conjugate it makes the real irrep %s.",
                            half->name, group->symbol, group->irreps[half->parent].name);
        }
    }
    char names[128] = "";
    for (int i = 0; i < group->n_irreps; i++) {
        if (i <= 8 || i == group->n_irreps - 1) {
            const bool elided = i == 8 && group->n_irreps > 10;
            pbi_list_append(names, sizeof names, elided ? "..." : group->irreps[i].name);
        }
    }
    return PBI_FAIL(PB_ERROR_ARGUMENT, "%s has no irrep '%.*s'; it has %s.", group->symbol,
                    pbi_quoted_length(word), word.start, names);
}

pb_status pb_irrep_find(const pb_group *group, const char *name, int *irrep)
{
    PBI_REQUIRE(group);
    PBI_REQUIRE(name);
    PBI_REQUIRE(irrep);
    const pbi_word word = pbi_trimmed(name);
    for (int i = 0; i < group->n_irreps; i++) {
        if (pbi_same_symbol(word, group->irreps[i].name)) {
            *irrep = i;
            return PB_OK;
        }
    }
    return refuse_name(group, word);
}

/* The orders 0 < m ≤ degree with m ≡ residue modulo n, for 0 < residue ≤ n. */
static int count_orders(int degree, int residue, int n)
{
    return (degree + n - residue) / n;
}

/* σh multiplies S(l,±m) by (-1)^(l+m), so with it an irrep's orders depend on the degree. */
static int count_axial(const pb_group *group, const pbi_irrep *irrep, int degree)
{
    int n = group->n;
    int residue = irrep->residue;
    const bool is_odd = (degree + residue) % 2 != 0;
    if (group->mirrors == PBI_ALTERNATING && is_odd) {
        residue = n / 2 - residue;
    } else if (group->mirrors == PBI_HORIZONTAL) {
        residue = is_odd == (irrep->parity < 0) ? residue : n - residue;
        n *= 2;
    }
    const int orders = count_orders(degree, n - residue, n);
    if (irrep->dim == 2) {
        return orders + count_orders(degree, residue, n);
    }
    if (group->family == PBI_CYCLIC) {
        return 2 * orders + (residue == 0);
    }
    const bool keeps_zonal = group->mirrors == PBI_VERTICAL || degree % 2 == 0;
    return orders + (residue == 0 && keeps_zonal == (irrep->flip_sign > 0));
}

int pb_irrep_multiplicity(const pb_group *group, int irrep, int degree)
{
    const pbi_irrep *found = irrep_or_null(group, irrep);
    if (found == NULL || degree < 0 || degree > PB_MAX_DEGREE) {
        return -1;
    }
    if (group->mirrors == PBI_INVERSION && (degree % 2 == 0) != (found->parity > 0)) {
        return 0;
    }
    if (!pbi_is_polyhedral(group->family)) {
        return count_axial(group, found, degree);
    }
    /* The harmonics of degree l + order/2 hold those of degree l and one regular representation. */
    const int period = group->core_order / 2;
    return found->copies[degree % period] + degree / period * (found->dim >> found->is_pair);
}

static void core_matrix(const pb_group *group, const pbi_irrep *irrep, int element, double *out)
{
    const int entries = irrep->dim * irrep->dim;
    if (pbi_is_polyhedral(group->family)) {
        memcpy(out, irrep->matrices + element * entries, entries * sizeof *out);
        return;
    }
    const double *rotation = group->matrices[irrep->residue * element % group->n];
    const int flip = element < group->n ? 1 : -1;
    if (irrep->dim == 1) {
        out[0] = rotation[0] * (flip < 0 ? irrep->flip_sign : 1);
        return;
    }
    out[0] = rotation[0];
    out[1] = rotation[1] * flip + 0.0;
    out[2] = rotation[3];
    out[3] = rotation[4] * flip + 0.0;
}

void pbi_irrep_matrix(const pb_group *group, int irrep, int element, double *out)
{
    const pbi_irrep *found = &group->irreps[irrep];
    core_matrix(group, found, element % group->core_order, out);
    if (element >= group->core_order && found->parity < 0) {
        for (int i = 0; i < found->dim * found->dim; i++) {
            out[i] = 0 - out[i];
        }
    }
}

pb_status pb_real_irreps(const pb_group *group, int irrep, double *out, size_t out_len)
{
    PBI_TRY(pbi_check_irrep(group, irrep));
    const size_t entries = (size_t)group->irreps[irrep].dim * group->irreps[irrep].dim;
    PBI_TRY(pbi_check_output("out", out, out_len, group->order * entries));
    for (int element = 0; element < group->order; element++) {
        pbi_irrep_matrix(group, irrep, element, out + element * entries);
    }
    return PB_OK;
}

pb_status pb_real_characters(const pb_group *group, int irrep, double *out, size_t out_len)
{
    PBI_TRY(pbi_check_irrep(group, irrep));
    PBI_TRY(pbi_check_output("out", out, out_len, (size_t)group->n_classes));
    const int d = group->irreps[irrep].dim;
    for (int element = 0; element < group->order; element++) {
        double matrix[PBI_MAX_DIM * PBI_MAX_DIM];
        pbi_irrep_matrix(group, irrep, element, matrix);
        double trace = 0;
        for (int i = 0; i < d; i++) {
            trace += matrix[i * d + i];
        }
        out[group->class_of[element]] = pbi_snapped(trace);
    }
    return PB_OK;
}
