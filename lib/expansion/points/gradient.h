/*
 * The gradient of f(x/|x|) is (Λf × x)/|x|², where Λ = x × ∇ is the angular momentum operator. Each
 * component of Λf is an expansion of the same degrees as f, so both methods sum it like any other.
 */
#ifndef PBI_POINTS_GRADIENT_H
#define PBI_POINTS_GRADIENT_H

#include "expansion/points/points.h"

/* Writes the three components of Λf for each set, to a pbi_alm of PBI_NEAR_ORDERS. */
pbi_transfer_fn pbi_write_angular_momentum;

/* Converts the sum's values of Λf to gradients, in the caller's frame. */
pb_status pbi_finish_gradients(const pbi_point_sum *sum, pbi_team *team);

#endif
