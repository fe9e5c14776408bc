#include "expansion/stats/identity.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

/* Frames made on different machines may differ by rounding. */
#define FRAME_TOLERANCE 1e-9

enum {
    AT_GROUP_ORDER,
    AT_AXIS_ORDER,
    AT_MIN_DEGREE,
    AT_MAX_DEGREE,
    AT_IRREP,
    AT_FRAME
};

void pbi_identity_write(const pb_basis *basis, double out[PBI_IDENTITY_SIZE])
{
    const pb_group *group = basis->group;
    /* These two tell all groups apart. */
    out[AT_GROUP_ORDER] = group->order;
    out[AT_AXIS_ORDER] = group->n;
    out[AT_MIN_DEGREE] = basis->min_degree;
    out[AT_MAX_DEGREE] = basis->max_degree;
    out[AT_IRREP] = group->n_irreps == 1 ? PB_ALL_IRREPS : basis->irrep;
    memcpy(out + AT_FRAME, group->frame, sizeof group->frame);
}

pb_status pbi_identity_check(const pb_basis *basis, const double theirs[PBI_IDENTITY_SIZE])
{
    static const char *const names[AT_FRAME] = {
        [AT_GROUP_ORDER] = "group: its order",
        [AT_AXIS_ORDER] = "group: the order of its axis z",
        [AT_MIN_DEGREE] = "basis: its lowest degree",
        [AT_MAX_DEGREE] = "basis: its highest degree",
        [AT_IRREP] = "basis: its irrep",
    };
    double ours[PBI_IDENTITY_SIZE];
    pbi_identity_write(basis, ours);
    for (int at = 0; at < AT_FRAME; at++) {
        if (theirs[at] != ours[at]) {
            return PBI_FAIL(PB_ERROR_MISMATCH, "The statistics have another %s is %g, not %g.",
                            names[at], theirs[at], ours[at]);
        }
    }
    for (int at = AT_FRAME; at < PBI_IDENTITY_SIZE; at++) {
        if (!(fabs(theirs[at] - ours[at]) <= FRAME_TOLERANCE)) {
            return PBI_FAIL(PB_ERROR_MISMATCH, "The statistics have another frame than this %s.",
                            basis->group->name);
        }
    }
    return PB_OK;
}
