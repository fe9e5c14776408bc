#include "scene.h"

#include "support/bases.h"
#include "support/groups.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    N_SAMPLES = 3
};

const setting settings[N_SETTINGS] = {
    {"I", 0, 10, PB_ALL_IRREPS, false, "", 4.5, true},
    {"T", 2, 7, PB_ALL_IRREPS, true, "avx2", 3, true},
    {"O", 3, 13, 3, true, "portable", 3.7, true},
    {"C5", 0, 6, 1, false, "", 2.5, true},
    {"D30", 129, 130, 0, false, "", 2, false},
    {"I2", 1, 5, 0, false, "", 2, false}, /* empty */
};

setting random_setting(uint64_t *state)
{
    static const char *const groups[] = {"T",  "relion:T", "O",  "I",  "I:222r", "I3", "C1",
                                         "C2", "C3",       "C8", "D2", "D5",     "D6", "C37"};
    static const char *const isas[] = {"avx512", "avx2", "portable"};
    setting chosen = {.group = groups[random_bits(state) % COUNT_OF(groups)],
                      .irrep = PB_ALL_IRREPS};
    chosen.max_degree = (int)(random_bits(state) % 13);
    if (random_bits(state) % 2 == 0) {
        chosen.min_degree = (int)(random_bits(state) % (uint64_t)(chosen.max_degree + 1));
    }
    if (random_bits(state) % 2 == 0) {
        pb_group *group = new_group(chosen.group);
        chosen.irrep = (int)(random_bits(state) % (uint64_t)pb_irrep_count(group));
        pb_group_free(group);
    }
    chosen.rotated = random_bits(state) % 3 == 0;
    chosen.isa = isas[random_bits(state) % COUNT_OF(isas)];
    chosen.radius = 1 + 3 * random_uniform(state);
    chosen.has_fits = chosen.max_degree == 1;
    return chosen;
}

static void make_basis(scene *made, const pb_options *options, uint64_t *state)
{
    const setting *chosen = &made->setting;
    made->group =
        chosen->rotated ? new_rotated_group(chosen->group, state) : new_group(chosen->group);
    assert_int_equal(setenv("POLYBASIS_ISA", chosen->isa, 1), 0);
    assert_ok(pb_basis_new(made->group, chosen->min_degree, chosen->max_degree, chosen->irrep,
                           options, &made->basis));
}

static void make_stats(scene *made, const pb_options *options, uint64_t *state)
{
    assert_ok(pb_stats_new(made->basis, N_SHELLS, options, &made->stats));
    double *samples = new_normals(state, pb_basis_size(made->basis) * N_SAMPLES * N_SHELLS);
    assert_ok(pb_stats_add(made->stats, N_SAMPLES, samples));
    free(samples);
}

static void make_balls(scene *made, const pb_options *options, uint64_t *state)
{
    assert_ok(pb_ball_new(made->basis, made->setting.radius, 1, options, &made->ball));
    pb_basis *other = new_basis("D3", 0, 4, PB_ALL_IRREPS);
    assert_ok(pb_ball_new(other, made->setting.radius, 0.8, options, &made->other_ball));
    pb_basis_free(other);

    assert_ok(pb_ball_stats_new(made->ball, options, &made->ball_stats));
    double *samples = new_normals(state, N_SAMPLES * pb_ball_size(made->ball));
    assert_ok(pb_ball_stats_add(made->ball_stats, N_SAMPLES, samples, options));
    free(samples);
}

static void make_images(scene *made, const pb_options *options)
{
    const float values[N_SLICED_MAPS * SLICED_SIDE * SLICED_SIDE * SLICED_SIDE] = {1, 2,
                                                                                   3, [40] = 4};
    const double pose[8] = {1, 0, 0, 0, 0, 1, 0, 0};
    assert_ok(pb_slicer_new(SLICED_SIDE, N_SLICED_MAPS, values, options, &made->slicer));
    assert_ok(pb_backprojection_new(SLICED_SIDE, N_SLICED_MAPS, options, &made->backprojection));
    assert_ok(pb_backprojection_add(made->backprojection, 1, pose, 1, (double[]){0.1, 0.2}, NULL,
                                    values));
}

static int write_to_stream(const char *text, size_t length, void *stream)
{
    return fwrite(text, 1, length, stream) != length;
}

/* A table without functions cannot be read, so an empty basis gets that of all irreps. */
static void make_table(scene *made)
{
    const setting *chosen = &made->setting;
    const int irrep = pb_basis_size(made->basis) > 0 ? chosen->irrep : PB_ALL_IRREPS;
    pb_basis *basis = new_basis_of(made->group, chosen->min_degree, chosen->max_degree, irrep);
    FILE *stream = open_memstream(&made->table_text, &made->table_length);
    assert_non_null(stream);
    assert_ok(pb_table_write(basis, PB_ALL_IRREPS, PB_HARMONICS_COMPLEX, write_to_stream, stream));
    assert_int_equal(fclose(stream), 0);
    pb_basis_free(basis);

    const char *folder = getenv("TMPDIR");
    snprintf(made->table_path, sizeof made->table_path, "%s/polybasis-XXXXXX",
             folder != NULL ? folder : "/tmp");
    const int file = mkstemp(made->table_path);
    assert_int_equal(write(file, made->table_text, made->table_length), made->table_length);
    assert_int_equal(close(file), 0);
    assert_ok(pb_table_read(made->group, made->table_path, NULL, &made->table));
}

scene *new_scene(setting chosen, int threads)
{
    scene *made = malloc(sizeof *made);
    if (made == NULL) {
        abort();
    }
    *made = (scene){.setting = chosen, .threads = threads};
    uint64_t state = 1;
    pb_options *options = NULL;
    assert_ok(pb_options_new(&options));
    assert_ok(pb_options_set_threads(options, threads));
    make_basis(made, options, &state);
    assert_ok(pb_grid_new(made->basis, 0, 0, options, &made->grid));
    make_stats(made, options, &state);
    make_balls(made, options, &state);
    const float voxels[8] = {1};
    assert_ok(pb_symmetry_find(2, 2, 2, NULL, voxels, NULL, made->group, 0, 0, 1, options,
                               &made->symmetry));
    make_images(made, options);
    make_table(made);
    if (chosen.has_fits) {
        made->fits =
            new_fits(made->group, chosen.rotated ? PB_PRIOR_EACH_SITE : PB_PRIOR_ONE_SITE, options);
    }
    pb_options_free(options);
    return made;
}

/* In the order of their making, so that each outlives what it was made from. */
void free_scene(scene *shared)
{
    pb_group_free(shared->group);
    pb_basis_free(shared->basis);
    pb_grid_free(shared->grid);
    pb_stats_free(shared->stats);
    pb_ball_free(shared->ball);
    pb_ball_free(shared->other_ball);
    pb_ball_stats_free(shared->ball_stats);
    pb_symmetry_free(shared->symmetry);
    pb_slicer_free(shared->slicer);
    pb_backprojection_free(shared->backprojection);
    pb_table_free(shared->table);
    free_fits(&shared->fits);
    free(shared->table_text);
    unlink(shared->table_path);
    free(shared);
}
