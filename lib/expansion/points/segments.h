/*
 * The harmonics of a batch of points, order after order, in segments of degrees that stay in the
 * first-level cache while every set uses them. For kernel sources alone.
 *
 * A harmonic is table[degree][column]·factors[column][cos or sin]. For values a column is a vector
 * of points. For gradients, half as many vectors have two each: along θ, and then along φ.
 */
#ifndef PBI_SEGMENTS_H
#define PBI_SEGMENTS_H

#include "base/sizes.h"
#include "eval/gradient.h"
#include "expansion/points/kernels.h"

enum {
    PBI_WIDTH = 8,                   /* columns */
    PBI_AT_ONCE = PBI_REGISTERS / 4, /* of those, with two vectors each in registers */
    PBI_SEGMENT = 24 /* so many steps leave a hidden value below 1e-80, even at the last degree */
};

typedef struct pbi_segments {
    pbi_vec table[PBI_SEGMENT][PBI_WIDTH];
    pbi_vec factors[PBI_WIDTH][2];
    pbi_direction directions[PBI_WIDTH];
    pbi_vec scales[3][PBI_WIDTH]; /* of the table at even and odd degrees, and at degree 0 */
    pbi_powers powers[PBI_WIDTH];
    pbi_slot slots[PBI_WIDTH];
    pbi_hidden hidden[PBI_WIDTH];
    const pb_basis *basis;
    bool gradients;
    bool hides;
    int order;
    int first; /* the segment's degrees, up to `end` */
    int end;
} pbi_segments;

/* Of an adjoint, before the sum across lanes. It starts as {0}. */
typedef struct pbi_lane_sums {
    pbi_vec pairs[2 * PBI_SEGMENT]; /* [degree][cos, sin] */
} pbi_lane_sums;

static inline int pbi_batch_vectors(bool gradients)
{
    return gradients ? PBI_WIDTH / 2 : PBI_WIDTH;
}

/* Takes a batch of the job's points from `first` on, as far as they lie before `end`. */
void PBI_KERNEL(pbi_start_segments)(pbi_segments *walk, const pbi_points_job *job, size_t first,
                                    size_t end);

/* Takes the directions that the walk holds. */
void PBI_KERNEL(pbi_restart_segments)(pbi_segments *walk, const pb_basis *basis, bool gradients);

/* Moves to the next segment that has terms; false past the last. */
bool PBI_KERNEL(pbi_next_segment)(pbi_segments *walk);

#endif
