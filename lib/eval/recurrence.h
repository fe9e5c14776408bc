/*
 * The coefficients of the recurrence in l for the normalised associated Legendre functions.
 *
 * P(l) is S(l,m) at azimuth 0, and u = 1 - |cos θ| is the versine. The three-term recurrence loses
 * a factor l of accuracy near the poles, so this is Reinsch's form of it, on a difference E:
 *
 *     E(l) = b·(a·E(l-1) - (2l-1)·u·P(l-1))        P(l) = c·P(l-1) + E(l)
 *
 *     a = l-m-1        b = √((2l+1)/((2l-1)(l-m)(l+m)))        c = (l+m)·b
 *
 * It starts from P(m) = sectoral·sin^m θ and E(m) = 0. eval/legendre.h takes the steps.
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
    int state; /* the index of its state in a kernel; -1 if the basis lacks the order */
} pbi_order;

typedef struct pbi_recurrence {
    int last_order; /* the highest that the basis has; -1 if none */
    /* A kernel has a state for each order, class after class. Each class starts a cache line. */
    int n_states;
    int first_state[PBI_MAX_RESIDUE_CLASSES];
    pbi_order *orders;                         /* [max_degree + 1] */
    double *inverse_roots;                     /* 1/√k, [2 max_degree + 2] */
    double *degree_factors;                    /* √((2l+1)/(2l-1)), for l > 0 */
    double *(*steps)[PBI_MAX_RESIDUE_CLASSES]; /* by degree, up to PBI_TABULATED_DEGREE */
    /* For the scaled functions of expansion/legendre.h. */
    double *wallis;       /* Wallis' ratios G(n) = (n-1)!!/n!!, [2 max_degree + 2] */
    double *wallis_roots; /* √G(n) */
    double *degree_roots; /* √(2l+1) */
} pbi_recurrence;

typedef struct pbi_step {
    double a;
    double b;
    double c;
} pbi_step;

/* For m < l. */
static inline pbi_step pbi_step_at(const pbi_recurrence *recurrence, int l, int m)
{
    const double *roots = recurrence->inverse_roots;
    const double b = recurrence->degree_factors[l] * (roots[l - m] * roots[l + m]);
    return (pbi_step){l - m - 1, b, (l + m) * b};
}

/* The factor of u·P. */
static inline double pbi_versine_coefficient(int l)
{
    return 1 - 2 * l;
}

/* The steps of a class' first n orders are three arrays, this far apart: a, b and c. */
static inline int pbi_steps_stride(int n_orders)
{
    return (n_orders + PBI_LINE_DOUBLES - 1) / PBI_LINE_DOUBLES * PBI_LINE_DOUBLES;
}

/* The steps that lead to a degree. Those of m = l, and the padding, leave P as it is. */
void pbi_fill_steps(const pbi_recurrence *recurrence, const pb_basis *basis, int degree,
                    int residue_class, double *steps);

void pbi_reserve_recurrence(pbi_recurrence *recurrence, pbi_arena *arena, const pb_basis *basis);
void pbi_fill_recurrence(pbi_recurrence *recurrence, const pb_basis *basis);

#endif
