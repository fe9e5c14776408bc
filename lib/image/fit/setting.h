/* What all the models of one fit share: the group, the box, the images' frequencies, and tables. */
#ifndef PBI_SETTING_H
#define PBI_SETTING_H

#include "base/isa.h"
#include "image/fit/asu.h"
#include "image/fit/map_space.h"

enum {
    PBI_TILE = 16, /* samples in a tile: a whole number of vectors in every instruction set */
    /*
     * The kinds of contamination. A contaminated image has far more noise at low frequencies, as
     * under a lump of ice. Each kind has a fixed spectrum. A fitted one would drift toward that of
     * the good images, and the share of either class would then be undetermined.
     */
    PBI_CONTAMINATIONS = 6
};

typedef struct pbi_setting {
    pbi_owners owners;
    pbi_bag bag;
    uint64_t fingerprint; /* of the arguments, and the same on every machine */
    pb_group *group;
    pbi_isa isa;
    size_t side;
    size_t n_optics;
    size_t n_frequencies;
    size_t padded;         /* n_frequencies, rounded up to whole tiles; the padding has k = 0 */
    float *frequencies[2]; /* [padded] */
    size_t *shells;        /* [n_frequencies] */
    size_t n_plane_shells;
    /* [kind][1/v, log v][padded], where v is that kind's noise variance over a good image's. */
    float *contaminations[PBI_CONTAMINATIONS][2];
    float *ball; /* a mask of the box's ball: 1 inside, with a soft edge */
    pbi_map_space invariants;
    pbi_asu asu;
} pbi_setting;

pb_status pbi_setting_new(const pb_group *group, size_t side, size_t n_frequencies,
                          const double *frequencies, size_t n_optics, const pb_options *options,
                          pbi_setting **setting);

void pbi_setting_free(pbi_setting *setting);

/* Mixes a group's type and frame into a fingerprint. */
uint64_t pbi_hash_group(uint64_t seed, const pb_group *group);

#endif
