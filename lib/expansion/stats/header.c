/* Writes and checks the header of exported statistics. */
#include "expansion/stats/header.h"

#include "base/check.h"
#include "expansion/stats/samples.h"

#include <math.h>
#include <string.h>

/* Frames made on different machines may differ by rounding. */
#define FRAME_TOLERANCE 1e-9

/* Groups of rotations keep the first version, so that every release reads their states. */
enum {
    ROTATIONS_VERSION = 1,
    MIRRORS_VERSION = 2
};

enum {
    AT_MAGIC,
    AT_VERSION,
    AT_GROUP_ORDER,
    AT_AXIS_ORDER,
    AT_MIN_DEGREE,
    AT_MAX_DEGREE,
    AT_IRREP,
    AT_FRAME
};

static void write_basis(const pb_basis *basis, double out[PBI_SHARED_HEADER_SIZE])
{
    const pb_group *group = basis->group;
    /*
     * The order and n identify a group of rotations. They would not tell Td from O, so a group with
     * mirrors stores minus the number of its series in place of the order.
     */
    const pbi_series series = pbi_series_of(pbi_type_of(group));
    out[AT_VERSION] = series == PBI_ROTATIONS_ONLY ? ROTATIONS_VERSION : MIRRORS_VERSION;
    out[AT_GROUP_ORDER] = series == PBI_ROTATIONS_ONLY ? group->order : -(int)series;
    out[AT_AXIS_ORDER] = pbi_proper_type(pbi_type_of(group)).n;
    out[AT_MIN_DEGREE] = basis->min_degree;
    out[AT_MAX_DEGREE] = basis->max_degree;
    out[AT_IRREP] = group->n_irreps == 1 ? PB_ALL_IRREPS : basis->irrep;
    memcpy(out + AT_FRAME, group->frame, sizeof group->frame);
}

void pbi_header_write(const pbi_state_format *format, const pb_basis *basis,
                      double out[PBI_SHARED_HEADER_SIZE])
{
    out[AT_MAGIC] = format->magic;
    write_basis(basis, out);
}

pb_status pbi_header_check_format(const pbi_state_format *format, const double *state,
                                  size_t state_len)
{
    if (state_len < format->header_size) {
        return PBI_FAIL(PB_ERROR_FORMAT, "The state has length %zu, too short for a header.",
                        state_len);
    }
    PBI_REQUIRE(state);
    /*
     * This comes before the check for NaN, which a state in the other byte order may well seem to
     * hold.
     */
    if (state[AT_MAGIC] != format->magic) {
        return PBI_FAIL(PB_ERROR_FORMAT,
                        "The state does not start with the header of %s(). States cannot be "
                        "summed, nor change byte order.",
                        format->exporter);
    }
    if (state[AT_VERSION] != (state[AT_GROUP_ORDER] < 0 ? MIRRORS_VERSION : ROTATIONS_VERSION)) {
        return PBI_FAIL(PB_ERROR_FORMAT,
                        "The state has format version %g; this release reads %d for groups of "
                        "rotations, and %d for groups with mirrors.",
                        state[AT_VERSION], ROTATIONS_VERSION, MIRRORS_VERSION);
    }
    PBI_TRY(pbi_check_input("state", "header", state, 1, format->header_size));
    const double count = state[format->header_size - 1];
    if (count < 0 || count > pbi_max_samples() || count != floor(count)) {
        return PBI_FAIL(PB_ERROR_FORMAT, "The state has an impossible count of %g samples.", count);
    }
    return PB_OK;
}

pb_status pbi_header_check_basis(const pb_basis *basis, const double theirs[PBI_SHARED_HEADER_SIZE])
{
    static const char *const names[AT_FRAME] = {
        [AT_GROUP_ORDER] = "group: its order",
        [AT_AXIS_ORDER] = "group: the order of its axis z",
        [AT_MIN_DEGREE] = "basis: its lowest degree",
        [AT_MAX_DEGREE] = "basis: its highest degree",
        [AT_IRREP] = "basis: its irrep",
    };
    double ours[PBI_SHARED_HEADER_SIZE];
    write_basis(basis, ours);
    if (theirs[AT_GROUP_ORDER] != ours[AT_GROUP_ORDER] &&
        fmin(theirs[AT_GROUP_ORDER], ours[AT_GROUP_ORDER]) < 0) {
        return PBI_FAIL(PB_ERROR_MISMATCH, "The statistics have another group than %s, %s mirrors.",
                        basis->group->symbol, theirs[AT_GROUP_ORDER] < 0 ? "with" : "without");
    }
    for (int at = AT_GROUP_ORDER; at < AT_FRAME; at++) {
        if (theirs[at] != ours[at]) {
            return PBI_FAIL(PB_ERROR_MISMATCH, "The statistics have another %s is %g, not %g.",
                            names[at], theirs[at], ours[at]);
        }
    }
    for (int at = AT_FRAME; at < PBI_SHARED_HEADER_SIZE; at++) {
        if (!(fabs(theirs[at] - ours[at]) <= FRAME_TOLERANCE)) {
            return PBI_FAIL(PB_ERROR_MISMATCH, "The statistics have another frame than this %s.",
                            basis->group->name);
        }
    }
    return PB_OK;
}

pb_status pbi_check_state_body(const double *state, size_t state_len, size_t export_size)
{
    if (state_len != export_size) {
        return PBI_FAIL(PB_ERROR_FORMAT, "The state has length %zu, but its header means %zu.",
                        state_len, export_size);
    }
    return pbi_check_input("state", "array", state, 1, state_len);
}
