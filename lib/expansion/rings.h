/*
 * The spherical harmonic transform on rings of equal length that mirror about the equator: a
 * Legendre transform for each order, and then an FFT for each ring.
 *
 *     alm  -- by order --  spectra  -- by ring --  values
 */
#ifndef PBI_RINGS_H
#define PBI_RINGS_H

#include "expansion/alm.h"
#include "fourier/fft.h"

typedef struct pbi_rings {
    size_t n_theta;
    size_t n_phi;
    size_t n_north; /* the rings down to the equator, which is included */
    size_t stride;  /* n_north in pairs of cache lines, and the length of the arrays */
    double *thetas;
    double *sines;
    double *versines; /* 1 - cos θ */
    double *cosines;
    double *cosine_squares;
    double *weights; /* of a node in the adjoint */
    pbi_fft fft;
} pbi_rings;

void pbi_rings_reserve(pbi_rings *rings, pbi_arena *arena, size_t n_theta, size_t n_phi);

/*
 * The Gauss-Legendre nodes and weights, which make the adjoint an analysis of rings with n_phi
 * nodes each.
 */
void pbi_rings_prepare_gauss(const pbi_rings *rings, size_t n_phi);

/* θ = (i + ½)π/n_theta, with weights of 1. */
void pbi_rings_prepare_equispaced(const pbi_rings *rings);

/* An alm with PBI_HALF_TURN_Y needs an even n_phi. */
typedef struct pbi_ring_transform {
    const pbi_rings *rings;
    const pbi_alm *alm;
    bool is_adjoint;
    int fold;       /* a ring covers 1/fold of the circle; it divides all the orders */
    size_t repeats; /* in `values` a ring comes so many more times, which the adjoint adds up */
    const double *order_gains; /* [n_orders], or NULL for all 1 */
    double *spectra;           /* [set][order][vector of rings][slot of legendre.h][lane] */
    double *values;            /* [set][n_theta][n_phi], with these strides */
    size_t ring_stride;
    size_t set_stride;
} pbi_ring_transform;

/* The doubles from one order's spectra to the next's. */
static inline size_t pbi_order_stride(const pbi_rings *rings, const pbi_alm *alm)
{
    return pbi_odd_stride(2 * (size_t)pbi_trig_count(alm) * rings->stride);
}

/* The doubles in the spectra of one set. */
static inline size_t pbi_spectra_size(const pbi_rings *rings, const pbi_alm *alm)
{
    return alm->n_orders * pbi_order_stride(rings, alm);
}

/* About the multiply-adds of one set. */
static inline double pbi_ring_operations(const pbi_rings *rings, const pbi_alm *alm)
{
    return (double)rings->n_theta * (double)(alm->set_size + 30 * rings->n_phi);
}

/* What the team's threads need. */
size_t pbi_ring_scratch(const pbi_rings *rings, const pbi_alm *alm);

pb_status pbi_ring_transform_on(pbi_team *team, const pbi_ring_transform *transform);

enum {
    PBI_TASK_ORDERS = 32,
    PBI_TASK_SETS = 8,
    PBI_TASK_RINGS = 16 /* two of the longest vectors */
};

/* The first stage, whose task is so many orders of so many sets, and the scratch that it needs. */
PBI_DECLARE_KERNELS(pbi_task_fn, pbi_transform_orders);
typedef size_t pbi_order_scratch_fn(const pbi_rings *rings, const pbi_alm *alm);
PBI_DECLARE_KERNELS(pbi_order_scratch_fn, pbi_order_scratch);

/* The second, whose task is so many northern rings of one set, and their mirror images. */
PBI_DECLARE_KERNELS(pbi_task_fn, pbi_transform_rings);

#endif
