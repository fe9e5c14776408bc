/* Adding to an accumulator of maps, for callers within the library. */
#ifndef PBI_BALL_STATS_H
#define PBI_BALL_STATS_H

#include "ball/accumulator.h"

/*
 * Adds `count` samples that are given by their mean and their sum of squared deviations. Those
 * arrays may be the accumulator's own.
 */
pb_status pbi_ball_stats_join(pb_ball_stats *stats, size_t count, const double *mean,
                              const double *squares, const pb_options *options);

#endif
