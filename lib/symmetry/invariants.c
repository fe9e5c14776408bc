/* Projects a density on a group's invariants, and applies Wiener's filter to them. */
#include "symmetry/invariants.h"

#include "base/linalg.h"

#include <math.h>
#include <string.h>

/* The functions that share a weight in Wiener's filter have one shell and one of these bins. */
enum {
    DEGREES_IN_BIN = 4,
    ORDER_BINS = 4 /* |m| = 0, n, 2n, and higher */
};

/*
 * The inversion multiplies S(l,m) by (-1)^l, and σh by (-1)^(l+m). The mirror y → -y negates the
 * sines, and the half turn about x is the product of these two mirrors.
 */
static bool is_kept(const pbi_placement *type, int l, int m)
{
    const bool is_odd_in_z = (l + m) % 2 != 0;
    if (type->mirrors == PBI_INVERSION ? l % 2 != 0
                                       : type->mirrors == PBI_HORIZONTAL && is_odd_in_z) {
        return false;
    }
    const int shift = type->mirrors == PBI_ALTERNATING && is_odd_in_z ? type->n / 2 : 0;
    const bool keeps_sines = is_odd_in_z && type->mirrors != PBI_VERTICAL;
    return (m + shift) % type->n == 0 && (type->family == PBI_CYCLIC || keeps_sines == (m < 0));
}

/* Points to the invariants of a polyhedral group at a degree, and returns their number. */
static size_t polyhedral_invariants(const pbi_space *space, const pbi_placement *type, int l,
                                    const double **rows)
{
    const int polyhedron = (int)type->family - PBI_TETRAHEDRAL;
    const size_t copies = (size_t)pb_irrep_multiplicity(space->polyhedra[polyhedron], 0, l);
    *rows = space->invariants[polyhedron][l];
    if (l % 2 == 0 || type->mirrors == PBI_NO_MIRRORS) {
        return copies;
    }
    if (type->mirrors == PBI_INVERSION) {
        return 0;
    }
    /* Td has O's A2 here, which follows A1 among the invariants of T. */
    *rows = space->invariants[0][l] + copies * (2 * l + 1);
    return (size_t)pb_irrep_multiplicity(space->polyhedra[0], 0, l) - copies;
}

static void project_axial(const pbi_space *space, const pbi_placement *type, int l,
                          const double *coeffs, double *out, pbi_shells *shells)
{
    const size_t row_bytes = pbi_space_radial_count(space, l) * sizeof *out;
    if (out != NULL) {
        memset(out + pbi_space_row(space, l, -l), 0, (2 * l + 1) * row_bytes);
    }
    const int n = pbi_placement_axis_order(type);
    for (int m = -(l / n) * n; m <= l; m += n) {
        const size_t row = pbi_space_row(space, l, m);
        if (is_kept(type, l, m)) {
            pbi_shells_add(space, l, 1, coeffs + row, shells);
            if (out != NULL) {
                memcpy(out + row, coeffs + row, row_bytes);
            }
        }
    }
}

static void project_polyhedral(const pbi_space *space, const pbi_placement *type, int l,
                               const double *coeffs, double *out, pbi_shells *shells)
{
    const double *rows = NULL;
    const size_t copies = polyhedral_invariants(space, type, l, &rows);
    const size_t n_radial = pbi_space_radial_count(space, l);
    const size_t side = 2 * (size_t)l + 1;
    const size_t start = pbi_space_row(space, l, -l);
    pbi_gemm(PBI_AS_IS, PBI_AS_IS, copies, n_radial, side, 1, rows, side, coeffs + start, n_radial,
             0, space->block, n_radial);
    pbi_shells_add(space, l, copies, space->block, shells);
    if (out != NULL) {
        pbi_gemm(PBI_TRANSPOSED, PBI_AS_IS, side, n_radial, copies, 1, rows, side, space->block,
                 n_radial, 0, out + start, n_radial);
    }
}

