/*
 * The basis as it is stored: in the standard frame, and in blocks.
 *
 * The orders m ≥ 0 that a basis uses fall into families, m ≡ ±residue modulo the order of the axis
 * z. Each function lives on one family, and on its cosines or its sines alone.
 */
#ifndef PBI_BASIS_H
#define PBI_BASIS_H

#include "base/isa.h"
#include "base/memory.h"
#include "group/group.h"
#include "wigner/half_turn.h"

#include <stdint.h>

enum {
    PBI_MAX_FAMILIES = 3,
    PBI_MAX_BLOCKS = 5,
    PBI_PANEL = 8
};

typedef struct pbi_order_family {
    int residue;
    int count;         /* of orders up to the basis' highest degree */
    int first_slot;    /* where the family starts when all are laid end to end; a multiple of 8 */
    int *orders;       /* ascending */
    double *sine_sign; /* -1 where m ≡ -residue only: a block acts on sine_sign·S(l,-m) */
} pbi_order_family;

/* Where a row of a block lands among the functions of its degree, on cosines and on sines. */
typedef struct pbi_target {
    uint16_t index[2]; /* the degree's size, one past the end, where it lands nowhere */
    uint8_t negated[2];
} pbi_target;

static inline double pbi_target_sign(const pbi_target *target, int trig)
{
    static const double signs[2] = {1, -1};
    return signs[target->negated[trig]];
}

/*
 * A matrix [n_rows][n_orders] on the first orders of a family. It is stored in panels of 8 rows,
 * each [n_orders][rows in the panel], and may be read up to 8 doubles past its end. In Cn and Dn
 * it is the identity, and `coeffs` is NULL.
 */
typedef struct pbi_block {
    int family;
    bool acts_on[2]; /* cosine and sine partners share one block */
    int n_orders;
    int n_rows;
    double *coeffs;
    pbi_target *targets;
} pbi_block;

/* The rows in the panel that starts at a row. */
static inline int pbi_panel_width(int n_rows, int first_row)
{
    return n_rows - first_row < PBI_PANEL ? n_rows - first_row : PBI_PANEL;
}

typedef struct pbi_block_row {
    double *coeffs;
    size_t stride; /* from one order to the next */
} pbi_block_row;

static inline pbi_block_row pbi_row_of(const pbi_block *block, int row)
{
    const int first_row = row - row % PBI_PANEL;
    return (pbi_block_row){block->coeffs + (size_t)first_row * block->n_orders + row % PBI_PANEL,
                           (size_t)pbi_panel_width(block->n_rows, first_row)};
}

typedef struct pbi_degree {
    size_t start; /* the index of its first function */
    int size;
    int n_orders[PBI_MAX_FAMILIES];  /* of each family, up to this degree */
    double *steps[PBI_MAX_FAMILIES]; /* of the Legendre recurrence; NULL above its table */
    int n_blocks;
    pbi_block blocks[PBI_MAX_BLOCKS];
} pbi_degree;

struct pb_basis {
    pbi_owners owners;
    pb_group *group;
    int min_degree;
    int max_degree;
    int irrep;
    int threads;
    pbi_isa isa;
    size_t size;

    int n_families;
    int n_slots;
    pbi_order_family families[PBI_MAX_FAMILIES];
    pbi_degree *degrees; /* from degree 0; those below min_degree are empty */
    struct pbi_recurrence *recurrence;
    struct pbi_schedule *schedules;  /* by reader; NULL above the degrees that have them */
    struct pbi_cartesian *cartesian; /* NULL unless it has that form */
};

/* The basis' irreps are those from `first` up to `end`, not included. */
static inline int pbi_basis_first_irrep(const pb_basis *basis)
{
    return basis->irrep == PB_ALL_IRREPS ? 0 : basis->irrep;
}

static inline int pbi_basis_end_irrep(const pb_basis *basis)
{
    return basis->irrep == PB_ALL_IRREPS ? basis->group->n_irreps : basis->irrep + 1;
}

/* The rows of all copies of an irrep at a degree. */
static inline int pbi_count_functions(const pb_group *group, int degree, int irrep)
{
    return pb_irrep_multiplicity(group, irrep, degree) * group->irreps[irrep].dim;
}

/* Where an irrep of the basis starts among the functions of a degree. */
int pbi_basis_irrep_start(const pb_basis *basis, int degree, int irrep);

/* The most work space that pb_basis_coeffs() and its kin take at a degree. */
size_t pbi_coeffs_bytes(const pb_group *group, int degree);

/* The basis holds this degree, and this irrep of its group. */
pb_status pbi_check_basis_degree(const pb_basis *basis, int degree);
pb_status pbi_check_basis_irrep(const pb_basis *basis, int irrep);

/* Shares a basis; pb_basis_free() gives it back. */
pb_basis *pbi_basis_retain(const pb_basis *basis);

#endif
