/* The frames that other programs use, each as a rotation Q from the standard frame. */
#include "group/frames.h"

#include "group/exact.h"

#include <stdio.h>
#include <string.h>

#define PHI 1.61803398874989484820

typedef struct named_frame {
    pbi_family family;
    double axes[2][3]; /* where Q takes the axes of the two standard generators */
    const char *names[PBI_MAX_ALIASES];
} named_frame;

/* Each family starts with its standard frame. Add only at the end: programs keep these numbers. */
static const named_frame frames[] = {
    {PBI_ICOSAHEDRAL, {{0, 0, 1}, {1, 0, PHI}}, {"I", "I:n25r", "I4", "relion:I4", "eman2:icos"}},
    {PBI_ICOSAHEDRAL,
     {{0, -1, PHI}, {0, 0, 1}},
     {"I:222", "I1", "relion:I1", "cryosparc:I1", "cistem:I", "cistem:I1", "eman2:icos2"}},
    {PBI_ICOSAHEDRAL,
     {{-1, 0, PHI}, {0, 0, 1}},
     {"I:222r", "I2", "relion:I", "relion:I2", "cryosparc:I2", "cistem:I2"}},
    {PBI_ICOSAHEDRAL, {{0, 0, 1}, {-1, 0, PHI}}, {"I:n25", "I3", "relion:I3"}},
    {PBI_ICOSAHEDRAL, {{0, 0, 1}, {0, 1, PHI}}, {"I:2n5"}},
    {PBI_ICOSAHEDRAL, {{0, 0, 1}, {0, -1, PHI}}, {"I:2n5r"}},
    {PBI_ICOSAHEDRAL, {{0, 2, PHI + 1}, {0, PHI + 1, 1}}, {"I:2n3"}},
    {PBI_ICOSAHEDRAL, {{0, -2, PHI + 1}, {0, -PHI - 1, 1}}, {"I:2n3r"}},
    {PBI_TETRAHEDRAL, {{0, 0, 1}, {1, 1, 1}}, {"T", "T:222", "cistem:T", "cistem:T1"}},
    {PBI_TETRAHEDRAL, {{0, M_SQRT2, 1}, {0, 0, 1}}, {"relion:T", "cistem:T2", "scipion:tz3"}},
    {PBI_TETRAHEDRAL, {{0, -M_SQRT2, 1}, {0, 0, 1}}, {"T:z3", "eman2:tet", "scipion:tz3r"}},
    {PBI_OCTAHEDRAL,
     {{0, 0, 1}, {1, 1, 1}},
     {"O", "relion:O", "cistem:O", "eman2:oct", "cryosparc:O"}},
    {PBI_DIHEDRAL, {{0, 0, 1}, {1, 0, 0}}, {"Dn", "Dn:x", "relion:Dn", "cistem:Dn", "eman2:dn"}},
    {PBI_DIHEDRAL, {{0, 0, 1}, {0, 1, 0}}, {"Dn:y", "cryosparc:Dn"}},
    {PBI_CYCLIC,
     {{0, 0, 1}, {1, 0, 0}},
     {"Cn", "relion:Cn", "cryosparc:Cn", "cistem:Cn", "eman2:cn"}},
};

int pb_frame_count(void)
{
    return (int)(sizeof frames / sizeof frames[0]);
}

const char *pb_frame_name(int frame, int alias)
{
    const bool known =
        frame >= 0 && frame < pb_frame_count() && alias >= 0 && alias < PBI_MAX_ALIASES;
    return known ? frames[frame].names[alias] : NULL;
}

pbi_family pbi_frame_family(int frame)
{
    return frames[frame].family;
}

static const named_frame *standard_frame(pbi_family family)
{
    const named_frame *frame = frames;
    while (frame->family != family) {
        frame++;
    }
    return frame;
}

static void frame_matrix(int frame, double matrix[9])
{
    const named_frame *standard = standard_frame(frames[frame].family);
    pbi_rotation_between(standard->axes, frames[frame].axes, matrix);
    for (int i = 0; i < 9; i++) {
        matrix[i] = pbi_snapped(matrix[i]);
    }
}

pbi_quaternion pbi_frame_rotation(int frame)
{
    double matrix[9];
    frame_matrix(frame, matrix);
    return pbi_quaternion_of(matrix);
}

bool pbi_frame_spelling(int frame, int alias, int n, char name[PBI_NAME_SIZE])
{
    const char *pattern = pb_frame_name(frame, alias);
    if (pattern == NULL) {
        return false;
    }
    if (pbi_is_polyhedral(frames[frame].family)) {
        snprintf(name, PBI_NAME_SIZE, "%s", pattern);
    } else {
        const char *place = strrchr(pattern, 'n');
        snprintf(name, PBI_NAME_SIZE, "%.*s%d%s", (int)(place - pattern), pattern, n, place + 1);
    }
    return true;
}

void pbi_set_frame(pb_group *group, pbi_quaternion rotation)
{
    group->n_aliases = 0;
    for (int frame = 0; frame < pb_frame_count(); frame++) {
        if (frames[frame].family != group->family ||
            pbi_angle_between(rotation, pbi_frame_rotation(frame)) > 4e-15) {
            continue;
        }
        frame_matrix(frame, group->frame);
        group->is_rotated = &frames[frame] != standard_frame(group->family);
        while (pbi_frame_spelling(frame, group->n_aliases, group->n,
                                  group->aliases[group->n_aliases])) {
            group->n_aliases++;
        }
        memcpy(group->name, group->aliases[0], sizeof group->name);
        return;
    }
    pbi_quaternion_matrix(rotation, group->frame);
    group->is_rotated = true;
    snprintf(group->name, sizeof group->name, "%.8s:custom", group->symbol);
}
