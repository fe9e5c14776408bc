/*
 * A basis of low degree once more, as the stream of numbers that a kernel reads from end to end.
 *
 * Here the normalisation is folded into the blocks. They act on Q(l), which is S(l,m) at azimuth 0,
 * scaled so that Q/sin^m θ is 1 at the pole. The difference form of project/recurrence.h is then
 *
 *     E(l+1) = E(l) + pull·u·Q(l)        Q(l+1) = Q(l) + push·E(l+1)
 *
 * from Q(m) = sin^m θ and E(m) = 0. The scales grow as 2^l, which low degrees can afford.
 *
 * An entry is one family at one degree. Its rows come in panels, each [orders][cos, sin][rows], or
 * [orders][rows] and then the cosine rows' signs if cosines and sines share it. A diagonal has
 * [cos, sin] for each order. Each order also has its step to the next degree.
 *
 * - For a batch of points, an order's step comes before its numbers in the entry's last panel.
 * - For gradients, the steps come first.
 * - For a single point, the steps come first too. Vectors run along them, along a diagonal and
 *   along a panel's rows, so there each number stands for a vector's worth, padded with 0.
 */
#ifndef PBI_SCHEDULE_H
#define PBI_SCHEDULE_H

#include "project/basis.h"

enum {
    PBI_SCHEDULED_DEGREE = 64, /* above it, the stream outgrows a second-level cache */
    PBI_LEAST_READY = 32,      /* functions that are worth writing out together */
    PBI_SINGLE_PIECES = 6      /* the most vectors of rows in a single point's panel */
};

/* The rows of a batch's panels, and the most in its last one. A row's sums take two registers. */
#define PBI_EARLY_ROWS(registers) ((registers) == 32 ? 8 : 6)
#define PBI_LAST_ROWS(registers) ((registers) == 32 ? 12 : 5)
/* With gradients they take six. */
#define PBI_GRADIENT_ROWS(registers) ((registers) / 8)

/* The numbers of an order's step, and how many of them values and gradients take. */
enum {
    PBI_PULL,
    PBI_PUSH,
    PBI_ORDER,
    PBI_SIGNED_ORDER, /* m times its sine_sign */
    PBI_WEIGHT,       /* of E in the derivative along θ */
    PBI_GRADIENT_STEP,
    PBI_VALUE_STEP = PBI_PUSH + 1
};

typedef enum pbi_reader {
    PBI_FOR_BATCH,
    PBI_FOR_GRADIENTS,
    PBI_FOR_SINGLE,
    PBI_READERS
} pbi_reader;

typedef enum pbi_shape {
    PBI_SHARED,
    PBI_APART,
    PBI_DIAGONAL
} pbi_shape;

typedef struct pbi_entry {
    uint8_t shape;
    uint8_t n_rows;
    uint8_t n_orders;
    uint8_t first_slot;
    uint8_t degree;
    uint8_t parity;  /* of the degree; 2 for degree 0 */
    uint8_t n_ready; /* the functions to write out after this entry */
} pbi_entry;

/*
 * `places` says where each row lands on cosines and on sines: in bytes, among the doubles that are
 * next written out. A row that lands nowhere goes one past its degree.
 */
typedef struct pbi_schedule {
    size_t n_entries;
    size_t n_places;
    size_t n_numbers;
    size_t n_panel_orders; /* the orders of all panels and diagonals */
    size_t last_ready;     /* the index of the first function that is written out last */
    pbi_entry *entries;
    uint16_t *places;
    double *numbers;
} pbi_schedule;

static inline bool pbi_is_scheduled(const pb_basis *basis)
{
    return basis->max_degree <= PBI_SCHEDULED_DEGREE;
}

/* Adds what a degree needs to the counts. */
void pbi_count_schedules(const pb_basis *basis, const pbi_degree *degree,
                         pbi_schedule counts[PBI_READERS]);

/* Takes room for what was counted. Gives NULL while the arena has no memory. */
pbi_schedule *pbi_reserve_schedules(pbi_schedule counts[PBI_READERS], pbi_arena *arena);

/* Fills the schedules of a basis whose blocks are filled. */
void pbi_fill_schedules(const pb_basis *basis);

#endif
