/* Planning a grid, and its nodes and weights. */
#include "cases.h"

typedef struct rule {
    double *thetas;
    double *weights; /* on cos θ, so they add up to 2 */
} rule;

static rule new_rule(int n)
{
    pb_basis *basis = new_basis("C1", 0, 0, PB_ALL_IRREPS);
    pb_grid *grid = NULL;
    assert_ok(pb_grid_new(basis, n, 1, NULL, &grid));
    const rule made = {new_output((size_t)n), new_output((size_t)n)};
    assert_ok(pb_grid_thetas(grid, made.thetas, (size_t)n));
    assert_ok(pb_grid_weights(grid, made.weights, (size_t)n));
    for (int i = 0; i < n; i++) {
        made.weights[i] /= 2 * M_PI;
    }
    pb_grid_free(grid);
    pb_basis_free(basis);
    return made;
}

static void free_rule(rule made)
{
    free(made.thetas);
    free(made.weights);
}

static void three_rings_have_their_closed_form(void **state)
{
    (void)state;
    const rule three = new_rule(3);
    const double thetas[3] = {acos(sqrt(0.6)), M_PI / 2, acos(-sqrt(0.6))};
    const double weights[3] = {5.0 / 9, 8.0 / 9, 5.0 / 9};
    assert_all_near(three.thetas, thetas, 3, 5e-16);
    assert_all_near(three.weights, weights, 3, 5e-16);
    free_rule(three);
}

/* ∫ cos kθ d(cos θ) is 2/(1 - k²) for even k and 0 for odd k, and has degree k. */
static void rules_are_exact_to_twice_their_size(void **state)
{
    (void)state;
    static const int sizes[] = {1, 2, 3, 4, 5, 16, 31, 32, 33, 34, 101, 500};
    for (size_t s = 0; s < COUNT_OF(sizes); s++) {
        const rule made = new_rule(sizes[s]);
        for (int k = 0; k < 2 * sizes[s]; k++) {
            double sum = 0;
            for (int i = 0; i < sizes[s]; i++) {
                assert_true(made.thetas[i] > (i == 0 ? 0 : made.thetas[i - 1]));
                sum += made.weights[i] * cos(k * made.thetas[i]);
            }
            /* Even correctly rounded nodes put an error of k ulps into kθ. */
            assert_near(sum, k % 2 == 0 ? 2 / (1.0 - k * k) : 0, 4e-15 + 1e-16 * k);
        }
        free_rule(made);
    }
}

/*
 * For large n, with v = n + 1/2 and j the first zero of J0, the first node is j/v (1 - 1/(24 v²))
 * and its weight 2 sin θ/(j v J1(j)²) (1 - 1/(24 v²)); at this n both are good to 1e-15.
 */
static void the_node_at_the_pole_keeps_its_digits(void **state)
{
    (void)state;
    const int n = 8000;
    const double zero = 2.4048255576957727686;
    const double v = n + 0.5;
    const double factor = 1 - 1 / (24 * v * v);
    const double theta = zero / v * factor;
    const double weight = 2 * sin(theta) / (zero * v * pow(j1(zero), 2)) * factor;
    const rule made = new_rule(n);
    assert_near(made.thetas[0] / theta, 1, 1e-14);
    assert_near(made.weights[0] / weight, 1, 3e-14);
    free_rule(made);
}

static void points_lie_on_their_rings(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("I2", 0, 4, PB_ALL_IRREPS);
    for (int n_phi = 9; n_phi <= 12; n_phi++) {
        const int n_theta = n_phi - 4;
        pb_grid *grid = NULL;
        assert_ok(pb_grid_new(basis, n_theta, n_phi, NULL, &grid));
        double thetas[8];
        double points[8 * 12 * 3];
        assert_ok(pb_grid_thetas(grid, thetas, COUNT_OF(thetas)));
        assert_ok(pb_grid_points(grid, points, COUNT_OF(points)));
        for (int i = 0; i < n_theta * n_phi; i++) {
            const double theta = thetas[i / n_phi];
            const double phi = 2 * M_PI * (i % n_phi) / n_phi;
            const double expected[3] = {sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)};
            assert_all_near(points + 3 * i, expected, 3, 1e-15);
        }
        pb_grid_free(grid);
    }
    pb_basis_free(basis);
}

static void a_grid_picks_its_sizes_and_outlives_its_basis(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("I", 0, 5, 0);
    pb_grid *grid = NULL;
    assert_ok(pb_grid_new(basis, 0, 0, NULL, &grid));
    pb_basis_free(basis);
    assert_int_equal(pb_grid_theta_count(grid), 6);
    assert_int_equal(pb_grid_phi_count(grid), 12);
    double values[72];
    assert_ok(pb_grid_synthesize(grid, 1, &(double){1}, values, 72));
    assert_near(values[71], 1 / sqrt(4 * M_PI), 1e-16);
    pb_grid_free(grid);
}

static int cancel(double fraction, void *user_data)
{
    (void)fraction;
    (void)user_data;
    return 1;
}

static void bad_plans_are_refused(void **state)
{
    (void)state;
    pb_basis *basis = new_basis("O", 0, 10, 0);
    pb_grid *grid = NULL;
    assert_refused(pb_grid_new(NULL, 0, 0, NULL, &grid), PB_ERROR_ARGUMENT, "basis");
    assert_refused(pb_grid_new(basis, 0, 0, NULL, NULL), PB_ERROR_ARGUMENT, "grid");
    assert_refused(pb_grid_new(basis, 10, 0, NULL, &grid), PB_ERROR_ARGUMENT, "from 11");
    assert_refused(pb_grid_new(basis, 0, 20, NULL, &grid), PB_ERROR_ARGUMENT, "from 21");
    assert_refused(pb_grid_new(basis, -1, 0, NULL, &grid), PB_ERROR_ARGUMENT, "n_theta");
    assert_refused(pb_grid_new(basis, 0, 32769, NULL, &grid), PB_ERROR_ARGUMENT, "32768");
    pb_options *options = NULL;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_progress(options, cancel, NULL));
    assert_refused(pb_grid_new(basis, 0, 0, options, &grid), PB_ERROR_CANCELLED, "cancel");
    assert_ok(pb_options_set_memory_cap(options, 100000));
    assert_refused(pb_grid_new(basis, 32768, 32768, options, &grid), PB_ERROR_MEMORY_CAP, "grid");
    assert_null(grid);
    assert_int_equal(pb_grid_theta_count(NULL), -1);
    assert_int_equal(pb_grid_phi_count(NULL), -1);
    pb_grid_free(NULL);
    pb_options_free(options);
    pb_basis_free(basis);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_rings_have_their_closed_form),
        cmocka_unit_test(rules_are_exact_to_twice_their_size),
        cmocka_unit_test(the_node_at_the_pole_keeps_its_digits),
        cmocka_unit_test(points_lie_on_their_rings),
        cmocka_unit_test(a_grid_picks_its_sizes_and_outlives_its_basis),
        cmocka_unit_test(bad_plans_are_refused),
    };
    return RUN_TESTS(tests);
}
