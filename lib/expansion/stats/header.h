/*
 * The header that exported pb_stats and pb_ball_stats share. It is a stored format: never change
 * it.
 */
#ifndef PBI_HEADER_H
#define PBI_HEADER_H

#include "project/basis.h"

enum {
    /* The magic number, the version, and the basis: its group, degrees, irrep and frame. */
    PBI_SHARED_HEADER_SIZE = 16
};

typedef struct pbi_state_format {
    const char *exporter; /* the function that writes it */
    double magic;
    size_t header_size; /* the shared entries, then its own. The last is the count of samples. */
} pbi_state_format;

void pbi_header_write(const pbi_state_format *format, const pb_basis *basis,
                      double out[PBI_SHARED_HEADER_SIZE]);

/* Fails with PB_ERROR_FORMAT unless the state starts with a valid header of this format. */
pb_status pbi_header_check_format(const pbi_state_format *format, const double *state,
                                  size_t state_len);

/* Fails with PB_ERROR_MISMATCH, naming the first difference. */
pb_status pbi_header_check_basis(const pb_basis *basis,
                                 const double theirs[PBI_SHARED_HEADER_SIZE]);

/* Fails unless the state has the length `export_size` and is finite. */
pb_status pbi_check_state_body(const double *state, size_t state_len, size_t export_size);

#endif
