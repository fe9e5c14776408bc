#include "maps.h"

#include <math.h>
#include <stdlib.h>

const double *centre_in(trial *t)
{
    double *centre = new_doubles(3);
    for (int axis = 0; axis < 3; axis++) {
        centre[axis] = (double)draw(t, 4 * t->box[axis] - 3) / 4;
    }
    return optional_in(t, centre, 3);
}

const float *map_in(trial *t, double (*shape)(const size_t box[3], size_t voxel))
{
    float *map = (void *)new_doubles(N_VOXELS);
    for (size_t i = 0; i < N_VOXELS; i++) {
        map[i] = (float)(random_normal(&t->random) + (shape != NULL ? shape(t->box, i) : 0));
    }
    if (spoils(t, ONLY(PB_ERROR_NOT_FINITE))) {
        map[draw_spoiling(t, N_VOXELS)] = draw_spoiling(t, 2) == 0 ? NAN : -INFINITY;
    }
    const float *lent = lend_input(t, FLOATS, map, N_VOXELS);
    free(map);
    return required(t, lent);
}
