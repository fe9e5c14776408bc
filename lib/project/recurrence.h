/*
 * The constants of the Legendre recurrence, for the orders of a basis.
 *
 * P(l) is S(l,m) at azimuth 0, and u = 1 - |cos θ|. The recurrence is in Reinsch's difference form,
 * which keeps its digits near the poles, where the usual one loses a factor l:
 *
 *     E(l) = gain·(carry·E(l-1) - (2l-1)·u·P(l-1))        P(l) = ratio·P(l-1) + E(l)
 *
 * Here carry = l-m-1, gain = √((2l+1)/((2l-1)(l-m)(l+m))) and ratio = (l+m)·gain. It starts from
 * P(m) = sectoral·sin^m θ and E(m) = 0.
 */
#ifndef PBI_RECURRENCE_H
#define PBI_RECURRENCE_H

#include "project/basis.h"

enum {
    /* Higher degrees' steps are formed when needed, since a table would grow as l². */
    PBI_TABULATED_DEGREE = 128
};

typedef struct pbi_order {
    double sectoral;
    double sine_sign;
    int slot; /* its family's first slot plus its place in the family; -1 if the basis lacks it */
} pbi_order;

typedef struct pbi_recurrence {
    int max_degree;
    int last_order;        /* the highest that the basis has; -1 if none */
    pbi_order *orders;     /* [max_degree + 1] */
    double *inverse_roots; /* 1/√k, [2 max_degree + 2] */
    double *degree_gains;  /* √((2l+1)/(2l-1)), for l > 0 */
} pbi_recurrence;

static inline bool pbi_has_order(const pb_basis *basis, int m)
{
    return basis->recurrence->orders[m].slot >= 0;
}

typedef struct pbi_step {
    double carry;
    double gain;
    double ratio;
} pbi_step;

/* For m < l. */
static inline pbi_step pbi_step_at(const pbi_recurrence *recurrence, int l, int m)
{
    const double *roots = recurrence->inverse_roots;
    const double gain = recurrence->degree_gains[l] * (roots[l - m] * roots[l + m]);
    return (pbi_step){l - m - 1, gain, (l + m) * gain};
}

/* The factor of u·P. */
static inline double pbi_pull_of(int l)
{
    return 1 - 2 * l;
}

/* A family's first n orders have three arrays of steps, this far apart: carry, gain and ratio. */
static inline int pbi_steps_stride(int n_orders)
{
    return (n_orders + PBI_LINE_DOUBLES - 1) / PBI_LINE_DOUBLES * PBI_LINE_DOUBLES;
}

/* The steps up to a degree. Those of m = l, and the padding, leave P as it is. */
void pbi_fill_steps(const pb_basis *basis, int degree, int family, double *steps);

/* Fills the constants and the table of a basis that has its layout. */
void pbi_fill_recurrence(const pb_basis *basis);

#endif
