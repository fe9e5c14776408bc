/* Merges, exports and imports backprojections. doc/formats.md defines the exported array. */
#include "base/check.h"
#include "image/backprojection.h"

#include <float.h>
#include <math.h>

enum {
    AT_MAGIC,
    AT_VERSION,
    AT_SIDE,
    AT_N_MAPS,
    HEADER_SIZE
};

enum {
    MAGIC = 0x50424250, /* PBBP */
    VERSION = 1
};

static pb_status check_same_shape(const pbi_nodes *nodes, double side, double n_maps)
{
    if (side != (double)nodes->side || n_maps != (double)nodes->n_maps) {
        return PBI_FAIL(PB_ERROR_MISMATCH, "The sums have %g maps of side %g, not %zu of side %zu.",
                        n_maps, side, nodes->n_maps, nodes->side);
    }
    return PB_OK;
}

static double sum_at(const pb_backprojection *sums, const float *recent, size_t voxel)
{
    return sums->totals == NULL ? recent[voxel] : sums->totals[voxel] + recent[voxel];
}

pb_status pb_backprojection_merge(pb_backprojection *sums, const pb_backprojection *other,
                                  const pb_options *options)
{
    PBI_REQUIRE(sums);
    PBI_REQUIRE(other);
    PBI_TRY(check_same_shape(&sums->nodes, (double)other->nodes.side, (double)other->nodes.n_maps));
    const size_t count = pbi_backprojection_voxels(sums);
    pbi_job job = pbi_job_start(options, sums->nodes.threads);
    PBI_TRY(pbi_job_hold(&job, "Merging", sums->totals == NULL ? count * sizeof(double) : 0));
    float *recent = NULL;
    PBI_TRY(pbi_backprojection_recent(other, &job, &recent));
    const pb_status status = pbi_backprojection_need_totals(sums);
    for (size_t i = 0; status == PB_OK && i < count; i++) {
        sums->totals[i] += sum_at(other, recent, i);
    }
    pbi_free(recent);
    return status;
}

size_t pb_backprojection_export_size(const pb_backprojection *sums)
{
    return sums == NULL ? 0 : HEADER_SIZE + pbi_backprojection_voxels(sums);
}

pb_status pb_backprojection_export(const pb_backprojection *sums, const pb_options *options,
                                   double *out, size_t out_len)
{
    PBI_REQUIRE(sums);
    PBI_TRY(pbi_check_output("out", out, out_len, pb_backprojection_export_size(sums)));
    pbi_job job = pbi_job_start(options, sums->nodes.threads);
    float *recent = NULL;
    PBI_TRY(pbi_backprojection_recent(sums, &job, &recent));
    out[AT_MAGIC] = MAGIC;
    out[AT_VERSION] = VERSION;
    out[AT_SIDE] = (double)sums->nodes.side;
    out[AT_N_MAPS] = (double)sums->nodes.n_maps;
    for (size_t i = 0, count = pbi_backprojection_voxels(sums); i < count; i++) {
        out[HEADER_SIZE + i] = sum_at(sums, recent, i);
    }
    pbi_free(recent);
    return PB_OK;
}

static pb_status check_header(const pb_backprojection *sums, const double *state, size_t state_len)
{
    if (state_len < HEADER_SIZE) {
        return PBI_FAIL(PB_ERROR_FORMAT, "The state has length %zu, too short for a header.",
                        state_len);
    }
    PBI_REQUIRE(state);
    if (state[AT_MAGIC] != MAGIC) {
        return PBI_FAIL(PB_ERROR_FORMAT,
                        "The state does not start with the header of pb_backprojection_export(). "
                        "States cannot be summed, nor change byte order.");
    }
    if (state[AT_VERSION] != VERSION) {
        return PBI_FAIL(PB_ERROR_FORMAT, "The state has format version %g; this release reads %d.",
                        state[AT_VERSION], VERSION);
    }
    return check_same_shape(&sums->nodes, state[AT_SIDE], state[AT_N_MAPS]);
}

static pb_status check_body(const double *state, size_t state_len, size_t export_size)
{
    if (state_len != export_size) {
        return PBI_FAIL(PB_ERROR_FORMAT, "The state has length %zu, but its header calls for %zu.",
                        state_len, export_size);
    }
    PBI_TRY(pbi_check_input("state", "entry", state, state_len, 1));
    for (size_t at = HEADER_SIZE; at < state_len; at++) {
        if (fabs(state[at]) > FLT_MAX) {
            return PBI_FAIL(PB_ERROR_FORMAT, "The state's entry %zu, %g, is too large for a map.",
                            at, state[at]);
        }
    }
    return PB_OK;
}

pb_status pb_backprojection_import(pb_backprojection *sums, const double *state, size_t state_len)
{
    PBI_REQUIRE(sums);
    PBI_TRY(check_header(sums, state, state_len));
    PBI_TRY(check_body(state, state_len, pb_backprojection_export_size(sums)));
    PBI_TRY(pbi_backprojection_need_totals(sums));
    for (size_t at = HEADER_SIZE; at < state_len; at++) {
        sums->totals[at - HEADER_SIZE] += state[at];
    }
    return PB_OK;
}
