/*
 * The three stages of a grid transform, for a chunk of sets:
 *
 *     coeffs  -- by degree --  harmonics  -- by order --  spectra  -- by ring --  values
 *
 * The steps of one stage are independent, so one thread or many may run them.
 */
#ifndef PBI_STAGES_H
#define PBI_STAGES_H

#include "expansion/grid/grid.h"

typedef struct pbi_chunk {
    const pb_grid *grid;
    size_t n_sets;
    const double *in;
    double *out;
    double *harmonics; /* [n_lines][cos, sin][n_sets] */
    double *spectra;   /* [cos, sin][n_sets][l - m even, odd][n_slots][north_stride] */
} pbi_chunk;

typedef struct pbi_stage {
    size_t (*count)(const pbi_chunk *chunk);
    void (*step)(const pbi_chunk *chunk, size_t step, void *scratch);
} pbi_stage;

enum {
    PBI_STAGES = 3
};

extern const pbi_stage pbi_synthesis_stages[PBI_STAGES];
extern const pbi_stage pbi_analysis_stages[PBI_STAGES];

/* Takes the memory of the harmonics and spectra. */
void pbi_chunk_reserve(pbi_chunk *chunk, pbi_arena *arena);

/* The scratch space that any step of the chunk needs. */
size_t pbi_step_bytes(const pbi_chunk *chunk);

#endif
