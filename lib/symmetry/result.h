/* The findings of a search, as the caller gets them. */
#ifndef PBI_RESULT_H
#define PBI_RESULT_H

#include "symmetry/decide.h"

/* A group's type and frame, set upright: D1 becomes the C2 that has its elements. */
pbi_placement pbi_placement_of(const pb_group *group);

/* `given` is the caller's group, or NULL. */
pb_status pbi_symmetry_new(const pbi_question *question, const pb_group *given,
                           const pbi_findings *findings, pb_symmetry **symmetry);

#endif
