/*
 * How the power of a particle divides among the irreps of its symmetry group, whole and with one
 * subunit removed. Usage: irrep_shares [FILE.pdb]
 */
#include "particle.h"

#include <polybasis.h>

#include <stdio.h>
#include <stdlib.h>

/* Degree 0 only counts the atoms. */
enum {
    MIN_DEGREE = 1,
    MAX_DEGREE = 30,
    N_DEGREES = MAX_DEGREE - MIN_DEGREE + 1
};

static void check(pb_status status)
{
    if (status != PB_OK) {
        fail("%s", pb_last_error());
    }
}

/* Each irrep's share of the power of unit masses in the directions of the atoms. */
static double *new_shares(const pb_basis *basis, size_t n_atoms, const double *xyz)
{
    double *masses = new_array(n_atoms, sizeof *masses);
    for (size_t i = 0; i < n_atoms; i++) {
        masses[i] = 1;
    }

    /* A coefficient is one function's sum over the atoms. pb_eval() gives the terms themselves. */
    const size_t size = pb_basis_size(basis);
    double *coeffs = new_array(size, sizeof *coeffs);
    check(pb_synthesize_adjoint(basis, 1, masses, n_atoms, xyz, NULL, coeffs, size));

    /* The power is [degree][irrep]. */
    const size_t n_irreps = pb_irrep_count(pb_basis_group(basis));
    double *power = new_array(N_DEGREES * n_irreps, sizeof *power);
    check(pb_power(basis, 1, coeffs, power, N_DEGREES * n_irreps));

    double total = 0;
    for (size_t i = 0; i < N_DEGREES * n_irreps; i++) {
        total += power[i];
    }
    double *shares = new_array(n_irreps, sizeof *shares);
    for (size_t i = 0; i < N_DEGREES * n_irreps; i++) {
        shares[i % n_irreps] += power[i] / total;
    }
    free(power);
    free(coeffs);
    free(masses);
    return shares;
}

int main(int argc, char **argv)
{
    if (argc > 2 || (argc == 2 && argv[1][0] == '-')) {
        fail("Usage: %s [FILE.pdb]", argv[0]);
    }
    particle shell = argc == 2 ? read_pdb(argv[1]) : generate_shell();

    /* The rotations fix the group and its frame. pb_group_new() takes a name instead. */
    pb_group *group = NULL;
    pb_basis *basis = NULL;
    check(pb_group_from_rotations(shell.n_copies, shell.rotations, &group));
    check(pb_basis_new(group, MIN_DEGREE, MAX_DEGREE, PB_ALL_IRREPS, NULL, &basis));

    /* A group turns about the origin. */
    double centre[3];
    move_centre_to_origin(&shell, centre);

    const size_t removed = shell.n_subunit_atoms;
    double *whole = new_shares(basis, shell.n_atoms, shell.xyz);
    double *broken = new_shares(basis, shell.n_atoms - removed, shell.xyz + 3 * removed);

    printf("%zu atoms in %zu subunits\n", shell.n_atoms, shell.n_copies);
    printf("Group %s, centred at (%.2f, %.2f, %.2f)\n\n", pb_group_name(group), centre[0],
           centre[1], centre[2]);
    printf("Share of the power in degrees %d to %d\n", MIN_DEGREE, MAX_DEGREE);
    printf("irrep     whole  one subunit removed\n");
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
        printf("%-5s  %.6f  %.6f\n", pb_irrep_name(group, irrep), whole[irrep], broken[irrep]);
    }

    free(broken);
    free(whole);
    pb_basis_free(basis);
    pb_group_free(group);
    free_particle(&shell);
    return 0;
}
