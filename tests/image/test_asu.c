/* The slices of the asymmetric unit against direct sums over the voxels, and its adjoint. */
#include "group/group.h"
#include "image/fit/inference.h"
#include "support/groups.h"
#include "support/matrices.h"
#include "support/particles.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_POSES = 9,
    MOST_SIDE = 10,
    MOST_IRREPS = 8
};

/* No symmetry, conjugate pairs, and mirrors with and without an inversion. */
static const char *const GROUPS[] = {"C1", "C3", "T", "D2", "I", "Cs", "S4", "D3d", "Td"};

typedef void check_fn(const pb_group *group, size_t side);

static void for_groups(check_fn *check)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(GROUPS); i++) {
        pb_group *group = new_group(GROUPS[i]);
        check(group, 9 + i % 2);
        pb_group_free(group);
        if (i % 3 == 1) {
            group = new_rotated_group(GROUPS[i], &seed);
            check(group, 10 - i % 2);
            pb_group_free(group);
        }
    }
}

static float *new_noise(uint64_t *seed, size_t count)
{
    float *values = new_floats(count);
    for (size_t i = 0; i < count; i++) {
        values[i] = (float)random_normal(seed);
    }
    return values;
}

/* Σ_p map(p)·exp(-2πi k·Rp), the transform of the map turned by R. */
static double complex transform(const float *map, size_t side, const double turn[9],
                                const double k[3])
{
    const size_t middle = side / 2;
    double back[3];
    rotate_points_back(turn, 1, k, back);
    double complex phases[3][MOST_SIDE];
    for (size_t i = 0; i < 3 * side; i++) {
        const double place = (double)(i % side) - (double)middle;
        phases[i / side][i % side] = cexp(-2 * M_PI * I * back[i / side] * place);
    }
    double complex sum = 0;
    for (size_t row = 0; row < side * side; row++) {
        double complex line = 0;
        for (size_t x = 0; x < side; x++) {
            line += map[row * side + x] * phases[0][x];
        }
        sum += line * phases[1][row % side] * phases[2][row / side];
    }
    return sum;
}

