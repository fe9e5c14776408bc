/* The spheres are enough to interpolate every wave that a ball holds. */
#include "support/support.h"

#include "ball/spheres.h"

#include <math.h>
#include <stdlib.h>

/* A voxel at a share of the radius adds cos(share·z) to the even degrees, and a sine to the odd. */
static void check_radius(double radius)
{
    pb_basis *basis = new_basis("C1", 0, 1, PB_ALL_IRREPS);
    pb_ball *ball = NULL;
    assert_ok(pb_ball_new(basis, radius, 1, NULL, &ball));
    pbi_spheres spheres;
    pbi_arena arena = {0};
    pbi_spheres_reserve(&spheres, &arena, ball);
    /* Without its batches, which would take gigabytes. */
    spheres.chebyshev = new_doubles(spheres.count);
    spheres.degrees = (pbi_sphere_degree[2]){0};
    pbi_spheres_prepare(&spheres);
    double *weights = new_doubles(spheres.count);
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        const double zero = M_PI * radius * (trial < 2 ? 1 : sqrt(random_uniform(&seed)));
        const double share = trial < 100 ? 1 : random_uniform(&seed);
        const double phase = trial % 2 * M_PI_2;
        pbi_spheres_weights(&spheres, trial % 2, zero, 1, weights, 1);
        double sum = 0;
        for (size_t s = 0; s < spheres.count; s++) {
            sum += weights[s] * cos(share * pbi_sphere_radius(&spheres, s) - phase);
        }
        assert_near(sum, cos(share * zero - phase), 3e-7);
    }
    free(weights);
    free(spheres.chebyshev);
    pb_ball_free(ball);
    pb_basis_free(basis);
}

static void waves_are_interpolated_at_every_size(void **state)
{
    (void)state;
    for (int step = 0; step <= 44; step++) {
        check_radius(exp2(step / 4.0));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(waves_are_interpolated_at_every_size)};
    return RUN_TESTS(tests);
}
