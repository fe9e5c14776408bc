/*
 * The irreps of a group, and their multiplicities among the harmonics. Those of T, O and I start
 * complex, as in the paper, and pb_realify() makes them real.
 */
#include "group/fill_irreps.h"

#include "base/error.h"
#include "group/exact.h"
#include "group/generators.h"

#include <stdio.h>
#include <string.h>

/*
 * The similarity to circular functions. Its rows give ¹E and ²E of a conjugate pair, and the whole
 * matrix gives the complex form of a dihedral E.
 */
static const double complex circular[4] = {M_SQRT1_2, M_SQRT1_2 *I, M_SQRT1_2, -M_SQRT1_2 *I};
static const double complex unchanged[1] = {1};

static pbi_irrep *add_irrep(pb_group *group, const char *name, int dim, bool is_pair)
{
    pbi_irrep *irrep = &group->irreps[group->n_irreps++];
    snprintf(irrep->name, sizeof irrep->name, "%s", name);
    irrep->dim = dim;
    irrep->is_pair = is_pair;
    irrep->parity = 1;
    return irrep;
}

/* Adds the complex irreps of the real one that was added last, and returns the first of them. */
static pbi_complex_irrep *add_complex_irreps(pb_group *group)
{
    const pbi_irrep *parent = &group->irreps[group->n_irreps - 1];
    pbi_complex_irrep *first = &group->complex_irreps[group->n_complex_irreps];
    for (int half = 0; half < (parent->is_pair ? 2 : 1); half++) {
        const char *prefix = !parent->is_pair ? "" : half == 0 ? "1" : "2";
        snprintf(first[half].name, sizeof first[half].name, "%s%.8s", prefix, parent->name);
        first[half].dim = parent->is_pair ? 1 : parent->dim;
        first[half].parent = group->n_irreps - 1;
        first[half].similarity = parent->dim == 1 ? unchanged : circular + 2 * half;
        group->n_complex_irreps++;
    }
    return first;
}

static void add_axial(pb_group *group, const char *name, int residue, int flip_sign)
{
    const int dim = residue == 0 || 2 * residue == group->n ? 1 : 2;
    pbi_irrep *irrep = add_irrep(group, name, dim, dim == 2 && group->family == PBI_CYCLIC);
    irrep->residue = residue;
    irrep->flip_sign = flip_sign;
    add_complex_irreps(group);
}

static void fill_axial(pb_group *group)
{
    const int n = group->n;
    if (group->family == PBI_CYCLIC) {
        add_axial(group, "A", 0, 1);
        if (n % 2 == 0) {
            add_axial(group, "B", n / 2, 1);
        }
    } else if (n == 2 && group->mirrors != PBI_VERTICAL) {
        add_axial(group, "A", 0, 1);
        add_axial(group, "B1", 0, -1);
        add_axial(group, "B2", 1, -1);
        add_axial(group, "B3", 1, 1);
    } else {
        add_axial(group, "A1", 0, 1);
        add_axial(group, "A2", 0, -1);
        if (n % 2 == 0) {
            add_axial(group, "B1", n / 2, 1);
            add_axial(group, "B2", n / 2, -1);
        }
    }
    for (int residue = 1; 2 * residue < n; residue++) {
        char name[PBI_NAME_SIZE];
        snprintf(name, sizeof name, "E%d", residue);
        add_axial(group, n < 5 ? "E" : name, residue, 1);
    }
}

static void generate(const pbi_irrep_generators *given, int order, const pbi_words *words,
                     double complex *matrices)
{
    const int d = given->dim;
    for (int i = 0; i < d; i++) {
        matrices[i * d + i] = 1;
    }
    for (int element = 1; element < order; element++) {
        const double complex *parent = matrices + words->parent[element] * d * d;
        for (int at = 0; at < d * d; at++) {
            double complex sum = 0;
            for (int k = 0; k < d; k++) {
                sum += parent[at / d * d + k] * given->images[words->last[element]][k][at % d];
            }
            matrices[element * d * d + at] = pbi_snapped(creal(sum)) + I * pbi_snapped(cimag(sum));
        }
    }
}

/* ¹E(g) = exp(iθ) makes the pair's real matrix the rotation by θ. */
static void realify_pair(int order, const double complex *first_half, double *real)
{
    for (int element = 0; element < order; element++, real += 4) {
        real[0] = real[3] = creal(first_half[element]);
        real[2] = cimag(first_half[element]);
        real[1] = 0 - real[2];
    }
}

