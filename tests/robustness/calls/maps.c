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

const float *lend_floats(trial *t, size_t count, shape_fn *shape)
{
    float *values = (void *)new_doubles(count);
    for (size_t i = 0; i < count; i++) {
        values[i] = (float)(random_normal(&t->random) + (shape != NULL ? shape(t->box, i) : 0));
    }
    if (count > 0 && spoils(t, ONLY(PB_ERROR_NOT_FINITE))) {
        values[draw_spoiling(t, count)] = draw_spoiling(t, 2) == 0 ? NAN : -INFINITY;
    }
    const float *lent = lend_input(t, FLOATS, values, count);
    free(values);
    return lent;
}

const float *map_in(trial *t, shape_fn *shape)
{
    return required(t, lend_floats(t, N_VOXELS, shape));
}
