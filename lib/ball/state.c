/* Merges, exports and imports pb_ball_stats. doc/formats.md defines the exported array. */
#include "ball/stats.h"
#include "base/check.h"
#include "expansion/stats/header.h"

#include <math.h>
#include <string.h>

/* The most that one sample within PBI_MAX_BALL_COEFF can add to an entry of the squares. */
static const double MAX_SQUARE = 1e30 * PBI_MAX_BALL_COEFF * PBI_MAX_BALL_COEFF;

enum {
    AT_RADIUS = PBI_SHARED_HEADER_SIZE,
    AT_BAND_LIMIT,
    AT_COUNT,
    HEADER_SIZE
};

static const pbi_state_format FORMAT = {"pb_ball_stats_export", 0x50424253 /* PBBS */, HEADER_SIZE};

static void describe(const pb_ball_stats *stats, double header[HEADER_SIZE])
{
    pbi_header_write(&FORMAT, stats->ball->basis, header);
    header[AT_RADIUS] = stats->ball->radius;
    header[AT_BAND_LIMIT] = stats->ball->band_limit;
    header[AT_COUNT] = (double)stats->count;
}

static pb_status check_same_ball(const pb_ball *ball, const double header[HEADER_SIZE])
{
    PBI_TRY(pbi_header_check_basis(ball->basis, header));
    if (header[AT_RADIUS] != ball->radius || header[AT_BAND_LIMIT] != ball->band_limit) {
        return PBI_FAIL(
            PB_ERROR_MISMATCH,
            "The statistics have radius %.17g and band limit %.17g, not %.17g and %.17g.",
            header[AT_RADIUS], header[AT_BAND_LIMIT], ball->radius, ball->band_limit);
    }
    return PB_OK;
}

pb_status pb_ball_stats_merge(pb_ball_stats *stats, const pb_ball_stats *other,
                              const pb_options *options)
{
    PBI_REQUIRE(stats);
    PBI_REQUIRE(other);
    double header[HEADER_SIZE];
    describe(other, header);
    PBI_TRY(check_same_ball(stats->ball, header));
    return pbi_ball_stats_join(stats, other->count, other->mean, other->squares, options);
}

size_t pb_ball_stats_export_size(const pb_ball_stats *stats)
{
    return stats == NULL ? 0 : HEADER_SIZE + stats->ball->size + pbi_squares_size(stats);
}

pb_status pb_ball_stats_export(const pb_ball_stats *stats, double *out, size_t out_len)
{
    PBI_REQUIRE(stats);
    PBI_TRY(pbi_check_output("out", out, out_len, pb_ball_stats_export_size(stats)));
    describe(stats, out);
    double *mean = out + HEADER_SIZE;
    memcpy(mean, stats->mean, stats->ball->size * sizeof *out);
    memcpy(mean + stats->ball->size, stats->squares, pbi_squares_size(stats) * sizeof *out);
    return PB_OK;
}

static pb_status check_numbers(const pb_ball_stats *stats, const double *state, size_t state_len)
{
    const double count = state[AT_COUNT];
    for (size_t at = HEADER_SIZE; at < state_len; at++) {
        const bool in_mean = at - HEADER_SIZE < stats->ball->size;
        if (fabs(state[at]) > (in_mean ? 2 * PBI_MAX_BALL_COEFF : count * MAX_SQUARE)) {
            return PBI_FAIL(PB_ERROR_FORMAT, "No %g samples give the state's entry %zu, %g.", count,
                            at, state[at]);
        }
    }
    return PB_OK;
}

pb_status pb_ball_stats_import(pb_ball_stats *stats, const double *state, size_t state_len,
                               const pb_options *options)
{
    PBI_REQUIRE(stats);
    PBI_TRY(pbi_header_check_format(&FORMAT, state, state_len));
    PBI_TRY(check_same_ball(stats->ball, state));
    PBI_TRY(pbi_check_state_body(state, state_len, pb_ball_stats_export_size(stats)));
    PBI_TRY(check_numbers(stats, state, state_len));
    const double *mean = state + HEADER_SIZE;
    return pbi_ball_stats_join(stats, (size_t)state[AT_COUNT], mean, mean + stats->ball->size,
                               options);
}
