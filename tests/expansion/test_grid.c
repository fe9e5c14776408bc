/* Synthesis and analysis on a Gauss-Legendre grid. */
#include "cases.h"

static pb_grid *new_grid(const pb_basis *basis, int n_theta, int n_phi)
{
    pb_grid *grid = NULL;
    assert_ok(pb_grid_new(basis, n_theta, n_phi, NULL, &grid));
    return grid;
}

static size_t node_count(const pb_grid *grid)
{
    return (size_t)pb_grid_theta_count(grid) * (size_t)pb_grid_phi_count(grid);
}

static double *new_values(const pb_grid *grid, size_t n_sets, const double *coeffs)
{
    double *values = new_output(n_sets * node_count(grid));
    assert_ok(pb_grid_synthesize(grid, n_sets, coeffs, values, n_sets * node_count(grid)));
    return values;
}

static double *new_analysis(const pb_grid *grid, size_t n_sets, const double *values, size_t size)
{
    double *coeffs = new_output(n_sets * size);
    assert_ok(pb_grid_analyze(grid, n_sets, values, coeffs, n_sets * size));
    return coeffs;
}

/* Synthesis against pb_eval() at a sample of the nodes, or at all of a small grid; then back. */
static void assert_transforms(const pb_basis *basis, uint64_t *seed, const pb_grid *grid,
                              size_t n_sets)
{
    const size_t size = pb_basis_size(basis);
    const size_t n_nodes = node_count(grid);
    double *coeffs = new_sets(basis, seed, n_sets);
    double *values = new_values(grid, n_sets, coeffs);
    double *xyz = new_output(3 * n_nodes);
    assert_ok(pb_grid_points(grid, xyz, 3 * n_nodes));
    for (size_t node = 0; node < n_nodes; node += n_nodes < 300 ? 1 : n_nodes / 29 + 1) {
        double *expected = new_plain_sums(basis, n_sets, coeffs, 1, xyz + 3 * node);
        for (size_t set = 0; set < n_sets; set++) {
            assert_near(values[set * n_nodes + node], expected[set], 2e-12);
        }
        free(expected);
    }
    double *back = new_analysis(grid, n_sets, values, size);
    assert_all_near(back, coeffs, n_sets * size, 1e-13);
    free(back);
    free(xyz);
    free(values);
    free(coeffs);
}

/* Analysis of any values, band-limited or not, is the adjoint of synthesis under the weights. */
static void assert_adjoint(const pb_basis *basis, uint64_t *seed, const pb_grid *grid)
{
    const size_t size = pb_basis_size(basis);
    const size_t n_nodes = node_count(grid);
    double *coeffs = new_sets(basis, seed, 1);
    double *image = new_values(grid, 1, coeffs);
    double *noise = new_normals(seed, n_nodes);
    double *analysis = new_analysis(grid, 1, noise, size);
    double *weights = new_output(n_nodes);
    assert_ok(pb_grid_weights(grid, weights, n_nodes));
    for (size_t node = 0; node < n_nodes; node++) {
        image[node] *= weights[node];
    }
    assert_near(dot_product(size, coeffs, analysis), dot_product(n_nodes, image, noise), 1e-13);
    free(weights);
    free(analysis);
    free(noise);
    free(image);
    free(coeffs);
}

/* Both parities of rings and all of n_phi modulo 4, from the least sizes up. */
static void check_shapes(const pb_basis *basis, uint64_t *seed)
{
    static const struct {
        int more_rings;
        int more_azimuths;
        size_t n_sets;
    } shapes[] = {{0, 0, 1}, {0, 1, 37}, {1, 2, 8}, {1, 3, 3}, {140, 51, 2}};
    const int top = pb_basis_max_degree(basis);
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        pb_grid *grid =
            new_grid(basis, top + 1 + shapes[i].more_rings, 2 * top + 1 + shapes[i].more_azimuths);
        assert_transforms(basis, seed, grid, shapes[i].n_sets);
        assert_adjoint(basis, seed, grid);
        pb_grid_free(grid);
    }
}

static void transforms_hold_for_any_shape(void **state)
{
    (void)state;
    check_small_cases(check_shapes);
}

/* Rings of an odd and of an even length, with as many periods as each of these groups allows. */
static void check_periodic_rings(const pb_basis *basis, uint64_t *seed)
{
    static const int azimuths[] = {59, 62, 63, 65, 70, 84, 120};
    for (size_t i = 0; i < COUNT_OF(azimuths); i++) {
        pb_grid *grid = new_grid(basis, 29 + 3 * (int)i, azimuths[i]);
        assert_transforms(basis, seed, grid, 1 + i % 2 * 9);
        assert_adjoint(basis, seed, grid);
        pb_grid_free(grid);
    }
}

/* These transform one period of the northern rings, and copy the rest. */
static void invariants_hold_on_all_the_grid(void **state)
{
    (void)state;
    static const basis_case cases[] = {
        {"I", 0, 28, 0, false},  {"Ih", 7, 27, 0, false}, {"O", 0, 28, 0, false},
        {"Td", 0, 27, 0, false}, {"D7", 0, 28, 0, false}, {"D3h", 0, 27, 0, false},
        {"D1", 0, 20, 0, false}, {"C5", 0, 28, 0, false}, {"C6v", 0, 28, 0, false},
    };
    check_cases(cases, COUNT_OF(cases), check_periodic_rings);
}