static pb_status realify(int order, pbi_irrep *real, pbi_complex_irrep *given,
                         double complex *similarity)
{
    const size_t entries = (size_t)real->dim * real->dim;
    given->similarity = similarity;
    PBI_TRY(pb_realify((size_t)order, real->dim, (const double *)given->matrices,
                       (double *)similarity, 2 * entries, real->matrices, order * entries));
    for (size_t i = 0; i < order * entries; i++) {
        real->matrices[i] = pbi_snapped(real->matrices[i]);
    }
    return PB_OK;
}

/*
 * The multiplicity at each degree l below order/2: the mean of χ(g)·χ_l(g) over the core. The
 * harmonics have the character χ_l = det(g)^l·(1 + 2 Σ cos mθ), with m from 1 to l.
 */
static void count_copies(const pb_group *group, pbi_irrep *irrep)
{
    const int order = group->core_order;
    double sums[PBI_MAX_POLYHEDRAL_ORDER / 2] = {0};
    for (int element = 0; element < order; element++) {
        double rotation[9];
        const int determinant = pbi_proper_part(group->matrices[element], rotation) ? -1 : 1;
        const double twice_cosine = rotation[0] + rotation[4] + rotation[8] - 1;
        double character = 0;
        for (int i = 0; i < irrep->dim; i++) {
            character += irrep->matrices[(element * irrep->dim + i) * irrep->dim + i];
        }
        double current = 1;
        double previous = -1;
        for (int l = 0; l < order / 2; l++) {
            sums[l] += character * current * (l % 2 == 0 ? 1 : determinant);
            const double next = twice_cosine * current - previous;
            previous = current;
            current = next;
        }
    }
    for (int l = 0; l < order / 2; l++) {
        irrep->copies[l] = (unsigned char)lround(sums[l] / order / (irrep->is_pair ? 2 : 1));
    }
}

static pb_status fill_polyhedral(pb_group *group, const pbi_words *words)
{
    const pbi_polyhedron *polyhedron = pbi_polyhedron_of(group->family);
    const int order = group->core_order;
    double *real_pool = group->real_pool;
    double complex *complex_pool = group->complex_pool;
    while (group->n_complex_irreps < polyhedron->n_irreps) {
        const pbi_irrep_generators *given = &polyhedron->irreps[group->n_complex_irreps];
        const int entries = given->dim * given->dim;
        const bool is_pair = given->name[0] == '1';
        pbi_irrep *real = add_irrep(group, given->name + is_pair, given->dim << is_pair, is_pair);
        real->matrices = real_pool;
        real_pool += order * real->dim * real->dim;

        pbi_complex_irrep *halves = add_complex_irreps(group);
        for (int half = 0; half <= is_pair; half++) {
            halves[half].matrices = complex_pool;
            generate(given + half, order, words, complex_pool);
            complex_pool += order * entries;
        }
        if (is_pair) {
            realify_pair(order, halves->matrices, real->matrices);
        } else {
            PBI_TRY(realify(order, real, halves, complex_pool));
            complex_pool += entries;
        }
        count_copies(group, real);
    }
    return PB_OK;
}

static void append_suffix(char name[PBI_NAME_SIZE], const char *suffix)
{
    const size_t length = strlen(name);
    snprintf(name + length, PBI_NAME_SIZE - length, "%s", suffix);
}

/* Each irrep of the core gives an even one, and after all those an odd one. */
static void double_irreps(pb_group *group)
{
    const char *even = group->mirrors == PBI_INVERSION ? "g" : "'";
    const char *odd = group->mirrors == PBI_INVERSION ? "u" : "''";
    for (int i = 0; i < group->n_irreps; i++) {
        pbi_irrep *copy = &group->irreps[group->n_irreps + i];
        *copy = group->irreps[i];
        copy->parity = -1;
        append_suffix(copy->name, odd);
        append_suffix(group->irreps[i].name, even);
    }
    for (int i = 0; i < group->n_complex_irreps; i++) {
        pbi_complex_irrep *copy = &group->complex_irreps[group->n_complex_irreps + i];
        *copy = group->complex_irreps[i];
        copy->parent += group->n_irreps;
        append_suffix(copy->name, odd);
        append_suffix(group->complex_irreps[i].name, even);
    }
    group->n_irreps *= 2;
    group->n_complex_irreps *= 2;
}

pb_status pbi_fill_irreps(pb_group *group, const pbi_words *words)
{
    if (pbi_is_polyhedral(group->family)) {
        PBI_TRY(fill_polyhedral(group, words));
    } else {
        fill_axial(group);
    }
    if (pbi_doubles_core(group->mirrors)) {
        double_irreps(group);
    }
    return PB_OK;
}