static void cross_to_unit(const double a[3], const double b[3], double out[3])
{
    for (int i = 0; i < 3; i++) {
        out[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
    }
    const double length = sqrt(dot_product(3, out, out));
    for (int i = 0; i < 3; i++) {
        out[i] /= length;
    }
}

/* Views along the frame's axes, slices that lie wholly on a border of the domain, and others. */
static void list_poses(const pb_group *group, const pbi_asu *asu, double poses[N_POSES][8])
{
    uint64_t seed = 2;
    double frame[9];
    assert_ok(pb_group_frame(group, frame, 9));
    for (size_t i = 0; i < 3; i++) {
        double normal[3];
        for (size_t axis = 0; axis < 3; axis++) {
            poses[i][axis] = frame[3 * axis + i];
            poses[i][4 + axis] = frame[3 * axis + (i + 1) % 3];
            const double other = asu->centres[i % asu->order][axis];
            normal[axis] = asu->centres[0][axis] + (i % asu->order == 1 ? -other : other);
        }
        if (dot_product(3, normal, normal) < 1e-6) {
            memcpy(normal, asu->centres[0], sizeof normal);
        }
        cross_to_unit(normal, (const double[]){1, 2, -3}, poses[3 + i]);
        cross_to_unit(normal, poses[3 + i], poses[3 + i] + 4);
        random_pose(&seed, poses[6 + i]);
        poses[6 + i][3] = poses[6 + i][7] = 0;
    }
}

/* The maps w of a model as sums of copies, [set][element][state], as the header defines them. */
static double *new_mode_mix(const pb_group *group, const int *counts, const pb_model *model)
{
    const size_t order = (size_t)pb_group_order(group);
    const size_t n_states = pb_model_state_count(model);
    double *mix = new_doubles(pb_model_change_count(model) * order * n_states);
    size_t state = 0;
    for (int irrep = 0; irrep < pb_irrep_count(group); irrep++) {
        const size_t dim = (size_t)pb_irrep_dim(group, irrep);
        const size_t in_map = group->irreps[irrep].is_pair ? 1 : dim;
        double *matrices = new_irrep_matrices(group, irrep);
        for (size_t i = 0; i < (size_t)counts[irrep] * dim; i++, state++) {
            const size_t mode = i / dim;
            for (size_t g = 0; g < order; g++) {
                mix[(mode / in_map * order + g) * n_states + state] =
                    matrices[(g * dim + i % dim) * dim + mode % in_map] * (double)dim /
                    (double)order;
            }
        }
        free(matrices);
    }
    return mix;
}

/* With no subgroup, site g has the copy g·u, and the states are an orthogonal mix of the sites. */
static double *new_site_mix(const pbi_prepared *prepared)
{
    const pbi_change *change = prepared->model->change;
    const size_t count = prepared->n_states;
    double *mix = new_doubles(count * count);
    for (size_t i = 0; i < count * count; i++) {
        mix[i] = change->to_sites[i / count * change->stride + i % count];
    }
    assert_orthonormal_rows(count, count, mix, 1e-13);
    for (size_t i = 0; i < count * count; i++) {
        mix[i] *= prepared->deviation;
    }
    return mix;
}

/* The columns from the residual on, [pose][frequency][1 + states], for images of zeros. */
static double complex *new_slices(const pbi_prepared *prepared, const double *poses)
{
    const pbi_setting *setting = prepared->model->setting;
    pbi_inference work = {0};
    pbi_arena arena = {0};
    pbi_inference_reserve(&work, prepared, &arena);
    arena = (pbi_arena){.base = pbi_alloc_zeroed(arena.used, 1)};
    pbi_inference_reserve(&work, prepared, &arena);
    float *image = new_floats(2 * setting->n_frequencies);
    double complex *slices =
        new_complexes(N_POSES * setting->n_frequencies * (1 + prepared->n_states));
    for (size_t pose = 0, at = 0; pose < N_POSES; pose++) {
        double corrections[PB_CORRECTION_COUNT];
        pbi_correct_pose(&work.slicing, &(pbi_batch){.poses = poses}, pose, corrections);
        PBI_PICK_KERNEL(pbi_locate_samples, setting->isa)(&work.slicing, NULL, image);
        PBI_PICK_KERNEL(pbi_interpolate_columns, setting->isa)(&work.slicing);
        for (size_t f = 0; f < setting->n_frequencies; f++) {
            const float *row =
                work.slicing.columns + 2 * (f * work.slicing.n_columns + PBI_RESIDUAL);
            for (size_t channel = 0; channel <= prepared->n_states; channel++) {
                slices[at++] = row[2 * channel] + I * row[2 * channel + 1];
            }
        }
    }
    free(image);
    pbi_free(arena.base);
    return slices;
}

static void sum_directly(const pbi_prepared *prepared, const float *mean, const double *mix,
                         const double k[3], double complex *expected)
{
    const pbi_change *change = prepared->model->change;
    const size_t side = prepared->model->setting->side;
    const size_t order = (size_t)pb_group_order(change->group);
    expected[0] = -transform(mean, side, change->turns, k);
    for (size_t i = 0; i < change->n_sets * order; i++) {
        const double complex copy = transform(prepared->changes + i / order * side * side * side,
                                              side, change->turns + 9 * (i % order), k);
        for (size_t state = 0; state < prepared->n_states; state++) {
            expected[1 + state] += mix[i * prepared->n_states + state] * copy;
        }
    }
}

/* No single sample may be far off, which an error in the norm of all would hide. */
static void assert_slices_near(const double complex *slices, const double complex *expected,
                               size_t n_samples, size_t n_channels)
{
    double squares[2] = {0};
    double worst[2] = {0};
    for (size_t sample = 0; sample < n_samples; sample++) {
        double errors[2] = {0};
        for (size_t i = sample * n_channels; i < (sample + 1) * n_channels; i++) {
            squares[i % n_channels > 0] += pow(cabs(expected[i]), 2) / (double)n_samples;
            errors[i % n_channels > 0] += pow(cabs(slices[i] - expected[i]), 2);
        }
        assert_true(isfinite(errors[0] + errors[1]));
        worst[0] = fmax(worst[0], errors[0]);
        worst[1] = fmax(worst[1], errors[1]);
    }
    assert_near(sqrt(worst[0] / squares[0]), 0, 0.05);
    assert_near(sqrt(worst[1] / squares[1]), 0, 0.03);
}

/* `counts` is NULL for sites. It frees the model. */
static void check_model(pb_model *model, const particles *of, const int *counts)
{
    const pbi_setting *setting = model->setting;
    for (size_t f = 0; f < 2 * of->n_frequencies; f++) {
        model->noise[f] = f < of->n_frequencies;
    }
    pbi_bag bag = {0};
    pbi_prepared prepared;
    assert_ok(pbi_prepare_half(&prepared, model, 1, false, NULL, &bag));
    float *mean = new_floats(of->n_voxels);
    assert_ok(pbi_synthesize_map(&setting->invariants, model->means[1], mean, NULL));
    double *mix = counts == NULL ? new_site_mix(&prepared) : new_mode_mix(of->group, counts, model);
    double poses[N_POSES][8] = {{0}};
    list_poses(of->group, &setting->asu, poses);

    const size_t n_samples = N_POSES * of->n_frequencies;
    double complex *slices = new_slices(&prepared, (double *)poses);
    double complex *expected = new_complexes(n_samples * (1 + prepared.n_states));
    for (size_t i = 0; i < n_samples; i++) {
        const double *pose = poses[i / of->n_frequencies];
        const double *in_plane = of->frequencies + 2 * (i % of->n_frequencies);
        double k[3];
        for (int axis = 0; axis < 3; axis++) {
            k[axis] = in_plane[0] * pose[axis] + in_plane[1] * pose[4 + axis];
        }
        if (sqrt(dot_product(3, k, k)) < 0.5 - 1 / (double)of->side) {
            sum_directly(&prepared, mean, mix, k, expected + i * (1 + prepared.n_states));
        }
    }
    assert_slices_near(slices, expected, n_samples, 1 + prepared.n_states);
    free(expected);
    free(slices);
    free(mix);
    free(mean);
    pbi_bag_empty(&bag);
    pb_model_free(model);
}

static void check_slices(const pb_group *group, size_t side)
{
    uint64_t seed = side;
    particles images = new_particles(group, side, 20, 0);
    pb_model *rigid = new_rigid_model(&images, 2, NULL);
    float *changes = new_noise(&seed, 4 * images.n_voxels);
    int counts[MOST_IRREPS];
    count_low_modes(group, counts);
    for (int irrep = 1; irrep < pb_irrep_count(group); irrep++) {
        counts[irrep] *= 2;
    }
    pb_model *model = NULL;
    assert_ok(pb_model_with_modes(rigid, NULL, counts, NULL, changes, NULL, &model));
    check_model(model, &images, counts);
    assert_ok(
        pb_model_with_sites(rigid, PB_PRIOR_ONE_SITE, 1, &(int){0}, NULL, changes, NULL, &model));
    check_model(model, &images, NULL);
    free(changes);
    pb_model_free(rigid);
    free_particles(&images);
}

static void slices_are_the_direct_sums(void **state)
{
    (void)state;
    for_groups(check_slices);
}

static void check_adjoint(const pb_group *group, size_t side)
{
    enum {
        N_CHANNELS = 8,
        FIRST = 2,
        COUNT = 3
    };
    uint64_t seed = side;
    pbi_bag bag = {0};
    pbi_asu asu;
    assert_ok(pbi_asu_plan(&asu, group, side, &bag));
    const size_t n_voxels = side * side * side;
    const size_t n_numbers = asu.n_nodes * 2 * N_CHANNELS;
    double *mix = new_normals(&seed, asu.order * COUNT);
    const pbi_copies copies = {asu.order, *asu.rotations, FIRST, COUNT, mix};
    double *given = new_normals(&seed, n_numbers);
    float *map = new_noise(&seed, n_voxels);
    float *emptied = new_floats(n_voxels);
    float *filled = new_floats(n_numbers);

    assert_ok(pbi_asu_to_map(&asu, copies, emptied, N_CHANNELS, given, NULL));
    double by_voxel = 0;
    for (size_t i = 0; i < n_voxels; i++) {
        by_voxel += (double)map[i] * emptied[i];
    }
    assert_ok(pbi_asu_add_map(&asu, copies, map, N_CHANNELS, filled, NULL));
    double by_node = 0;
    double squares = 0;
    for (size_t i = 0; i < n_numbers; i++) {
        const size_t channel = i / 2 % N_CHANNELS;
        assert_true(filled[i] == 0 || (channel >= FIRST && channel < FIRST + COUNT));
        by_node += filled[i] * given[i];
        squares += (double)filled[i] * filled[i];
    }
    assert_near((by_node - by_voxel) / sqrt(squares), 0, 5e-6);
    free(filled);
    free(emptied);
    free(map);
    free(given);
    free(mix);
    pbi_bag_empty(&bag);
}

static void emptying_is_the_adjoint_of_filling(void **state)
{
    (void)state;
    for_groups(check_adjoint);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slices_are_the_direct_sums),
        cmocka_unit_test(emptying_is_the_adjoint_of_filling),
    };
    return RUN_TESTS(tests);
}
