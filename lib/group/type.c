/* Schoenflies' symbols, and the groups of rotations that go with a group with mirrors. */
#include "group/type.h"

#include <math.h>
#include <stdio.h>

typedef struct series_rule {
    const char *letter;
    const char *suffix;
    pbi_family core;
    pbi_mirrors mirrors[2]; /* for even and for odd n */
} series_rule;

static const series_rule rules[PBI_N_SERIES] = {
    [PBI_CNV] = {"C", "v", PBI_DIHEDRAL, {PBI_VERTICAL, PBI_VERTICAL}},
    [PBI_CNH] = {"C", "h", PBI_CYCLIC, {PBI_INVERSION, PBI_HORIZONTAL}},
    [PBI_S2N] = {"S", "", PBI_CYCLIC, {PBI_ALTERNATING, PBI_INVERSION}},
    [PBI_DNH] = {"D", "h", PBI_DIHEDRAL, {PBI_INVERSION, PBI_HORIZONTAL}},
    [PBI_DND] = {"D", "d", PBI_DIHEDRAL, {PBI_ALTERNATING, PBI_INVERSION}},
    [PBI_TD] = {"T", "d", PBI_OCTAHEDRAL, {PBI_ALTERNATING, PBI_ALTERNATING}},
    [PBI_TH] = {"T", "h", PBI_TETRAHEDRAL, {PBI_INVERSION, PBI_INVERSION}},
    [PBI_OH] = {"O", "h", PBI_OCTAHEDRAL, {PBI_INVERSION, PBI_INVERSION}},
    [PBI_IH] = {"I", "h", PBI_ICOSAHEDRAL, {PBI_INVERSION, PBI_INVERSION}},
};

int pbi_type_order(pbi_type type)
{
    const int orders[] = {type.n, 2 * type.n, 12, 24, 60};
    return orders[type.family] * (pbi_doubles_core(type.mirrors) ? 2 : 1);
}

pbi_type pbi_proper_type(pbi_type type)
{
    if (type.mirrors == PBI_ALTERNATING) {
        return pbi_rotation_type(type.family == PBI_OCTAHEDRAL ? PBI_TETRAHEDRAL : type.family,
                                 type.n / 2);
    }
    return pbi_rotation_type(type.mirrors == PBI_VERTICAL ? PBI_CYCLIC : type.family, type.n);
}

pbi_type pbi_series_member(pbi_series series, int n)
{
    const pbi_mirrors mirrors = rules[series].mirrors[n % 2];
    return (pbi_type){rules[series].core, mirrors == PBI_ALTERNATING ? 2 * n : n, mirrors};
}

pbi_series pbi_series_of(pbi_type type)
{
    const int parity = pbi_proper_type(type).n % 2;
    for (pbi_series series = PBI_CNV; series < PBI_N_SERIES; series++) {
        if (rules[series].core == type.family && rules[series].mirrors[parity] == type.mirrors) {
            return series;
        }
    }
    return PBI_ROTATIONS_ONLY;
}

const char *pbi_series_letter(pbi_series series)
{
    return rules[series].letter;
}

const char *pbi_series_suffix(pbi_series series)
{
    return rules[series].suffix;
}

void pbi_type_symbol(pbi_type type, bool for_relion, char symbol[PBI_NAME_SIZE])
{
    const pbi_series series = pbi_series_of(type);
    const pbi_type proper = pbi_proper_type(type);
    const char *letter =
        series == PBI_ROTATIONS_ONLY ? &"CDTOI"[type.family] : rules[series].letter;
    const char *suffix = series == PBI_ROTATIONS_ONLY      ? ""
                         : series == PBI_DND && for_relion ? "v"
                                                           : rules[series].suffix;
    if (pbi_is_polyhedral(type.family)) {
        snprintf(symbol, PBI_NAME_SIZE, "%c%s", *letter, suffix);
    } else if (proper.n == 1 && (series == PBI_CNH || series == PBI_S2N)) {
        snprintf(symbol, PBI_NAME_SIZE, "%s", series == PBI_CNH ? "Cs" : "Ci");
    } else {
        const int number = series == PBI_S2N ? 2 * proper.n : proper.n;
        snprintf(symbol, PBI_NAME_SIZE, "%c%d%s", *letter, number, suffix);
    }
}

static void turn(pbi_quaternion *frame, double x, double y, double z)
{
    *frame = pbi_quaternion_product(*frame, pbi_rotation_about(x, y, z));
}

pbi_type pbi_upright_type(pbi_type type, pbi_quaternion *frame)
{
    if (type.family != PBI_DIHEDRAL || type.n != 1) {
        return type;
    }
    if (type.mirrors == PBI_VERTICAL) {
        turn(frame, -M_PI_2, 0, 0);
        return pbi_series_member(PBI_CNH, 1);
    }
    turn(frame, 0, M_PI_2, 0);
    return type.mirrors == PBI_HORIZONTAL ? pbi_series_member(PBI_CNV, 2)
                                          : (pbi_type){PBI_CYCLIC, 2, type.mirrors};
}

pbi_type pbi_rotation_image(pbi_type type, pbi_quaternion *frame)
{
    if (type.mirrors == PBI_VERTICAL) {
        turn(frame, 0, 0, M_PI_2);
    }
    return pbi_rotation_type(type.family, type.mirrors == PBI_HORIZONTAL ? 2 * type.n : type.n);
}

pbi_type pbi_negate_generators(pbi_type rotations, bool negates_a, bool negates_b,
                               pbi_quaternion *frame)
{
    pbi_type type = rotations;
    if (negates_a) {
        /* With b negated, the next half turn, a·b, is a proper one. */
        turn(frame, 0, 0, negates_b ? M_PI / type.n : 0);
        const bool has_mirror_z = !pbi_is_polyhedral(type.family) && type.n % 4 != 0;
        type.mirrors = has_mirror_z ? PBI_HORIZONTAL : PBI_ALTERNATING;
        type.n /= has_mirror_z ? 2 : 1;
    } else if (negates_b) {
        turn(frame, 0, 0, -M_PI_2);
        type.mirrors = PBI_VERTICAL;
    }
    return pbi_upright_type(type, frame);
}
