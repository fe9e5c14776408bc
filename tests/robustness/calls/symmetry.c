/* The symmetry of a map. */
#include "maps.h"

#include <float.h>
#include <math.h>

#define FINDING index_in(t, pb_symmetry_count(t->scene->symmetry))

static void describe_symmetry(trial *t, const void *symmetry)
{
    for (int finding = 0; finding < pb_symmetry_count(symmetry); finding++) {
        add_result(t, pb_symmetry_verdict(symmetry, finding));
        DESCRIBE(9, pb_group_frame(pb_symmetry_group(symmetry, finding), out, out_len));
        DESCRIBE(9, pb_group_frame(pb_symmetry_subgroup(symmetry, finding), out, out_len));
        for (pb_measure measure = PB_MEASURE_CENTRE; measure <= PB_MEASURE_EMPTY_DIRECTIONS;
             measure++) {
            DESCRIBE(3, pb_symmetry_measure(symmetry, finding, measure, out, out_len));
        }
    }
}
HANDLE_KIND(symmetry);

/* Two blobs, far above the noise, so that a search in a larger box has a group to judge. */
static double dumbbell(const size_t box[3], size_t voxel)
{
    double offset[3];
    for (int axis = 0; axis < 3; voxel /= box[axis++]) {
        offset[axis] = (double)(voxel % box[axis]) - ((double)box[axis] - 1) / 2;
    }
    return 100 *
           exp(-(pow(fabs(offset[0]) - 1.5, 2) + pow(offset[1], 2) + 3 * pow(offset[2], 2)) / 3);
}

/* Every fault costs a whole search, so its ball is small. */
CALL(pb_symmetry_find, BOX, map_in(t, dumbbell), NULL, t->wants_all ? t->scene->group : NULL,
     t->wants_all && t->in_place, real_in(t, 3.5, 0, PB_MAX_BALL_RADIUS),
     real_in(t, 1, DBL_TRUE_MIN, 1), options_in(t), NEW(symmetry, &symmetry_kind));
CALL(pb_symmetry_find_with_mirrors, BOX, map_in(t, dumbbell), NULL,
     real_in(t, 3.5, 0, PB_MAX_BALL_RADIUS), real_in(t, 1, DBL_TRUE_MIN, 1), options_in(t),
     NEW(symmetry, &symmetry_kind));
FREES_NULL(pb_symmetry_free);
GETTER(pb_symmetry_count, -1, SCENE(symmetry));
LISTED(pb_symmetry_group, answer(t, pb_symmetry_group(SCENE(symmetry), FINDING) != NULL, 0));
LISTED(pb_symmetry_subgroup, answer(t, pb_symmetry_subgroup(SCENE(symmetry), FINDING) != NULL, 0));
GETTER(pb_symmetry_verdict, -1, SCENE(symmetry), FINDING);
CALL(pb_symmetry_measure, SCENE(symmetry), FINDING,
     (pb_measure)ranged(t, t->wants_all ? PB_MEASURE_PEAK : PB_MEASURE_SCORE, 0,
                        PB_MEASURE_EMPTY_DIRECTIONS),
     OUT(DOUBLES, t->wants_all ? 3 : 1));
CALL(pb_map_move, BOX, map_in(t, NULL), rotation_in(t), count_in(t, t->box[0], 1), options_in(t),
     OUT(FLOATS, t->box[0] * t->box[0] * t->box[0]));