static void check_default_grid(const pb_basis *basis, uint64_t *seed)
{
    pb_grid *grid = new_grid(basis, 0, 0);
    assert_transforms(basis, seed, grid, 1);
    pb_grid_free(grid);
}

static void transforms_hold_at_high_degree(void **state)
{
    (void)state;
    check_large_cases(check_default_grid);
}

static void assert_round_trip(const char *group, int degree, double tolerance)
{
    uint64_t seed = 300;
    pb_basis *basis = new_basis(group, 0, degree, PB_ALL_IRREPS);
    pb_grid *grid = new_grid(basis, 0, 0);
    const size_t size = pb_basis_size(basis);
    double *coeffs = new_normals(&seed, size);
    double *values = new_values(grid, 1, coeffs);
    double *back = new_analysis(grid, 1, values, size);
    assert_all_near(back, coeffs, size, tolerance);
    free(back);
    free(values);
    free(coeffs);
    pb_grid_free(grid);
    pb_basis_free(basis);
}

static void a_round_trip_at_degree_300_keeps_twelve_digits(void **state)
{
    (void)state;
    assert_round_trip("I", 300, 1e-12);
    assert_round_trip("relion:T", 300, 1e-12);
    assert_round_trip("D7", 300, 1e-12);
}

/* In a turned frame, the usual 32 sets at a time would take more than 256 MiB here. */
static void a_large_grid_takes_fewer_sets_at_a_time(void **state)
{
    (void)state;
    assert_round_trip("D7:y", 640, 2e-11);
}

static double *there_and_back(const pb_basis *basis, uint64_t *seed, size_t n_sets, size_t *length)
{
    pb_grid *grid = new_grid(basis, 150, 0);
    double *coeffs = new_sets(basis, seed, n_sets);
    double *values = new_values(grid, n_sets, coeffs);
    double *back = new_analysis(grid, n_sets, values, pb_basis_size(basis));
    *length = n_sets * pb_basis_size(basis);
    free(values);
    free(coeffs);
    pb_grid_free(grid);
    return back;
}

static double *few_sets_there_and_back(const pb_basis *basis, uint64_t *seed, size_t *length)
{
    return there_and_back(basis, seed, 7, length);
}

static double *many_sets_there_and_back(const pb_basis *basis, uint64_t *seed, size_t *length)
{
    return there_and_back(basis, seed, 41, length);
}

static void threads_change_nothing(void **state)
{
    (void)state;
    const basis_case spec = {"I2", 0, 80, PB_ALL_IRREPS, false};
    check_any_threads(spec, few_sets_there_and_back);
    check_any_threads(spec, many_sets_there_and_back);
}

static void bad_input_is_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("T", 0, 1, PB_ALL_IRREPS);
    pb_grid *grid = new_grid(basis, 0, 0);
    const double in[16] = {[5] = NAN};
    double *out = new_output(24);
    assert_refused(pb_grid_synthesize(NULL, 1, in, out, 24), PB_ERROR_ARGUMENT, "grid");
    assert_refused(pb_grid_synthesize(grid, 1, in, out, 7), PB_ERROR_SHORT_BUFFER, "needs 8");
    assert_refused(pb_grid_synthesize(grid, 2, in, out, 24), PB_ERROR_NOT_FINITE, "set 1");
    assert_refused(pb_grid_analyze(grid, 1, in + 8, out, 3), PB_ERROR_SHORT_BUFFER, "needs 4");
    assert_refused(pb_grid_analyze(grid, 1, in, out, 24), PB_ERROR_NOT_FINITE, "entry 5");
    assert_refused(pb_grid_analyze(grid, 1, NULL, out, 24), PB_ERROR_ARGUMENT, "values");
    assert_refused(pb_grid_thetas(grid, out, 1), PB_ERROR_SHORT_BUFFER, "needs 2");
    assert_refused(pb_grid_weights(grid, out, 7), PB_ERROR_SHORT_BUFFER, "needs 8");
    assert_refused(pb_grid_points(grid, out, 23), PB_ERROR_SHORT_BUFFER, "needs 24");
    assert_still_marked(out, 24);
    assert_ok(pb_grid_synthesize(grid, 0, NULL, NULL, 0));
    assert_ok(pb_grid_analyze(grid, 0, NULL, NULL, 0));
    free(out);
    pb_grid_free(grid);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(transforms_hold_for_any_shape),
        cmocka_unit_test(invariants_hold_on_all_the_grid),
        cmocka_unit_test(transforms_hold_at_high_degree),
        cmocka_unit_test(a_round_trip_at_degree_300_keeps_twelve_digits),
        cmocka_unit_test(a_large_grid_takes_fewer_sets_at_a_time),
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(bad_input_is_refused),
    };
    return RUN_TESTS(tests);
}
