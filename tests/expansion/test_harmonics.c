/* Coefficients to and from plain harmonics. */
#include "cases.h"

static const pb_harmonics kinds[] = {PB_HARMONICS_REAL, PB_HARMONICS_COMPLEX};

static double *new_plain(const pb_basis *basis, pb_harmonics kind, size_t n_sets,
                         const double *coeffs)
{
    const size_t length = n_sets * pb_harmonics_size(basis, kind);
    double *plain = new_output(length);
    assert_ok(pb_to_harmonics(basis, kind, n_sets, coeffs, plain, length));
    return plain;
}

/* The value of one set of either kind, from the textbook recursion for Y(l,m) at azimuth 0. */
static double sum_harmonics(int top, pb_harmonics kind, const double *plain, const double x[3])
{
    const double theta = atan2(hypot(x[0], x[1]), x[2]);
    const double phi = atan2(x[1], x[0]);
    double sum = 0;
    double sectoral = 1 / sqrt(4 * M_PI);
    for (int m = 0; m <= top; m++) {
        double value = sectoral;
        double before = 0;
        for (int l = m; l <= top; l++) {
            if (kind == PB_HARMONICS_COMPLEX) {
                const double *pair = plain + 2 * (m * (2 * top + 1 - m) / 2 + l);
                sum += (m == 0 ? 1 : 2) * value * (pair[0] * cos(m * phi) - pair[1] * sin(m * phi));
            } else {
                const double *centre = plain + l * l + l;
                sum += (m == 0 ? 1 : M_SQRT2 * pow(-1, m)) * value *
                       (centre[m] * cos(m * phi) + centre[-m] * sin(m * phi));
            }
            const double up = sqrt((4.0 * (l + 1) * (l + 1) - 1) / ((l + 1) * (l + 1) - m * m));
            const double down = l == m ? 0 : sqrt((l * l - m * m) / (4.0 * l * l - 1));
            const double next = up * (cos(theta) * value - down * before);
            before = value;
            value = next;
        }
        sectoral *= -sqrt((2 * m + 3.0) / (2 * m + 2)) * sin(theta);
    }
    return sum;
}

static void check_same_function(const pb_basis *basis, uint64_t *seed)
{
    const size_t n_sets = 2;
    const size_t n_points = 2;
    double *coeffs = new_sets(basis, seed, n_sets);
    double *xyz = new_normals(seed, 3 * n_points);
    double *expected = new_plain_sums(basis, n_sets, coeffs, n_points, xyz);
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        double *plain = new_plain(basis, kinds[k], n_sets, coeffs);
        for (size_t i = 0; i < n_sets * n_points; i++) {
            const double *set = plain + i / n_points * pb_harmonics_size(basis, kinds[k]);
            const double *x = xyz + 3 * (i % n_points);
            assert_near(sum_harmonics(pb_basis_max_degree(basis), kinds[k], set, x), expected[i],
                        1e-12);
        }
        free(plain);
    }
    free(expected);
    free(xyz);
    free(coeffs);
}

static void harmonics_give_the_same_function(void **state)
{
    (void)state;
    check_small_cases(check_same_function);
    check_large_cases(check_same_function);
}

static void check_round_trip(const pb_basis *basis, uint64_t *seed)
{
    static const size_t batches[] = {1, 8, 13, 64, 67};
    for (size_t i = 0; i < 2 * COUNT_OF(batches); i++) {
        const size_t n_sets = batches[i / 2];
        const size_t length = n_sets * pb_basis_size(basis);
        double *coeffs = new_normals(seed, length);
        double *plain = new_plain(basis, kinds[i % 2], n_sets, coeffs);
        double *back = new_output(length);
        assert_ok(pb_from_harmonics(basis, kinds[i % 2], n_sets, plain, back, length));
        assert_all_near(back, coeffs, length, 1e-13);
        free(back);
        free(plain);
        free(coeffs);
    }
}

static void round_trips_hold_for_any_batch(void **state)
{
    (void)state;
    check_small_cases(check_round_trip);
}

