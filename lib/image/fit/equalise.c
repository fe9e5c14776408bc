/*
 * Measures the anisotropy and applies it, on the padded FFT of image/nodes.h with no deconvolution.
 */
#include "image/fit/equalise.h"

#include "base/error.h"
#include "image/nodes.h"

#include <math.h>

/* A floor on a(k). Dividing by less would amplify the noise in directions that few images cover. */
static const float LEAST_ANISOTROPY = 0.5F;

static pb_status plain_transform(pbi_nodes *nodes, size_t side, const float *map, pbi_job *job)
{
    PBI_TRY(pbi_nodes_plan(side, 1, job->options.threads, nodes));
    PBI_TRY(pbi_nodes_allocate(nodes, job));
    for (size_t i = 0; i < side; i++) {
        nodes->gains[i] = 1;
    }
    return pbi_nodes_from_maps(nodes, map, job);
}

size_t pbi_anisotropy_size(size_t side)
{
    pbi_nodes nodes = {0};
    return pbi_nodes_plan(side, 1, 1, &nodes) == PB_OK ? nodes.count[2] * nodes.stride[2] / 2 : 0;
}

/* A node's distance from k = 0, in nodes; or -1 if it repeats another or is past Nyquist. */
static double distance_of(const pbi_nodes *nodes, size_t x, size_t row)
{
    const size_t places[3] = {x, row % nodes->count[1], row / nodes->count[1]};
    double square = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double offset = (double)places[axis] - (double)nodes->zero[axis];
        square += offset * offset;
    }
    const double length = (double)nodes->fft.length;
    return x < nodes->zero[0] || 4 * square >= length * length ? -1 : sqrt(square);
}

static pb_status measure(const pbi_map_space *invariants, const double *coverage, float *anisotropy,
                         pbi_nodes *nodes, pbi_job job, pbi_bag *bag)
{
    const size_t side = invariants->side;
    float *kernel;
    PBI_TAKE(bag, kernel, pbi_voxel_count(invariants));
    PBI_TRY(pbi_synthesize_map(invariants, coverage, kernel, &job.options));
    /*
     * The window 1 - (r/R)⁴ smooths the weights. With it, views that fill only a plane or a line of
     * Fourier space get about the weight that they have for a map within the ball.
     */
    for (size_t i = 0; i < pbi_voxel_count(invariants); i++) {
        const float square = 4 * (float)pbi_squared_radius(side, i) / (float)(side * side);
        kernel[i] *= fmaxf(1 - square * square, 0);
    }
    PBI_TRY(plain_transform(nodes, side, kernel, &job));

    double(*shells)[2]; /* the sum and the count */
    PBI_TAKE(bag, shells, nodes->fft.length);
    for (int is_dividing = 0; is_dividing < 2; is_dividing++) {
        for (size_t i = 0; i < nodes->count[2] * nodes->stride[2] / 2; i++) {
            const double distance = distance_of(nodes, i % nodes->count[0], i / nodes->count[0]);
            double *shell = shells[(size_t)(fmax(distance, 0) + 0.5)];
            if (is_dividing && distance >= 0) {
                const double ratio = shell[0] > 0 ? nodes->values[2 * i] * shell[1] / shell[0] : 1;
                anisotropy[i] = fmaxf((float)ratio, LEAST_ANISOTROPY);
            } else if (is_dividing) {
                anisotropy[i] = 0;
            } else if (distance >= 0) {
                shell[0] += fmaxf(nodes->values[2 * i], 0);
                shell[1]++;
            }
        }
    }
    return PB_OK;
}

pb_status pbi_anisotropy(const pbi_map_space *invariants, const double *coverage, float *anisotropy,
                         const pb_options *options)
{
    pbi_bag bag = {0};
    pbi_nodes nodes = {0};
    const pb_status status =
        measure(invariants, coverage, anisotropy, &nodes, pbi_job_start(options, 1), &bag);
    pbi_free(nodes.values);
    return pbi_bag_finish(&bag, status);
}

static pb_status filter(pbi_nodes *nodes, size_t side, const float *anisotropy,
                        pbi_equalisation how, float *map, pbi_job job)
{
    PBI_TRY(plain_transform(nodes, side, map, &job));
    const float scale = powf((float)nodes->fft.length, -3);
    for (size_t row = 0, i = 0; row < nodes->count[1] * nodes->count[2]; row++) {
        for (size_t x = 0; x < nodes->count[0]; x++, i++) {
            float factor = 0;
            if (anisotropy[i] > 0) {
                factor = how == PBI_BY_CURVATURE ? anisotropy[i] : sqrtf(anisotropy[i]);
                factor = how == PBI_UNDO_ROOT ? factor : 1 / factor;
                /* A node with kx > 0 stands for the one at -k too. */
                factor *= x == nodes->zero[0] ? scale : 2 * scale;
            }
            nodes->values[2 * i] *= factor;
            nodes->values[2 * i + 1] *= factor;
        }
    }
    return pbi_nodes_to_maps(nodes, map, &job);
}

pb_status pbi_equalise(size_t side, const float *anisotropy, pbi_equalisation how, float *map,
                       const pb_options *options)
{
    if (anisotropy == NULL) {
        return PB_OK;
    }
    pbi_nodes nodes = {0};
    const pb_status status = filter(&nodes, side, anisotropy, how, map, pbi_job_start(options, 1));
    pbi_free(nodes.values);
    return status;
}
