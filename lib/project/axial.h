/* The functions of Cn and Dn: each is one harmonic, up to its sign. */
#ifndef PBI_AXIAL_H
#define PBI_AXIAL_H

#include "project/basis.h"

/* `cursors` is work space, [irrep_count]. */
void pbi_fill_axial(const pb_basis *basis, int degree, int *cursors);

#endif
