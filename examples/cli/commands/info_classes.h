/* The conjugacy classes as the headings of a character table. */
#ifndef TOOL_INFO_CLASSES_H
#define TOOL_INFO_CLASSES_H

#include <polybasis.h>
#include <stdbool.h>

/* An improper element is a rotation, and then the mirror across that rotation's axis. */
typedef struct class_facts {
    int size;
    bool is_improper;
    int axis;            /* of its first element, among the group's; -1 if none of them */
    double direction[3]; /* of that axis; 0 for the identity and the inversion */
    double angle;        /* about it, in [0, 360) */
} class_facts;

/* `axes` are those of pb_group_axes(). Release the result with free(). */
class_facts *describe_classes(const pb_group *group, const double *axes);

/* "identity", "rotation", "inversion", "mirror" or "rotoreflection". */
const char *operation_of(const class_facts *class);

#endif
