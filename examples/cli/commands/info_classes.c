#include "commands/info_classes.h"

#include "report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double TOLERANCE = 1e-9;

static bool keeps(const double r[9], const double a[3])
{
    double kept = 0;
    for (int i = 0; i < 9; i++) {
        kept += a[i / 3] * r[i] * a[i % 3];
    }
    return kept > 1 - TOLERANCE / 1000;
}

/* A half turn about n is 2nnᵀ - 1. */
static void half_turn_axis(const double r[9], double axis[3])
{
    const int longest = r[0] >= fmax(r[4], r[8]) - TOLERANCE ? 0 : r[4] >= r[8] - TOLERANCE ? 1 : 2;
    for (int i = 0; i < 3; i++) {
        axis[i] = (r[3 * longest + i] + (i == longest)) / sqrt(2 + 2 * r[4 * longest]);
    }
}

static void locate_element(const pb_group *group, const double *axes, const double m[9],
                           class_facts *class)
{
    class->is_improper = m[0] * (m[4] * m[8] - m[5] * m[7]) + m[1] * (m[5] * m[6] - m[3] * m[8]) +
                             m[2] * (m[3] * m[7] - m[4] * m[6]) <
                         0;
    class->axis = -1;
    double r[9];
    for (int i = 0; i < 9; i++) {
        r[i] = class->is_improper ? -m[i] : m[i];
    }
    const double twice_cosine = r[0] + r[4] + r[8] - 1;
    if (twice_cosine > 2 - TOLERANCE) {
        class->angle = class->is_improper ? 180 : 0;
        return;
    }
    for (int axis = pb_group_axis_count(group) - 1; axis >= 0; axis--) {
        class->axis = keeps(r, axes + 3 * axis) ? axis : class->axis;
    }
    double *a = class->direction;
    if (class->axis >= 0) {
        memcpy(a, axes + 3 * class->axis, sizeof class->direction);
    } else {
        half_turn_axis(r, a);
    }
    const double twice_sine = a[0] * (r[7] - r[5]) + a[1] * (r[2] - r[6]) + a[2] * (r[3] - r[1]);
    const double angle =
        atan2(twice_sine, twice_cosine) * 180 / M_PI + (class->is_improper ? 180 : 0);
    class->angle = angle < 0 ? angle + 360 : angle > 360 - 1e-6 ? 0 : angle;
}

class_facts *describe_classes(const pb_group *group, const double *axes)
{
    const size_t order = (size_t)pb_group_order(group);
    double *matrices = allocate(order, 9 * sizeof(double));
    check(pb_group_rotations(group, matrices, 9 * order));
    class_facts *classes = allocate((size_t)pb_group_class_count(group), sizeof *classes);
    for (size_t element = 0; element < order; element++) {
        class_facts *class = &classes[pb_group_class_of(group, (int)element)];
        if (class->size++ == 0) {
            locate_element(group, axes, matrices + 9 * element, class);
        }
    }
    free(matrices);
    return classes;
}

const char *operation_of(const class_facts *class)
{
    if (class->angle < 1e-6) {
        return class->is_improper ? "mirror" : "identity";
    }
    if (!class->is_improper) {
        return "rotation";
    }
    return fabs(class->angle - 180) < 1e-6 ? "inversion" : "rotoreflection";
}
