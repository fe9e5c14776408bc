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
    size_t stride;  /* n_north in pairs of cache lines, and the length of the next four */
    double *thetas;
    double *sines;
    double *versines; /* 1 - cos θ */
    double *weights;  /* of a node in the adjoint */
    pbi_fft fft;
} pbi_rings;

void pbi_rings_reserve(pbi_rings *rings, pbi_arena *arena, size_t n_theta, size_t n_phi);

/* The Gauss-Legendre nodes and weights, which make the adjoint an analysis. */
void pbi_rings_prepare_gauss(const pbi_rings *rings);

/* θ = (i + ½)π/n_theta, with weights of 1. */
void pbi_rings_prepare_equispaced(const pbi_rings *rings);

typedef struct pbi_ring_transform {
    const pbi_rings *rings;
    const pbi_alm *alm;
    bool is_adjoint;
    int fold;                  /* a ring covers 1/fold of the circle; it divides all the orders */
    const double *order_gains; /* [n_orders], or NULL for all 1 */
    double *spectra;           /* [set][order][l mod 2][cos, sin][stride] */
    double *values;            /* [set][n_theta][n_phi], with these strides */
    size_t ring_stride;
    size_t set_stride;
} pbi_ring_transform;

/* The doubles in the spectra of one set. */
static inline size_t pbi_spectra_size(const pbi_rings *rings, const pbi_alm *alm)
{
    return alm->n_orders * 4 * rings->stride;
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
    PBI_TASK_ORDERS = 24,
    PBI_TASK_SETS = 16
};

typedef struct pbi_ring_kernels {
    size_t (*order_scratch)(const pbi_rings *rings, const pbi_alm *alm);
    pbi_task_fn *by_order; /* a task is so many orders of so many sets */
    pbi_task_fn *by_ring;  /* a task is a cache line of northern rings, and their mirror images */
} pbi_ring_kernels;

PBI_DECLARE_KERNELS(extern const pbi_ring_kernels, pbi_ring_stages);

#endif