pbi_shells pbi_invariant_power(const pbi_space *space, const pbi_placement *type, int max_degree,
                               const double *coeffs, double *out)
{
    pbi_shells shells = {0};
    for (int l = 0; l <= max_degree; l++) {
        (pbi_is_polyhedral(type->family) ? project_polyhedral
                                         : project_axial)(space, type, l, coeffs, out, &shells);
    }
    return shells;
}

pbi_shells pbi_trivial_power(const pbi_space *space, pbi_family family, const double *coeffs)
{
    const bool polyhedral = pbi_is_polyhedral(family);
    const pbi_placement type = {polyhedral ? PBI_CYCLIC : family, .n = pbi_infinite_order(space)};
    return pbi_invariant_power(space, &type, polyhedral ? 0 : space->max_degree, coeffs, NULL);
}

/* `step` is the order of an axial group's axis, and 1 for the others, which have one bin. */
static int order_bin(const pbi_placement *type, int m, int step)
{
    const int multiple = pbi_is_polyhedral(type->family) ? 0 : (m < 0 ? -m : m) / step;
    return multiple < ORDER_BINS ? multiple : ORDER_BINS - 1;
}

/* The share of a function that each row of P f holds. */
static double row_count(const pbi_space *space, const pbi_placement *type, int l, int m)
{
    if (!pbi_is_polyhedral(type->family)) {
        return is_kept(type, l, m);
    }
    const double *rows = NULL;
    return (double)polyhedral_invariants(space, type, l, &rows) / (2 * l + 1.0);
}

static void denoise_degrees(const pbi_space *space, const pbi_placement *type, const double *level,
                            int first, int last, double *invariant)
{
    const int step = pbi_is_polyhedral(type->family) ? 1 : pbi_placement_axis_order(type);
    pbi_shells bins[ORDER_BINS] = {0};
    for (int l = first; l <= last; l++) {
        const unsigned char *shell_of = space->shell_of + space->ball->degrees[l].first_zero;
        for (int m = -(l / step) * step; m <= l; m += step) {
            const double count = row_count(space, type, l, m);
            const double *row = invariant + pbi_space_row(space, l, m);
            pbi_shells *bin = &bins[order_bin(type, m, step)];
            for (size_t q = 0; count > 0 && q < pbi_space_radial_count(space, l); q++) {
                bin->power[shell_of[q]] += row[q] * row[q];
                bin->count[shell_of[q]] += count;
            }
        }
    }
    /* One standard error is added to the noise, or chance would give weight to empty bins. */
    double weights[ORDER_BINS][PBI_MAX_SHELLS];
    for (int i = 0; i < ORDER_BINS * PBI_MAX_SHELLS; i++) {
        const pbi_shells *bin = &bins[i / PBI_MAX_SHELLS];
        const int k = i % PBI_MAX_SHELLS;
        const double noise = level[k] * (bin->count[k] + sqrt(2 * bin->count[k]));
        weights[i / PBI_MAX_SHELLS][k] = bin->power[k] > noise ? 1 - noise / bin->power[k] : 0;
    }
    for (int l = first; l <= last; l++) {
        const unsigned char *shell_of = space->shell_of + space->ball->degrees[l].first_zero;
        for (int m = -(l / step) * step; m <= l; m += step) {
            double *row = invariant + pbi_space_row(space, l, m);
            const double *by_shell = weights[order_bin(type, m, step)];
            for (size_t q = 0; q < pbi_space_radial_count(space, l); q++) {
                row[q] *= by_shell[shell_of[q]];
            }
        }
    }
}

void pbi_denoise_invariants(const pbi_space *space, const pbi_placement *type,
                            const double level[PBI_MAX_SHELLS], double *invariant)
{
    for (int first = 0; first <= space->max_degree; first += DEGREES_IN_BIN) {
        const int last = (int)fmin(first + DEGREES_IN_BIN - 1, space->max_degree);
        denoise_degrees(space, type, level, first, last, invariant);
    }
}
