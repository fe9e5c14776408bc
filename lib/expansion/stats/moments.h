/*
 * The running mean and scatter matrices (sums of products) of samples of coefficients. By Schur's
 * lemma, a covariance that the group leaves unchanged has one block for each irrep, which is the
 * same for each of its rows. So a block's variable is one copy of the irrep, `dim` numbers side by
 * side, and its products are summed over those rows.
 */
#ifndef PBI_MOMENTS_H
#define PBI_MOMENTS_H

#include "base/memory.h"

#include <polybasis.h>

/* Past this, a sum of squares might overflow. */
#define PBI_MAX_SAMPLE_VALUE 1e140

typedef struct pbi_scatter {
    size_t side; /* the number of variables */
    size_t dim;
    bool is_pair;
    size_t *places;  /* [side]: where each variable starts in a sample */
    double *squares; /* [side][side], lower triangle: Σ x[a][j] x[b][j] over samples and rows */
    double *cross;   /* [side][side], for a pair: Σ x[a][0] x[b][1] */
} pbi_scatter;

/*
 * Block 0 is the trivial irrep's, and its squares are about the mean. That mean is kept as the
 * first sample and an offset from it, so a large mean costs the deviations no digits.
 */
typedef struct pbi_moments {
    size_t sample_size;
    size_t count;
    size_t n_blocks;
    pbi_scatter *blocks;
    double *origin;      /* [block 0's side] */
    double *offset;      /* [block 0's side] */
    double *next_offset; /* work space of that size */
} pbi_moments;

/* Takes the arrays, given the blocks' sides and kinds. They must start as zeros. */
void pbi_moments_reserve(pbi_moments *moments, pbi_arena *arena);

/* The work space that each thread of pbi_moments_add() takes. */
size_t pbi_moments_work_bytes(const pbi_moments *moments);

/* Adds samples within the limit, [n_samples][sample_size], or fails and changes nothing. */
pb_status pbi_moments_add(pbi_moments *moments, int threads, size_t n_samples,
                          const double *samples);

/*
 * Adds `count` samples whose mean is origin + offset: it moves the mean, and adds the scatter
 * between the two means. The caller adds those samples' own scatter. The arrays may be those of
 * `moments`.
 */
void pbi_moments_join(pbi_moments *moments, size_t count, const double *origin,
                      const double *offset);

/* Adds moments of the same shape, which may be the same ones. */
pb_status pbi_moments_merge(pbi_moments *moments, const pbi_moments *other);

/* Σ (x[a][0] x[b][1] - x[a][1] x[b][0]) */
static inline double pbi_scatter_twist(const pbi_scatter *block, size_t a, size_t b)
{
    return block->is_pair ? block->cross[a * block->side + b] - block->cross[b * block->side + a]
                          : 0;
}

#endif
