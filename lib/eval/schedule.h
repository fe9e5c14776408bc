/*
 * A schedule: the blocks and the Legendre coefficients of a basis of low degree, copied in the
 * order in which a kernel reads them.
 *
 * The normalisation is moved into the blocks. They act on Q(l), which is S(l,m) at azimuth 0,
 * scaled so that Q/sin^m θ is 1 at the pole. The recurrence of eval/recurrence.h is then
 *
 *     E(l+1) = E(l) + α·u·Q(l)        Q(l+1) = Q(l) + β·E(l+1)
 *
 * from Q(m) = sin^m θ and E(m) = 0.
 *
 * An entry is one residue class at one degree. Its rows come in strips, each
 * [orders][cos, sin][rows], or [orders][rows] and then the cosine rows' signs if cosines and sines
 * share it. A diagonal has [cos, sin] for each order. Each order also has its step to the next
 * degree.
 *
 * - For a batch of points, an order's step comes before its numbers in the entry's last strip.
 * - For gradients, the steps come first.
 * - For a single point, the steps come first too. Vectors run along them, along a diagonal and
 *   along a strip's rows, so there each number stands for a vector's worth, padded with 0.
 */
#ifndef PBI_SCHEDULE_H
#define PBI_SCHEDULE_H

#include "eval/recurrence.h"

enum {
    PBI_SCHEDULED_DEGREE = 64, /* above it, the stream outgrows a second-level cache */
    PBI_LEAST_READY = 32,      /* functions that are worth writing out together */
    PBI_SINGLE_PIECES = 6      /* the most vectors of rows in a single point's strip */
};

/* The rows of a batch's strips, and the most in its last one. A row's sums take two registers. */
#define PBI_EARLY_ROWS(registers) ((registers) == 32 ? 8 : 6)
#define PBI_LAST_ROWS(registers) ((registers) == 32 ? 12 : 5)
/* With gradients they take six. */
#define PBI_GRADIENT_ROWS(registers) ((registers) / 8)

/* The numbers of an order's step, and how many of them values and gradients take. */
enum {
    PBI_ALPHA,
    PBI_BETA,
    PBI_ORDER,
    PBI_SIGNED_ORDER, /* m times its sine_sign */
    PBI_WEIGHT,       /* of E in the derivative along θ */
    PBI_GRADIENT_STEP,
    PBI_VALUE_STEP = PBI_BETA + 1
};

typedef enum pbi_schedule_kind {
    PBI_FOR_BATCH,
    PBI_FOR_GRADIENTS,
    PBI_FOR_SINGLE,
    PBI_SCHEDULE_KINDS
} pbi_schedule_kind;

typedef enum pbi_shape {
    PBI_SHARED,   /* cosines and sines have one block */
    PBI_SEPARATE, /* each has its own */
    PBI_DIAGONAL  /* Cn and Dn */
} pbi_shape;

typedef struct pbi_schedule_entry {
    uint8_t shape;
    uint8_t n_rows;
    uint8_t n_orders;
    uint8_t first_state;
    uint8_t degree;
    uint8_t parity;  /* of the degree; 2 for degree 0 */
    uint8_t n_ready; /* the functions to write out after this entry */
} pbi_schedule_entry;

/*
 * `places` says where each row lands on cosines and on sines: in bytes, among the doubles that are
 * next written out. A row that lands nowhere goes one past its degree.
 */
typedef struct pbi_schedule {
    size_t n_entries;
    size_t n_places;
    size_t n_numbers;
    size_t n_strip_orders; /* the orders of all strips and diagonals */
    size_t last_ready;     /* the index of the first function that is written out last */
    pbi_schedule_entry *entries;
    uint16_t *places;
    double *numbers;
} pbi_schedule;

static inline bool pbi_is_scheduled(const pb_basis *basis)
{
    return basis->max_degree <= PBI_SCHEDULED_DEGREE;
}

/* Adds what a degree of this shape needs to the schedules' counts, which start at 0. */
void pbi_count_schedules(pbi_schedule schedules[PBI_SCHEDULE_KINDS], const pb_basis *basis,
                         const pbi_degree *degree);

/* Takes room for what was counted. */
void pbi_reserve_schedules(pbi_schedule schedules[PBI_SCHEDULE_KINDS], pbi_arena *arena);

void pbi_fill_schedules(pbi_schedule schedules[PBI_SCHEDULE_KINDS], const pb_basis *basis,
                        const pbi_recurrence *recurrence);

#endif
