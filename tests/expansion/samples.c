#include "samples.h"

pb_stats *new_stats(const pb_basis *basis, size_t n_shells, size_t n_samples, const double *samples)
{
    pb_stats *stats = NULL;
    assert_ok(pb_stats_new(basis, n_shells, NULL, &stats));
    assert_ok(pb_stats_add(stats, n_samples, samples));
    return stats;
}

double *new_samples(uint64_t *seed, size_t n_samples, size_t length, double mean_size)
{
    double *samples = new_normals(seed, n_samples * length);
    double *mean = new_normals(seed, length);
    double *mode = new_normals(seed, length);
    for (size_t i = 0; i < n_samples; i++) {
        const double strength = random_normal(seed);
        for (size_t a = 0; a < length; a++) {
            samples[i * length + a] += strength * mode[a] + mean_size * mean[a];
        }
    }
    free(mode);
    free(mean);
    return samples;
}

double *new_state(const pb_stats *stats)
{
    double *state = new_output(pb_stats_export_size(stats));
    assert_ok(pb_stats_export(stats, state, pb_stats_export_size(stats)));
    return state;
}

double *new_blocks(const pb_stats *stats, int irrep)
{
    const size_t area = pb_stats_block_size(stats, irrep) * pb_stats_block_size(stats, irrep);
    double *blocks = new_output(2 * area);
    assert_ok(pb_stats_covariance(stats, irrep, blocks, NULL, area));
    assert_ok(pb_stats_covariance(stats, irrep, NULL, blocks + area, area));
    return blocks;
}
