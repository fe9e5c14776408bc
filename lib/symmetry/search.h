/* One search of one ball of a map: what its steps share. */
#ifndef PBI_SEARCH_H
#define PBI_SEARCH_H

#include "symmetry/invariants.h"
#include "symmetry/locate.h"

enum {
    PBI_WORK_SETS = 8,
    PBI_N_NORMALS = 4
};

/* The error of sampling, filtering and the placement, as a share of all the power. */
#define PBI_ROUNDING 1e-5

/* The maps, and what is known of the answer. */
typedef struct pbi_question {
    pbi_map map;
    pbi_map noise; /* of NULL voxels if there is none */
    bool has_type;
    bool has_frame;
    bool has_centre;
    bool allows_mirrors; /* if the type is open */
    bool is_round;       /* a first search has shown that only the roundest axis matters */
    pbi_placement fixed;
    double radius; /* the most to look at */
    double band_limit;
} pbi_question;

/* The proper rotations of a fixed type, which the scan for axes looks for. */
static inline pbi_type pbi_fixed_rotations(const pbi_question *question)
{
    return pbi_proper_type(pbi_placed_type(&question->fixed));
}

typedef struct pbi_search {
    const pbi_question *question;
    pbi_job *job;
    pbi_space space;
    pbi_region region;
    float blank;   /* a voxel of the cube up to this size lies outside a mask, or outside the box */
    float dense;   /* the root mean square of the ball: a voxel above it is in the particle */
    float ceiling; /* above which a few voxels outweigh the particle; 0 if none do */
    double filled; /* the share of the ball that is not blank */
    double empty;  /* the share of directions in which the transform is empty at every frequency */
    pbi_shells noise;   /* of the caller's noise map */
    pbi_shells all;     /* of the density */
    double least_level; /* of a function, from PBI_ROUNDING */

    /* The density about `centre`: as it is, and with its noisy shells damped by Wiener's filter. */
    double centre[3];
    double *coeffs;
    double *filtered;
    double filter[PBI_MAX_SHELLS];

    pbi_placement roundest; /* the axis and centre about which the density is nearest to D∞ */
    double normals[PBI_N_NORMALS][3]; /* of the likeliest mirrors through the region's centre */
    double *work[PBI_WORK_SETS];
    float *voxels; /* work space twice as large as the cube */
    void *memory;
} pbi_search;

/* Samples and analyses a region, up to this z_lq and this fraction of Nyquist. */
pb_status pbi_search_init(pbi_search *search, const pbi_question *question, pbi_region region,
                          double zero_limit, double band_limit, pbi_job *job);
void pbi_search_free(pbi_search *search);

/* Whether the cube holds the ball about another centre. */
bool pbi_search_reaches(const pbi_search *search, const double centre[3]);

/* Analyses the density again about another centre, unless that is where it is. */
pb_status pbi_search_recentre(pbi_search *search, const double centre[3]);

/* out = `coeffs` or `filtered`, moved so that the placement's group is in its standard frame. */
void pbi_search_standardise(pbi_search *search, const pbi_placement *placement,
                            const double *coeffs, double *out);

/* Reports a little more progress, and lets the caller cancel. */
pb_status pbi_search_advance(pbi_search *search);

#endif
