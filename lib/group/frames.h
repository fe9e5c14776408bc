/* The frames that have names. */
#ifndef PBI_FRAMES_H
#define PBI_FRAMES_H

#include "group/group.h"

/* Matrices are matched with the first frames alone, so that a later name changes no result. */
enum {
    PBI_RECOGNISED_FRAMES = 15
};

pbi_family pbi_frame_family(int frame);

/* The frame's Q. */
pbi_quaternion pbi_frame_rotation(int frame);

/* A name of the frame, with n filled in. False past the last name. */
bool pbi_frame_spelling(int frame, int alias, int n, char name[PBI_NAME_SIZE]);

/* Puts a group that is not yet shared in a frame. Within rounding of a named one, it is that. */
void pbi_set_frame(pb_group *group, pbi_quaternion rotation);

#endif
