/* The functions of a ball: which there are, their order, and their values. */
#include "fixtures.h"

#include <math.h>
#include <stdlib.h>

static void degree_zero_has_its_closed_form(void **state)
{
    (void)state;
    const double radius = 7.5;
    pb_ball *ball = new_ball("C1", 0, radius, 0.7);
    assert_int_equal(pb_ball_size(ball), 5);
    const double points[4][3] = {{2, -3, 6}, {0, 0, 0}, {0, 7.5, 0}, {1e300, 0, 1e300}};
    double values[4][5];
    assert_ok(pb_ball_eval(ball, 4, points[0], values[0], 20));
    for (int q = 0; q < 5; q++) {
        const double wavenumber = (q + 1) * M_PI / radius;
        assert_near(values[0][q], sin(wavenumber * 7) / 7 / sqrt(2 * M_PI * radius), 1e-14);
        assert_near(values[1][q], wavenumber / sqrt(2 * M_PI * radius), 1e-14);
        assert_near(values[2][q], 0, 0);
        assert_near(values[3][q], 0, 0);
    }
    pb_ball_free(ball);
}

static void the_band_limit_picks_the_zeros(void **state)
{
    (void)state;
    /* A zero on the limit is in, though 0.57·100 rounds to less than 57. */
    pb_ball *ball = new_ball("C1", 0, 100, 0.57);
    assert_int_equal(pb_ball_radial_count(ball, 0), 57);
    pb_ball_free(ball);

    /* Up to 3π lie π, 2π, 3π; 4.49, 7.73; 5.76, 9.10; 6.99; 8.18; 9.36. */
    const size_t counts[] = {3, 2, 2, 1, 1, 1, 0, 0};
    ball = new_ball("O", 7, 6, 0.5);
    size_t size = 0;
    for (int l = 0; l <= 7; l++) {
        assert_int_equal(pb_ball_radial_count(ball, l), counts[l]);
        size += counts[l] * (size_t)(2 * l + 1);
    }
    assert_int_equal(pb_ball_size(ball), size);
    double zeros[2];
    assert_ok(pb_ball_zeros(ball, 1, zeros, 2));
    assert_near(tan(zeros[0]), zeros[0], 5e-14);
    assert_near(tan(zeros[1]), zeros[1], 1e-12);
    assert_ok(pb_ball_zeros(ball, 7, NULL, 0));
    assert_near(pb_ball_radius(ball), 6, 0);
    assert_near(pb_ball_band_limit(ball), 0.5, 0);
    assert_int_equal(pb_basis_max_degree(pb_ball_basis(ball)), 7);
    pb_ball_free(ball);
}

/* The rings of a grid are Gauss-Legendre nodes, here moved to [0, radius], with weight r². */
static void radial_quadrature(size_t count, double radius, double *radii, double *weights)
{
    pb_basis *basis = new_basis("C1", 0, 0, 0);
    pb_grid *grid = NULL;
    assert_ok(pb_grid_new(basis, (int)count, 1, NULL, &grid));
    assert_ok(pb_grid_thetas(grid, radii, count));
    assert_ok(pb_grid_weights(grid, weights, count));
    for (size_t i = 0; i < count; i++) {
        radii[i] = radius * (1 + cos(radii[i])) / 2;
        weights[i] *= radius / (4 * M_PI) * radii[i] * radii[i];
    }
    pb_grid_free(grid);
    pb_basis_free(basis);
}

static void radial_functions_are_orthonormal(void **state)
{
    (void)state;
    enum {
        NODES = 200
    };
    double radii[NODES];
    double weights[NODES];
    radial_quadrature(NODES, 60.5, radii, weights);
    pb_ball *ball = new_ball("C1", 170, 60.5, 1);
    for (int l = 0; l <= 170; l += 1 + l / 2) {
        const size_t count = pb_ball_radial_count(ball, l);
        assert_true(count > 1);
        double *values = new_doubles(NODES * count);
        assert_ok(pb_ball_eval_radial(ball, l, NODES, radii, values, NODES * count));
        for (size_t pair = 0; pair < count * count; pair++) {
            double sum = 0;
            for (size_t i = 0; i < NODES; i++) {
                sum += weights[i] * values[i * count + pair / count] *
                       values[i * count + pair % count];
            }
            assert_near(sum, pair / count == pair % count, 1e-12);
        }
        free(values);
    }
    pb_ball_free(ball);
}

