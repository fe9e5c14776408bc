/* One handle of each kind, for calls to work on. */
#ifndef TESTS_SCENE_H
#define TESTS_SCENE_H

#include "fits.h"

#include <stdbool.h>

typedef struct setting {
    const char *group;
    int min_degree;
    int max_degree;
    int irrep;
    bool rotated; /* into a frame without a name */
    const char *isa;
    double radius;
    bool has_fits; /* which take longer than all the rest of a scene */
} setting;

typedef struct scene {
    setting setting;
    int threads;
    pb_group *group;
    pb_basis *basis;
    pb_grid *grid;
    pb_stats *stats;
    pb_ball *ball;
    pb_ball *other_ball; /* of the same radius, in another group */
    pb_ball_stats *ball_stats;
    pb_symmetry *symmetry;
    pb_slicer *slicer;
    pb_backprojection *backprojection;
    pb_table *table;
    char *table_text;
    size_t table_length;
    char table_path[256];
    fits fits;
} scene;

enum {
    N_SHELLS = 2,
    SLICED_SIDE = 3,
    N_SLICED_MAPS = 2,
    N_SETTINGS = 6
};

/* Between them, they take each path that a kind of group, a frame or a degree selects. */
extern const setting settings[N_SETTINGS];

setting random_setting(uint64_t *state);

scene *new_scene(setting chosen, int threads) __attribute__((returns_nonnull));
void free_scene(scene *shared);

#endif
