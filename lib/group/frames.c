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

bool pbi_is_frame_of(int frame, pbi_type type)
{
    return frames[frame].family == pbi_proper_type(type).family;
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

static void spell_with_n(const char *pattern, pbi_type type, char name[PBI_NAME_SIZE])
{
    if (pbi_is_polyhedral(type.family)) {
        snprintf(name, PBI_NAME_SIZE, "%s", pattern);
    } else {
        const char *place = strrchr(pattern, 'n');
        snprintf(name, PBI_NAME_SIZE, "%.*s%d%s", (int)(place - pattern), pattern, type.n,
                 place + 1);
    }
}

/*
 * Spells a frame's name for a group with mirrors, by putting its symbol in place of its rotations'.
 * False if the program that the name belongs to has none for this group.
 */
static bool spell_with_mirrors(const char *pattern, pbi_type type, char name[PBI_NAME_SIZE])
{
    const char *prefix = strncmp(pattern, "relion:", strlen("relion:")) == 0 ? "relion:" : "";
    const char *rest = pattern + strlen(prefix);
    const bool is_program = rest[0] >= 'a';
    if (is_program || (prefix[0] != '\0' && pbi_relion_mistakes(type))) {
        return false;
    }
    char symbol[PBI_NAME_SIZE];
    pbi_type_symbol(type, prefix[0] != '\0', symbol);
    const bool is_numbered = type.family == PBI_ICOSAHEDRAL && rest[1] != '\0' && rest[1] != ':';
    if (is_numbered) {
        snprintf(name, PBI_NAME_SIZE, "%.16sh", pattern);
    } else {
        snprintf(name, PBI_NAME_SIZE, "%s%.8s%.8s", prefix, symbol, rest + strcspn(rest, ":"));
    }
    return true;
}

int pbi_frame_names(int frame, pbi_type type, char names[PBI_MAX_ALIASES][PBI_NAME_SIZE])
{
    int count = 0;
    for (int alias = 0; pb_frame_name(frame, alias) != NULL; alias++) {
        if (type.mirrors == PBI_NO_MIRRORS) {
            spell_with_n(pb_frame_name(frame, alias), type, names[count++]);
        } else {
            count += spell_with_mirrors(pb_frame_name(frame, alias), type, names[count]);
        }
    }
    return count;
}

void pbi_set_frame(pb_group *group, pbi_quaternion rotation)
{
    group->n_aliases = 0;
    for (int frame = 0; frame < pb_frame_count(); frame++) {
        if (!pbi_is_frame_of(frame, pbi_type_of(group)) ||
            pbi_angle_between(rotation, pbi_frame_rotation(frame)) > 4e-15) {
            continue;
        }
        frame_matrix(frame, group->frame);
        group->is_rotated = &frames[frame] != standard_frame(frames[frame].family);
        group->n_aliases = pbi_frame_names(frame, pbi_type_of(group), group->aliases);
        memcpy(group->name, group->aliases[0], sizeof group->name);
        return;
    }
    pbi_quaternion_matrix(rotation, group->frame);
    group->is_rotated = true;
    snprintf(group->name, sizeof group->name, "%.8s:custom", group->symbol);
}
