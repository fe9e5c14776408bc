/* Gradients of the functions and of expansions. */
#include "cases.h"

enum {
    N_POINTS = N_AWKWARD_POINTS + 5
};

static double length_of(const double x[3])
{
    return hypot(hypot(x[0], x[1]), x[2]);
}

/* [n_points][3][size] */
static double *new_gradients(const pb_basis *basis, size_t n_points, const double *xyz)
{
    const size_t length = 3 * n_points * pb_basis_size(basis);
    double *gradients = new_output(length);
    assert_ok(pb_eval_gradient(basis, n_points, xyz, NULL, 0, gradients, length));
    return gradients;
}

/* |x| times the derivative of each function along an axis, by differences of fourth order. */
static double *new_differences(const pb_basis *basis, const double x[3], size_t axis)
{
    static const double steps[4] = {-2, -1, 1, 2};
    static const double weights[4] = {1, -8, 8, -1};
    const size_t size = pb_basis_size(basis);
    const double h = 2e-3 / (pb_basis_max_degree(basis) + 1);
    double stencil[12];
    for (size_t i = 0; i < 12; i++) {
        stencil[i] = x[i % 3] / length_of(x) + (i % 3 == axis ? steps[i / 3] * h : 0);
    }
    double *values = new_basis_values(basis, 4, stencil);
    double *slopes = new_doubles(size);
    for (size_t i = 0; i < 4 * size; i++) {
        slopes[i % size] += weights[i / size] * values[i] / (12 * h);
    }
    free(values);
    return slopes;
}

static void check_differences(const pb_basis *basis, uint64_t *seed)
{
    const size_t size = pb_basis_size(basis);
    double *xyz = new_points(seed, N_POINTS);
    double *gradients = new_gradients(basis, N_POINTS, xyz);
    for (size_t line = 0; line < (size_t)3 * N_POINTS; line++) {
        const double *x = xyz + line / 3 * 3;
        const double length = length_of(x);
        double *actual = gradients + line * size;
        double *expected = length > 0 ? new_differences(basis, x, line % 3) : new_doubles(size);
        for (size_t i = 0; length > 0 && i < size; i++) {
            actual[i] *= length;
        }
        assert_all_near(actual, expected, size, 1e-9 * (pb_basis_max_degree(basis) + 1));
        free(expected);
    }
    free(gradients);
    free(xyz);
}

static void gradients_match_differences(void **state)
{
    (void)state;
    check_small_cases(check_differences);
    check_large_cases(check_differences);
}

/* Sharper than differences: x·∇F = 0, and Σ|∇F|² = l(l+1)(2l+1)/4π over a whole degree. */
static void check_exact_laws(const pb_basis *basis, uint64_t *seed)
{
    const size_t size = pb_basis_size(basis);
    const double top = pb_basis_max_degree(basis);
    double total = 0;
    for (int l = pb_basis_min_degree(basis); l <= top; l++) {
        total += l * (l + 1.0) * (2 * l + 1) / (4 * M_PI);
    }
    double *xyz = new_points(seed, N_POINTS);
    double *gradients = new_gradients(basis, N_POINTS, xyz);
    for (size_t p = 0; p < N_POINTS; p++) {
        const double *x = xyz + 3 * p;
        const double length = length_of(x);
        double sum = 0;
        for (size_t i = 0; i < size; i++) {
            const double *at = gradients + 3 * p * size + i;
            const double gradient[3] = {at[0], at[size], at[2 * size]};
            assert_near(dot_product(3, x, gradient), 0, 3e-15 * pow(top + 1, 1.5));
            sum += pow(length * length_of(gradient), 2);
        }
        if (pb_basis_irrep(basis) == PB_ALL_IRREPS && length > 0) {
            assert_near(sum, total, 1e-12 * total);
        }
    }
    free(gradients);
    free(xyz);
}

static void gradients_are_tangent_and_obey_the_addition_theorem(void **state)
{
    (void)state;
    check_small_cases(check_exact_laws);
    check_large_cases(check_exact_laws);
}

static void check_values_beside(const pb_basis *basis, uint64_t *seed)
{
    const size_t length = N_POINTS * pb_basis_size(basis);
    double *xyz = new_points(seed, N_POINTS);
    double *expected = new_basis_values(basis, N_POINTS, xyz);
    double *alone = new_gradients(basis, N_POINTS, xyz);
    double *both = new_output(4 * length);
    assert_ok(pb_eval_gradient(basis, N_POINTS, xyz, both, length, both + length, 3 * length));
    assert_all_near(both, expected, length, 1e-13);
    assert_memory_equal(both + length, alone, 3 * length * sizeof *both);
    free(both);
    free(alone);
    free(expected);
    free(xyz);
}

static void values_come_with_the_gradients(void **state)
{
    (void)state;
    check_small_cases(check_values_beside);
    check_large_cases(check_values_beside);
}

static void check_company(const pb_basis *basis, uint64_t *seed)
{
    const size_t line = 3 * pb_basis_size(basis);
    double *xyz = new_points(seed, N_POINTS);
    double *all = new_gradients(basis, N_POINTS, xyz);
    for (size_t first = 1; first < N_POINTS; first += 3) {
        double *rest = new_gradients(basis, N_POINTS - first, xyz + 3 * first);
        assert_memory_equal(rest, all + first * line, (N_POINTS - first) * line * sizeof *all);
        free(rest);
    }
    free(all);
    free(xyz);
}

static void no_bit_depends_on_the_other_points(void **state)
{
    (void)state;
    check_small_cases(check_company);
    check_large_cases(check_company);
}

