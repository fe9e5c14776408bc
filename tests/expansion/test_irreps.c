/* Power by degree and irrep, and projection onto an irrep. */
#include "cases.h"

enum {
    N_SETS = 19
};

static void check_power(const pb_basis *basis, uint64_t *seed)
{
    const size_t size = pb_basis_size(basis);
    const int lowest = pb_basis_min_degree(basis);
    const int n_irreps = pb_irrep_count(pb_basis_group(basis));
    const size_t per_set = (size_t)(pb_basis_max_degree(basis) - lowest + 1) * (size_t)n_irreps;
    double *coeffs = new_sets(basis, seed, N_SETS);
    double *expected = new_doubles(N_SETS * per_set);
    for (size_t i = 0; i < N_SETS * size; i++) {
        int degree;
        int irrep;
        assert_ok(pb_basis_label(basis, i % size, &degree, &irrep, NULL, NULL));
        (expected + i / size * per_set)[(degree - lowest) * n_irreps + irrep] += pow(coeffs[i], 2);
    }
    double *power = new_output(N_SETS * per_set);
    assert_ok(pb_power(basis, N_SETS, coeffs, power, N_SETS * per_set));
    assert_all_near(power, expected, N_SETS * per_set, 1e-14);
    free(power);
    free(expected);
    free(coeffs);
}

static void power_sums_the_squares_of_each_label(void **state)
{
    (void)state;
    check_small_cases(check_power);
}

/* Pf(x) = (d/|G|) Σ χ(g) f(R_g⁻¹x) / <χ,χ>, where the norm of χ is 2 for a conjugate pair. */
static double project_by_characters(const pb_basis *basis, int irrep, const double *coeffs,
                                    const double x[3])
{
    const pb_group *group = pb_basis_group(basis);
    const size_t n_classes = (size_t)pb_group_class_count(group);
    double *rotations = new_rotations(pb_basis_group(basis));
    double *characters = new_doubles(n_classes);
    assert_ok(pb_real_characters(group, irrep, characters, n_classes));
    double sum = 0;
    double norm = 0;
    for (int element = 0; element < pb_group_order(group); element++) {
        const double character = characters[pb_group_class_of(group, element)];
        double back[3];
        rotate_points_back(rotations + 9 * element, 1, x, back);
        double *value = new_plain_sums(basis, 1, coeffs, 1, back);
        sum += character * *value;
        norm += character * character;
        free(value);
    }
    free(characters);
    free(rotations);
    return pb_irrep_dim(group, irrep) * sum / norm;
}

static void check_projection(const pb_basis *basis, uint64_t *seed)
{
    const size_t size = pb_basis_size(basis);
    const size_t length = N_SETS * size;
    const size_t last = length - size;
    for (int irrep = 0; irrep < pb_irrep_count(pb_basis_group(basis)); irrep++) {
        double *coeffs = new_sets(basis, seed, N_SETS);
        double *x = new_normals(seed, 3);
        double *part = new_output(length);
        assert_ok(pb_project(basis, irrep, N_SETS, coeffs, part, length));
        double *value = new_plain_sums(basis, 1, part + last, 1, x);
        assert_near(*value, project_by_characters(basis, irrep, coeffs + last, x), 1e-13);
        assert_ok(pb_project(basis, irrep, N_SETS, coeffs, coeffs, length));
        assert_memory_equal(coeffs, part, length * sizeof *part);
        free(value);
        free(part);
        free(x);
        free(coeffs);
    }
}

static void projection_is_the_average_with_characters(void **state)
{
    (void)state;
    check_small_cases(check_projection);
}

static void an_empty_basis_takes_null_arrays(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("I", 1, 2, 0);
    const double zeros[20] = {0};
    double *out = new_output(20);
    assert_ok(pb_power(basis, 2, NULL, out, 20));
    assert_all_near(out, zeros, 20, 0);
    assert_ok(pb_project(basis, 0, 2, NULL, NULL, 0));
    assert_ok(pb_rotate_by_element(basis, 3, 2, NULL, NULL, 0));
    free(out);
    pb_basis_free(basis);
}

static void bad_input_is_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("T", 0, 1, PB_ALL_IRREPS);
    double in[8] = {[7] = NAN};
    double *out = new_output(12);
    assert_refused(pb_power(NULL, 1, in, out, 12), PB_ERROR_ARGUMENT, "basis");
    assert_refused(pb_power(basis, 1, in, out, 5), PB_ERROR_SHORT_BUFFER, "needs 6");
    assert_refused(pb_power(basis, 2, in, out, 12), PB_ERROR_NOT_FINITE, "set 1");
    assert_refused(pb_project(basis, 3, 1, in, out, 12), PB_ERROR_ARGUMENT, "irrep");
    assert_refused(pb_project(basis, PB_ALL_IRREPS, 1, in, out, 12), PB_ERROR_ARGUMENT, "irrep");
    assert_refused(pb_project(basis, 0, 1, NULL, out, 12), PB_ERROR_ARGUMENT, "coeffs");
    assert_refused(pb_project(basis, 0, 2, in, out, 12), PB_ERROR_NOT_FINITE, "set 1");
    assert_still_marked(out, 12);
    free(out);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(power_sums_the_squares_of_each_label),
        cmocka_unit_test(projection_is_the_average_with_characters),
        cmocka_unit_test(an_empty_basis_takes_null_arrays),
        cmocka_unit_test(bad_input_is_refused),
    };
    return RUN_TESTS(tests);
}
