/* The steps that find the group that inexact matrices generate. */
#ifndef PBI_FIT_H
#define PBI_FIT_H

#include "group/group.h"

typedef struct pbi_rotation_sample {
    const pbi_quaternion *rotations; /* each with w ≥ 0 */
    size_t count;
    size_t n_proper;  /* the first so many; the others stand for the improper matrices -R */
    double tolerance; /* the angle by which each may be off */
    int max_n;
} pbi_rotation_sample;

typedef struct pbi_guess {
    bool found;
    pbi_family family;
    int n;
    int rival_n; /* another n that fits as well, or 0 */
    pbi_quaternion frame;
} pbi_guess;

/* Looks for a Cn or Dn that the rotations generate. */
pb_status pbi_guess_axial(const pbi_rotation_sample *sample, pbi_guess *guess);

/* Looks for a T, O or I that they generate. */
pbi_guess pbi_guess_polyhedral(const pbi_rotation_sample *sample);

/*
 * The type that a sample with improper matrices generates, given the group of its rotations. That
 * group's frame becomes the type's.
 */
pbi_type pbi_guess_mirrors(const pbi_rotation_sample *sample, const pb_group *rotations,
                           pbi_quaternion *frame);

/*
 * Puts a new group in its frame: the first named one within `precision`, an angle, or else the
 * smallest rotation that fits best. Tells whether the sample lies within its tolerance of the
 * result.
 */
pb_status pbi_settle_frame(const pbi_rotation_sample *sample, double precision,
                           pbi_quaternion frame, pb_group *group, bool *fits);

/*
 * Puts a new group in this frame if the frame has a name. Otherwise it takes the smallest rotation
 * that gives the same elements.
 */
pb_status pbi_set_smallest_frame(pb_group *group, pbi_quaternion frame);

/*
 * The normaliser, for any core but Cn: the frames Q and Q·N give the same elements exactly when N
 * is in this group.
 */
pb_status pbi_normaliser_new(pbi_type type, pb_group **normaliser);

#endif
