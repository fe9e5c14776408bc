/* The sums of a backprojection: recent images on a Fourier grid of floats, older ones as maps. */
#ifndef PBI_BACKPROJECTION_H
#define PBI_BACKPROJECTION_H

#include "image/nodes.h"

struct pb_backprojection {
    pbi_nodes nodes;
    size_t n_recent; /* the images on the grid */
    double *totals;  /* [n_maps][side][side][side], or NULL for zeros */
};

static inline size_t pbi_backprojection_voxels(const pb_backprojection *sums)
{
    return sums->nodes.n_maps * sums->nodes.side * sums->nodes.side * sums->nodes.side;
}

/*
 * Transforms the grid to the maps of the recent images alone, and finishes the job. The caller
 * frees the maps.
 */
pb_status pbi_backprojection_recent(const pb_backprojection *sums, pbi_job *job, float **maps);

/* Allocates the totals, unless they are there. */
pb_status pbi_backprojection_need_totals(pb_backprojection *sums);

#endif
