/* A parallel pass over sets of coefficients, in columns, one degree at a time. */
#ifndef PBI_TRANSFER_H
#define PBI_TRANSFER_H

#include "base/parallel.h"
#include "expansion/columns.h"

typedef struct pbi_transfer pbi_transfer;

/* Takes one degree of the columns, which hold the sets from `first_set` on. */
typedef void pbi_transfer_fn(const pbi_transfer *transfer, pbi_columns *columns, int degree,
                             size_t first_set);

struct pbi_transfer {
    const pb_basis *basis;
    size_t n_sets;
    size_t batch_sets; /* in one matrix. It sets the last bits, so it must not vary with threads. */
    bool rotates;
    pbi_quaternion rotation;
    /* `read` fills the harmonics from `in`. They are rotated, and `write` takes them to `out`. */
    pbi_transfer_fn *read;
    const void *in;
    pbi_transfer_fn *write;
    void *out;
};

/* For an `in` or an `out` of coefficients, [n_sets][basis size]. */
pbi_transfer_fn pbi_read_coeffs, pbi_write_coeffs;

/* How a transform cuts up its sets. A chunk is whole batches, and is held in memory at once. */
typedef struct pbi_chunks {
    size_t batch_sets;
    size_t chunk_sets;
} pbi_chunks;

/* For n_sets ≥ 1 sets, whose work space is `set_bytes` each, in batches of up to `usual_batch`. */
pbi_chunks pbi_plan_chunks(size_t n_sets, size_t set_bytes, size_t usual_batch, int threads);

/* What the team's threads need. */
size_t pbi_transfer_scratch(const pbi_transfer *transfer);

/* Covers degrees 0 to the basis' highest. */
pb_status pbi_transfer_on(pbi_team *team, const pbi_transfer *transfer);

/* The same as a call of its own, which chooses the batches and the threads. */
pb_status pbi_transfer_run(pbi_transfer transfer);

#endif