/* For any plain set, also one outside the basis. A pair with m > 0 stands for -m too. */
static void check_adjoint(const pb_basis *basis, uint64_t *seed)
{
    const size_t size = pb_basis_size(basis);
    const size_t order_zero = 2 * ((size_t)pb_basis_max_degree(basis) + 1);
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        const size_t plain_size = pb_harmonics_size(basis, kinds[k]);
        double *coeffs = new_sets(basis, seed, 1);
        double *image = new_plain(basis, kinds[k], 1, coeffs);
        double *any = new_normals(seed, plain_size);
        double *part = new_output(size);
        assert_ok(pb_from_harmonics(basis, kinds[k], 1, any, part, size));
        double product = dot_product(plain_size, image, any);
        if (kinds[k] == PB_HARMONICS_COMPLEX) {
            product = 2 * product - dot_product(order_zero, image, any);
        }
        assert_near(dot_product(size, coeffs, part), product, 1e-12);
        free(part);
        free(any);
        free(image);
        free(coeffs);
    }
}

static void from_harmonics_is_the_orthogonal_projection(void **state)
{
    (void)state;
    check_small_cases(check_adjoint);
    check_large_cases(check_adjoint);
}

static void the_cubic_invariant_has_its_closed_form(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("O", 4, 4, 0);
    assert_int_equal(pb_harmonics_size(basis, PB_HARMONICS_REAL), 25);
    assert_int_equal(pb_harmonics_size(basis, PB_HARMONICS_COMPLEX), 30);
    const double real[25] = {[20] = sqrt(7.0 / 12), [24] = sqrt(5.0 / 12)};
    const double packed[30] = {[8] = sqrt(7.0 / 12), [28] = sqrt(5.0 / 24)};
    double out[30];
    assert_ok(pb_to_harmonics(basis, PB_HARMONICS_REAL, 1, &(double){1}, out, 25));
    assert_all_near(out, real, 25, 1e-15);
    assert_ok(pb_to_harmonics(basis, PB_HARMONICS_COMPLEX, 1, &(double){1}, out, 30));
    assert_all_near(out, packed, 30, 1e-15);
    pb_basis_free(basis);
}

static double *there_and_back(const pb_basis *basis, uint64_t *seed, size_t *length)
{
    const size_t n_sets = 140;
    *length = n_sets * pb_basis_size(basis);
    double *coeffs = new_sets(basis, seed, n_sets);
    double *plain = new_plain(basis, PB_HARMONICS_COMPLEX, n_sets, coeffs);
    assert_ok(pb_from_harmonics(basis, PB_HARMONICS_COMPLEX, n_sets, plain, coeffs, *length));
    free(plain);
    return coeffs;
}

static void threads_change_nothing(void **state)
{
    (void)state;
    check_any_threads((basis_case){"I2", 0, 40, PB_ALL_IRREPS, false}, there_and_back);
}

static void bad_input_is_refused(void **state)
{
    (void)state;
    const pb_harmonics real = PB_HARMONICS_REAL;
    pb_basis *basis = new_basis("T", 0, 1, PB_ALL_IRREPS);
    double in[8] = {[6] = NAN};
    double *out = new_output(8);
    assert_refused(pb_to_harmonics(NULL, real, 1, in, out, 8), PB_ERROR_ARGUMENT, "basis");
    assert_refused(pb_to_harmonics(basis, 2, 1, in, out, 8), PB_ERROR_ARGUMENT, "harmonics");
    assert_refused(pb_to_harmonics(basis, real, 1, in, out, 3), PB_ERROR_SHORT_BUFFER, "needs 4");
    assert_refused(pb_to_harmonics(basis, real, 2, in, out, 8), PB_ERROR_NOT_FINITE, "set 1");
    assert_refused(pb_to_harmonics(basis, real, SIZE_MAX / 2, in, out, 8), PB_ERROR_ARGUMENT,
                   "too large");
    assert_refused(pb_from_harmonics(basis, real, 1, NULL, out, 8), PB_ERROR_ARGUMENT, "plain");
    assert_refused(pb_from_harmonics(basis, real, 1, in, out, 3), PB_ERROR_SHORT_BUFFER, "needs 4");
    assert_refused(pb_from_harmonics(basis, real, 2, in, out, 8), PB_ERROR_NOT_FINITE, "set 1");
    assert_still_marked(out, 8);
    assert_int_equal(pb_harmonics_size(NULL, real), 0);
    assert_int_equal(pb_harmonics_size(basis, 2), 0);
    assert_ok(pb_to_harmonics(basis, real, 0, NULL, NULL, 0));
    assert_ok(pb_from_harmonics(basis, real, 0, NULL, NULL, 0));
    free(out);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(harmonics_give_the_same_function),
        cmocka_unit_test(round_trips_hold_for_any_batch),
        cmocka_unit_test(from_harmonics_is_the_orthogonal_projection),
        cmocka_unit_test(the_cubic_invariant_has_its_closed_form),
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(bad_input_is_refused),
    };
    return RUN_TESTS(tests);
}