static double *new_set_gradients(const pb_basis *basis, size_t n_sets, const double *coeffs,
                                 size_t n_points, const double *xyz)
{
    const size_t length = 3 * n_sets * n_points;
    double *gradients = new_output(length);
    assert_ok(pb_synthesize_gradient(basis, n_sets, coeffs, n_points, xyz, gradients, length));
    return gradients;
}

static void check_expansion(const pb_basis *basis, uint64_t *seed)
{
    const size_t size = pb_basis_size(basis);
    const int top = pb_basis_max_degree(basis);
    const size_t n_points = top < 30 ? 75 : N_POINTS;
    const size_t batches[] = {1, 2, top < 30 ? 67 : 9};
    double *xyz = new_points(seed, n_points);
    double *functions = new_gradients(basis, n_points, xyz);
    for (size_t b = 0; b < COUNT_OF(batches); b++) {
        double *coeffs = new_sets(basis, seed, batches[b]);
        double *gradients = new_set_gradients(basis, batches[b], coeffs, n_points, xyz);
        for (size_t at = 0; at < 3 * batches[b] * n_points; at++) {
            const size_t line = at % (3 * n_points);
            const double length = length_of(xyz + line / 3 * 3);
            assert_near(
                gradients[at],
                dot_product(size, coeffs + at / (3 * n_points) * size, functions + line * size),
                length > 0 ? 2e-12 * (top + 1) / length : 0);
        }
        free(gradients);
        free(coeffs);
    }
    free(functions);
    free(xyz);
}

static void an_expansion_sums_the_gradients(void **state)
{
    (void)state;
    check_small_cases(check_expansion);
    check_large_cases(check_expansion);
}

static void the_first_harmonic_has_its_slope_at_the_pole(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("I", 1, 1, PB_ALL_IRREPS);
    const double cosine[3] = {1, 0, 0}; /* row 0 of T1 is S(1,1) */
    const double pole[3] = {0, 0, 1};
    const double expected[3] = {0.4886025119, 0, 0};
    double *gradient = new_set_gradients(basis, 1, cosine, 1, pole);
    double *functions = new_gradients(basis, 1, pole);
    const double of_function[3] = {functions[0], functions[3], functions[6]};
    assert_all_near(gradient, expected, 3, 5e-11);
    assert_all_near(of_function, expected, 3, 5e-11);
    free(functions);
    free(gradient);
    pb_basis_free(basis);
}

static double *of_functions(const pb_basis *basis, uint64_t *seed, size_t *length)
{
    const size_t n_points = 701;
    double *xyz = new_points(seed, n_points);
    double *gradients = new_gradients(basis, n_points, xyz);
    *length = 3 * n_points * pb_basis_size(basis);
    free(xyz);
    return gradients;
}

static double *of_expansions(const pb_basis *basis, uint64_t *seed, size_t *length)
{
    const size_t n_sets = 3;
    const size_t n_points = 4001;
    double *xyz = new_points(seed, n_points);
    double *coeffs = new_sets(basis, seed, n_sets);
    double *gradients = new_set_gradients(basis, n_sets, coeffs, n_points, xyz);
    *length = 3 * n_sets * n_points;
    free(coeffs);
    free(xyz);
    return gradients;
}

static void threads_change_nothing(void **state)
{
    (void)state;
    const basis_case spec = {"O", 0, 25, PB_ALL_IRREPS, true};
    check_any_threads(spec, of_functions);
    check_any_threads(spec, of_expansions);
}

static void bad_input_is_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("T", 0, 1, PB_ALL_IRREPS);
    const double coeffs[4] = {1, 2, 3, 4};
    const double tiny[6] = {1, 2, 3, 1e-305, 0, 0};
    const double broken[6] = {1, 2, 3, 0, NAN, 0};
    double *out = new_output(32);
    assert_refused(pb_eval_gradient(basis, 2, tiny, NULL, 0, out, 24), PB_ERROR_ARGUMENT, "oint 1");
    assert_refused(pb_eval_gradient(basis, 2, broken, NULL, 0, out, 24), PB_ERROR_NOT_FINITE,
                   "point 1");
    assert_refused(pb_eval_gradient(basis, 1, tiny, out, 3, out + 8, 24), PB_ERROR_SHORT_BUFFER,
                   "values");
    assert_refused(pb_eval_gradient(basis, 1, tiny, out, 4, out + 8, 11), PB_ERROR_SHORT_BUFFER,
                   "gradients");
    assert_refused(pb_synthesize_gradient(basis, 1, coeffs, 2, tiny, out, 6), PB_ERROR_ARGUMENT,
                   "oint 1");
    assert_refused(pb_synthesize_gradient(basis, 1, broken + 2, 1, tiny, out, 6),
                   PB_ERROR_NOT_FINITE, "coeffs");
    assert_refused(pb_synthesize_gradient(basis, 1, coeffs, 1, tiny, out, 2), PB_ERROR_SHORT_BUFFER,
                   "needs 3");
    assert_still_marked(out, 32);
    free(out);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gradients_match_differences),
        cmocka_unit_test(gradients_are_tangent_and_obey_the_addition_theorem),
        cmocka_unit_test(values_come_with_the_gradients),
        cmocka_unit_test(no_bit_depends_on_the_other_points),
        cmocka_unit_test(an_expansion_sums_the_gradients),
        cmocka_unit_test(the_first_harmonic_has_its_slope_at_the_pole),
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(bad_input_is_refused),
    };
    return RUN_TESTS(tests);
}
