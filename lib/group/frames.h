/* The frames that have names. */
#ifndef PBI_FRAMES_H
#define PBI_FRAMES_H

#include "group/group.h"

/* Matrices are matched with the first frames alone, so that a later name changes no result. */
enum {
    PBI_RECOGNISED_FRAMES = 15
};

/* A type has the frames of its proper rotations. */
bool pbi_is_frame_of(int frame, pbi_type type);

/* The frame's Q. */
pbi_quaternion pbi_frame_rotation(int frame);

/* The names of a type in one of its frames, its own first. Returns their number. */
int pbi_frame_names(int frame, pbi_type type, char names[PBI_MAX_ALIASES][PBI_NAME_SIZE]);

/* Under the names of S2n and Dnd with an even n, RELION 3.1 makes the operators of Cnh and Dnh. */
static inline bool pbi_relion_mistakes(pbi_type type)
{
    return type.mirrors == PBI_ALTERNATING && !pbi_is_polyhedral(type.family);
}

/* Puts a group that is not yet shared in a frame. Within rounding of a named one, it is that. */
void pbi_set_frame(pb_group *group, pbi_quaternion rotation);

#endif
