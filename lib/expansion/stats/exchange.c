/* Merges, exports and imports pb_stats. doc/formats.md defines the exported array. */
#include "base/check.h"
#include "expansion/stats/header.h"
#include "expansion/stats/samples.h"
#include "expansion/stats/stats.h"

#include <math.h>

enum {
    AT_SHELLS = PBI_SHARED_HEADER_SIZE,
    AT_COUNT,
    HEADER_SIZE
};

static const pbi_state_format FORMAT = {"pb_stats_export", 0x50425354 /* PBST */, HEADER_SIZE};

static void write_header(const pb_stats *stats, double header[HEADER_SIZE])
{
    pbi_header_write(&FORMAT, stats->basis, header);
    header[AT_SHELLS] = (double)stats->n_shells;
    header[AT_COUNT] = (double)stats->moments.count;
}

static pb_status check_same_shape(const pb_stats *stats, const double theirs[HEADER_SIZE])
{
    PBI_TRY(pbi_header_check_basis(stats->basis, theirs));
    if (theirs[AT_SHELLS] != (double)stats->n_shells) {
        return PBI_FAIL(PB_ERROR_MISMATCH, "The statistics have %g shells, not %zu.",
                        theirs[AT_SHELLS], stats->n_shells);
    }
    return PB_OK;
}

pb_status pb_stats_merge(pb_stats *stats, const pb_stats *other)
{
    PBI_REQUIRE(stats);
    PBI_REQUIRE(other);
    double header[HEADER_SIZE];
    write_header(other, header);
    PBI_TRY(check_same_shape(stats, header));
    return pbi_moments_merge(&stats->moments, &other->moments);
}

static size_t packed_size(const pbi_scatter *block)
{
    return block->is_pair ? block->side * block->side : block->side * (block->side + 1) / 2;
}

/* Where the first block starts. */
static size_t blocks_start(const pb_stats *stats)
{
    return HEADER_SIZE + 2 * stats->blocks[0].side;
}

size_t pb_stats_export_size(const pb_stats *stats)
{
    if (stats == NULL) {
        return 0;
    }
    size_t size = blocks_start(stats);
    for (size_t p = 0; p < stats->moments.n_blocks; p++) {
        size += packed_size(&stats->blocks[p]);
    }
    return size;
}

static void pack(const pbi_scatter *block, double *out)
{
    for (size_t a = 0; a < block->side; a++) {
        for (size_t b = 0; b <= a; b++) {
            *out++ = block->squares[a * block->side + b];
        }
    }
    for (size_t a = 0; block->is_pair && a < block->side; a++) {
        for (size_t b = 0; b < a; b++) {
            *out++ = pbi_scatter_twist(block, a, b);
        }
    }
}

static void add_packed(const pbi_scatter *block, const double *in)
{
    for (size_t a = 0; a < block->side; a++) {
        for (size_t b = 0; b <= a; b++) {
            block->squares[a * block->side + b] += *in++;
        }
    }
    /* Only the antisymmetric part of the cross sums is ever used. */
    for (size_t a = 0; block->is_pair && a < block->side; a++) {
        for (size_t b = 0; b < a; b++) {
            block->cross[a * block->side + b] += *in++;
        }
    }
}

pb_status pb_stats_export(const pb_stats *stats, double *out, size_t out_len)
{
    PBI_REQUIRE(stats);
    PBI_TRY(pbi_check_output("out", out, out_len, pb_stats_export_size(stats)));
    const pbi_moments *moments = &stats->moments;
    const size_t side = stats->blocks[0].side;
    write_header(stats, out);
    for (size_t a = 0; a < side; a++) {
        out[HEADER_SIZE + a] = moments->count > 0 ? moments->origin[a] : 0;
        out[HEADER_SIZE + side + a] = moments->offset[a];
    }
    out += blocks_start(stats);
    for (size_t p = 0; p < moments->n_blocks; p++) {
        pack(&stats->blocks[p], out);
        out += packed_size(&stats->blocks[p]);
    }
    return PB_OK;
}

/* Refuses numbers that no valid samples could give, so that the accumulator stays finite. */
static pb_status check_numbers(const pb_stats *stats, const double *state, size_t state_len)
{
    const double largest_mean = 4 * PBI_MAX_SAMPLE_VALUE;
    const double largest_sum = state[AT_COUNT] * largest_mean * largest_mean;
    size_t start = blocks_start(stats);
    for (size_t at = HEADER_SIZE; at < state_len; at++) {
        if (fabs(state[at]) > (at < start ? largest_mean : largest_sum)) {
            return PBI_FAIL(PB_ERROR_FORMAT,
                            "The state's entry %zu is %g, too large for %g samples.", at, state[at],
                            state[AT_COUNT]);
        }
    }
    for (size_t p = 0; p < stats->moments.n_blocks; p++) {
        for (size_t a = 0; a < stats->blocks[p].side; a++) {
            const size_t diagonal = start + a * (a + 3) / 2;
            if (state[diagonal] < 0) {
                return PBI_FAIL(PB_ERROR_FORMAT,
                                "The state's entry %zu is a sum of squares, but is negative.",
                                diagonal);
            }
        }
        start += packed_size(&stats->blocks[p]);
    }
    return PB_OK;
}

pb_status pb_stats_import(pb_stats *stats, const double *state, size_t state_len)
{
    PBI_REQUIRE(stats);
    PBI_TRY(pbi_header_check_format(&FORMAT, state, state_len));
    PBI_TRY(check_same_shape(stats, state));
    PBI_TRY(pbi_check_state_body(state, state_len, pb_stats_export_size(stats)));
    PBI_TRY(check_numbers(stats, state, state_len));
    PBI_TRY(pbi_check_sample_room(stats->moments.count, (size_t)state[AT_COUNT]));
    const double *packed = state + blocks_start(stats);
    for (size_t p = 0; p < stats->moments.n_blocks; p++) {
        add_packed(&stats->blocks[p], packed);
        packed += packed_size(&stats->blocks[p]);
    }
    const double *origin = state + HEADER_SIZE;
    pbi_moments_join(&stats->moments, (size_t)state[AT_COUNT], origin,
                     origin + stats->blocks[0].side);
    return PB_OK;
}
