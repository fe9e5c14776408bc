/* Which basis stored statistics belong to. This is part of their formats: never change it. */
#ifndef PBI_IDENTITY_H
#define PBI_IDENTITY_H

#include "project/basis.h"

enum {
    PBI_IDENTITY_SIZE = 14
};

/* The group's order, the order of its axis z, the two degrees, the irrep, and the frame. */
void pbi_identity_write(const pb_basis *basis, double out[PBI_IDENTITY_SIZE]);

/* Fails with PB_ERROR_MISMATCH, naming the first difference. */
pb_status pbi_identity_check(const pb_basis *basis, const double theirs[PBI_IDENTITY_SIZE]);

#endif
