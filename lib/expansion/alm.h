/*
 * Sets of coefficients a(l,m) on the real harmonics, as a Legendre transform reads them:
 * [set][order][degree][cos, sin]. An order's degrees start at the basis' lowest, or at the order.
 */
#ifndef PBI_ALM_H
#define PBI_ALM_H

#include "eval/tables.h"
#include "expansion/transfer.h"

/* Which orders are kept. */
typedef enum pbi_orders {
    PBI_OWN_ORDERS,  /* those of the basis, in the standard frame */
    PBI_NEAR_ORDERS, /* these and their neighbours, for derivatives */
    PBI_ALL_ORDERS   /* for any other frame */
} pbi_orders;

/*
 * A half turn across z that keeps the expansions. It leaves each a(l,m) a cosine or a sine alone,
 * and makes each southern ring a northern one run backward, so it halves a transform's work.
 */
typedef enum pbi_half_turn {
    PBI_NO_HALF_TURN,
    PBI_HALF_TURN_X, /* f(π-θ, -φ) = f(θ, φ): the cosines have even l + m */
    PBI_HALF_TURN_Y  /* f(π-θ, π-φ) = f(θ, φ): the cosines have even l */
} pbi_half_turn;

typedef struct pbi_alm {
    const pb_basis *basis;
    pbi_half_turn half_turn;
    int max_degree;
    int last_order;
    int order_step; /* the greatest that divides all the orders; 1 if none is above 0 */
    size_t n_orders;
    size_t n_sets; /* in use, which may be fewer than were reserved */
    size_t set_size;
    int *orders;        /* [n_orders], ascending */
    ptrdiff_t *origins; /* [n_orders]: where within a set degree 0 would lie */
    double *values;
} pbi_alm;

/* The orders that a basis has in the caller's coordinates. */
static inline pbi_orders pbi_orders_in_frame(const pb_basis *basis)
{
    return basis->group->is_rotated ? PBI_ALL_ORDERS : PBI_OWN_ORDERS;
}

/* Their greatest common divisor. */
int pbi_common_divisor(int a, int b);

/* max_degree is one of the basis'. With memory in the arena, this also lists the orders. */
void pbi_alm_reserve(pbi_alm *alm, pbi_arena *arena, const pb_basis *basis, int max_degree,
                     pbi_orders which, size_t n_sets);

static inline int pbi_first_degree(const pbi_alm *alm, int order)
{
    return order > alm->basis->min_degree ? order : alm->basis->min_degree;
}

/* How many of a degree's cosine and sine can differ from 0. */
static inline int pbi_trig_count(const pbi_alm *alm)
{
    return alm->half_turn == PBI_NO_HALF_TURN ? 2 : 1;
}

/* With a half turn: whether order m has PBI_COS or PBI_SIN, where l - m has this parity. */
static inline int pbi_only_trig(const pbi_alm *alm, int m, int parity)
{
    return (parity + (alm->half_turn == PBI_HALF_TURN_Y ? m : 0)) % 2;
}

/* The cosine and sine of a degree, at the order that is number `index` in the list. */
static inline double *pbi_alm_at(const pbi_alm *alm, size_t set, size_t index, int degree)
{
    return alm->values + set * alm->set_size + (alm->origins[index] + 2 * (ptrdiff_t)degree);
}

/* Between coeffs[n_sets][basis size] and the alm, in the caller's frame if it `rotates`. */
pbi_transfer pbi_coeffs_to_alm(const double *coeffs, pbi_alm *alm, size_t batch_sets, bool rotates);
pbi_transfer pbi_alm_to_coeffs(pbi_alm *alm, double *coeffs, size_t batch_sets, bool rotates);

#endif
