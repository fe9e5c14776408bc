/* A parallel pass over a batch of expansions, in columns, one degree at a time. */
#ifndef PBI_TRANSFER_H
#define PBI_TRANSFER_H

#include "expansion/columns.h"

typedef struct pbi_transfer {
    const pb_basis *basis;
    size_t n_sets;
    const double *in; /* [n_sets][in_size] */
    size_t in_size;
    double *out; /* [n_sets][out_size] */
    size_t out_size;
    bool turns;
    pbi_quaternion rotation;
    /* `read` fills the harmonics of a degree, which are then turned and given to `write`. */
    void (*read)(pbi_columns *columns, int degree, const double *in);
    void (*write)(pbi_columns *columns, int degree, double *out);
} pbi_transfer;

/* Covers degrees 0 to the basis' highest. It fails before it writes anything, or not at all. */
pb_status pbi_transfer_run(const pbi_transfer *transfer);

#endif
