/*
 * The basis as it is stored: the coefficients H of the paper's F = H·Y (its equation 6.11), on the
 * real harmonics and in the standard frame.
 *
 * H is sparse. With n the order of the axis z, a function has only the orders of one residue class,
 * m ≡ ±residue (mod n), and only their cosines or only their sines. The functions of a degree that
 * share a class are the rows of one dense block.
 */
#ifndef PBI_BASIS_H
#define PBI_BASIS_H

#include "base/isa.h"
#include "base/memory.h"
#include "group/group.h"
#include "wigner/small_d.h"

#include <stdint.h>

enum {
    PBI_MAX_RESIDUE_CLASSES = 3,
    PBI_MAX_BLOCKS = 5,
    PBI_STRIP_ROWS = 8
};

typedef struct pbi_residue_class {
    int residue;
    int count;         /* of orders m ≥ 0, up to the basis' highest degree */
    int *orders;       /* ascending */
    double *sine_sign; /* -1 where m ≡ -residue only: a block acts on sine_sign·S(l,-m) */
} pbi_residue_class;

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
 * A matrix [n_rows][n_orders] on the first orders of a residue class. It is stored in strips of 8
 * rows, each [n_orders][rows in the strip], and may be read up to 8 doubles past its end. In Cn and
 * Dn it is the identity, and `coeffs` is NULL.
 */
typedef struct pbi_block {
    int residue_class;
    bool acts_on[2]; /* cosine and sine partners share one block */
    int n_orders;
    int n_rows;
    double *coeffs;
    pbi_target *targets;
} pbi_block;

/* The rows in the strip that starts at a row. */
static inline int pbi_strip_rows(int n_rows, int first_row)
{
    return n_rows - first_row < PBI_STRIP_ROWS ? n_rows - first_row : PBI_STRIP_ROWS;
}

typedef struct pbi_block_row {
    double *coeffs;
    size_t stride; /* from one order to the next */
} pbi_block_row;

static inline pbi_block_row pbi_row_of(const pbi_block *block, int row)
{
    const int first_row = row - row % PBI_STRIP_ROWS;
    return (pbi_block_row){block->coeffs + (size_t)first_row * block->n_orders +
                               row % PBI_STRIP_ROWS,
                           (size_t)pbi_strip_rows(block->n_rows, first_row)};
}

typedef struct pbi_degree {
    size_t start; /* the index of its first function */
    int size;
    int n_orders[PBI_MAX_RESIDUE_CLASSES]; /* of each residue class, up to this degree */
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

    int modulus; /* of the residue classes */
    int n_residue_classes;
    pbi_residue_class residue_classes[PBI_MAX_RESIDUE_CLASSES];
    pbi_degree *degrees;                  /* from degree 0; those below min_degree are empty */
    const struct pbi_eval_tables *tables; /* what eval/ derives from the above */
};

/* The orders of a residue class up to a degree. */
static inline int pbi_count_orders(const pb_basis *basis, int residue_class, int degree)
{
    const int n = basis->modulus;
    const int residue = basis->residue_classes[residue_class].residue;
    const int count = (degree + n - residue) / n;
    return 2 * residue % n == 0 ? count : count + (degree + residue) / n;
}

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

/* These fail unless the basis holds this degree, or this irrep of its group. */
pb_status pbi_check_basis_degree(const pb_basis *basis, int degree);
pb_status pbi_check_basis_irrep(const pb_basis *basis, int irrep);

/* Shares a basis; pb_basis_free() gives it back. */
pb_basis *pbi_basis_retain(const pb_basis *basis);

#endif
