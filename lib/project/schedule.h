/*
 * A basis of low degree once more, as the one stream of numbers that evaluation reads in order.
 *
 * Here the normalisation is folded into the blocks. They act on Q(l), which is S(l,m) at azimuth 0,
 * scaled so that Q/sin^m θ is 1 at the pole. The difference form of project/recurrence.h is then
 *
 *     E(l+1) = E(l) + pull·u·Q(l)        Q(l+1) = Q(l) + push·E(l+1)
 *
 * from Q(m) = sin^m θ and E(m) = 0. The scales grow as 2^l, which low degrees can afford.
 */
#ifndef PBI_SCHEDULE_H
#define PBI_SCHEDULE_H

#include "project/basis.h"

enum {
    PBI_SCHEDULED_DEGREE = 64, /* above it, the stream outgrows a second-level cache */
    PBI_SCHEDULE_PADDING = 4,
    PBI_LEAST_READY = 32, /* functions that are worth writing out together */
    PBI_MOST_READY = PBI_LEAST_READY + 2 * PBI_SCHEDULED_DEGREE
};

/* What follows an entry's pulls and pushes. */
typedef enum pbi_shape {
    PBI_SHARED,  /* [n_orders][n_rows] for cosines and sines alike, then the cosine rows' signs */
    PBI_APART,   /* [n_orders][cos, sin][n_rows] */
    PBI_DIAGONAL /* [cos, sin][n_orders, padded] */
} pbi_shape;

/* One family at one degree: its functions, and then its step to the next degree. */
typedef struct pbi_entry {
    uint8_t shape;
    uint8_t n_rows;
    uint8_t n_orders;
    uint8_t first_slot;
    uint8_t parity;  /* of the degree; 2 for degree 0 */
    uint8_t n_ready; /* the functions to write out after this entry */
    uint16_t first_place;
    uint32_t first_number; /* [pull, push][n_orders, padded with 0], and then the shape's */
} pbi_entry;

/* Where a row lands on cosines and on sines, in bytes of doubles from the last function written. */
typedef uint16_t pbi_places[2];

typedef struct pbi_schedule {
    size_t n_entries;
    size_t n_places;
    size_t n_numbers;
    pbi_entry *entries;
    pbi_places *places; /* an entry's are padded; a row that lands nowhere goes past its degree */
    double *numbers;    /* may be read a padding's worth past their end */
} pbi_schedule;

static inline size_t pbi_schedule_padded(size_t count)
{
    return (count + PBI_SCHEDULE_PADDING - 1) / PBI_SCHEDULE_PADDING * PBI_SCHEDULE_PADDING;
}

static inline bool pbi_is_scheduled(const pb_basis *basis)
{
    return basis->max_degree <= PBI_SCHEDULED_DEGREE;
}

/* Adds what a degree needs to the counts. */
void pbi_schedule_count(const pb_basis *basis, const pbi_degree *degree, pbi_schedule *counts);

/* Takes room for what was counted. Gives NULL while the arena has no memory. */
pbi_schedule *pbi_schedule_reserve(pbi_schedule counts, pbi_arena *arena);

/* Fills the schedule of a basis whose blocks are filled. */
void pbi_fill_schedule(const pb_basis *basis);

#endif
