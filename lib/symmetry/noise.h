/*
 * The least and the most of a residual that can be noise. Half maps measure it. Without them it is
 * what is white in frequency, or what is spread evenly in space. Asymmetry is seldom either: it
 * falls with frequency, and lies where the particle does.
 */
#ifndef PBI_NOISE_H
#define PBI_NOISE_H

#include "symmetry/excess.h"
#include "symmetry/search.h"

typedef struct pbi_noise_range {
    pbi_noise least;
    pbi_noise most;
    double peak[3]; /* the point of the map where the residual is strongest */
    double spread;  /* up to 1: the share of the residual that all the particle has alike */
    bool is_local;  /* that peak is higher than even noise within a mask would make it */
} pbi_noise_range;

/*
 * The level that was measured, or else that of white noise, with so many standard errors added.
 * `level` is that of the residual.
 */
pbi_noise pbi_white_noise(const pbi_search *search, const pbi_noise *level, double errors);

/* For a residual in the placement's standard frame, which it spoils. */
pb_status pbi_bracket_noise(pbi_search *search, const pbi_placement *placement,
                            const pbi_noise *level, double *residual, pbi_noise_range *range);

#endif
