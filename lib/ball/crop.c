/* Places the ball in a map's box, and copies the voxels inside it to and from the map. */
#include "ball/crop.h"

#include "ball/scale.h"
#include "base/check.h"

#include <float.h>
#include <stdbool.h>
#include <string.h>

static pb_status place_axis(pbi_crop *crop, int axis, const double *centre)
{
    const size_t length = crop->box[axis];
    const size_t middle = length / 2;
    const double at = centre == NULL ? (double)middle : centre[axis];
    if (at < -0.5 || at > (double)length - 0.5) {
        return PBI_FAIL(PB_ERROR_ARGUMENT,
                        "The centre has %c = %g, outside the box, whose voxels run from 0 to %zu.",
                        "xyz"[axis], at, length - 1);
    }
    crop->centre[axis] = at;
    crop->first[axis] = pbi_min((size_t)fmax(ceil(at - crop->radius), 0), length - 1);
    crop->count[axis] = pbi_min((size_t)(at + crop->radius) + 1, length) - crop->first[axis];
    return PB_OK;
}

pb_status pbi_crop_place(size_t nx, size_t ny, size_t nz, const double *centre, double radius,
                         pbi_crop *crop)
{
    const size_t map_size = pbi_mul3(nx, ny, nz);
    if (map_size == 0 || map_size > PTRDIFF_MAX / sizeof(double)) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "A box of %zu by %zu by %zu voxels is %s.", nx, ny, nz,
                        map_size == 0 ? "empty" : "too large to address");
    }
    PBI_TRY(pbi_check_input("centre", "point", centre, centre != NULL, 3));
    *crop = (pbi_crop){.box = {nx, ny, nz}, .radius = radius};
    for (int axis = 0; axis < 3; axis++) {
        PBI_TRY(place_axis(crop, axis, centre));
    }
    return PB_OK;
}

size_t pbi_crop_size(const pbi_crop *crop)
{
    return pbi_mul3(crop->count[0], crop->count[1], crop->count[2]);
}

size_t pbi_crop_map_size(const pbi_crop *crop)
{
    return crop->box[0] * crop->box[1] * crop->box[2];
}

/*
 * The largest absolute value. Floats without their sign order as their bits do, with infinity and
 * NaN last, and a maximum of integers vectorises where one of floats does not.
 */
static float largest_size(size_t count, const float *values)
{
    int32_t largest = 0;
    for (size_t i = 0; i < count; i++) {
        int32_t bits;
        memcpy(&bits, values + i, sizeof bits);
        bits &= INT32_MAX;
        largest = bits > largest ? bits : largest;
    }
    float size;
    memcpy(&size, &largest, sizeof size);
    return size;
}

pb_status pbi_crop_check_map(const pbi_crop *crop, const float *map)
{
    double largest = 0;
    return pbi_crop_measure_map(crop, map, &largest);
}

pb_status pbi_crop_measure_map(const pbi_crop *crop, const float *map, double *largest)
{
    PBI_REQUIRE(map);
    *largest = largest_size(pbi_crop_map_size(crop), map);
    if (isfinite(*largest)) {
        return PB_OK;
    }
    size_t at = 0;
    while (isfinite(map[at])) {
        at++;
    }
    const size_t row = at / crop->box[0];
    return PBI_FAIL(PB_ERROR_NOT_FINITE, "The map's voxel at x = %zu, y = %zu, z = %zu is %s.",
                    at % crop->box[0], row % crop->box[1], row / crop->box[1],
                    isnan(map[at]) ? "NaN" : "infinite");
}

static size_t row_count(const pbi_crop *crop)
{
    return crop->count[1] * crop->count[2];
}

/* Where one of the crop's rows starts in the map. */
static size_t row_start(const pbi_crop *crop, size_t row)
{
    const size_t j = crop->first[1] + row % crop->count[1];
    const size_t k = crop->first[2] + row / crop->count[1];
    return (k * crop->box[1] + j) * crop->box[0] + crop->first[0];
}

static bool is_outside(const pbi_crop *crop, size_t i, size_t row)
{
    return pbi_crop_square(crop, i, row % crop->count[1], row / crop->count[1]) >=
           crop->radius * crop->radius;
}

/* The voxels of a row that lie in the ball. */
typedef struct chord {
    size_t first;
    size_t count;
} chord;

/* The square root gives the ends to within a voxel, and is_outside() then settles them exactly. */
static chord chord_of(const pbi_crop *crop, size_t row)
{
    const double y = pbi_crop_offset(crop, 1, row % crop->count[1]);
    const double z = pbi_crop_offset(crop, 2, row / crop->count[1]);
    const double reach = sqrt(fmax(crop->radius * crop->radius - y * y - z * z, 0)) + 1;
    const double middle = -pbi_crop_offset(crop, 0, 0);
    size_t end = pbi_min((size_t)fmax(middle + reach + 1, 0), crop->count[0]);
    size_t first = pbi_min((size_t)fmax(middle - reach, 0), end);
    while (first < end && is_outside(crop, first, row)) {
        first++;
    }
    while (first < end && is_outside(crop, end - 1, row)) {
        end--;
    }
    return (chord){first, end - first};
}

static void scale_voxels(size_t count, const float *from, double scale, float *to)
{
    for (size_t i = 0; i < count; i++) {
        to[i] = (float)(scale * from[i]);
    }
}

/* The largest absolute value within the ball. `voxels` is the whole map, or else only the crop. */
static float largest_in_ball(const pbi_crop *crop, const float *voxels, bool is_map)
{
    float largest = 0;
    for (size_t row = 0; row < row_count(crop); row++) {
        const chord inside = chord_of(crop, row);
        const size_t start = is_map ? row_start(crop, row) : row * crop->count[0];
        largest = fmaxf(largest, largest_size(inside.count, voxels + start + inside.first));
    }
    return largest;
}

double pbi_crop_scale(const pbi_crop *crop, const float *map)
{
    return pbi_scale_for(largest_in_ball(crop, map, true));
}

void pbi_crop_read_plane(const pbi_crop *crop, const float *map, size_t plane, double scale,
                         float *out, size_t stride)
{
    memset(out, 0, crop->count[1] * stride * sizeof *out);
    for (size_t j = 0; j < crop->count[1]; j++) {
        const size_t row = plane * crop->count[1] + j;
        const chord inside = chord_of(crop, row);
        scale_voxels(inside.count, map + row_start(crop, row) + inside.first, scale,
                     out + j * stride + inside.first);
    }
}

pb_status pbi_crop_write(const pbi_crop *crop, const float *voxels, double scale, float *map)
{
    const double largest = largest_in_ball(crop, voxels, false) / scale;
    if (largest > FLT_MAX) {
        return PBI_FAIL(PB_ERROR_ARGUMENT, "The map would reach %g, which does not fit a float.",
                        largest);
    }
    memset(map, 0, pbi_crop_map_size(crop) * sizeof *map);
    for (size_t row = 0; row < row_count(crop); row++) {
        const chord inside = chord_of(crop, row);
        scale_voxels(inside.count, voxels + row * crop->count[0] + inside.first, 1 / scale,
                     map + row_start(crop, row) + inside.first);
    }
    return PB_OK;
}