/* Each function is where its label says, and is the product that the label names. */
static void check_labels(pb_ball *ball)
{
    const pb_basis *basis = pb_ball_basis(ball);
    const size_t size = pb_ball_size(ball);
    const double point[3] = {2, -1, 2};
    double *values = new_doubles(size);
    double *angular = new_doubles(pb_basis_size(basis));
    int(*labels)[5] = (int(*)[5])new_doubles(3 * size);
    assert_ok(pb_ball_eval(ball, 1, point, values, size));
    assert_ok(pb_eval(basis, 1, point, angular, pb_basis_size(basis)));
    assert_ok(pb_ball_labels(ball, labels[0], 5 * size));
    size_t previous = 0;
    for (size_t i = 0; i < size; i++) {
        int label[5];
        assert_ok(pb_ball_label(ball, i, label, label + 1, label + 2, label + 3, label + 4));
        assert_memory_equal(label, labels[i], sizeof label);
        size_t index = 0;
        assert_ok(pb_ball_index(ball, label[0], label[1], label[2], label[3], label[4], &index));
        assert_int_equal(index, i);

        double radial[8];
        assert_ok(pb_basis_index(basis, label[0], label[1], label[2], label[3], &index));
        assert_ok(pb_ball_eval_radial(ball, label[0], 1, &(double){3}, radial, 8));
        assert_near(values[i], angular[index] * radial[label[4]], 1e-14);
        assert_int_equal(index, previous + (i > 0 && label[4] == 0));
        previous = index;
    }
    assert_ok(pb_ball_label(ball, size - 1, NULL, NULL, NULL, NULL, NULL));
    free(labels);
    free(angular);
    free(values);
    pb_ball_free(ball);
}

static void labels_name_the_functions(void **state)
{
    (void)state;
    check_labels(new_ball("I2", 20, 6, 0.9));
    check_labels(new_partial_ball("I", 1, 30, 0, 8, 1));
    check_labels(new_partial_ball("D3", 2, 5, 2, 5, 1));
}

static void a_ball_may_be_empty(void **state)
{
    (void)state;
    pb_ball *balls[] = {new_partial_ball("I", 1, 5, 0, 8, 1), new_ball("T", 4, 3, 1e-300),
                        new_partial_ball("O", 30, 32, PB_ALL_IRREPS, 4, 1)};
    uint64_t seed = 1;
    const box shape = cube(5);
    float *noise = new_noise_map(&seed, shape);
    float *zeros = new_map(shape);
    for (size_t i = 0; i < COUNT_OF(balls); i++) {
        assert_int_equal(pb_ball_size(balls[i]), 0);
        assert_ok(pb_ball_eval(balls[i], 1, (double[]){1, 0, 0}, NULL, 0));
        assert_ok(pb_ball_labels(balls[i], NULL, 0));
        assert_ok(pb_ball_analyze(balls[i], BOX_ARGUMENTS(shape), noise, NULL, NULL, 0));
        float *map = new_synthesis(balls[i], shape, NULL);
        assert_memory_equal(map, zeros, voxel_count(shape) * sizeof *map);

        double table[25] = {1};
        assert_ok(pb_ball_shares(balls[i], 1, NULL, table, 25));
        assert_ok(pb_ball_power(balls[i], 1, NULL, table, 25));
        assert_ok(pb_ball_radial_power(balls[i], NULL, 1, &(double){1}, table, 25));
        assert_near(dot_product(25, table, table), 0, 0);

        pb_ball_stats *stats = NULL;
        assert_ok(pb_ball_stats_new(balls[i], NULL, &stats));
        assert_ok(pb_ball_stats_add(stats, 2, NULL, NULL));
        assert_ok(pb_ball_stats_merge(stats, stats, NULL));
        assert_int_equal(pb_ball_stats_count(stats), 4);
        map[voxel_count(shape) / 2] = 1;
        assert_ok(
            pb_ball_stats_variance(stats, BOX_ARGUMENTS(shape), NULL, map, voxel_count(shape)));
        assert_memory_equal(map, zeros, voxel_count(shape) * sizeof *map);
        pb_ball_stats_free(stats);
        free(map);
        pb_ball_free(balls[i]);
    }
    free(zeros);
    free(noise);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(degree_zero_has_its_closed_form),
        cmocka_unit_test(the_band_limit_picks_the_zeros),
        cmocka_unit_test(radial_functions_are_orthonormal),
        cmocka_unit_test(labels_name_the_functions),
        cmocka_unit_test(a_ball_may_be_empty),
    };
    return RUN_TESTS(tests);
}
